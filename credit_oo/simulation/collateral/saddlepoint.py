"""The quantile of a sum of independent quadratics in normals, by inversion through the saddlepoint.

The sum is of d Z + b (Z^2 - 1), each term with its own standard normal Z. With K its cumulant generating function,
it is below K'(t) with about the probability Phi(r*), by the formula of Barndorff-Nielsen (1986):

    r* = r + log(u / r) / r,    r = sqrt(2 (t K'(t) - K(t))),    u = t sqrt(K''(t)).

That puts a 99% quantile within about 3%. One Newton step on the exact tail probability then corrects it:

    P(sum > q) = integral of exp(K(s) - s q) / (2 pi i s) ds,

along a contour that rises through t, as in Rice, "Distribution of quadratic forms in normal random variables" (1980).
"""

import numpy as np

from credit_oo.core import Floats, Real

#: r* is 0 / 0 at the mean, so the first guess is at least this many deviations from it.
_NEAREST = 1e-3
#: In r*. The last step makes up the rest.
_TOLERANCE = 0.02
_MOST_STEPS = 40
#: The longest of Newton's steps towards the saddlepoint, which are in a logarithm.
_LONGEST_STEP = 3.0
#: In deviations: more than r* is ever out by.
_LARGEST_CORRECTION = 0.2
#: The contour is the hyperbola i sinh(y) + bend (cosh(y) - 1), and the midpoint rule runs over y. The spacing and the
#: count were chosen by trial, as the fewest nodes that hold a quantile within about 0.3% of a deviation.
_SPACING, _NODE_COUNT, _BEND = 0.5, 8, 0.5
#: The height on the contour, in its own scale, at which the integrand shows which way it decays.
_FAR_HEIGHT = 8.0
_TINY = 1e-100


def cumulants(delta: Real, half_gamma: Real, t: Real) -> tuple[Real, Real, Real]:
    """K(t), K'(t) and K''(t) of one term. 2 b t must be below 1."""
    growth = 1 / (1 - 2 * half_gamma * t)
    linear = delta**2 * growth
    return (
        (np.log(growth) + linear * t**2) / 2 - half_gamma * t,
        half_gamma * (growth - 1) + linear * t * (1 + growth) / 2,
        growth**2 * (2 * half_gamma**2 + linear),
    )


def saddlepoint_quantile(deltas: Floats, half_gammas: Floats, probability: float) -> Floats:
    """The quantile on each path. `deltas` and `half_gammas` are by term and path, and on no path are they all zero."""
    from scipy.special import ndtri

    deviation = np.sqrt((deltas**2 + 2 * half_gammas**2).sum(axis=0))
    deltas, half_gammas = deltas / deviation, half_gammas / deviation
    # r* at the mean is a sixth of the skewness. A quantile below the mean is found as one above that of the negative.
    at_mean = (half_gammas * (deltas**2 + 4 / 3 * half_gammas**2)).sum(axis=0)
    side = np.where(ndtri(probability) >= at_mean, 1.0, -1.0)
    half_gammas = side * half_gammas
    rise = np.maximum(np.abs(ndtri(probability) - at_mean), _NEAREST)
    t, guess = _saddlepoint(deltas, half_gammas, side * at_mean, rise)
    tail, density = _tail_and_density(deltas, half_gammas, t, guess)
    wanted = np.where(side > 0, 1 - probability, probability)
    correction = np.log(tail / wanted) * tail / density
    quantiles: Floats = side * deviation * (guess + np.clip(correction, -_LARGEST_CORRECTION, _LARGEST_CORRECTION))
    return quantiles


def _saddlepoint(deltas: Floats, half_gammas: Floats, at_mean: Floats, rise: Floats) -> tuple[Floats, Floats]:
    """The t at which r* is higher by `rise` than it is at the mean, and K'(t)."""
    # Newton's method runs on log(t / (1 - pole t)), which keeps t short of K's pole and makes the problem near linear.
    pole, stretched = 2 * np.maximum(half_gammas.max(axis=0), 0), rise
    for _ in range(_MOST_STEPS):
        t = stretched / (1 + pole * stretched)
        value, quantile, variance = (np.sum(terms, axis=0) for terms in cumulants(deltas, half_gammas, t))
        r = np.sqrt(np.maximum(2 * (t * quantile - value), _TINY))
        reached = np.maximum(r + np.log(t * np.sqrt(variance) / r) / r - at_mean, _TINY)
        if np.abs(rise - reached).max() < _TOLERANCE:
            break
        elasticity = t**2 * variance * (1 - pole * t) / r**2
        stretched = stretched * np.exp(np.clip(np.log(rise / reached) / elasticity, -_LONGEST_STEP, _LONGEST_STEP))
    return t, quantile


def _tail_and_density(deltas: Floats, half_gammas: Floats, t: Floats, level: Floats) -> tuple[Floats, Floats]:
    """P(sum > `level`) and the density there, for a sum with a variance of 1. `t` is the saddlepoint."""
    # The integrand has a pole at 0, so the contour keeps away from it, and from the pole of K.
    t = np.maximum(t, 0.7 / (1 + 2 * np.maximum(half_gammas.max(axis=0), 0)))
    scale = np.minimum(t, np.sum(cumulants(deltas, half_gammas, t)[2], axis=0) ** -0.5)
    far = t + 1j * _FAR_HEIGHT * scale
    growth = 1 / (1 - 2 * half_gammas * far)
    far_slope = (deltas**2 * growth * far * (1 + growth) / 2 - half_gammas).sum(axis=0).real
    bend = _BEND * np.sign(level - far_slope)
    halved_squares, shift = deltas**2 / 2, level + half_gammas.sum(axis=0)
    tail, density = np.zeros((2, len(t)))
    for y in _SPACING * (np.arange(_NODE_COUNT) + 0.5):
        s = t + scale * (1j * np.sinh(y) + bend * (np.cosh(y) - 1))
        precision = 1 - half_gammas * (2 * s)
        # This is the logarithm of the precisions' product, which NumPy takes several times faster in two parts.
        squared_moduli = precision.real**2 + precision.imag**2
        logarithm = np.log(squared_moduli).sum(axis=0) / 2 + 1j * np.angle(precision).sum(axis=0)
        exponent = s * (s * (halved_squares / precision).sum(axis=0) - shift) - logarithm / 2
        integrand = np.exp(exponent) * (scale * (1j * np.cosh(y) + bend * np.sinh(y)))
        tail += (integrand / s).imag
        density += integrand.imag
    return np.maximum(tail * _SPACING / np.pi, _TINY), np.maximum(density * _SPACING / np.pi, _TINY)
