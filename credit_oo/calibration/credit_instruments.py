"""What each kind of credit quote means, and how a move in spreads changes it."""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from credit_oo.calibration.instruments import (
    Instrument,
    Instruments,
    Shocks,
    by_price,
    by_rate,
    clean_price,
    quoted_bond,
)
from credit_oo.core import Floats, InputError, Real
from credit_oo.dates import end_of
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront, CreditQuote, Hazard, IssuerBond, Market, ZeroSpread
from credit_oo.models import spread_discount
from credit_oo.portfolio import Bond, HazardModel
from credit_oo.pricing import Pricer, UnitCDS, UnitValue, promised_flows, spread_over


def _shockable(at: Callable[[Real], Instrument], quote: float, move: Callable[[Shocks], Floats]) -> Instrument:
    """`at` gives the instrument at any level of the quote, or at many."""
    return evolve(at(quote), shocked=lambda shocks: (levels := move(shocks), at(levels)))


@Instruments.register(IssuerBond)
def _issuer_bond(maker: Instruments, quote: IssuerBond) -> Instrument:
    bond, end, settlement = quoted_bond(maker, quote, maker.market.discount_index().calendar)
    price = clean_price(bond, settlement)

    def move(shocks: Shocks) -> Floats:
        """A price moves as its credit spread does."""
        market = maker.market.forward(settlement)
        safe = evolve(bond, reference=None).accept(Pricer(market))  # type: ignore[call-arg]
        times, values = promised_flows(safe, market)
        if (spread := spread_over(times, values, quote.quote + safe.accrued)) is None:
            raise InputError("no credit spread gives this price", column="quote")
        dirty: Floats = np.exp(-np.outer(shocks.of_spreads(spread), times)) @ values
        return np.maximum(dirty - safe.accrued, 1e-9)

    return _shockable(lambda level: by_price(end, price, level), quote.quote, move)


@Instruments.register(ZeroSpread)
def _zero_spread(maker: Instruments, quote: ZeroSpread) -> Instrument:
    end = end_of(quote.tenor, maker.market.date)
    time = maker.market.time(end)
    price = clean_price(Bond(side="buy", notional=1, maturity=end, rate=0.0, reference=maker.issuer), maker.market.date)

    def ratio(market: Market) -> Real:
        return price(market) / float(market.discount_curve().discount(time))

    def at(level: Real) -> Instrument:
        return Instrument(
            pillar=end,
            implied=lambda market: ratio(market) ** (-1 / time) - 1,
            gap=lambda market: spread_discount(level, time) - ratio(market),
        )

    return _shockable(at, quote.quote, lambda shocks: shocks.of_spreads(quote.quote))


@Instruments.register(Hazard)
def _hazard(maker: Instruments, quote: Hazard) -> Instrument:
    if maker.issuer.hazard_model is not HazardModel.PIECEWISE_CONSTANT:
        cause = f"it states a flat hazard rate, which a {maker.issuer.hazard_model} hazard_model cannot take"
        raise InputError(cause, column="instrument")
    end = end_of(quote.tenor, maker.market.date)

    def at(level: Real) -> Instrument:
        stated = by_rate(end, lambda market: market.survival_curve(quote.name).hazard(market.time(end)), level)
        return evolve(stated, rate=level)

    return _shockable(at, quote.quote, lambda shocks: shocks.of_hazards(quote.quote, maker.issuer.recovery)[:, 0])


def _contract(maker: Instruments, quote: CreditQuote) -> tuple[UnitCDS, Callable[[Market], UnitValue]]:
    contract = UnitCDS(quote.tenor, maker.issuer.recovery, maker.market)
    return contract, lambda market: contract.value(market.survival_curve(quote.name))


@Instruments.register(CdsPar)
def _cds_par(maker: Instruments, quote: CdsPar) -> Instrument:
    contract, value = _contract(maker, quote)

    def at(level: Real) -> Instrument:
        return Instrument(
            pillar=contract.maturity,
            implied=lambda market: value(market).spread(),
            gap=lambda market: value(market).upfront(level),
        )

    return _shockable(at, quote.quote, lambda shocks: shocks.of_spreads(quote.quote))


@Instruments.register(CdsUpfront)
def _cds_upfront(maker: Instruments, quote: CdsUpfront) -> Instrument:
    contract, value = _contract(maker, quote)

    def move(shocks: Shocks) -> Floats:
        """An upfront moves as its conventional spread does."""
        return contract.upfronts_of(shocks.of_spreads(contract.spread_of(quote.quote, quote.coupon)), quote.coupon)

    def at(level: Real) -> Instrument:
        return by_rate(contract.maturity, lambda market: value(market).upfront(quote.coupon), level)

    return _shockable(at, quote.quote, move)


@Instruments.register(CdsQuoted)
def _cds_quoted(maker: Instruments, quote: CdsQuoted) -> Instrument:
    contract, value = _contract(maker, quote)

    def at(level: Real) -> Instrument:
        upfront = (
            contract.upfronts_of(level, quote.coupon) if np.ndim(level) else contract.upfront_of(level, quote.coupon)
        )
        return Instrument(
            pillar=contract.maturity,
            implied=lambda market: contract.spread_of(value(market).upfront(quote.coupon), quote.coupon),
            gap=lambda market: value(market).upfront(quote.coupon) - upfront,
        )

    return _shockable(at, quote.quote, lambda shocks: shocks.of_spreads(quote.quote))
