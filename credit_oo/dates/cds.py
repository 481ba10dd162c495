"""The dates of the standard CDS contract, as in the ISDA CDS standard model.

Premium periods run between the 20th of March, June, September and December, moved off weekends, and accrue ACT/360.
A new contract's maturity rolled each quarter until December 2015, and has since rolled in March and September only.
"""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from credit_oo.core import Dates, InputError
from credit_oo.dates.calendars import WEEKDAYS
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.rolls import months_between
from credit_oo.dates.schedules import Schedule
from credit_oo.dates.tenors import DAY, Tenor, add_months

#: The standard model adds half a day to the premium accrued at a default.
EXTRA_DAYS_AT_DEFAULT = 0.5
_QUARTER = Tenor(months=3)
#: A contract that is this old has left its first period.
_SEASONED = timedelta(200)
_SEMIANNUAL_ROLL_FROM = date(2015, 12, 20)


def step_in(today: date) -> date:
    """The step-in date, which is the day after `today`. The buyer has been charged premium up to it."""
    return today + timedelta(1)


def cash_settlement(today: date) -> date:
    """The cash settlement date, three weekdays after `today`, on which the upfront is paid."""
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
    between_semiannual_rolls = today >= _SEMIANNUAL_ROLL_FROM and roll.month in (6, 12)
    return term.after(roll if between_semiannual_rolls else _QUARTER.after(roll))


@lru_cache(maxsize=4096)  # standard contracts share a few dozen maturities, and a schedule is immutable
def premium_schedule(today: date, maturity: date, start: date | None = None) -> Schedule:
    """The premium periods that end after step-in. The last one includes the day of `maturity`.

    With a `start`, the period in which it falls is cut short to open on it.
    """
    first_roll = _QUARTER.after(previous_twentieth(today), -1)
    quarters = max(0, months_between(first_roll, maturity) // 3) + 1
    rolls = WEEKDAYS.shift(add_months(first_roll, 3 * np.arange(quarters)), 0)
    last_day = np.array([maturity], "datetime64[D]")
    opens = rolls[rolls < last_day]
    if start and len(opens):
        opens = np.append(max(np.datetime64(start), opens[0]), opens[opens > np.datetime64(start)])
    closes = np.append(opens[1:], last_day + DAY)[: len(opens)]
    pay = np.append(opens[1:], WEEKDAYS.shift(last_day, 0))[: len(opens)]
    periods = Schedule(opens, closes, pay, DayCount.ACT_360.fraction(opens, closes), DayCount.ACT_360)
    first_unexpired = int(closes.searchsorted(np.datetime64(step_in(today)), "right"))
    return periods[first_unexpired:]


def short_period_start(start: date | None, today: date, *, short_first_coupon: bool) -> date | None:
    """The day on which a short first premium period opens, if the contract has one that still matters on `today`.

    Once a standard contract is effective, its buyer pays whole coupons, whatever its `start`. One that has yet to
    start is valued from that day, which is the same as a whole first coupon less the rebate of what has accrued.
    """
    if start is None or start <= today - _SEASONED:
        return None
    return start if short_first_coupon or start > step_in(today) else None


def default_windows(periods: Schedule) -> Dates:
    """The edges of the windows in which a default counts to each premium period.

    A default is observed at the end of a day, so each edge is a day before that of its period.
    """
    edges: Dates = np.append(periods.start, periods.end[-1])
    return edges - DAY
