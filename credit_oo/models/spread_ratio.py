"""The log ratio of a CDS spread to the actuarial one, and the CDS spread that it predicts. Duan, section III."""

import math

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from credit_oo.core.arrays import to_floats
from credit_oo.core.errors import InputError


@frozen(kw_only=True)
class SpreadRatio:
    """The log ratio's `mean` and `latest` value, and its regression on the one before, if the history allows."""

    mean: float
    latest: float
    intercept: float | None = None
    slope: float | None = None
    r_squared: float | None = None

    @classmethod
    def fit(cls, market_spreads: ArrayLike, actuarial_spreads: ArrayLike) -> "SpreadRatio":
        """From the two spreads on the same dates, oldest first. The regression needs four dates."""
        market, actuarial = to_floats(market_spreads), to_floats(actuarial_spreads)
        if not 0 < len(market) == len(actuarial) or (market <= 0).any() or (actuarial <= 0).any():
            raise InputError("it needs both spreads on each date, above zero")
        ratios = np.log(market / actuarial)
        mean, latest = float(ratios.mean()), float(ratios[-1])
        if len(ratios) < 4 or min(np.ptp(ratios[:-1]), np.ptp(ratios[1:])) < 1e-12:
            return cls(mean=mean, latest=latest)
        slope, intercept = np.polyfit(ratios[:-1], ratios[1:], 1).tolist()
        fit = float(np.corrcoef(ratios[:-1], ratios[1:])[0, 1] ** 2)
        return cls(mean=mean, latest=latest, intercept=intercept, slope=slope, r_squared=fit)

    def by_mean(self, actuarial_spread: float) -> float:
        return actuarial_spread * math.exp(self.mean)

    def by_regression(self, actuarial_spread: float) -> float | None:
        """The spread on the date after the latest."""
        if self.intercept is None or self.slope is None:
            return None
        return actuarial_spread * math.exp(self.intercept + self.slope * self.latest)
