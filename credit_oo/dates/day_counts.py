"""Day counts of coupons. Curves use none of these: model time is always ACT/365F."""

import numpy as np

from credit_oo.core import Dates, Floats, InputError, Keyword
from credit_oo.dates.tenors import month_and_day


class DayCount(Keyword):
    """How days become a fraction of a year. 30/360 is the bond basis, and ACT/ACT is ICMA's."""

    ACT_360 = "ACT/360"
    ACT_365F = "ACT/365F"
    ACT_ACT = "ACT/ACT"
    THIRTY_360 = "30/360"
    THIRTY_E_360 = "30E/360"

    def fraction(self, start: Dates, end: Dates) -> Floats:
        """The years from each `start` to its `end`."""
        if self is DayCount.ACT_ACT:
            raise InputError("ACT/ACT needs the coupon period: take the fractions of a schedule")
        if self in (DayCount.ACT_360, DayCount.ACT_365F):
            return (end.view(np.int64) - start.view(np.int64)) / (360 if self is DayCount.ACT_360 else 365)
        (first_month, first_day), (last_month, last_day) = month_and_day(start), month_and_day(end)
        capped = (first_day >= 30) | (self is DayCount.THIRTY_E_360)
        days = np.where(capped, np.minimum(last_day, 30), last_day) - np.minimum(first_day, 30)
        fraction: Floats = (30 * (last_month - first_month) + days) / 360
        return fraction
