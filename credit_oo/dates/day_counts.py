"""Day-count conventions of coupons. Curves use none of these: model time is always ACT/365F."""

import numpy as np

from credit_oo.core import Dates, Floats, InputError, Keyword
from credit_oo.dates.tenors import month_and_day


class DayCount(Keyword):
    """A day-count convention: how the days of a period become a fraction of a year.

    ACT/360 and ACT/365F divide the actual days by 360 or 365. The two 30/360 conventions give::

        (360 (Y2 - Y1) + 30 (M2 - M1) + D2 - D1) / 360

    where a first day D1 of 31 counts as 30. Under 30/360, the bond basis, a last day D2 of 31 counts as 30 only if D1
    is 30 or 31. Under 30E/360, the Eurobond basis, it always does. ACT/ACT is ICMA's, under which a regular period of m
    months is m / 12. The source is the 2006 ISDA Definitions, section 4.16.

    Examples
    --------
    >>> start, end = np.array(["2026-01-15"], "datetime64[D]"), np.array(["2026-07-15"], "datetime64[D]")
    >>> DayCount("ACT/360").fraction(start, end).round(6)
    array([0.502778])
    """

    ACT_360 = "ACT/360"
    ACT_365F = "ACT/365F"
    ACT_ACT = "ACT/ACT"
    THIRTY_360 = "30/360"
    THIRTY_E_360 = "30E/360"

    def fraction(self, start: Dates, end: Dates) -> Floats:
        """The year fraction of each period. ACT/ACT is refused, since it needs the coupon period of a `Schedule`.

        Parameters
        ----------
        start, end : ndarray of datetime64[D]
            The periods' first and last dates.

        Returns
        -------
        ndarray
            In years.
        """
        if self is DayCount.ACT_ACT:
            raise InputError("ACT/ACT needs the coupon period: take the fractions of a schedule")
        if self in (DayCount.ACT_360, DayCount.ACT_365F):
            return (end.view(np.int64) - start.view(np.int64)) / (360 if self is DayCount.ACT_360 else 365)
        first_month, first_day = month_and_day(start)
        last_month, last_day = month_and_day(end)
        last_day_is_capped = (first_day >= 30) | (self is DayCount.THIRTY_E_360)
        days = np.where(last_day_is_capped, np.minimum(last_day, 30), last_day) - np.minimum(first_day, 30)
        fraction: Floats = (30 * (last_month - first_month) + days) / 360
        return fraction
