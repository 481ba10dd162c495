"""The standard normal distribution function N, and its inverse.

Single numbers and the simulation's draws are served without `scipy.special`, which a run of plain swaps needs for
nothing else. Importing it loads about 110 modules, and was measured at 0.12 s of processor time in each process.
"""

import math
from functools import cache
from statistics import NormalDist

import numpy as np
import scipy

from credit_oo.core.arrays import Floats, Real

#: The number of intervals in the table of quantiles, which sets its accuracy.
_TABLE_INTERVALS = 8192
#: The table's range in the tail depth sqrt(-log p): from p = 1/2 to below the smallest uniform draw.
_LEAST_DEPTH, _GREATEST_DEPTH = math.sqrt(math.log(2)), 4.7


def normal_cdf(x: Real) -> Real:
    """N(x), the probability that a standard normal variable is below `x`."""
    if isinstance(x, float):
        return math.erfc(-x / math.sqrt(2)) / 2
    return scipy.special.ndtr(x)


def normal_quantile(p: Real) -> Real:
    """The inverse of N: the level that a standard normal variable is below with probability `p`."""
    if isinstance(p, float) and 0 < p < 1:
        return NormalDist().inv_cdf(p)
    return scipy.special.ndtri(p)


@cache
def _lower_tail_table() -> tuple[Floats, Floats]:
    """The quantiles at evenly spaced tail depths, and the change from each to the next."""
    depths = np.linspace(_LEAST_DEPTH, _GREATEST_DEPTH, _TABLE_INTERVALS + 1)
    quantiles = np.array([normal_quantile(p) for p in np.exp(-(depths**2)).tolist()])
    return quantiles, np.diff(quantiles)


def normals_from(uniforms: Floats) -> Floats:
    """Standard normal draws from uniform ones, by inverse transform, accurate to 1e-7.

    The quantile is nearly linear in the tail depth sqrt(-log p), so it is interpolated linearly in a table of those.
    The upper half follows by symmetry. `scipy.special.ndtri` would do, but for the cost of its import.
    """
    quantiles, changes = _lower_tail_table()
    intervals_per_depth = _TABLE_INTERVALS / (_GREATEST_DEPTH - _LEAST_DEPTH)
    positions = (np.sqrt(-np.log(np.minimum(uniforms, 1 - uniforms))) - _LEAST_DEPTH) * intervals_per_depth
    left = positions.astype(np.intp)
    normals: Floats = np.copysign(quantiles[left] + changes[left] * (positions - left), uniforms - 0.5)
    return normals
