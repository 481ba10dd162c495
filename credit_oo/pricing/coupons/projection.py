"""Floating coupons: what has been fixed, and what the curve projects."""

from collections.abc import Mapping
from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, Fault, Floats, InputError
from credit_oo.dates import DAY, Index, Role, Schedule, to_day
from credit_oo.market import Market
from credit_oo.portfolio import FloatingLeg
from credit_oo.pricing.coupons.fixings import fixings_for, known_rates, overnight_days


@frozen(kw_only=True, eq=False)
class Projection:
    """The unpaid coupons of a floating leg."""

    periods: Schedule
    amounts: Floats
    accrued: Floats
    #: The part of each amount that is proportional to the index's growth from `opens` to the period's end.
    growing: Floats
    opens: Dates
    #: When that growth stops being uncertain.
    fixes: Dates
    #: Of fixings that were missing, and were stood in for.
    warnings: tuple[Fault, ...]


def project(leg: FloatingLeg, market: Market) -> Projection:
    if leg.index.currency != market.currency:
        raise InputError(f"{leg.index} is not an index of {market.currency}, in which its leg pays", column="index")
    index, today, unpaid = leg.index, to_day(market.date), leg.schedule.unpaid(market.date)
    periods, notional, curve = leg.schedule[unpaid], leg.notional[unpaid], market.curve(leg.index)
    history, warnings = fixings_for(leg, market)
    years = index.day_count.fraction(periods.start, periods.end)
    accrued_years = periods.accrued(market.date)
    known, opens = np.ones(len(periods)), periods.start.copy()
    if overnight := index.role is Role.OVERNIGHT:
        fixes, so_far = periods.end, np.zeros(len(periods))
        for i in np.flatnonzero(periods.start < today):
            known[i], opens[i], so_far[i] = _compound(index, history, market.date, periods.start[i], periods.end[i])
    else:
        fixes = index.fixing_dates(periods.start)
        published = today + DAY if market.date in history else today
        fixed = fixes < published
        known[fixed] = 1 + known_rates(index, history, fixes[fixed]) * years[fixed]
        opens[fixed] = periods.end[fixed]
    growth = known * np.exp(curve.integral(market.time(periods.end)) - curve.integral(market.time(opens)))
    rates = (growth - 1) / years
    size = notional * periods.fraction
    return Projection(
        periods=periods,
        amounts=size * (rates + leg.spread),
        accrued=notional * accrued_years * ((so_far if overnight else rates) + leg.spread),
        growing=np.where(opens < periods.end, size * growth / years, 0.0),
        opens=opens,
        fixes=fixes,
        warnings=warnings,
    )


def _compound(
    index: Index, history: Mapping[date, float], valuation_date: date, start: np.datetime64, end: np.datetime64
) -> tuple[float, np.datetime64, float]:
    """An overnight period that has begun: the growth that is known, the day it runs to, and the rate to date.

    A rate holds over the days after it that the fixing calendar closes. The valuation date's own is not yet published.
    """
    calendar = index.fixing_calendar
    today, reopens = to_day(valuation_date), to_day(calendar.advance(valuation_date, 0))
    starts, fixing_dates = overnight_days(calendar, start, min(end, today))
    rates = known_rates(index, history, fixing_dates)

    def growth(until: np.datetime64) -> float:
        return float(np.prod(1 + rates * index.day_count.fraction(starts, np.append(starts[1:], until))))

    elapsed = float(index.day_count.fraction(starts[:1], np.array([min(end, today)]))[0])
    return growth(min(end, reopens)), min(end, reopens), (growth(min(end, today)) - 1) / elapsed
