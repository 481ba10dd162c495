"""Survival probabilities."""

from abc import ABC, abstractmethod

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real, mean_decay, to_time
from credit_oo.curves.steps import Steps
from credit_oo.dates import DAYS_A_YEAR


class SurvivalCurve(ABC):
    """The law of a default time. A new kind of curve gives its hazard rate and the integral of it."""

    __slots__ = ()

    @property
    def stochastic(self) -> bool:
        """Whether the hazard rate is itself random."""
        return False

    @abstractmethod
    def hazard(self, time: Real) -> Real:
        """The hazard rate just before `time`."""

    @abstractmethod
    def cumulative_hazard(self, time: Real) -> Real:
        """The integral of the hazard rate from zero to `time`."""

    def scaled_hazard(self, time: Real, scale: Real) -> Real:
        """The cumulative hazard, were the hazard rate `scale` times as high. Recovery of market value needs it."""
        return scale * self.cumulative_hazard(to_time(time))

    def survival(self, time: Real) -> Real:
        return np.exp(-self.cumulative_hazard(to_time(time)))

    def default_probability(self, time: Real) -> Real:
        return -np.expm1(-self.cumulative_hazard(to_time(time)))

    def conditional_survival(self, time: Real, *, given: Real) -> Real:
        """The chance of surviving to `time`, for a name that has survived to `given`."""
        time, given = to_time(time), to_time(given)
        return np.exp(self.cumulative_hazard(given) - self.cumulative_hazard(np.maximum(time, given)))

    def expected_life(self, horizon: float) -> float:
        """The expected time to default, counting any default after `horizon` years as at it."""
        knots = self.knots(to_time(horizon))
        times = np.concatenate(([0.0], knots[knots < horizon], [horizon]))
        hazards = self.cumulative_hazard(times)
        return float(np.diff(times) @ (np.exp(-hazards[:-1]) * mean_decay(np.diff(hazards))))

    def knots(self, horizon: float) -> Floats:
        """Times, up to `horizon` at least, between which integrals take the hazard rate as flat."""
        return np.arange(1, to_time(horizon) * DAYS_A_YEAR + 1) / DAYS_A_YEAR

    def after(self, time: float) -> "SurvivalCurve":
        """The curve seen `time` years from now, given survival until then."""
        return Conditional(self, to_time(time))


@frozen(unsafe_hash=False)
class PiecewiseHazard(Steps, SurvivalCurve):
    """Hazard `rates`, flat up to each of `times` and after the last."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (self.rates < 0).any():
            raise InputError("a hazard rate cannot be negative", column="rates")

    @classmethod
    def through(cls, times: Floats, survivals: Floats) -> "PiecewiseHazard":
        """The curve with these survivals. It stays level where they rise, and all but ends where they reach zero."""
        hazards = np.maximum.accumulate(-np.log(np.clip(survivals, 1e-300, 1.0)))
        times = to_time(times)
        return cls(times, np.diff(hazards, prepend=0.0) / np.diff(times, prepend=0.0) + 0.0)

    def hazard(self, time: Real) -> Real:
        return self.rate(time)

    def cumulative_hazard(self, time: Real) -> Real:
        return self.integral(time)

    def knots(self, horizon: float) -> Floats:
        return self.times


@frozen
class Conditional(SurvivalCurve):
    """A `curve` seen `start` years on, given survival."""

    curve: SurvivalCurve
    start: float

    @property
    def stochastic(self) -> bool:
        return self.curve.stochastic

    def hazard(self, time: Real) -> Real:
        return self.curve.hazard(self.start + to_time(time))

    def cumulative_hazard(self, time: Real) -> Real:
        times = self.start + to_time(time)
        return self.curve.cumulative_hazard(times) - self.curve.cumulative_hazard(self.start + 0 * times)

    def knots(self, horizon: float) -> Floats:
        knots = self.curve.knots(self.start + to_time(horizon)) - self.start
        return knots[knots > 0]
