"""What a quote means: the pillar that it fixes, and the quote that a market implies. The rate quotes are here."""

from collections.abc import Callable
from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real, Visitor
from credit_oo.curves import triangle_hazard
from credit_oo.dates import Calendar, DayCount, Tenor, end_of, month_end_rule
from credit_oo.market import (
    CurveBond,
    Deposit,
    Discount,
    IssuerBond,
    Market,
    ParYield,
    Swap,
    Zero,
)
from credit_oo.portfolio import IRS, Bond, Counterparty
from credit_oo.pricing import Pricer, leg_values


@frozen(eq=False)
class Shocks:
    """Moves of a name's spreads, each to `factor` times its level plus `shift`. None goes below zero."""

    factor: Floats
    shift: Floats

    def of_spreads(self, spread: float) -> Floats:
        # A bond may be quoted above the risk-free price, and no shock moves it further that way.
        return np.maximum(self.factor * spread + self.shift, min(spread, 0.0))

    def of_hazards(self, rates: Real, recovery: float) -> Floats:
        """By shock and rate. A shift is turned into a hazard rate by the credit triangle."""
        moved: Floats = self.factor[:, None] * rates + triangle_hazard(self.shift, recovery)[:, None]
        return np.maximum(moved, 0.0)


@frozen(kw_only=True)
class Instrument:
    """A quote, made ready for the bootstrap."""

    #: The last date on which it depends.
    pillar: date
    #: The quote that a market implies.
    implied: Callable[[Market], Real]
    #: Zero where the market fits the quote, and rising with the curve's last rate.
    gap: Callable[[Market], Real]
    #: The curve's last rate, where the quote states it outright.
    rate: Real = None
    #: For a credit quote: its level after each shock, and the instrument at all those levels, for a stack of curves.
    shocked: "Callable[[Shocks], tuple[Floats, Instrument]] | None" = None


@frozen(eq=False)
class Instruments(Visitor[Instrument]):
    """Turns quotes into instruments. Register a new kind of quote here."""

    market: Market
    #: The name whose curve is being fitted, if it is a survival curve.
    name: Counterparty | None = None

    @property
    def issuer(self) -> Counterparty:
        if self.name is None:
            raise InputError("a credit quote needs its name's Counterparty")
        return self.name


def by_rate(pillar: date, implied: Callable[[Market], Real], quote: Real) -> Instrument:
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: implied(market) - quote)


def by_price(pillar: date, implied: Callable[[Market], Real], quote: Real) -> Instrument:
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: 1 - implied(market) / quote)


@Instruments.register(Zero)
def _zero(maker: Instruments, quote: Zero) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    time = maker.market.time(end)
    return by_rate(end, lambda market: float(market.curve(quote.curve).integral(time) / time), quote.quote)


@Instruments.register(Discount)
def _discount(maker: Instruments, quote: Discount) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    return by_price(end, lambda market: float(market.curve(quote.curve).discount(market.time(end))), quote.quote)


@Instruments.register(Deposit)
def _deposit(maker: Instruments, quote: Deposit) -> Instrument:
    index, spot = quote.curve, quote.curve.spot(maker.market.date)
    if (end := index.deposit_end(spot, quote.tenor)) <= spot:
        raise InputError(f"it ends on {end}, which is not after spot ({spot})")
    dates = np.array([spot, end], "datetime64[D]")
    [years] = index.day_count.fraction(dates[:1], dates[1:])

    def implied(market: Market) -> float:
        first, last = market.curve(index).integral(market.time(dates))
        return float(np.expm1(last - first) / years)

    return by_rate(end, implied, quote.quote)


@Instruments.register(Swap)
def _swap(maker: Instruments, quote: Swap) -> Instrument:
    swap = IRS(side="pay", notional=1, rate=1.0, maturity=quote.tenor, index=quote.curve)
    fixed, floating = swap.legs(maker.market.date)

    def implied(market: Market) -> float:
        return -floating.accept(Pricer(market)).pv / fixed.accept(Pricer(market)).pv

    return by_rate(floating.schedule.pay[-1].item(), implied, quote.quote)


def clean_price(bond: Bond, settlement: date) -> Callable[[Market], Real]:
    legs = bond.legs(settlement)

    def implied(market: Market) -> Real:
        dirty, accrued = leg_values(legs, Pricer(market if settlement == market.date else market.forward(settlement)))
        return dirty - accrued

    return implied


@Instruments.register(ParYield)
def _par_yield(maker: Instruments, quote: ParYield) -> Instrument:
    today = maker.market.date
    end = end_of(quote.tenor, today)
    bond = Bond(side="buy", notional=1, start=today, maturity=end, rate=1.0, day_count=DayCount.ACT_ACT)
    coupons, principal = bond.legs(today)

    def implied(market: Market) -> float:
        pricer = Pricer(market.on_curve(quote.curve))
        return (1 - principal.accept(pricer).pv) / coupons.accept(pricer).pv

    return by_rate(end, implied, quote.quote)


def quoted_bond(maker: Instruments, terms: CurveBond | IssuerBond, calendar: Calendar) -> tuple[Bond, date, date]:
    """The bond, its maturity, and the day on which it settles."""
    today = maker.market.date
    end = end_of(terms.tenor, today)
    roll = terms.roll or month_end_rule(today if isinstance(terms.tenor, Tenor) else None, end, terms.frequency)
    end = roll.unadjusted_maturity(today, terms.tenor, adjust=lambda day: day)
    settlement = calendar.advance(today, terms.settlement_days) if terms.settlement_days else today
    if end <= settlement:
        raise InputError(f"it matures on {end}, which is not after settlement ({settlement})")
    bond = Bond(
        side="buy",
        notional=100,
        maturity=end,
        rate=terms.coupon,
        frequency=terms.frequency,
        day_count=terms.day_count,
        reference=maker.name,
        roll=roll,
    )
    return bond, end, settlement


@Instruments.register(CurveBond)
def _curve_bond(maker: Instruments, quote: CurveBond) -> Instrument:
    bond, end, settlement = quoted_bond(maker, quote, quote.curve.calendar)
    price = clean_price(bond, settlement)
    return by_price(end, lambda market: price(market.on_curve(quote.curve)), quote.quote)
