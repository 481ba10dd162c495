"""A rough picture of a netting set's exposure on every day, with no paths. It only guides the choice of dates."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats, Ints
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
        """Positive and negative exposure, each by day from 0 to the horizon."""
        from scipy.special import ndtr

        pv = np.concatenate([np.zeros(0), *(claims.pv for claims in self.claims)])
        pay, start, end, _ = np.hstack([np.zeros((4, 0), np.int64), *(claims.days for claims in self.claims)])
        times, mean = np.arange(self.horizon + 1) / DAYS_A_YEAR, self._unpaid(pay, pv)
        a = min(max(self.model.mean_reversion, 1e-3), 3.0)  # keeps the next line's exponentials in range
        decayed = np.exp(a * times) * self._unpaid(pay, pv * np.exp(-a * (start + pay - end) / DAYS_A_YEAR))
        variance = ((mean - decayed) / a) ** 2 * self.model.variance(times)
        if self.options:
            expiries, values = (np.array(column) for column in zip(*self.options, strict=True))
            mean = mean + self._unpaid(expiries, values)
            variance += self._unpaid(expiries, values**2 * DAYS_A_YEAR / expiries) * times
        deviation = np.maximum(np.sqrt(variance), 1e-9 * np.abs(mean) + 1e-100)
        spread = deviation * np.exp(-((mean / deviation) ** 2) / 2) / np.sqrt(2 * np.pi)
        return np.array([sign * mean * ndtr(sign * mean / deviation) + spread for sign in (1, -1)])

    def _unpaid(self, days: Ints, amounts: Floats) -> Floats:
        """For each day, the sum of the amounts whose own days are later."""
        return np.bincount(days, amounts, self.horizon + 2)[:0:-1].cumsum()[::-1].astype(float)
