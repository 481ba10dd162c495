"""Legs, reduced to the one kind of claim that the simulation values.

A claim is paid on one day. Its size is fixed, or is proportional to an index's growth over a period.
It may need a name to survive. Every linear leg is a sum of claims, and each carries its value today, so the
paths reprice the `Pricer` by construction.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from credit_oo.core import Dates, Floats, Ints, Node, Visitor
from credit_oo.dates import DAY, to_day
from credit_oo.portfolio import (
    Contingent,
    Counterparty,
    DefaultPayment,
    FixedLeg,
    FloatingLeg,
    InCurrency,
    ModelLeg,
    Payments,
    Trade,
)
from credit_oo.pricing.joined import Joined
from credit_oo.pricing.legs import promised
from credit_oo.pricing.pricer import Pricer
from credit_oo.pricing.projection import project


@frozen(kw_only=True, eq=False)
class Claims:
    """Claims of one leg. Days count from the valuation date."""

    pv: Floats
    #: That of `pv`.
    currency: str
    #: A row each for the day paid, the growth period's start and end, and the day that the growth is fixed.
    #: A claim of fixed size has the day paid in all four.
    days: Ints
    reference: Counterparty | None = None
    #: `pv` holds the reference's survival to this power.
    power: float = 0.0
    #: Whether these are payments whose dates are known, at which exposure jumps.
    scheduled: bool = True
    #: For those that are not: what a default on each day pays.
    amounts: Floats | None = None


class Modelled(NamedTuple):
    """A leg that needs a model."""

    leg: ModelLeg
    currency: str


Parts = Sequence[Claims | Modelled]
#: The place of the trade that some claims belong to, or of each one's.
Owners = int | Ints


@frozen(eq=False)
class Decomposer(Visitor[Parts]):
    """Breaks trades and legs into claims, and the legs that need a model."""

    pricer: Pricer

    def visit(self, node: Node) -> Parts:
        if isinstance(node, ModelLeg):
            if node.expiry > self.pricer.market.date:
                return [Modelled(node, self.pricer.market.currency)]
            if not self.rule_for(type(node)):  # it has expired, and delivers nothing that lasts
                return []
        return super().visit(node)

    def by_legs(self, trade: Trade) -> bool:
        return self.rule(trade) is _trade

    def claims(self, pv: Floats, days: Ints) -> Claims:
        return Claims(pv=pv, currency=self.pricer.market.currency, days=days)

    def days(self, *dates: Dates | None) -> Ints:
        """The four rows of `Claims.days`, from four arrays of dates, or from the dates paid alone."""
        rows = np.array(dates if len(dates) == 4 else dates * 4)
        days: Ints = (rows - to_day(self.pricer.market.date)).view(np.int64)
        return days


def joined_claims(joined: Joined, pricer: Pricer) -> Iterator[tuple[Ints, Claims]]:
    for each in joined.legs:
        parts = each.leg.accept(Decomposer(pricer.in_currency(each.currency)))
        yield from ((each.owners, part) for part in parts if isinstance(part, Claims))


@Decomposer.register(Trade)
def _trade(decomposer: Decomposer, trade: Trade) -> Parts:
    market = decomposer.pricer.market
    local = Decomposer(decomposer.pricer.in_currency(trade.paid_in(market)))
    return [part for leg in trade.legs(market.date) for part in leg.accept(local)]


@Decomposer.register(InCurrency)
def _abroad(decomposer: Decomposer, leg: InCurrency) -> Parts:
    return leg.leg.accept(Decomposer(decomposer.pricer.in_currency(leg.currency)))


@Decomposer.register(Payments, FixedLeg)
def _fixed(decomposer: Decomposer, leg: Payments | FixedLeg) -> Parts:
    [flows] = leg.accept(decomposer.pricer).legs
    return [decomposer.claims(flows.pv, decomposer.days(flows.date))]


@Decomposer.register(FloatingLeg)
def _floating(decomposer: Decomposer, leg: FloatingLeg) -> Parts:
    market = decomposer.pricer.market
    coupons = project(leg, market)
    pay, end = coupons.periods.pay, coupons.periods.end
    discount = market.discount_curve().discount(market.time(pay))
    growth = decomposer.days(pay, coupons.opens, end, coupons.fixes)
    return [
        decomposer.claims((coupons.amounts - coupons.growing) * discount, decomposer.days(pay)),
        decomposer.claims(coupons.growing * discount, np.where(coupons.growing != 0, growth, growth[0])),
    ]


@Decomposer.register(Contingent)
def _contingent(decomposer: Decomposer, leg: Contingent) -> Parts:
    price, terms = promised(decomposer.pricer, leg)
    [flows] = price.legs
    certain = [decomposer.claims(flows.pv, decomposer.days(flows.date))] if leg.isda else leg.leg.accept(decomposer)
    return [
        evolve(claims, pv=claims.pv * weights, reference=leg.reference, power=power)
        for claims in certain
        if isinstance(claims, Claims)
        for weights, power in terms
    ]


@Decomposer.register(DefaultPayment)
def _default_payment(decomposer: Decomposer, leg: DefaultPayment) -> Parts:
    """One claim for a default on each day, so that any exposure date divides them exactly."""
    dates = np.arange(max(leg.dates[0], np.datetime64(decomposer.pricer.market.date)), leg.dates[-1] + DAY)
    if len(dates) < 2:
        return []
    window = leg.dates.searchsorted(dates[:-1], "right") - 1
    amounts = leg.amounts[window] + leg.daily[window] * ((dates[:-1] - leg.dates[window]) / DAY)
    [flows] = evolve(leg, dates=dates, amounts=amounts, daily=leg.daily[window]).accept(decomposer.pricer).legs
    # The mid-period engine gives each window a little more or less than its days. Today's price is the engine's.
    window -= window[0]
    by_window, by_day = leg.accept(decomposer.pricer).legs[0].pv, np.bincount(window, flows.pv)
    pv = flows.pv * np.divide(by_window, by_day, out=np.ones_like(by_day), where=by_day != 0)[window]
    return [
        Claims(
            pv=pv,
            currency=decomposer.pricer.market.currency,
            days=decomposer.days(dates[1:]),
            reference=leg.reference,
            power=1,
            scheduled=False,
            amounts=flows.amount,
        )
    ]
