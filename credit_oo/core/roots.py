"""Roots of functions of one variable."""

from collections.abc import Callable
from functools import cache

import numpy as np

from credit_oo.core.arrays import Floats

#: Quotes are near 1 or below, and their formulas are good to some fifteen digits.
_CLOSE_ENOUGH = 1e-13
_SECANT_STEPS, _MOST_STEPS, _ZOOMS = 25, 100, 14


class NoRootError(ArithmeticError):
    """The function kept one `sign` wherever it was tried."""

    def __init__(self, sign: int) -> None:
        super().__init__(sign)
        self.sign = sign


def solve_from(gap: Callable[[float], float], guess: float, lowest: float, highest: float) -> float:
    """A root between the bounds, sought in widening steps from `guess`.

    `gap` should rise with its argument. If it does not, the other direction is searched too.
    """
    gap = cache(gap)  # the ends of the bracket are asked for again
    if abs(gap(guess)) <= _CLOSE_ENOUGH:
        return guess
    sign = 1 if gap(guess) > 0 else -1
    for direction in (-sign, sign):
        near, step = guess, max(abs(guess) / 2, 0.01)
        while (far := min(max(near + direction * step, lowest), highest)) != near:
            if abs(gap(far)) <= _CLOSE_ENOUGH:
                return far
            if sign * gap(far) < 0:
                return _between(gap, near, far)
            near, step = far, 2 * step
    raise NoRootError(sign)


def _between(gap: Callable[[float], float], near: float, far: float) -> float:
    """Secants settle a smooth gap in a few steps. Brent's method, whose import is slow, is for any other."""
    last, x = near, far
    for _ in range(8):
        if not abs(rise := gap(x) - gap(last)) > 0:
            break
        last, x = x, x - gap(x) * (x - last) / rise
        if not min(near, far) < x < max(near, far):
            break
        if abs(x - last) <= 1e-14 * (1 + abs(x)) or gap(x) == 0:
            return x
    from scipy.optimize import brentq

    return float(brentq(gap, near, far, xtol=1e-14, rtol=1e-14))


def solve_rising(gap: Callable[[Floats], Floats], guesses: Floats, highest: float) -> tuple[Floats, Floats]:
    """Roots from 0 to `highest` of many rising functions at once, and the gap that is left at each.

    One with no root ends at the bound. scipy's elementwise solver costs several times as much on so few.
    """
    x = np.clip(guesses, 0.0, highest)
    low, high, slope = np.full_like(x, -np.inf), np.full_like(x, np.inf), np.zeros_like(x)
    value = gap(x)
    for step in range(_MOST_STEPS):
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        done = (np.abs(value) <= _CLOSE_ENOUGH) | (high <= 0) | (low >= highest) | (high - low <= 1e-15 * x)
        if done.all():
            break
        # The secant where it stays between the bounds found, else their middle, else a stride toward the root.
        secant = x - value / np.where(slope > 0, slope, np.nan)
        stride = x - np.sign(value) * (x + 0.01) * (3.0 if step else 0.02)
        bracketed = high - low < np.inf
        fallback = np.where(bracketed, (np.maximum(low, 0) + np.minimum(high, highest)) / 2, stride)
        trusted = (secant > low) & (secant < high) & (step < _SECANT_STEPS)
        trial = np.where(done, x, np.clip(np.where(trusted, secant, fallback), 0.0, highest))
        found = gap(trial)
        slope = (found - value) / np.where(trial == x, np.nan, trial - x)
        x, value = trial, found
    return x, value


def nearest_to_zero(gap: Callable[[Floats], Floats], count: int, highest: float) -> Floats:
    """For each of so many functions that may turn, its first root from 0 to `highest`, or else where it is smallest."""
    grid, columns = np.append(0.0, np.geomspace(1e-3, highest, 48))[:, None] + np.zeros(count), np.arange(count)
    for _ in range(_ZOOMS):
        values = np.array([gap(row) for row in grid])
        crossed = values * values[0] <= 0
        best = np.where(crossed.any(axis=0), crossed.argmax(axis=0), np.abs(values).argmin(axis=0))
        found: Floats = grid[best, columns]
        grid = np.linspace(
            grid[np.maximum(best - 1, 0), columns], grid[np.minimum(best + 1, len(grid) - 1), columns], 9
        )
    return found
