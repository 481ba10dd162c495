"""The past fixings that a floating leg needs, and what happens when the market lacks one.

A missing fixing is an error, with one exception. Release 0.1.0 put some trades' periods on other days, so a book that
was complete for it may lack a fixing that the market's conventions need. Such a book still runs: the nearest known
rate stands in, and a warning says so.
"""

from datetime import date

import numpy as np

from credit_oo.core import Dates, Fault, Floats, InputError, to_dates
from credit_oo.dates import DAY, Calendar, Index, Role, Schedule, Tenor, to_day
from credit_oo.market import Market
from credit_oo.portfolio import FloatingLeg

_WEEK = Tenor(days=7)


def overnight_days(calendar: Calendar, start: np.datetime64, end: np.datetime64) -> tuple[Dates, Dates]:
    """The days on which a new overnight rate begins to accrue, from `start` and before `end`, and their fixing dates.

    The two differ only for a period that opens on a day with no fixing, which takes the last one before it.
    """
    later = np.arange(start + DAY, end)
    accrues_from = np.append(start, later[calendar.is_open(later)])
    first_fixing = calendar.shift(accrues_from[:1] + DAY, -1)
    return accrues_from, np.append(first_fixing, accrues_from[1:])


class FixingHistory:
    """The published rates of one index, with the nearest known rate standing in for any that is missing.

    Whoever asks for `rates` must also ask which are `missing`, and put those to `warn_or_refuse`.
    """

    def __init__(self, index: Index, market: Market) -> None:
        self._index = index
        self._market = market
        self._published = market.fixings.get(index, {})
        self._stand_ins: dict[date, float] = {}

    def __contains__(self, day: date) -> bool:
        return day in self._published

    def rates(self, days: list[date]) -> Floats:
        """The fixing of each day, or its stand-in."""
        published = self._published
        return np.array([published[day] if day in published else self._stand_in(day) for day in days])

    def missing(self, days: list[date]) -> list[date]:
        """Those of the days that have no published fixing."""
        return [day for day in days if day not in self._published]

    def warn_or_refuse(self, leg: FloatingLeg, missing: list[date]) -> Fault:
        """The warning for a leg that lacks these fixings, if it may use stand-ins. If not, raise an `InputError`."""
        if not self._was_complete(leg):
            raise InputError(self._lacks(missing), column="index")
        all_missing = self.missing(_past_fixing_dates(self._index, leg.schedule, self._market.date))
        cause = (
            f"{self._lacks(all_missing)}, which the trade needs under its market's conventions. The nearest known "
            f"rate, {self._stand_in(all_missing[0]):.3%}, stands in: add the fixing to make the value exact"
        )
        return Fault(cause, column="index")

    def _was_complete(self, leg: FloatingLeg) -> bool:
        """Whether release 0.1.0 needed other fixings for the leg, and all of those are published."""
        if leg.former_schedule is None and not _fixes_differently(self._index):
            return False
        schedule = leg.schedule if leg.former_schedule is None else leg.former_schedule
        return not self.missing(_past_fixing_dates(self._index, schedule, self._market.date, former=True))

    def _lacks(self, days: list[date]) -> str:
        """The start of a message about the missing fixings of some days, which are in order."""
        more = f", and {len(days) - 1} more up to {days[-1]}" if len(days) > 1 else ""
        return f"the fixings table lacks {self._index} on {days[0]}{more}"

    def _stand_in(self, day: date) -> float:
        """The known rate nearest to `day`, or the earlier of two that are as near. Today's may be the curve's."""
        if day not in self._stand_ins:
            known = {self._market.date: _rate_today(self._index, self._market), **self._published}
            nearest_day = min(known, key=lambda other: (abs(other - day), other))
            self._stand_ins[day] = known[nearest_day]
        return self._stand_ins[day]


def _fixes_differently(index: Index) -> bool:
    """Whether release 0.1.0 could take other fixing dates from the same periods."""
    if index.role is Role.OVERNIGHT:
        return index.fixing_calendar.centres != index.calendar.centres
    return index.spot_lag == 0


def _past_fixing_dates(index: Index, schedule: Schedule, today: date, *, former: bool = False) -> list[date]:
    """The fixing dates before `today` of the unpaid periods. With `former`, by the rule of release 0.1.0."""
    periods = schedule[schedule.unpaid(today)]
    now = to_day(today)
    if index.role is not Role.OVERNIGHT:
        starts = periods.start
        fixes = index.fixing_calendar.shift(starts, -index.spot_lag) if former else index.fixing_dates(starts)
        past: list[date] = fixes[fixes < now].tolist()
        return past
    calendar = index.calendar if former else index.fixing_calendar
    days: set[date] = set()
    for period in np.flatnonzero(periods.start < now):
        _, fixes = overnight_days(calendar, periods.start[period], min(periods.end[period], now))
        days.update(fixes.tolist())
    return sorted(days)


def _rate_today(index: Index, market: Market) -> float:
    """The simple rate that the curve projects for one period of the index from today."""
    # A week, and not a day, since 30/360 can make one day no time at all.
    end = (_WEEK if index.role is Role.OVERNIGHT else index.frequency).after(market.date)
    [years] = index.day_count.fraction(to_dates(market.date), to_dates(end))
    return float(np.expm1(market.curve(index).integral(market.time(end))) / years)
