"""The oracle for the fast exposure: every flow of every trade, valued on every path from textbook formulas.

It takes schedules from the trades, and nothing else from the product's pricing or simulation.
"""

import math
from datetime import timedelta

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr

from credit_oo.dates.indices import Role
from credit_oo.portfolio import Contingent, DefaultPayment, FixedLeg, FloatingLeg, OptionLeg, Payments


class World:
    """Paths of x and its integral, as functions of the day. Hull-White as in Brigo and Mercurio, section 3.3."""

    def __init__(self, market, factor):
        self.market, self.factor = market, factor
        model = market.rate_models[market.currency]
        self.a, self.sigma = model.mean_reversion, model.volatility
        self.default_days, self.spots, self.stock_volatility = {}, {}, {}

    def day(self, when):
        return int((np.datetime64(when) - np.datetime64(self.market.date)).astype(int))

    def loading(self, years):
        return (1 - math.exp(-self.a * years)) / self.a

    def spread(self, years):
        a = self.a
        return (self.sigma / a) ** 2 * (
            years + 2 / a * math.exp(-a * years) - math.exp(-2 * a * years) / (2 * a) - 1.5 / a
        )

    def bond(self, day, maturity, curve=None):
        curve, t, end = curve or self.market.discount_curve(), day / 365, maturity / 365
        convexity = (self.spread(end - t) - self.spread(end) + self.spread(t)) / 2
        return curve.discount(end) / curve.discount(t) * np.exp(convexity - self.loading(end - t) * self.factor(day)[0])

    def discount(self, day, curve=None):
        curve = curve or self.market.discount_curve()
        return curve.discount(day / 365) * np.exp(-self.factor(day)[1] - self.spread(day / 365) / 2)

    def forward_variance(self, stock, volatility, years):
        rho = self.market.correlations.get((self.market.currency, stock), 0)
        cross = 2 * rho * volatility * self.sigma * quad(self.loading, 0, years)[0]
        return volatility**2 * years + cross + self.spread(years)


def own_world(market, days, count, seed, expiries):
    """Daily steps on fresh pseudo-random numbers. `expiries` has the one expiry day of each stock."""
    random, dt, states = np.random.default_rng(seed), 1 / 365, [(np.zeros(count), np.zeros(count))]
    world = World(market, states.__getitem__)
    names = [market.currency, *expiries]
    pairs = market.correlations
    root = np.linalg.cholesky([[pairs.get((a, b), pairs.get((b, a), a == b)) for a in names] for b in names])
    drivers = [np.zeros((len(names), count))]
    for _ in range(days):
        half = random.standard_normal((len(names), count // 2))
        moves = root @ np.hstack([half, -half]) * math.sqrt(dt)
        x, integral = states[-1]
        after = x * math.exp(-world.a * dt) + world.sigma * moves[0]
        states.append((after, integral + (x + after) / 2 * dt))
        drivers.append(drivers[-1] + moves)
    for place, (stock, expiry) in enumerate(expiries.items(), 1):
        terms, years = market.stock(stock), expiry / 365
        own = world.stock_volatility[stock] = brentq(
            lambda v, s=stock, t=years, i=terms.volatility: world.forward_variance(s, v, t) - i**2 * t, 0.01, 2
        )
        world.spots[stock] = lambda day, terms=terms, own=own, place=place: (
            terms.spot
            * np.exp(own * drivers[day][place] - (own**2 / 2 + terms.dividend_yield) * day / 365)
            / world.discount(day)
        )
    for name, curve in market.credit.items():
        survival = curve.survival(np.arange(days + 1) / 365)
        world.default_days[name] = np.searchsorted(-survival, -random.uniform(size=count))
    return world


def past_growth(world, index, start):
    """An overnight index, compounded from `start` to today."""
    growth, day = 1.0, start
    while day < world.market.date:
        following = index.calendar.advance(day, 1)
        growth *= 1 + world.market.fixings[index][day] * (following - day).days / 360
        day = following
    return growth


def floating_amount(world, leg, period, day):
    index, curve, today = leg.index, world.market.curve(leg.index), world.market.date
    start, end = world.day(leg.schedule.start[period]), world.day(leg.schedule.end[period])
    if index.role is Role.OVERNIGHT and start <= day:
        before = past_growth(world, index, today + timedelta(start)) if start < 0 else 1
        seen = min(day, end)
        growth = (
            before * world.discount(max(start, 0), curve) / world.discount(seen, curve) / world.bond(seen, end, curve)
        )
    else:
        fixing = (
            day if index.role is Role.OVERNIGHT else world.day(index.calendar.advance(today + timedelta(start), -2))
        )
        if fixing < 0:
            growth = 1 + world.market.fixings[index][today + timedelta(fixing)] * (end - start) / 360
        else:
            growth = world.bond(min(day, fixing), start, curve) / world.bond(min(day, fixing), end, curve)
    return leg.notional[period] * leg.schedule.fraction[period] * ((growth - 1) * 360 / (end - start) + leg.spread)


def flows(world, leg, day):
    """The day, last day of accrual and expected amount of each flow paid after `day`."""
    if type(leg) is Payments:
        return [
            (world.day(d), None, amount) for d, amount in zip(leg.dates, leg.amounts, strict=True) if world.day(d) > day
        ]
    found = []
    for i, pay in enumerate(map(world.day, leg.schedule.pay)):
        if pay > day:
            fixed = type(leg) is FixedLeg
            amount = (
                leg.notional[i] * leg.rate * leg.schedule.fraction[i] if fixed else floating_amount(world, leg, i, day)
            )
            found.append((pay, world.day(leg.schedule.end[i]) - 1, amount))
    return found


def leg_value(world, leg, day):
    if type(leg) in (Payments, FixedLeg, FloatingLeg):
        return sum(amount * world.bond(day, pay) for pay, _, amount in flows(world, leg, day))
    if type(leg) is OptionLeg:
        if (expiry := world.day(leg.expiry)) <= day:
            return 0.0
        years, bond = (expiry - day) / 365, world.bond(day, expiry)
        forward = world.spots[leg.stock](day) * math.exp(-world.market.stock(leg.stock).dividend_yield * years) / bond
        deviation = math.sqrt(world.forward_variance(leg.stock, world.stock_volatility[leg.stock], years))
        d1 = np.log(forward / leg.strike) / deviation + deviation / 2
        return leg.shares * bond * (forward * ndtr(d1) - leg.strike * ndtr(d1 - deviation))
    curve, recovery, value = world.market.credit[leg.reference.name], leg.reference.recovery, 0.0

    def survival(until):
        return curve.survival(until / 365) / curve.survival(day / 365)

    if type(leg) is Contingent:
        for pay, last_accrual, amount in flows(world, leg.leg, day):
            alive = survival(last_accrual if leg.isda else pay)
            weights = {
                "nominal": alive,
                "treasury": recovery + (1 - recovery) * alive,
                "market": alive ** (1 - recovery),
            }
            value = value + amount * weights[leg.recovery_model] * world.bond(day, pay)
    else:
        assert type(leg) is DefaultPayment
        edges = [world.day(edge) for edge in leg.dates]
        for opens, closes, amount, daily in zip(edges, edges[1:], leg.amounts, leg.daily, strict=False):
            for left in range(max(opens, day), closes, 14):
                right = min(left + 14, closes)
                middle = (left + right) / 2
                paid = amount + daily * (middle - opens)
                value = value + paid * (survival(left) - survival(right)) * world.bond(day, middle)
    return value * (world.default_days[leg.reference.name] > day)


def trade_values(world, trades, day):
    """By trade and path."""
    zero = np.zeros_like(world.factor(day)[0])
    return np.array(
        [sum((leg_value(world, leg, day) for leg in trade.legs(world.market.date)), zero) for trade in trades]
    )
