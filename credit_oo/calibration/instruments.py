"""Instruments: what a quote means to a solver.

An instrument has the pillar that its quote fixes, and a gap that is zero on a market that fits the quote. The rules for
the built-in quotes are in `rates.instruments` and `credit.instruments`.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

import numpy as np
from attrs import frozen

from credit_oo.core import Faults, Floats, InputError, Real, Visitor
from credit_oo.curves import triangle_hazard
from credit_oo.dates import Calendar, Tenor, end_of, month_end_rule
from credit_oo.market import CurveBond, IssuerBond, Market, Quote
from credit_oo.portfolio import Bond, Counterparty
from credit_oo.pricing import Pricer, leg_values

AnyQuote = TypeVar("AnyQuote", bound=Quote)


@frozen(eq=False)
class Shocks:
    """Several moves of a name's spreads. Each takes a spread to `factor` times its level plus `shift`, or to zero."""

    factor: Floats
    shift: Floats

    def of_spreads(self, spread: float) -> Floats:
        """The spread after each shock."""
        # A bond may be quoted above the risk-free price, and no shock moves it further that way.
        return np.maximum(self.factor * spread + self.shift, min(spread, 0.0))

    def of_hazards(self, rates: Real, recovery: float) -> Floats:
        """The hazard rates, by shock and rate. A shift is turned into a hazard rate by the credit triangle."""
        moved: Floats = self.factor[:, None] * rates + triangle_hazard(self.shift, recovery)[:, None]
        return np.maximum(moved, 0.0)


@frozen(kw_only=True)
class Instrument:
    """A quote, made ready for a bootstrap or a best fit.

    Parameters
    ----------
    pillar : date
        The last date on which it depends.
    implied : callable
        Given a market, the quote that it implies.
    gap : callable
        Given a market, a number that is zero if the market fits the quote, and that rises with the curve's last rate.
        Its size should be like that of a price per unit of notional.
    rate : float, optional
        The curve's last rate, where the quote states it outright.
    shocked : callable, optional
        For a credit quote that a rating migration may move. It is given arrays `shocks.factor` and `shocks.shift`. It
        returns the quote's level after each shock, and an instrument whose `gap` is an array, for all those levels on
        a market whose survival curve has a row for each.
    """

    pillar: date
    implied: Callable[[Market], Real]
    gap: Callable[[Market], Real]
    rate: Real = None
    shocked: "Callable[[Shocks], tuple[Floats, Instrument]] | None" = None


@frozen(eq=False)
class Instruments(Visitor[Instrument]):
    """The visitor that turns quotes into instruments.

    ``@Instruments.register(SomeQuote)`` makes a function of ``(maker, quote)`` the rule for a new kind of quote.

    Parameters
    ----------
    market : Market
        The market before the curve is fitted.
    name : Counterparty, optional
        The name whose curve is being fitted, if it is a survival curve.
    """

    market: Market
    name: Counterparty | None = None

    @property
    def issuer(self) -> Counterparty:
        """The `name`, which a credit quote must have."""
        if self.name is None:
            raise InputError("a credit quote needs its name's Counterparty")
        return self.name


def in_order(quotes: Sequence[AnyQuote], maker: Instruments) -> list[tuple[AnyQuote, Instrument]]:
    """Each quote with its instrument, shortest first. Two quotes may not share a pillar."""
    by_pillar: dict[date, tuple[AnyQuote, Instrument]] = {}
    faults = Faults()
    for quote in quotes:
        with faults.gather():
            try:
                if isinstance(quote.tenor, date) and quote.tenor <= maker.market.date:
                    raise InputError(f"it is not after the valuation date ({maker.market.date})")
                instrument = quote.accept(maker)
                if twin := by_pillar.get(instrument.pillar):
                    raise InputError(f"it ends on {instrument.pillar}, as {twin[0].subject} does: keep one of them")
            except InputError as error:
                raise quote.blame(error.renamed("maturity", "tenor"), "tenor") from None
            by_pillar[instrument.pillar] = quote, instrument
    faults.raise_any()
    return [by_pillar[pillar] for pillar in sorted(by_pillar)]


def no_curve_fits(quotes: Sequence[Quote], pillar: int, reason: str) -> InputError:
    """The error of a bootstrap that fails at one of its `quotes`, which are in order."""
    quote = quotes[pillar]
    after = f" after the {quotes[pillar - 1].tenor} quote" if pillar else ""
    return InputError([quote.fault(f"no curve fits {quote.quote:g}{after}: {reason}", "quote")])


def implied_level(quote: Quote, instrument: Instrument, market: Market) -> Real:
    """The level that a market implies for a quote. A fault is placed at the quote."""
    try:
        return instrument.implied(market)
    except InputError as error:
        raise quote.blame(error) from None


def by_rate(pillar: date, implied: Callable[[Market], Real], quote: Real) -> Instrument:
    """The instrument of a quote that rises with the curve's rate."""
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: implied(market) - quote)


def by_price(pillar: date, implied: Callable[[Market], Real], quote: Real) -> Instrument:
    """The instrument of a quote that falls as the curve's rate rises."""
    return Instrument(pillar=pillar, implied=implied, gap=lambda market: 1 - implied(market) / quote)


def clean_price(bond: Bond, settlement: date) -> Callable[[Market], Real]:
    """The function that gives a bond's clean price for a settlement date, on one survival curve or on a stack."""
    legs = bond.legs(settlement)

    def implied(market: Market) -> Real:
        at_settlement = market if settlement == market.date else market.forward(settlement)
        dirty, accrued = leg_values(legs, Pricer(at_settlement))
        return dirty - accrued

    return implied


def quoted_bond(maker: Instruments, terms: CurveBond | IssuerBond, calendar: Calendar) -> tuple[Bond, date, date]:
    """The bond of a quote, with a face of 100; its maturity; and the day on which it settles."""
    today = maker.market.date
    issued = today if isinstance(terms.tenor, Tenor) else None
    roll = terms.roll or month_end_rule(issued, end_of(terms.tenor, today), terms.frequency)
    maturity = roll.unadjusted_maturity(today, terms.tenor, adjust=lambda day: day)
    settlement = calendar.advance(today, terms.settlement_days) if terms.settlement_days else today
    if maturity <= settlement:
        raise InputError(f"it matures on {maturity}, which is not after settlement ({settlement})")
    bond = Bond(
        side="buy",
        notional=100,
        maturity=maturity,
        rate=terms.coupon,
        frequency=terms.frequency,
        day_count=terms.day_count,
        reference=maker.name,
        roll=roll,
    )
    return bond, maturity, settlement
