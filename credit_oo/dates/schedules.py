"""Schedules of coupon periods, and their generation backward from a maturity."""

from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, Floats, InputError, ReadOnlyArrays
from credit_oo.dates.calendars import BusinessDay, Calendar
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.rolls import END_OF_MONTH, NO_ROLL, Roll, months_between
from credit_oo.dates.tenors import Tenor, to_day, to_frequency


@frozen(eq=False)
class Schedule(ReadOnlyArrays):
    """The coupon periods of a leg, in order. Its arrays are read-only, and a slice of it is a schedule too.

    Parameters
    ----------
    start, end : ndarray of datetime64[D]
        The dates between which each period accrues.
    pay : ndarray of datetime64[D]
        The date on which each is paid.
    fraction : ndarray
        The length of each, in years under `day_count`.
    day_count : DayCount
        The convention by which the periods accrue.
    """

    start: Dates
    end: Dates
    pay: Dates
    fraction: Floats
    day_count: DayCount

    def __attrs_post_init__(self) -> None:
        for array in (self.start, self.end, self.pay, self.fraction):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.pay)

    def __getitem__(self, periods: slice) -> "Schedule":
        return Schedule(
            self.start[periods], self.end[periods], self.pay[periods], self.fraction[periods], self.day_count
        )

    def unpaid(self, today: date) -> slice:
        """The slice of the periods that are paid after `today`."""
        return slice(int(self.pay.searchsorted(to_day(today), "right")), None)

    def accrued(self, day: date) -> Floats:
        """The year fraction that each period has accrued by `day`: 0 before it starts, and all of it once it ends."""
        until = np.minimum(np.maximum(to_day(day), self.start), self.end)
        if self.day_count is DayCount.ACT_ACT:
            return self.fraction * ((until - self.start) / (self.end - self.start))
        return self.day_count.fraction(self.start, until)


def roll_back(
    start: date,
    maturity: date,
    frequency: Tenor | str,
    day_count: DayCount | str,
    *,
    calendar: Calendar | None = None,
    payment_lag: int = 0,
    month_ends: bool = False,
    whole_first_period: bool = False,
    roll: Roll | str | int | None = None,
    business_day: BusinessDay | str = BusinessDay.MODIFIED_FOLLOWING,
) -> Schedule:
    """Coupon periods, rolled back from `maturity`, with a short first one if `start` is not a roll date.

    Parameters
    ----------
    start, maturity : date
        The two ends, before any holiday moves them.
    frequency : Tenor or str
        The length of a regular period, in whole months.
    day_count : DayCount or str
        How a period's days become a fraction of a year.
    calendar : Calendar, optional
        The business days. Without one, no date is moved.
    payment_lag : int
        The business days from a period's end to its payment.
    month_ends : bool
        The same as ``roll="EOM"``.
    whole_first_period : bool
        Open the first period on the roll date on or before `start`.
    roll : Roll, optional
        The day of the month on which periods end, the last one too. If absent, that of `maturity`.
    business_day : BusinessDay or str
        How a date that is closed in `calendar` is moved.

    Returns
    -------
    Schedule

    Examples
    --------
    >>> roll_back(date(2026, 3, 15), date(2027, 6, 15), "6M", "30/360").fraction
    array([0.25, 0.5 , 0.5 ])
    """
    if not isinstance(roll, Roll):
        usual = END_OF_MONTH if month_ends else NO_ROLL
        roll = usual if roll is None else Roll(roll)
    months = to_frequency(frequency).months
    day_count = DayCount(day_count)
    steps = max(months_between(start, maturity), 0) // months + 1
    rolls = roll.dates(maturity, np.arange(-steps * months, 1, months))
    if min(maturity, rolls[-1].item()) <= start:
        raise InputError(f"the maturity {maturity} is not after the start {start}", column="maturity")
    first = to_day(start)
    dates = rolls[int(rolls.searchsorted(first, "right")) - 1 :]
    first_share = 1.0  # the first period's length over that of a regular one, for ACT/ACT
    if not whole_first_period and dates[0] != first:
        first_share = float((dates[1] - first) / (dates[1] - dates[0]))
        dates[0] = first
    pay = dates
    if calendar:
        dates = calendar.adjust(dates, BusinessDay(business_day))
        if dates[0] == dates[1]:  # a stub of a day or two can close up
            dates = dates[1:]
            first_share = 1.0
        if len(dates) < 2:
            raise InputError(f"there is no business day from {start} to {maturity}", column="maturity")
        pay = calendar.shift(dates, payment_lag) if payment_lag else dates
    if day_count is DayCount.ACT_ACT:
        fraction = np.full(len(dates) - 1, months / 12)
        fraction[0] *= first_share
    else:
        fraction = day_count.fraction(dates[:-1], dates[1:])
    return Schedule(dates[:-1], dates[1:], pay[1:], fraction, day_count)
