"""The one-factor Hull-White model, with a volatility that is constant or that steps.

It is the `GaussianRateModel` dx = -a x dt + sigma dW, with the moments of x and of its integral I in closed form. Over
t years at a volatility of 1, with B(t) = (1 - exp(-a t)) / a::

    Var x = (1 - exp(-2 a t)) / (2 a),    Cov(x, I) = B(t)^2 / 2,    Var I = the integral of B^2.

Each is written so that it holds as a goes to 0. See Hull and White, "Pricing interest-rate-derivative securities"
(1990).
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from attrs import evolve, field, frozen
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
from credit_oo.models.model import ModelFit
from credit_oo.models.rates.gaussian import GaussianRateModel


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=0.1))


def _to_steps(steps: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    checked = tuple((to_positive(time), _to_volatility(volatility)) for time, volatility in steps)
    if any(first >= second for (first, _), (second, _) in pairwise(checked)):
        raise InputError("the times must rise")
    return checked


@frozen(kw_only=True, field_transformer=named)
class HullWhiteFit(ModelFit):
    """A request for a currency's Hull-White volatility to be fitted to its swaptions.

    Parameters
    ----------
    mean_reversion : float, optional
        If absent, it is fitted too.
    """

    mean_reversion: float | None = field(default=None, converter=optional(to_not_negative))


@frozen(kw_only=True, field_transformer=named)
class HullWhite(GaussianRateModel):
    """The Hull-White model of a short rate: dx = -a x dt + sigma dW, shifted to fit today's curve.

    Parameters
    ----------
    mean_reversion : float
        a, a year. It may be 0.
    volatility : float or str
        sigma, which is a normal volatility: 0.009 is 90bp a year.
    steps : sequence of (float, float), optional
        The times, in years, at which the volatility changes, each with the new volatility.

    Examples
    --------
    >>> model = HullWhite(mean_reversion=0.03, volatility="90bp")
    >>> print(f"{model.variance(10.0) ** 0.5:.2%}")
    2.47%
    """

    fittable: ClassVar[Mapping[str, float]] = {"mean_reversion": 0.0, "volatility": 0.0}
    python_only: ClassVar[tuple[str, ...]] = ("steps",)

    mean_reversion: float = field(converter=to_not_negative)
    volatility: float = field(converter=_to_volatility)
    steps: tuple[tuple[float, float], ...] = field(default=(), converter=_to_steps)

    @property
    def random(self) -> bool:
        """Whether the volatility is ever above zero."""
        return bool(self.volatility or any(volatility for _, volatility in self.steps))

    @property
    def volatility_changes(self) -> tuple[float, ...]:
        """The times of the `steps`."""
        return tuple(time for time, _ in self.steps)

    def volatility_at(self, time: Real) -> Real:
        """sigma, just after `time`."""
        if not self.steps:
            return self.volatility
        starts, later = zip(*self.steps, strict=True)
        return np.array([self.volatility, *later])[np.searchsorted(starts, time, "right")]

    def _summed(self, unit: Callable[[Real], Real], time: Real, since: Real, power: int = 2) -> Real:
        """A moment, from the `unit` that it would be after so many years at a volatility of 1.

        Each step in the volatility adds its change times the unit moment of the years since that step.
        """
        previous = self.volatility
        total = previous**power * unit(time - since)
        for start, volatility in self.steps:
            years = np.maximum(time - np.maximum(start, since), 0.0)
            total = total + (volatility**power - previous**power) * unit(years)
            previous = volatility
        return total

    def variance(self, time: Real, since: Real = 0.0) -> Real:
        """The variance of x(time), seen from `since`."""
        total = self._summed(lambda years: years * mean_decay(2 * self.mean_reversion * years), time, since)
        return np.maximum(total, 0.0) if self.steps else total

    def covariance(self, time: Real, since: Real = 0.0) -> Real:
        """The covariance of x(time) and its integral I(time), seen from `since`."""
        return self._summed(lambda years: self.loading(years) ** 2 / 2, time, since)

    def integral_variance(self, time: Real, since: Real = 0.0) -> Real:
        """The variance of I(time), seen from `since`."""
        return self._summed(lambda years: years**3 * mean_square_loading(self.mean_reversion * years), time, since)

    def driver_covariance(self, time: Real, since: Real = 0.0) -> Real:
        """The covariance of W(time) and I(time), seen from `since`."""
        return self._summed(lambda years: years**2 * mean_loading(self.mean_reversion * years), time, since, power=1)

    def total_variance(self, time: Real) -> Real:
        """The integral of sigma squared up to `time`."""
        return self._summed(lambda years: years, time, 0.0)

    def with_more_volatility(self, size: float) -> Self:
        """The model with every step of its volatility raised by `size`."""
        steps = [(time, volatility + size) for time, volatility in self.steps]
        return evolve(self, volatility=self.volatility + size, steps=steps)

    def fit_request(self, free: Collection[str]) -> HullWhiteFit:
        """The request for a fit to swaptions, which always fits the volatility."""
        if "volatility" not in free:
            raise InputError("it can be fitted only together with the volatility", column="mean_reversion")
        return HullWhiteFit(mean_reversion=None if "mean_reversion" in free else self.mean_reversion)


#: The model of a currency whose rates follow today's forward curve.
CERTAIN_RATES = HullWhite(mean_reversion=0, volatility=0)
