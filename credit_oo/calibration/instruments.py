"""What each kind of quote means: the pillar that it fixes, and the quote that a market implies for it."""

from collections.abc import Callable
from datetime import date

import numpy as np
from attrs import evolve, frozen

from credit_oo.core.errors import InputError
from credit_oo.core.visitor import Visitor
from credit_oo.dates import DayCount
from credit_oo.dates.calendars import Calendar
from credit_oo.dates.tenors import end_of
from credit_oo.market import (
    CdsPar,
    CdsQuoted,
    CdsUpfront,
    CreditQuote,
    CurveBond,
    Deposit,
    Discount,
    Hazard,
    IssuerBond,
    Market,
    ParYield,
    Swap,
    Zero,
    ZeroSpread,
)
from credit_oo.portfolio import IRS, Bond, Counterparty
from credit_oo.portfolio.counterparty import HazardModel
from credit_oo.pricing import Price, Pricer
from credit_oo.pricing.cds import UnitCDS, UnitValue


@frozen(kw_only=True)
class Instrument:
    """A quote, made ready for the bootstrap."""

    #: The last date on which it depends.
    pillar: date
    #: The quote that a market implies.
    implied: Callable[[Market], float]
    #: Zero where the market fits the quote, and rising with the curve's last rate.
    gap: Callable[[Market], float]
    #: The curve's last rate, where the quote states it outright.
    rate: float | None = None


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


def _rate(pillar: date, implied: Callable[[Market], float], quote: float) -> Instrument:
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: implied(market) - quote)


def _price(pillar: date, implied: Callable[[Market], float], quote: float) -> Instrument:
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: 1 - implied(market) / quote)


@Instruments.register(Zero)
def _zero(maker: Instruments, quote: Zero) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    time = maker.market.time(end)
    return _rate(end, lambda market: float(market.curve(quote.curve).integral(time) / time), quote.quote)


@Instruments.register(Discount)
def _discount(maker: Instruments, quote: Discount) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    return _price(end, lambda market: float(market.curve(quote.curve).discount(market.time(end))), quote.quote)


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

    return _rate(end, implied, quote.quote)


@Instruments.register(Swap)
def _swap(maker: Instruments, quote: Swap) -> Instrument:
    swap = IRS(side="pay", notional=1, rate=1.0, maturity=quote.tenor, index=quote.curve)
    fixed, floating = swap.legs(maker.market.date)

    def implied(market: Market) -> float:
        return -floating.accept(Pricer(market)).pv / fixed.accept(Pricer(market)).pv

    return _rate(floating.schedule.pay[-1].item(), implied, quote.quote)


def _clean_price(bond: Bond, settlement: date) -> Callable[[Market], float]:
    legs = bond.legs(settlement)

    def implied(market: Market) -> float:
        pricer = Pricer(market if settlement == market.date else market.forward(settlement))
        return Price.total([leg.accept(pricer) for leg in legs]).clean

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

    return _rate(end, implied, quote.quote)


def _quoted_bond(
    maker: Instruments, terms: CurveBond | IssuerBond, calendar: Calendar
) -> tuple[date, Callable[[Market], float]]:
    """The bond's maturity, and its clean price at settlement as a function of the market."""
    today = maker.market.date
    end = end_of(terms.tenor, today)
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
    )
    return end, _clean_price(bond, settlement)


@Instruments.register(CurveBond)
def _curve_bond(maker: Instruments, quote: CurveBond) -> Instrument:
    end, price = _quoted_bond(maker, quote, quote.curve.calendar)
    return _price(end, lambda market: price(market.on_curve(quote.curve)), quote.quote)


@Instruments.register(IssuerBond)
def _issuer_bond(maker: Instruments, quote: IssuerBond) -> Instrument:
    return _price(*_quoted_bond(maker, quote, maker.market.discount_index().calendar), quote.quote)


@Instruments.register(ZeroSpread)
def _zero_spread(maker: Instruments, quote: ZeroSpread) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    time = maker.market.time(end)
    price = _clean_price(
        Bond(side="buy", notional=1, maturity=end, rate=0.0, reference=maker.issuer), maker.market.date
    )

    def ratio(market: Market) -> float:
        return price(market) / float(market.discount_curve().discount(time))

    return Instrument(
        pillar=end,
        implied=lambda market: ratio(market) ** (-1 / time) - 1,
        gap=lambda market: (1 + quote.quote) ** -time - ratio(market),
    )


@Instruments.register(Hazard)
def _hazard(maker: Instruments, quote: Hazard) -> Instrument:
    if maker.issuer.hazard_model is not HazardModel.PIECEWISE_CONSTANT:
        cause = f"it states a flat hazard rate, which a {maker.issuer.hazard_model} hazard_model cannot take"
        raise InputError(cause, column="instrument")
    end = end_of(quote.tenor, maker.market.date)
    stated = _rate(end, lambda market: float(market.survival_curve(quote.name).hazard(market.time(end))), quote.quote)
    return evolve(stated, rate=quote.quote)


def _contract(maker: Instruments, quote: CreditQuote) -> tuple[UnitCDS, Callable[[Market], UnitValue]]:
    contract = UnitCDS(quote.tenor, maker.issuer.recovery, maker.market)
    return contract, lambda market: contract.value(market.survival_curve(quote.name))


@Instruments.register(CdsPar)
def _cds_par(maker: Instruments, quote: CdsPar) -> Instrument:
    contract, value = _contract(maker, quote)
    return Instrument(
        pillar=contract.maturity,
        implied=lambda market: value(market).spread(),
        gap=lambda market: value(market).upfront(quote.quote),
    )


@Instruments.register(CdsUpfront)
def _cds_upfront(maker: Instruments, quote: CdsUpfront) -> Instrument:
    contract, value = _contract(maker, quote)
    return _rate(contract.maturity, lambda market: value(market).upfront(quote.coupon), quote.quote)


@Instruments.register(CdsQuoted)
def _cds_quoted(maker: Instruments, quote: CdsQuoted) -> Instrument:
    contract, value = _contract(maker, quote)
    upfront = contract.upfront_of(quote.quote, quote.coupon)
    return Instrument(
        pillar=contract.maturity,
        implied=lambda market: contract.spread_of(value(market).upfront(quote.coupon), quote.coupon),
        gap=lambda market: value(market).upfront(quote.coupon) - upfront,
    )
