"""The delta-gamma quantile: that of a change in value which is quadratic in correlated normal moves.

With standard normals W of correlation C, deltas d and gammas G, the change is

    Q = d'W + (W'GW - tr(GC)) / 2,

where the last term is the time decay that leaves its mean at zero. Each path has its own d and G.

With one factor, Q is a scaled noncentral chi-square, and its quantile is exact. With more, the same holds along the
direction of the deltas, and the gamma outside that direction is a second-order correction. Where that gamma is too
large for a correction, Q is diagonalised and its quantile is found by the saddlepoint method.

References: Britten-Jones and Schaefer, "Non-linear value-at-risk" (1999); Feuerverger and Wong, "Computation of
value-at-risk for nonlinear portfolios" (2000).
"""

from collections.abc import Mapping
from functools import cache
from itertools import combinations

import numpy as np

from credit_oo.core import Floats, Ints, Real
from credit_oo.simulation.collateral.saddlepoint import saddlepoint_quantile
from credit_oo.simulation.factors.drivers import square_root

#: A vertex further than this many deviations away is never passed, so the quantile is at the normal one.
_FAR_VERTEX = 8.0
#: The deviation of the residual gamma, over the slope along the deltas. Below the first, the correction is within
#: about 0.5%. Above the second, only the saddlepoint is used. Between them the two are blended, so margin never jumps.
_SMALL_RESIDUAL, _LARGE_RESIDUAL = 0.15, 0.25
#: A residual gamma below this part of the whole change is left out, even where the slope is smaller still.
_NEGLIGIBLE = 0.003
#: How many entries of gamma matrices are diagonalised at once: 32 MB.
_MOST_ENTRIES = 2**22
#: Up to so many factors, Jacobi's rotations are faster than LAPACK. They end once cross gammas are this small a part.
_MOST_ROTATED, _ROTATION_TOLERANCE = 4, 1e-4
_TINY = 1e-100


def quadratic_change(delta: Real, half_gamma: Real, move: Real) -> Real:
    """The change in value when one standard normal factor makes this `move`, after time decay."""
    return delta * move + half_gamma * (move**2 - 1)


def residual_correction(slope: Real, half_gamma: Real, move: Real, cross: Real, other: Real) -> Real:
    """What a small residual adds to a quantile of `quadratic_change`, whose `slope` at this `move` is given.

    Given the move z, the residual has a mean of zero and the variance v = cross z^2 + other. With f the density of the
    change q, the quantile rises by -(f v)' / (2 f), where the derivative is in q.
    """
    variance = cross * move**2 + other
    return (variance * (move + 2 * half_gamma / slope) - 2 * cross * move) / (2 * slope)


@cache
def _critical_moves(probability: float) -> tuple[Floats, Floats]:
    """Distances m of a parabola's vertex below 0, and for each the z with P(|Z + m| <= z + m) = `probability`."""
    from scipy.special import ndtr

    distances = _FAR_VERTEX * np.linspace(0, 1, 512) ** 2
    low, high = -distances, np.full_like(distances, 10.0)
    for _ in range(50):  # bisection
        middle = (low + high) / 2
        short = ndtr(middle) - ndtr(-middle - 2 * distances) < probability
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return distances, (low + high) / 2


def _critical_move(delta: Floats, half_gamma: Floats, probability: float) -> Floats:
    """The move of one factor at which `quadratic_change` is at its quantile. `delta` is not negative."""
    from scipy.special import ndtri

    moves = np.full(len(delta), ndtri(probability))
    if len(near := np.flatnonzero(delta < 2 * _FAR_VERTEX * np.abs(half_gamma))):
        distance = delta[near] / (2 * np.abs(half_gamma[near]))
        if_convex = np.interp(distance, *_critical_moves(probability))
        if_concave = -np.interp(distance, *_critical_moves(1 - probability))
        moves[near] = np.where(half_gamma[near] > 0, if_convex, if_concave)
    return moves


class DeltaGamma:
    """The law of Q on each path.

    Parameters
    ----------
    deltas : ndarray
        By factor and path.
    gammas : mapping
        The entries of G that are not zero, each on every path, by the places of two factors. Both (i, j) and (j, i)
        are given.
    correlations : ndarray
        C, which may be singular.
    """

    def __init__(self, deltas: Floats, gammas: Mapping[tuple[int, int], Real], correlations: Floats) -> None:
        self._deltas, self._correlations = deltas, correlations
        self._rows, self._columns = np.array(list(gammas)).T
        self._halves = np.array([np.broadcast_to(gamma, deltas.shape[1]) for gamma in gammas.values()]) / 2
        #: By factor and path: the factor's covariance with the linear part of Q.
        self.covariances: Floats = correlations @ deltas
        #: Of the linear part, and of the quadratic part.
        self.linear_variance: Floats = np.maximum((deltas * self.covariances).sum(axis=0), _TINY**2)
        pairings = correlations[np.ix_(self._columns, self._rows)]
        self.quadratic_variance: Floats = 2 * (self._halves * ((pairings * pairings.T) @ self._halves)).sum(axis=0)

    def rise_and_fall(self, probability: float) -> tuple[Floats, Floats]:
        """The quantiles of Q and of -Q."""
        deviation, sides = np.sqrt(self.linear_variance), (1, -1)
        if len(self._deltas) == 1:
            half_gammas = (side * self._halves[0] for side in sides)
            rise, fall = (
                quadratic_change(deviation, half_gamma, _critical_move(deviation, half_gamma, probability))
                for half_gamma in half_gammas
            )
            return rise, fall
        along, cross, other = self._split(deviation)
        quantiles, blends = np.empty((2, 2, len(deviation)))
        for row, side in enumerate(sides):
            half_gamma = side * along
            move = _critical_move(deviation, half_gamma, probability)
            slope = np.maximum(deviation + 2 * half_gamma * move, _TINY)
            residual = np.sqrt(cross * np.maximum(move**2, 1) + other)
            size = residual / np.minimum(slope, deviation)
            blend = np.clip((size - _SMALL_RESIDUAL) / (_LARGE_RESIDUAL - _SMALL_RESIDUAL), 0, 1)
            blends[row] = blend * (residual > _NEGLIGIBLE * (deviation + np.abs(along)))
            slope[blend == 1] = np.inf  # the correction does not hold there
            quantiles[row] = quadratic_change(deviation, half_gamma, move)
            quantiles[row] += residual_correction(slope, half_gamma, move, cross, other)
        self._blend_in_saddlepoint(quantiles, blends, probability)
        return quantiles[0], quantiles[1]

    def _split(self, deviation: Floats) -> tuple[Floats, Floats, Floats]:
        """Half the gamma along the deltas, and the terms `cross` and `other` of the variance that it leaves."""
        direction = self.covariances / deviation
        gradient = np.zeros_like(direction)
        for row, column, half in zip(self._rows, self._columns, self._halves, strict=True):
            gradient[row] += half * direction[column]
        along = (gradient * direction).sum(axis=0)
        cross = 4 * np.maximum((gradient * (self._correlations @ gradient)).sum(axis=0) - along**2, 0)
        return along, cross, np.maximum(self.quadratic_variance - 2 * along**2 - cross, 0)

    def _blend_in_saddlepoint(self, quantiles: Floats, blends: Floats, probability: float) -> None:
        """Move the `quantiles`, which are by side and path, a part of the way to the saddlepoint's."""
        needed, at_once = np.flatnonzero(blends.any(axis=0)), max(_MOST_ENTRIES // len(self._deltas) ** 2, 1)
        for first in range(0, len(needed), at_once):
            paths = needed[first : first + at_once]
            deltas, half_gammas = self._diagonalised(paths)
            for quantile, blend, side in zip(quantiles, blends, (1, -1), strict=True):
                if (used := blend[paths] > 0).any():
                    exact = saddlepoint_quantile(deltas[:, used], side * half_gammas[:, used], probability)
                    quantile[paths[used]] += blend[paths[used]] * (exact - quantile[paths[used]])

    def _diagonalised(self, paths: Ints) -> tuple[Floats, Floats]:
        """Deltas and half gammas in independent factors that have no cross gammas, by factor and path."""
        root = square_root(self._correlations)
        deltas = root @ self._deltas[:, paths]
        matrices = np.zeros((*root.shape, len(paths)))
        matrices[self._rows, self._columns] = self._halves[:, paths]
        matrices = root @ np.tensordot(root, matrices, axes=1)
        if len(root) <= _MOST_ROTATED:
            return _rotated(deltas, matrices)
        eigenvalues, vectors = np.linalg.eigh(matrices.transpose(2, 0, 1))
        return np.einsum("pij,ip->jp", vectors, deltas), eigenvalues.T


def _rotated(deltas: Floats, matrices: Floats) -> tuple[Floats, Floats]:
    """Cyclic Jacobi on every path at once: the deltas along the eigenvectors, and the eigenvalues, in place."""
    allowed = _ROTATION_TOLERANCE * np.abs(matrices).max(axis=(0, 1)) + _TINY
    pairs = list(combinations(range(len(deltas)), 2))
    while any((np.abs(matrices[i, j]) > allowed).any() for i, j in pairs):
        for i, j in pairs:
            gap, mixed = (matrices[i, i] - matrices[j, j]) / 2, matrices[i, j]
            tan = mixed / (gap + np.copysign(np.sqrt(gap**2 + mixed**2) + _TINY, gap))
            cos = 1 / np.sqrt(1 + tan**2)
            sin = tan * cos
            for rows in (deltas, matrices, matrices.swapaxes(0, 1)):
                rows[i], rows[j] = cos * rows[i] + sin * rows[j], cos * rows[j] - sin * rows[i]
    return deltas, np.einsum("iip->ip", matrices)
