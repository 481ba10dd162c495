"""The past fixings that a floating leg needs, and what happens when the market lacks one.

A missing fixing is an error, with one exception. Release 0.1.0 put some trades' periods on other days, so a book that
was complete for it may lack a fixing that the market's conventions need. Such a book still runs: the nearest known
rate stands in, and a warning says so.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np

from credit_oo.core import Dates, Fault, Floats, InputError, to_dates
from credit_oo.dates import DAY, Calendar, Index, Role, Schedule, Tenor, to_day
from credit_oo.market import Market
from credit_oo.portfolio import FloatingLeg

_WEEK = Tenor(days=7)


def overnight_days(calendar: Calendar, start: np.datetime64, end: np.datetime64) -> tuple[Dates, Dates]:
    """The days from `start`, and before `end`, on which a new overnight rate begins to accrue, and its fixing dates.

    The two differ only for a period that opens on a day with no fixing, which takes the last one before it.
    """
    later = np.arange(start + DAY, end)
    accrues_from = np.append(start, later[calendar.is_open(later)])
    first_fixing = calendar.shift(accrues_from[:1] + DAY, -1)
    return accrues_from, np.append(first_fixing, accrues_from[1:])


def _lacking(index: Index, days: list[date]) -> str:
    """The start of a message about fixings that are missing on rising `days`."""
    more = f", and {len(days) - 1} more up to {days[-1]}" if len(days) > 1 else ""
    return f"the fixings table lacks {index} on {days[0]}{more}"


def fixings_for(leg: FloatingLeg, market: Market) -> tuple[Mapping[date, float], tuple[Fault, ...]]:
    """The history of the leg's index, with any rates that stand in for missing ones, and the warning of those."""
    index = leg.index
    history = market.fixings.get(index, {})
    if not (missing := newly_missing(leg, market)):
        return history, ()
    known = {market.date: _rate_today(index, market), **history}
    stand_ins = {day: _nearest_rate(known, day) for day in missing}
    cause = (
        f"{_lacking(index, missing)}, which the trade needs under its market's conventions. "
        f"The nearest known rate, {stand_ins[missing[0]]:.3%}, stands in: add the fixing to make the value exact"
    )
    return {**history, **stand_ins}, (Fault(cause, column="index"),)


def newly_missing(leg: FloatingLeg, market: Market) -> list[date]:
    """The days whose fixings the leg needs and lacks, provided that it has all those that release 0.1.0 needed."""
    index = leg.index
    if leg.former_schedule is None and not _fixes_differently(index):
        return []
    history = market.fixings.get(index, {})
    missing = [day for day in _fixing_dates(index, leg.schedule, market.date) if day not in history]
    if not missing:
        return []
    former_schedule = leg.schedule if leg.former_schedule is None else leg.former_schedule
    was_complete = all(day in history for day in _fixing_dates(index, former_schedule, market.date, former=True))
    return missing if was_complete else []


def known_rates(index: Index, history: Mapping[date, float], days: Dates) -> Floats:
    """The fixings of some days, or an error that names those that are missing."""
    dates: list[date] = days.tolist()
    if missing := [day for day in dates if day not in history]:
        raise InputError(_lacking(index, missing), column="index")
    return np.array([history[day] for day in dates])


def _fixes_differently(index: Index) -> bool:
    """Whether release 0.1.0 could take other fixing dates from the same periods."""
    if index.role is Role.OVERNIGHT:
        return index.fixing_calendar.centres != index.calendar.centres
    return index.spot_lag == 0


def _fixing_dates(index: Index, schedule: Schedule, today: date, *, former: bool = False) -> list[date]:
    """The fixing dates before `today` of the periods that are still to be paid: today's rule, or the `former` one."""
    periods, now = schedule[schedule.unpaid(today)], to_day(today)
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


def _nearest_rate(known: Mapping[date, float], day: date) -> float:
    """The rate of the nearest day, or of the earlier of two that are as near."""
    return known[min(known, key=lambda other: (abs(other - day), other))]


def _rate_today(index: Index, market: Market) -> float:
    """The simple rate that the curve projects for one period of the index from today."""
    # A week, and not a day, since 30/360 can make one day no time at all.
    end = (_WEEK if index.role is Role.OVERNIGHT else index.frequency).after(market.date)
    [years] = index.day_count.fraction(to_dates(market.date), to_dates(end))
    return float(np.expm1(market.curve(index).integral(market.time(end))) / years)
