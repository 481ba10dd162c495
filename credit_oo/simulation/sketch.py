"""A rough picture of a netting set's exposure on every day, with no paths. It only guides the choice of dates."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats, Ints, Real
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.models import HullWhite
from credit_oo.simulation.claims import Claims


@frozen(eq=False, slots=False)
class Sketch:
    """Takes the discounted value as normal, with today's value of the unpaid flows as its mean."""

    model: HullWhite
    claims: Sequence[Claims]
    #: The expiry day and value today of each leg that needs a model.
    options: Sequence[tuple[int, float]]
    #: The last day on which anything is paid.
    horizon: int

    @cached_property
    def payments(self) -> Ints:
        """The days on which exposure can jump."""
        expiries = np.array([day for day, _ in self.options], np.int64)
        return np.unique(np.concatenate([expiries, *(claims.days[0] for claims in self.claims if claims.scheduled)]))

    def profiles(self) -> Floats:
        """Positive and negative exposure with no collateral, each by day from 0 to the horizon."""
        mean, by_rate, by_options = self._moments
        times = np.arange(self.horizon + 1) / DAYS_A_YEAR
        return _expected_excess(mean, by_rate * self.model.variance(times) + by_options * times, 0.0)

    def margined(self, days: int, quantile: float, *, paid: bool, noise: float = 0.0) -> Floats:
        """The same over a margin period of so many `days`, beyond initial margin, up to that long after the horizon.

        `noise` is a variance to add.
        """
        from scipy.special import ndtri

        def later(figures: Floats, lag: int) -> Floats:
            return np.concatenate((np.full(lag, figures[0]), figures, np.zeros(days - lag)))

        mean, by_rate, by_options = self._moments
        times = np.arange(self.horizon + days + 1) / DAYS_A_YEAR
        a_year = later(by_rate * self.model.volatility**2 + by_options, days)
        variance = a_year * np.minimum(times, days / DAYS_A_YEAR) + noise * (a_year > 0)
        pv, (pay, start, end, _) = self._arrays
        floating = self._unpaid(pay, pv * (end - start) / DAYS_A_YEAR)
        flows, coupons = (paid * (later(each, 0) - later(each, days)) for each in (mean, floating))
        margin = ndtri(quantile) * np.sqrt(a_year * days / DAYS_A_YEAR)
        return _expected_excess(flows, variance + coupons**2 * self.model.variance(times), margin)

    @cached_property
    def _arrays(self) -> tuple[Floats, Ints]:
        pv = np.concatenate([np.zeros(0), *(claims.pv for claims in self.claims)])
        return pv, np.hstack([np.zeros((4, 0), np.int64), *(claims.days for claims in self.claims)])

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """By day: the mean value, its squared slope in x, and the variance a year that options add."""
        pv, (pay, start, end, _) = self._arrays
        times, mean = np.arange(self.horizon + 1) / DAYS_A_YEAR, self._unpaid(pay, pv)
        a = min(max(self.model.mean_reversion, 1e-3), 3.0)  # keeps the next line's exponentials in range
        decayed = np.exp(a * times) * self._unpaid(pay, pv * np.exp(-a * (start + pay - end) / DAYS_A_YEAR))
        by_rate = ((mean - decayed) / a) ** 2
        if not self.options:
            return mean, by_rate, 0 * mean
        expiries, values = (np.array(column) for column in zip(*self.options, strict=True))
        return (
            mean + self._unpaid(expiries, values),
            by_rate,
            self._unpaid(expiries, values**2 * DAYS_A_YEAR / expiries),
        )

    def _unpaid(self, days: Ints, amounts: Floats) -> Floats:
        """For each day, the sum of the amounts whose own days are later."""
        return np.bincount(days, amounts, self.horizon + 2)[:0:-1].cumsum()[::-1].astype(float)


def _expected_excess(mean: Floats, variance: Floats, margin: Real) -> Floats:
    """Of a normal variable over `margin`, and of its negative."""
    from scipy.special import ndtr

    means = np.array([mean - margin, -mean - margin])
    deviation = np.maximum(np.sqrt(variance), 1e-9 * np.abs(means) + 1e-100)
    excess: Floats = means * ndtr(means / deviation) + deviation * np.exp(-((means / deviation) ** 2) / 2) / np.sqrt(
        2 * np.pi
    )
    return excess
