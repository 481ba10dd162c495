"""The log ratio of a CDS spread to the actuarial one, and the CDS spread that it predicts. Duan, section III."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike

from credit_oo.core import InputError, to_floats


@frozen(kw_only=True)
class SpreadRatio:
    """The log ratio's `mean` and `latest` value, and its regression on the one before, if the history allows."""

    mean: float
    latest: float
    intercept: float | None = None
    slope: float | None = None
    r_squared: float | None = None
    #: These need two, three and four dates, and the last two a ratio that varies.
    std: float | None = None
    skewness: float | None = None
    excess_kurtosis: float | None = None
    #: The date of `latest`, and the median days between dates, if the dates are known.
    latest_date: date | None = None
    step_days: float | None = None

    @classmethod
    def fit(cls, market_spreads: ArrayLike, actuarial_spreads: ArrayLike, dates: Sequence[date] = ()) -> "SpreadRatio":
        """From the two spreads on the same `dates`, oldest first. The regression needs four dates."""
        market, actuarial = to_floats(market_spreads), to_floats(actuarial_spreads)
        if not 0 < len(market) == len(actuarial) or (market <= 0).any() or (actuarial <= 0).any():
            raise InputError("it needs both spreads on each date, above zero")
        steps = np.diff([day.toordinal() for day in dates])
        if len(dates) not in (0, len(market)) or (steps <= 0).any():
            raise InputError("it needs a date for each pair of spreads, oldest first")
        ratios = np.log(market / actuarial)
        count, varies, centred = len(ratios), np.ptp(ratios) >= 1e-12, ratios - ratios.mean()
        found = cls(
            mean=float(ratios.mean()),
            latest=float(ratios[-1]),
            std=float(ratios.std(ddof=1)) if count > 1 else None,
            skewness=float(np.mean(centred**3) / ratios.std() ** 3) if count > 2 and varies else None,
            excess_kurtosis=float(np.mean(centred**4) / ratios.var() ** 2 - 3) if count > 3 and varies else None,
            latest_date=dates[-1] if len(dates) else None,
            step_days=float(np.median(steps)) if len(steps) else None,
        )
        if count < 4 or min(np.ptp(ratios[:-1]), np.ptp(ratios[1:])) < 1e-12:
            return found
        slope, intercept = np.polyfit(ratios[:-1], ratios[1:], 1).tolist()
        fit = float(np.corrcoef(ratios[:-1], ratios[1:])[0, 1] ** 2)
        return evolve(found, intercept=intercept, slope=slope, r_squared=fit)

    def stale(self, today: date) -> bool:
        """Whether `today` is well over one step after the latest date. Four days allow for a weekend and holidays."""
        if self.latest_date is None or self.step_days is None:
            return False
        return (today - self.latest_date).days > 1.5 * self.step_days + 4

    def by_mean(self, actuarial_spread: float) -> float:
        return actuarial_spread * math.exp(self.mean)

    def by_regression(self, actuarial_spread: float) -> float | None:
        """The spread on the date after the latest."""
        if self.intercept is None or self.slope is None:
            return None
        return actuarial_spread * math.exp(self.intercept + self.slope * self.latest)
