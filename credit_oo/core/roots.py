"""Roots of functions of one variable."""

from collections.abc import Callable
from functools import cache

#: Quotes are near 1 or below, and their formulas are good to some fifteen digits.
_CLOSE_ENOUGH = 1e-13


class NoRootError(ArithmeticError):
    """The function kept one `sign` wherever it was tried."""

    def __init__(self, sign: int) -> None:
        super().__init__(sign)
        self.sign = sign


def solve_from(gap: Callable[[float], float], guess: float, lowest: float, highest: float) -> float:
    """A root between the bounds, sought in widening steps from `guess`.

    `gap` should rise with its argument. If it does not, the other direction is searched too.
    """
    from scipy.optimize import brentq

    gap = cache(gap)  # brentq asks again for the ends of the bracket
    if abs(gap(guess)) <= _CLOSE_ENOUGH:
        return guess
    sign = 1 if gap(guess) > 0 else -1
    for direction in (-sign, sign):
        near, step = guess, max(abs(guess) / 2, 0.01)
        while (far := min(max(near + direction * step, lowest), highest)) != near:
            if abs(gap(far)) <= _CLOSE_ENOUGH:
                return far
            if sign * gap(far) < 0:
                return float(brentq(gap, near, far, xtol=1e-14, rtol=1e-14))
            near, step = far, 2 * step
    raise NoRootError(sign)
