"""Survival curves: the distribution of a name's default time, given by its hazard rate h.

::

    H(t) = integral from 0 to t of h(u) du      the cumulative hazard
    S(t) = exp(-H(t))                           the probability of surviving to t

The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, section 10.4.
"""

from abc import ABC, abstractmethod

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real, mean_decay, to_time
from credit_oo.curves.steps import Steps
from credit_oo.dates import DAYS_A_YEAR


class SurvivalCurve(ABC):
    """The distribution of a name's default time. A new kind of curve defines `hazard` and `cumulative_hazard`.

    Every `time` is in ACT/365F years from the valuation date, as a float or an array, and the result has its shape.
    """

    __slots__ = ()

    @property
    def stochastic(self) -> bool:
        """Whether the hazard rate is itself random."""
        return False

    @abstractmethod
    def hazard(self, time: Real) -> Real:
        """The hazard rate h(t), a year, in force just before `time`."""

    @abstractmethod
    def cumulative_hazard(self, time: Real) -> Real:
        """The cumulative hazard H(t): the integral of the hazard rate from zero to `time`."""

    def scaled_hazard(self, time: Real, scale: Real) -> Real:
        """The cumulative hazard of a name whose hazard rate is `scale` times this one's.

        Recovery of market value needs it. It is ``scale * H(t)`` unless the hazard rate is random.
        """
        return scale * self.cumulative_hazard(to_time(time))

    def survival(self, time: Real) -> Real:
        """The probability of no default by `time`: S(t) = exp(-H(t))."""
        return np.exp(-self.cumulative_hazard(to_time(time)))

    def default_probability(self, time: Real) -> Real:
        """The probability of a default by `time`: 1 - S(t)."""
        return -np.expm1(-self.cumulative_hazard(to_time(time)))

    def conditional_survival(self, time: Real, *, given: Real) -> Real:
        """The probability of surviving to `time`, for a name that has survived to `given`: S(time) / S(given).

        Parameters
        ----------
        time, given : float or array_like
            In years from the valuation date. They are broadcast against each other.

        Returns
        -------
        float or ndarray
            1 where `time` is not after `given`.
        """
        time, given = to_time(time), to_time(given)
        return np.exp(self.cumulative_hazard(given) - self.cumulative_hazard(np.maximum(time, given)))

    def expected_life(self, horizon: float) -> float:
        """The expected time to default, capped at a horizon: the integral of S(t) from 0 to `horizon`.

        Parameters
        ----------
        horizon : float
            In years. A later default, or none, counts as one at the horizon.

        Returns
        -------
        float
            In years.
        """
        knots = self.knots(to_time(horizon))
        times = np.concatenate(([0.0], knots[knots < horizon], [horizon]))
        hazards = self.cumulative_hazard(times)
        return float(np.diff(times) @ (np.exp(-hazards[:-1]) * mean_decay(np.diff(hazards))))

    def knots(self, horizon: float) -> Floats:
        """The times, up to `horizon` at least, between which integrals take the hazard rate as flat.

        By default, daily.
        """
        return np.arange(1, to_time(horizon) * DAYS_A_YEAR + 1) / DAYS_A_YEAR

    def after(self, time: float) -> "SurvivalCurve":
        """The curve seen `time` years from now, given survival until then."""
        return Conditional(self, to_time(time))


@frozen(unsafe_hash=False)
class PiecewiseHazard(Steps, SurvivalCurve):
    """A survival curve whose hazard rate is constant between pillars, as bootstrapped from CDS or bonds.

    Parameters
    ----------
    times : array_like
        The pillars, in years from the valuation date: above zero, and rising.
    rates : array_like
        The hazard rate a year up to each pillar. The last holds for ever. None can be negative.

    Examples
    --------
    >>> curve = PiecewiseHazard([1.0, 5.0], [0.01, 0.02])
    >>> print(f"{curve.default_probability(3.0):.6f}")
    0.048771
    """

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (self.rates < 0).any():
            raise InputError("a hazard rate cannot be negative", column="rates")

    @classmethod
    def through(cls, times: Floats, survivals: Floats) -> "PiecewiseHazard":
        """The curve that passes through some survival probabilities.

        Parameters
        ----------
        times : ndarray
            The pillars, in years.
        survivals : ndarray
            The probability of surviving to each. Where they rise, the curve stays level. Zero is taken as 1e-300.

        Returns
        -------
        PiecewiseHazard
        """
        hazards = np.maximum.accumulate(-np.log(np.clip(survivals, 1e-300, 1.0)))
        times = to_time(times)
        rates = np.diff(hazards, prepend=0.0) / np.diff(times, prepend=0.0)
        return cls(times, rates + 0.0)  # adding zero turns -0.0 into 0.0

    def hazard(self, time: Real) -> Real:
        return self.rate(time)

    def cumulative_hazard(self, time: Real) -> Real:
        return self.integral(time)

    def knots(self, horizon: float) -> Floats:
        return self.times


@frozen
class Conditional(SurvivalCurve):
    """A `curve` as seen `start` years from now, given survival until then: S(start + t) / S(start)."""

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
