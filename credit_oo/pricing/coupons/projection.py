"""The index rate of each floating coupon, from past fixings and the index's curve.

A period from s to e, of a years under the index's day count, has the simple rate (G - 1) / a. The growth G is::

    G = K x P(u) / P(e)

where P is the discount factor on the index's curve, and K is the growth that fixings have settled, from s to u.

- Before any fixing, K = 1 and u = s.
- Once a term rate r is fixed, K = 1 + r a and u = e.
- Once an overnight period has begun, K is the product of (1 + r_i a_i) over its published daily rates, and u is the day
  to which they run. This is compounding in arrears, with no lookback.

No convexity adjustment is made for a payment lag.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, Floats, InputError
from credit_oo.dates import DAY, Index, Role, to_day
from credit_oo.market import Market
from credit_oo.pricing.coupons.fixings import FixingHistory, overnight_days
from credit_oo.pricing.coupons.table import CouponTable


@frozen(kw_only=True, eq=False)
class Projection:
    """The index's part in each row of a table of floating coupons."""

    #: The simple rate for the whole period, (G - 1) / a.
    rate: Floats
    #: The rate at which interest has accrued so far. For an overnight index, it is compounded up to today.
    accrual_rate: Floats
    #: G / a, in rate = G / a - 1 / a. It is the term that moves on the paths, and is 0 once the rate is known.
    growth_term: Floats
    #: The day u from which the growth is still to come.
    unknown_from: Dates
    #: By owner: the missing fixings of a term leg, or of an overnight leg's first period that lacks any.
    missing: dict[int, list[date]]


class _KnownGrowth(NamedTuple):
    """What past fixings have settled of each row."""

    #: K, and the day u to which it runs.
    growth: Floats
    until: Dates
    #: The compounded rate up to today. Absent for a term index.
    rate_so_far: Floats | None
    missing: dict[int, list[date]]


def project(table: CouponTable, index: Index, market: Market, history: FixingHistory) -> Projection:
    """The rates of `index` over the periods of a table."""
    if index.currency != market.currency:
        raise InputError(f"{index} is not an index of {market.currency}, in which its leg pays", column="index")
    curve = market.curve(index)
    years = index.day_count.fraction(table.start, table.end)
    if index.role is Role.OVERNIGHT:
        known = _known_overnight_growth(table, index, history, market.date)
    else:
        known = _known_term_growth(table, years, history, market.date)
    log_growth_to_come = curve.integral(market.time(table.end)) - curve.integral(market.time(known.until))
    growth = known.growth * np.exp(log_growth_to_come)
    rate = (growth - 1) / years
    return Projection(
        rate=rate,
        accrual_rate=rate if known.rate_so_far is None else known.rate_so_far,
        growth_term=np.where(known.until < table.end, growth / years, 0.0),
        unknown_from=known.until,
        missing=known.missing,
    )


def _known_term_growth(table: CouponTable, years: Floats, history: FixingHistory, today: date) -> _KnownGrowth:
    """A term rate is known after its fixing date, and on that date too if the history has it."""
    first_unpublished = to_day(today) + DAY if today in history else to_day(today)
    is_fixed = table.fixing < first_unpublished
    fixing_dates: list[date] = table.fixing[is_fixed].tolist()
    growth = np.ones(len(years))
    if not fixing_dates:
        return _KnownGrowth(growth, table.start, None, {})
    growth[is_fixed] = 1 + history.rates(fixing_dates) * years[is_fixed]
    missing: dict[int, list[date]] = {}
    for owner, day in zip(table.owner[is_fixed].tolist(), fixing_dates, strict=True):
        if day not in history:
            missing.setdefault(owner, []).append(day)
    return _KnownGrowth(growth, np.where(is_fixed, table.end, table.start), None, missing)


class _BegunPeriod(NamedTuple):
    """What past fixings have settled of one overnight period. The fields are those of `_KnownGrowth`."""

    growth: float
    until: np.datetime64
    rate_so_far: float
    missing: list[date]


def _known_overnight_growth(table: CouponTable, index: Index, history: FixingHistory, today: date) -> _KnownGrowth:
    """Compound the daily fixings of the periods that have begun. Rows with the same period share the work."""
    growth = np.ones(len(table.start))
    until = table.start.copy()
    rate_so_far = np.zeros(len(table.start))
    missing: dict[int, list[date]] = {}
    periods: dict[tuple[np.datetime64, np.datetime64], _BegunPeriod] = {}
    for row in np.flatnonzero(table.start < to_day(today)):
        start, end = table.start[row], table.end[row]
        if (start, end) not in periods:
            periods[start, end] = _compound(index, history, today, start, end)
        period = periods[start, end]
        growth[row] = period.growth
        until[row] = period.until
        rate_so_far[row] = period.rate_so_far
        if period.missing:
            missing.setdefault(int(table.owner[row]), period.missing)
    return _KnownGrowth(growth, until, rate_so_far, missing)


def _compound(
    index: Index, history: FixingHistory, today: date, start: np.datetime64, end: np.datetime64
) -> _BegunPeriod:
    """Compound the fixings of one overnight period that has begun.

    Today's own rate is not yet published. A rate holds over the closed days that follow it, so if today is one of
    those, the growth is known up to the day on which the fixing calendar reopens.
    """
    calendar = index.fixing_calendar
    accrued_until = min(end, to_day(today))
    known_until = min(end, to_day(calendar.advance(today, 0)))
    accrues_from, fixing_days = overnight_days(calendar, start, accrued_until)
    fixing_dates: list[date] = fixing_days.tolist()
    rates = history.rates(fixing_dates)

    def growth_to(day: np.datetime64) -> float:
        accrues_to = np.append(accrues_from[1:], day)
        return float(np.prod(1 + rates * index.day_count.fraction(accrues_from, accrues_to)))

    years_so_far = float(index.day_count.fraction(accrues_from[:1], np.array([accrued_until]))[0])
    rate_so_far = (growth_to(accrued_until) - 1) / years_so_far
    return _BegunPeriod(growth_to(known_until), known_until, rate_so_far, history.missing(fixing_dates))
