"""Integrals of exp(-x u) over u from 0 to 1.

Their closed forms divide by a power of x and lose every digit near zero, which is where small mean
reversions and short periods put them. There each one is summed as its Taylor series.
"""

from collections.abc import Callable
from fractions import Fraction
from math import factorial

import numpy as np
from attrs import field, frozen

from credit_oo.core.arrays import Real

SERIES_RADIUS = 0.25
SERIES_TERMS = 14


@frozen
class Decay:
    """A function of x, given as a closed form and as the coefficient of each power of x."""

    closed_form: Callable[[Real], Real]
    coefficient: Callable[[int], Fraction]
    _series: tuple[float, ...] = field(init=False, repr=False)

    @_series.default
    def _highest_power_first(self) -> tuple[float, ...]:
        return tuple(float(self.coefficient(n)) for n in reversed(range(SERIES_TERMS)))

    def __call__(self, x: Real) -> Real:
        if isinstance(x, np.ndarray):
            small = np.abs(x) < SERIES_RADIUS
            if small.all():
                return self._sum(x)
            return np.where(small, self._sum(x), self.closed_form(np.where(small, 1.0, x)))
        if isinstance(x, float | int) and abs(x) < SERIES_RADIUS:
            return self._sum(x)
        return self.closed_form(x)

    def _sum(self, x: Real) -> Real:
        total = 0.0
        for coefficient in self._series:
            total = total * x + coefficient
        return total


#: The integral of exp(-x u).
mean_decay = Decay(lambda x: -np.expm1(-x) / x, lambda n: Fraction((-1) ** n, factorial(n + 1)))

#: The integral of u exp(-x u).
rising_decay = Decay(
    lambda x: (-np.expm1(-x) - x * np.exp(-x)) / x**2,
    lambda n: Fraction((-1) ** n * (n + 1), factorial(n + 2)),
)

#: The integral of (1 - exp(-x u)) / x.
mean_loading = Decay(lambda x: (x + np.expm1(-x)) / x**2, lambda n: Fraction((-1) ** n, factorial(n + 2)))

#: The integral of the square of (1 - exp(-x u)) / x.
mean_square_loading = Decay(
    lambda x: (x + np.expm1(-x) - np.expm1(-x) ** 2 / 2) / x**3,
    lambda n: Fraction((-1) ** n * (2 ** (n + 2) - 2), factorial(n + 3)),
)
