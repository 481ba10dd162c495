"""Empirical pricing of a CDS by decomposition: its spread is the actuarial spread times a ratio that history predicts.

With y_t = log(market spread / actuarial spread) on date t, the two predictions are::

    by the mean         actuarial spread * exp(mean of y)
    by regression       actuarial spread * exp(a + b y_latest)

where y_t = a + b y_(t-1) is a first-order autoregression, fitted by least squares.
The source is Duan, *Actuarial Par Spread and Empirical Pricing of CDS by Decomposition*, section III.
"""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike

from credit_oo.core import InputError, to_floats

#: Log ratios that differ by less than this differ only by rounding.
_LEAST_RANGE = 1e-12


@frozen(kw_only=True)
class SpreadRatio:
    """Statistics of the log ratio of a name's CDS spread to its actuarial spread.

    One that the history cannot give is `None`.

    Parameters
    ----------
    mean, latest : float
        The log ratio's mean, and its last value.
    intercept, slope, r_squared : float, optional
        Of its regression on its previous value.
    std, skewness, excess_kurtosis : float, optional
        Its moments. They need two, three and four dates, and the last two need a ratio that varies.
    latest_date : date, optional
        The date of `latest`.
    step_days : float, optional
        The median number of days between dates.

    Examples
    --------
    >>> ratio = SpreadRatio.fit([0.02, 0.03], [0.01, 0.015])
    >>> print(f"{ratio.by_mean(0.012):.4f}")
    0.0240
    """

    mean: float
    latest: float
    intercept: float | None = None
    slope: float | None = None
    r_squared: float | None = None
    std: float | None = None
    skewness: float | None = None
    excess_kurtosis: float | None = None
    latest_date: date | None = None
    step_days: float | None = None

    @classmethod
    def fit(cls, market_spreads: ArrayLike, actuarial_spreads: ArrayLike, dates: Sequence[date] = ()) -> "SpreadRatio":
        """The statistics of a history of the two spreads. The regression needs four dates.

        Parameters
        ----------
        market_spreads, actuarial_spreads : array_like
            On the same dates, oldest first, in one unit, and above zero.
        dates : sequence of date, optional
            Those dates, by which `stale` judges the history.

        Returns
        -------
        SpreadRatio
        """
        market, actuarial = to_floats(market_spreads), to_floats(actuarial_spreads)
        if not 0 < len(market) == len(actuarial) or (market <= 0).any() or (actuarial <= 0).any():
            raise InputError("it needs both spreads on each date, above zero")
        steps = np.diff([day.toordinal() for day in dates])
        if len(dates) not in (0, len(market)) or (steps <= 0).any():
            raise InputError("it needs a date for each pair of spreads, oldest first")
        ratios = np.log(market / actuarial)
        count = len(ratios)
        varies = np.ptp(ratios) >= _LEAST_RANGE
        centred = ratios - ratios.mean()
        moments = cls(
            mean=float(ratios.mean()),
            latest=float(ratios[-1]),
            std=float(ratios.std(ddof=1)) if count > 1 else None,
            skewness=float(np.mean(centred**3) / ratios.std() ** 3) if count > 2 and varies else None,
            excess_kurtosis=float(np.mean(centred**4) / ratios.var() ** 2 - 3) if count > 3 and varies else None,
            latest_date=dates[-1] if len(dates) else None,
            step_days=float(np.median(steps)) if len(steps) else None,
        )
        if count < 4 or min(np.ptp(ratios[:-1]), np.ptp(ratios[1:])) < _LEAST_RANGE:
            return moments
        slope, intercept = np.polyfit(ratios[:-1], ratios[1:], 1).tolist()
        r_squared = float(np.corrcoef(ratios[:-1], ratios[1:])[0, 1] ** 2)
        return evolve(moments, intercept=intercept, slope=slope, r_squared=r_squared)

    def stale(self, today: date) -> bool:
        """Whether the history is too old to predict the spread of `today`.

        It may be one and a half steps old, plus four days for a weekend and holidays.
        """
        if self.latest_date is None or self.step_days is None:
            return False
        return (today - self.latest_date).days > 1.5 * self.step_days + 4

    def by_mean(self, actuarial_spread: float) -> float:
        """The CDS spread that the mean log ratio predicts from an `actuarial_spread`, in the same unit."""
        return actuarial_spread * math.exp(self.mean)

    def by_regression(self, actuarial_spread: float) -> float | None:
        """The CDS spread that the regression predicts for the date after the latest. `None` without a regression."""
        if self.intercept is None or self.slope is None:
            return None
        return actuarial_spread * math.exp(self.intercept + self.slope * self.latest)
