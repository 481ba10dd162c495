"""Root finders for functions of one variable: one function at a time, or many at once.

They use the secant method, safeguarded by a bracket. A `gap` is the function whose root is sought, such as a model's
price less its quote.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from credit_oo.core.arrays import Floats

#: Quotes are near 1 or below, and their formulas are good to some fifteen digits.
_CLOSE_ENOUGH = 1e-13
#: The relative accuracy of a single root.
_ROOT_TOLERANCE = 1e-14
#: A smooth gap is settled within so many secant steps. After them, a single root is left to Brent's method.
_STEPS_BEFORE_BRENT = 8
#: After so many steps, many roots at once are left to bisection, which cannot stall.
_SECANT_STEPS = 25
_MOST_STEPS = 100
#: Each refinement of a grid makes its spacing a quarter as wide.
_ZOOMS = 14


class NoRootError(ArithmeticError):
    """No root was found: the function had the same `sign`, 1 or -1, wherever it was tried."""

    def __init__(self, sign: int) -> None:
        super().__init__(sign)
        self.sign = sign


def solve_from(gap: Callable[[float], float], guess: float, lowest: float, highest: float) -> float:
    """A root of `gap` from `lowest` to `highest`. It is bracketed by doubling steps from `guess`, and then refined.

    `gap` should rise with its argument. If it does not, the other direction is searched too.
    """
    gap = cache(gap)  # the ends of the bracket are asked for again
    if abs(gap(guess)) <= _CLOSE_ENOUGH:
        return guess
    sign = 1 if gap(guess) > 0 else -1
    for direction in (-sign, sign):
        near = guess
        step = max(abs(guess) / 2, 0.01)
        while (far := min(max(near + direction * step, lowest), highest)) != near:
            if abs(gap(far)) <= _CLOSE_ENOUGH:
                return far
            if sign * gap(far) < 0:
                return _between(gap, near, far)
            near = far
            step *= 2
    raise NoRootError(sign)


def _between(gap: Callable[[float], float], near: float, far: float) -> float:
    """The root within a bracket: by the secant method, or by Brent's if that leaves the bracket or is slow to settle.

    Brent's method alone would do. But a run of plain swaps needs `scipy.optimize` for nothing else, and importing it
    loads about 370 modules, which was measured at 0.3 s of processor time in each process.
    """
    previous, x = near, far
    for _ in range(_STEPS_BEFORE_BRENT):
        rise = gap(x) - gap(previous)
        if not abs(rise) > 0:  # flat, or not a number
            break
        previous, x = x, x - gap(x) * (x - previous) / rise
        if not min(near, far) < x < max(near, far):
            break
        if abs(x - previous) <= _ROOT_TOLERANCE * (1 + abs(x)) or gap(x) == 0:
            return x
    return float(scipy.optimize.brentq(gap, near, far, xtol=_ROOT_TOLERANCE, rtol=_ROOT_TOLERANCE))


def solve_rising(gap: Callable[[Floats], Floats], guesses: Floats, highest: float) -> tuple[Floats, Floats]:
    """The roots from 0 to `highest` of many rising functions at once, and the gap that is left at each.

    `gap` takes an array with an argument for each function. One that has no root ends at the nearer bound.
    scipy's elementwise solver costs several times as much on the few functions of a bootstrap.
    """
    x = np.clip(guesses, 0.0, highest)
    low, high = np.full_like(x, -np.inf), np.full_like(x, np.inf)
    slope = np.zeros_like(x)
    value = gap(x)
    for step in range(_MOST_STEPS):
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        done = (np.abs(value) <= _CLOSE_ENOUGH) | (high <= 0) | (low >= highest) | (high - low <= 1e-15 * x)
        if done.all():
            break
        # The secant where it stays between the bounds found, else their middle, else a stride toward the root.
        secant = x - value / np.where(slope > 0, slope, np.nan)
        stride_size = 3.0 if step else 0.02  # the first is short, and only measures the slope
        stride = x - np.sign(value) * (x + 0.01) * stride_size
        bracketed = high - low < np.inf
        fallback = np.where(bracketed, (np.maximum(low, 0) + np.minimum(high, highest)) / 2, stride)
        trusted = (secant > low) & (secant < high) & (step < _SECANT_STEPS)
        trial = np.where(done, x, np.clip(np.where(trusted, secant, fallback), 0.0, highest))
        trial_value = gap(trial)
        slope = (trial_value - value) / np.where(trial == x, np.nan, trial - x)
        x, value = trial, trial_value
    return x, value


def nearest_to_zero(gap: Callable[[Floats], Floats], count: int, highest: float) -> Floats:
    """For each of `count` functions, its first root from 0 to `highest`, or else the point where it is nearest zero.

    The functions need not be monotone. A geometric grid is searched, and then refined around its best point.
    """
    functions = np.arange(count)
    grid = np.append(0.0, np.geomspace(1e-3, highest, 48))[:, None] + np.zeros(count)  # by point and function
    for _ in range(_ZOOMS):
        values = np.array([gap(points) for points in grid])
        crossed = values * values[0] <= 0
        best = np.where(crossed.any(axis=0), crossed.argmax(axis=0), np.abs(values).argmin(axis=0))
        best_points: Floats = grid[best, functions]
        below = grid[np.maximum(best - 1, 0), functions]
        above = grid[np.minimum(best + 1, len(grid) - 1), functions]
        grid = np.linspace(below, above, 9)
    return best_points
