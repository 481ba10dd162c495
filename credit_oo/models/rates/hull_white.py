"""The one-factor Hull-White model.

The short rate is x(t) plus whatever function of time fits today's curve, where dx = -a x dt + sigma dW and
x(0) = 0. I(t) is the integral of x. All moments are under the bank-account measure.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import (
    InputError,
    Real,
    mean_decay,
    mean_loading,
    mean_square_loading,
    named,
    not_negative,
    to_not_negative,
    to_positive,
    to_ratio,
)


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=0.1))


def _to_steps(steps: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    found = tuple((to_positive(time), _to_volatility(volatility)) for time, volatility in steps)
    if any(first >= second for (first, _), (second, _) in pairwise(found)):
        raise InputError("the times must rise")
    return found


@frozen(kw_only=True, field_transformer=named)
class HullWhiteFit:
    """Asks for a currency's volatility to be fitted to its swaptions, and its mean reversion too if that is absent."""

    mean_reversion: float | None = field(default=None, converter=optional(to_not_negative))


@frozen(kw_only=True, field_transformer=named)
class HullWhite:
    """A Gaussian short rate. `volatility` is normal: 0.009 is 90bp a year. A moment `since` a time is seen from it."""

    mean_reversion: float = field(converter=to_not_negative)
    volatility: float = field(converter=_to_volatility)
    #: Times at which the volatility changes, each with the new one.
    steps: tuple[tuple[float, float], ...] = field(default=(), converter=_to_steps)

    @property
    def random(self) -> bool:
        return bool(self.volatility or any(volatility for _, volatility in self.steps))

    def volatility_at(self, time: Real) -> Real:
        """Just after `time`."""
        if not self.steps:
            return self.volatility
        starts, later = zip(*self.steps, strict=True)
        return np.array([self.volatility, *later])[np.searchsorted(starts, time, "right")]

    def _summed(self, unit: Callable[[Real], Real], time: Real, since: Real, power: int = 2) -> Real:
        """A moment, from its `unit` after so many years at a volatility of 1. A step adds its change from then on."""
        before = self.volatility
        total = before**power * unit(time - since)
        for start, volatility in self.steps:
            years = np.maximum(time - np.maximum(start, since), 0.0)
            total, before = total + (volatility**power - before**power) * unit(years), volatility
        return total

    def loading(self, term: Real) -> Real:
        """B: how far the log price of a bond with `term` years left falls for a unit rise in x."""
        a = self.mean_reversion
        return term if a == 0 else np.expm1(-a * term) * (-1 / a)

    def variance(self, time: Real, since: Real = 0.0) -> Real:
        """Of x(time)."""
        total = self._summed(lambda years: years * mean_decay(2 * self.mean_reversion * years), time, since)
        return np.maximum(total, 0.0) if self.steps else total

    def covariance(self, time: Real, since: Real = 0.0) -> Real:
        """Of x(time) and I(time)."""
        return self._summed(lambda years: self.loading(years) ** 2 / 2, time, since)

    def integral_variance(self, time: Real, since: Real = 0.0) -> Real:
        """Of I(time)."""
        return self._summed(lambda years: years**3 * mean_square_loading(self.mean_reversion * years), time, since)

    def driver_covariance(self, time: Real, since: Real = 0.0) -> Real:
        """Of W(time) and I(time)."""
        return self._summed(lambda years: years**2 * mean_loading(self.mean_reversion * years), time, since, power=1)

    def forward_means(self, earlier: Real, time: Real) -> tuple[Real, Real]:
        """The means of x(earlier) and I(earlier) when the bond that matures at `time` is the numeraire."""
        loading, covariance = self.loading(time - earlier), self.covariance(earlier)
        return (
            -covariance - loading * self.variance(earlier),
            -self.integral_variance(earlier) - loading * covariance,
        )

    def bond_factor(self, time: Real, loading: Real, x: Real) -> Real:
        """A bond's price at `time` over its forward price today, given its `loading` and x(time)."""
        return np.exp(-loading * (x + (self.covariance(time) + loading * (self.variance(time) / 2))))

    def bank_factor(self, time: Real, integral: Real) -> Real:
        """The bank-account discount factor over today's, given I(time)."""
        return np.exp(-integral - self.integral_variance(time) / 2)
