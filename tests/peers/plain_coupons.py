"""Payments and coupons valued one at a time and one day at a time, with no arrays: the oracle for the coupon table.

It takes the legs' dates and the curves' discount factors as given. It has its own day counts and fixing rules.
"""

from datetime import timedelta

import numpy as np

from credit_oo.portfolio import FixedLeg, Payments

DAY = timedelta(1)


def years(day_count, start, end):
    if day_count in ("ACT/360", "ACT/365F"):
        return (end - start).days / (360 if day_count == "ACT/360" else 365)
    first = min(start.day, 30)
    last = min(end.day, 30) if first == 30 or day_count == "30E/360" else end.day
    return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first) / 360


def is_open(index, day):
    return bool(index.fixing_calendar.is_open(np.array([day], "datetime64[D]"))[0])


def last_open(index, day):
    while not is_open(index, day):
        day -= DAY
    return day


def discount(curve, market, day):
    return float(curve.discount((day - market.date).days / 365))


def term_rate(index, start, end, market):
    fixing = start if index.spot_lag else last_open(index, start)
    for _ in range(index.spot_lag):
        fixing = last_open(index, fixing - DAY)
    history = market.fixings.get(index, {})
    if fixing < market.date or (fixing == market.date and fixing in history):
        return history[fixing]
    curve = market.curve(index)
    return (discount(curve, market, start) / discount(curve, market, end) - 1) / years(index.day_count, start, end)


def overnight_rate(index, start, end, market):
    """Published rates are compounded, each until the next is fixed, and the curve gives the rest."""
    growth, day = 1.0, start
    while day < min(end, market.date):
        following = day + DAY
        while following < end and not is_open(index, following):
            following += DAY
        growth *= 1 + market.fixings[index][last_open(index, day)] * years(index.day_count, day, following)
        day = following
    if day < end:
        growth *= discount(market.curve(index), market, day) / discount(market.curve(index), market, end)
    return (growth - 1) / years(index.day_count, start, end)


def leg_figures(leg, market):
    """The value, the accrued interest and the annuity of a leg that pays in the market's currency."""
    curve, today = market.discount_curve(), market.date
    if isinstance(leg, Payments):
        flows = zip(leg.dates.tolist(), leg.amounts, strict=True)
        return sum(amount * discount(curve, market, day) for day, amount in flows if day > today), 0.0, 0.0
    pv = accrued = annuity = 0.0
    periods = leg.schedule
    for start, end, pay, notional in zip(
        periods.start.tolist(), periods.end.tolist(), periods.pay.tolist(), leg.notional, strict=True
    ):
        if pay <= today:
            continue
        so_far = min(max(today, start), end)
        unit = notional * years(periods.day_count, start, end) * discount(curve, market, pay)
        if isinstance(leg, FixedLeg):
            rate = accrual_rate = leg.rate
            annuity += unit
        elif leg.index.role == "overnight":
            rate = overnight_rate(leg.index, start, end, market) + leg.spread
            accrual_rate = overnight_rate(leg.index, start, so_far, market) + leg.spread if so_far > start else 0.0
        else:
            rate = accrual_rate = term_rate(leg.index, start, end, market) + leg.spread
        pv += rate * unit
        accrued += notional * accrual_rate * years(periods.day_count, start, so_far)
    return pv, accrued, annuity


def trade_figures(trade, market):
    """The same three figures of a trade, in the market's currency."""
    currency = trade.paid_in(market)
    legs = [leg_figures(leg, market.in_currency(currency)) for leg in trade.legs(market.date)]
    return [market.fx_rate(currency) * sum(figures) for figures in zip(*legs, strict=True)]
