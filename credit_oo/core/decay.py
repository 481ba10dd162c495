"""Integrals over u from 0 to 1, of exp(-x u) and its kin.

Their closed forms divide by a power of x and lose every digit near zero, which is where small mean
reversions and short periods put them. There each one is summed as its Taylor series.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, update_wrapper
from math import factorial

import numpy as np

from credit_oo.core.arrays import Real

SERIES_TERMS = 14


class Decay:
    """A function of x: a closed form, and within `radius` of zero a series with the `coefficient` of each power."""

    def __init__(self, closed_form: Callable[[Real], Real], coefficient: Callable[[int], Fraction], radius: float):
        update_wrapper(self, closed_form)
        self.closed_form, self.coefficient, self.radius = closed_form, coefficient, radius
        self._highest_first = [float(coefficient(n)) for n in reversed(range(SERIES_TERMS))]

    def __call__(self, x: Real) -> Real:
        if isinstance(x, np.ndarray):
            small = np.abs(x) < self.radius
            if small.all():
                return self._sum(x)
            return np.where(small, self._sum(x), self.closed_form(np.where(small, self.radius, x)))
        if isinstance(x, float | int) and abs(x) < self.radius:
            return self._sum(x)
        return self.closed_form(x)

    def _sum(self, x: Real) -> Real:
        total = 0.0
        for coefficient in self._highest_first:
            total = total * x + coefficient
        return total


def _with_series(coefficient: Callable[[int], Fraction], radius: float = 0.25) -> "partial[Decay]":
    return partial(Decay, coefficient=coefficient, radius=radius)


@_with_series(lambda n: Fraction((-1) ** n, factorial(n + 1)))
def mean_decay(x: Real) -> Real:
    """The integral of exp(-x u)."""
    return -np.expm1(-x) / x


@_with_series(lambda n: Fraction((-1) ** n * (n + 1), factorial(n + 2)))
def rising_decay(x: Real) -> Real:
    """The integral of u exp(-x u)."""
    return (-np.expm1(-x) - x * np.exp(-x)) / x**2


@_with_series(lambda n: Fraction((-1) ** n, factorial(n + 2)))
def mean_loading(x: Real) -> Real:
    """The integral of (1 - exp(-x u)) / x."""
    return (x + np.expm1(-x)) / x**2


@_with_series(lambda n: Fraction((-1) ** n * (2 ** (n + 2) - 2), factorial(n + 3)))
def mean_square_loading(x: Real) -> Real:
    """The integral of the square of (1 - exp(-x u)) / x."""
    return (x + np.expm1(-x) - np.expm1(-x) ** 2 / 2) / x**3


@_with_series(lambda n: Fraction(1, n + 1), radius=0.05)
def mean_reciprocal(x: Real) -> Real:
    """The integral of 1 / (1 - x u)."""
    return -np.log1p(-x) / x
