"""Integrals over u from 0 to 1, of exp(-x u) and its kin.

Their closed forms divide by a power of x and lose every digit near zero, which is where small mean
reversions and short periods put them. There each one is summed as its Taylor series.
"""

from bisect import bisect_right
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
        self._coefficients = [float(coefficient(n)) for n in range(SERIES_TERMS)]
        self._needed_from = [abs(1e-17 * coefficient(0) / coefficient(n)) ** (1 / n) for n in range(1, SERIES_TERMS)]

    def __call__(self, x: Real) -> Real:
        if isinstance(x, np.ndarray):
            sizes = np.abs(x)
            if (largest := float(sizes.max(initial=0.0))) < self.radius:
                return self._sum(x, largest)
            small = sizes < self.radius
            values = np.asarray(self.closed_form(np.where(small, self.radius, x)))
            values[small] = self._sum(x[small], self.radius)
            return values
        if isinstance(x, float | int) and abs(x) < self.radius:
            return self._sum(x, abs(x))
        return self.closed_form(x)

    def _sum(self, x: Real, largest: float) -> Real:
        """Only as many terms as can change the last digit."""
        coefficients = self._coefficients[: bisect_right(self._needed_from, largest) + 1]
        total = 0.0 * x + coefficients.pop()
        while coefficients:
            total *= x
            total += coefficients.pop()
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
