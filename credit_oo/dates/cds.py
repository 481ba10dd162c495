"""The dates of the standard CDS contract."""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from credit_oo.core import Dates, InputError
from credit_oo.dates.calendars import WEEKDAYS
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.schedules import Schedule
from credit_oo.dates.tenors import DAY, Tenor, add_months

#: The standard model adds half a day to the premium accrued at a default.
EXTRA_DAYS_AT_DEFAULT = 0.5
_QUARTER = Tenor(months=3)
#: A contract that is this old has left its first period.
_SEASONED = timedelta(200)
_SEMIANNUAL_ROLL_FROM = date(2015, 12, 20)


def step_in(today: date) -> date:
    """The day up to which the buyer has been charged premium."""
    return today + timedelta(1)


def cash_settlement(today: date) -> date:
    """The day on which the upfront is paid."""
    return WEEKDAYS.advance(today, 3)


def previous_twentieth(day: date) -> date:
    """The last 20 March, June, September or December, on or before `day`."""
    twentieth = Tenor(months=day.month % 3).after(day.replace(day=20), -1)
    return twentieth if twentieth <= day else _QUARTER.after(twentieth, -1)


@lru_cache(maxsize=4096)
def standard_maturity(term: Tenor | date, today: date) -> date:
    """The maturity of a contract that is dealt on `today`, under the roll rule then in force. A date is left alone."""
    if not isinstance(term, Tenor):
        return term
    if term.days or term.months % 3:
        cause = f"the tenor of a CDS is a whole number of quarters, or a date; {term} is neither"
        raise InputError(cause, column="maturity")
    roll = previous_twentieth(today)
    stays = today >= _SEMIANNUAL_ROLL_FROM and roll.month in (6, 12)
    return term.after(roll if stays else _QUARTER.after(roll))


@lru_cache(maxsize=4096)  # standard contracts share a few dozen maturities, and a schedule is immutable
def premium_schedule(today: date, maturity: date, start: date | None = None) -> Schedule:
    """The premium periods that end after step-in. The last one includes the day of `maturity`.

    With a `start`, the period in which it falls is cut short to open on it.
    """
    first = _QUARTER.after(previous_twentieth(today), -1)
    quarters = max(0, (12 * (maturity.year - first.year) + maturity.month - first.month) // 3) + 1
    rolls = WEEKDAYS.shift(add_months(first, 3 * np.arange(quarters)), 0)
    last = np.array([maturity], "datetime64[D]")
    opens = rolls[rolls < last]
    if start and len(opens):
        opens = np.append(max(np.datetime64(start), opens[0]), opens[opens > np.datetime64(start)])
    closes = np.append(opens[1:], last + DAY)[: len(opens)]
    pay = np.append(opens[1:], WEEKDAYS.shift(last, 0))[: len(opens)]
    whole = Schedule(opens, closes, pay, DayCount.ACT_360.fraction(opens, closes), DayCount.ACT_360)
    return whole[int(closes.searchsorted(np.datetime64(step_in(today)), "right")) :]


def short_period_start(start: date | None, today: date, *, short_first_coupon: bool) -> date | None:
    """The day on which a short first premium period opens, if the contract has one that still matters on `today`.

    Once a standard contract is effective, its buyer pays whole coupons, whatever its `start`. One that has yet to
    start is valued from that day, which is the same as a whole first coupon less the rebate of what has accrued.
    """
    if start is None or start <= today - _SEASONED:
        return None
    return start if short_first_coupon or start > step_in(today) else None


def default_windows(periods: Schedule) -> Dates:
    """The edges of the periods, for default. It is observed at the end of a day, so each is a day earlier."""
    edges: Dates = np.append(periods.start, periods.end[-1])
    return edges - DAY
