"""The normal distribution, without importing scipy where a plain run needs it: that takes a fifth of such a run."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from credit_oo.core.arrays import Floats, Real

_KNOTS = 8192
#: Of sqrt(-log p), from p = 1/2 to below the smallest uniform draw.
_FIRST, _LAST = math.sqrt(math.log(2)), 4.7


def normal_cdf(x: Real) -> Real:
    if isinstance(x, float):
        return math.erfc(-x / math.sqrt(2)) / 2
    from scipy.special import ndtr

    return ndtr(x)


def normal_quantile(p: Real) -> Real:
    if isinstance(p, float) and 0 < p < 1:
        return NormalDist().inv_cdf(p)
    from scipy.special import ndtri

    return ndtri(p)


@cache
def _tail() -> tuple[Floats, Floats]:
    quantiles = np.array([normal_quantile(p) for p in np.exp(-(np.linspace(_FIRST, _LAST, _KNOTS + 1) ** 2)).tolist()])
    return quantiles, np.diff(quantiles)


def normals_from(uniforms: Floats) -> Floats:
    """The quantiles of uniform draws, to 1e-7. They are all but linear in sqrt(-log p), and are interpolated there."""
    quantiles, rises = _tail()
    places = (np.sqrt(-np.log(np.minimum(uniforms, 1 - uniforms))) - _FIRST) * (_KNOTS / (_LAST - _FIRST))
    left = places.astype(np.intp)
    normals: Floats = np.copysign(quantiles[left] + rises[left] * (places - left), uniforms - 0.5)
    return normals
