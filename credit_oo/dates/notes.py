"""The coupon periods of bonds, loans and notes.

A fixed-rate note's dates are not moved for holidays. A floating-rate one's move on its index's calendar. Each coupon
is paid on the day that its period ends, since an index's payment lag is a convention of its swaps alone.
"""

from datetime import date, timedelta

from credit_oo.core import InputError
from credit_oo.dates.calendars import WEEKDAYS, BusinessDay
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.indices import Index
from credit_oo.dates.rolls import END_OF_MONTH, NO_ROLL, Roll, months_between
from credit_oo.dates.schedules import Schedule, roll_back
from credit_oo.dates.tenors import Tenor, end_of, month_end


def note_schedule(
    today: date,
    start: date | None,
    term: Tenor | date,
    frequency: Tenor,
    day_count: DayCount,
    *,
    index: Index | None = None,
    roll: Roll | None = None,
    business_day: BusinessDay | None = None,
) -> Schedule:
    """The coupon periods of a bond, a loan or a note.

    Parameters
    ----------
    today : date
        The valuation date. A tenor counts from it if there is no `start`.
    start : date or None
        The day from which interest accrues. If absent, the first period is the whole one that is running today.
    term : Tenor or date
        The maturity.
    frequency : Tenor
        The length of a regular period.
    day_count : DayCount
        How a period's days become a fraction of a year.
    index : Index, optional
        That of a floating-rate note. Its calendar moves the dates.
    roll : Roll, optional
        If absent, month ends for a note that matures on one, or else the index's rule.
    business_day : BusinessDay, optional
        If absent, modified following with an `index`, and unadjusted without one.

    Returns
    -------
    Schedule
        The periods, rolled back from the maturity, with a short first one if `start` is not a roll date.
    """
    check_business_day(index, business_day)
    calendar = index.calendar if index else WEEKDAYS
    business_day = business_day or (BusinessDay.MODIFIED_FOLLOWING if index else BusinessDay.UNADJUSTED)
    issued = start or (today if isinstance(term, Tenor) else None)
    maturity = end_of(term, issued or today)
    if roll:
        maturity = roll.unadjusted_maturity(issued or today, term, lambda day: calendar.adjusted(day, business_day))
    else:
        if index and issued:
            maturity, roll = index.unadjusted_maturity(issued, term, business_day=business_day)
        if roll != END_OF_MONTH:
            roll = month_end_rule(issued, maturity, frequency)

    if issued is None:
        # On a holiday, the period that ended on it or just before it may be still to be paid.
        last_open = today if business_day is BusinessDay.UNADJUSTED else calendar.adjusted(today, BusinessDay.PRECEDING)
        issued = min(last_open, maturity - timedelta(1))
    return roll_back(
        issued,
        maturity,
        frequency,
        day_count,
        calendar=index.calendar if index else None,
        roll=roll,
        business_day=business_day,
        whole_first_period=start is None,
    )


def month_end_rule(issued: date | None, maturity: date, frequency: Tenor) -> Roll:
    """The roll of a note whose terms give none: month ends, if it matures on a month's last day.

    The exception is a note that was issued in mid-month, a whole number of periods earlier. One that runs from
    28 August to 28 February rolls on the 28th, and has no first coupon of three days.
    """
    if maturity != month_end(maturity):
        return NO_ROLL
    if issued and maturity.day <= issued.day and issued != month_end(issued):
        whole_periods = months_between(issued, maturity) % frequency.months == 0
        if whole_periods:
            return Roll(issued.day)
    return END_OF_MONTH


def former_note_schedule(today: date, start: date | None, term: Tenor | date, frequency: Tenor | None) -> Schedule:
    """The periods that release 0.1.0 gave a floating-rate note, for `FloatingLeg.former_schedule`.

    They were unadjusted, had no end-of-month rule, and were six months long unless a `frequency` was given.
    """
    frequency = frequency or Tenor(months=6)
    return note_schedule(today, start, term, frequency, DayCount.ACT_360, roll=NO_ROLL)


def check_business_day(index: Index | None, business_day: BusinessDay | None) -> None:
    """Refuse a rule for holidays on a note that has no calendar to tell them by."""
    if index is None and business_day not in (None, BusinessDay.UNADJUSTED):
        cause = f"{business_day} needs the calendar of an index, and fixed coupons are unadjusted: leave it blank"
        raise InputError(cause, column="business_day")
