"""What a default pays: on claims against the name, and on a netting set that is closed out."""

from datetime import date
from math import fsum, inf

import numpy as np
from attrs import evolve, frozen

from credit_oo.core import InputError, Node, Visitor
from credit_oo.dates import DAY, EXTRA_DAYS_AT_DEFAULT
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio import CSA, Bond, Contingent, Counterparty, DefaultPayment, InCurrency, Leg, NettingSet, Trade
from credit_oo.pricing import Pricer
from credit_oo.regulation import Position


@frozen(eq=False)
class Settlement(Visitor[float]):
    """What a leg pays if its name defaults now. Register here any leg of your own that has `references`."""

    pricer: Pricer
    #: The name as it was priced. The leg's own reference has the recovery that is realised.
    name: Counterparty

    def of(self, trade: Trade, recovery: float) -> float:
        realised = trade if recovery == self.name.recovery else trade.renamed(evolve(self.name, recovery=recovery))
        try:
            return self.converted(realised, trade.paid_in(self.pricer.market))
        except InputError as error:
            raise trade.blame(error) from None

    def converted(self, node: Node, currency: str) -> float:
        local = evolve(self, pricer=self.pricer.in_currency(currency))
        return self.pricer.market.fx_rate(currency) * node.accept(local)


@Settlement.register(InCurrency)
def _settle_abroad(settlement: Settlement, leg: InCurrency) -> float:
    return settlement.converted(leg.leg, leg.currency)


@Settlement.register(Trade)
def _settle_legs(settlement: Settlement, trade: Trade) -> float:
    legs = trade.legs(settlement.pricer.market.date)
    return fsum(leg.accept(settlement) for leg in legs if _needs(leg, settlement.name))


@Settlement.register(Bond)
def _settle_bond(settlement: Settlement, bond: Bond) -> float:
    """A new issue that is yet to start is a claim on its face, as it is under the other recovery models."""
    today, issuer = settlement.pricer.market.date, bond.reference
    if (
        issuer
        and bond.start
        and bond.start > today
        and (bond.recovery_model or issuer.recovery_model) is RecoveryModel.NOMINAL
    ):
        return bond.side.sign * bond.notional * issuer.recovery
    return _settle_legs(settlement, bond)


@Settlement.register(Contingent)
def _recover(settlement: Settlement, leg: Contingent) -> float:
    if leg.recovery_model is RecoveryModel.NOMINAL:
        return 0.0
    claim = leg.leg if leg.recovery_model is RecoveryModel.TREASURY else evolve(leg, reference=settlement.name)
    return leg.reference.recovery * claim.accept(settlement.pricer).pv


@Settlement.register(DefaultPayment)
def _pay(settlement: Settlement, leg: DefaultPayment) -> float:
    today = np.datetime64(settlement.pricer.market.date)
    window = int(leg.dates.searchsorted(today, "right")) - 1
    if not 0 <= window < len(leg.amounts):
        return 0.0
    # The standard model's extra half day stands for the rest of the day of default, and today is counted whole.
    days = (today - leg.dates[window]) / DAY - EXTRA_DAYS_AT_DEFAULT * leg.isda
    return float(leg.amounts[window] + leg.daily[window] * days)


def _needs(leg: Leg, name: Counterparty) -> bool:
    return any(reference.name == name.name for reference in leg.references)


def close_out(netting_set: NettingSet, before: float, owed: float, recovery: float, *, ours: bool = False) -> float:
    """The PnL of closing out a set on which we are `owed` so much, with collateral called on its value `before`.

    Initial margin is left out. It covers moves in the market over a margin period, and an event has none.
    """
    csa = netting_set.csa or CSA(threshold_them=inf, threshold_us=inf)
    uncovered = owed - float(csa.due(before))
    if ours:
        return (1 - recovery) * max(-uncovered - csa.independent_us, 0.0)
    return 0.0 - (1 - recovery) * max(uncovered - csa.independent_them, 0.0)


@frozen(kw_only=True)
class Remainder(Trade):
    """What is left of a `trade` once the legs that depend on one name are settled."""

    trade: Trade
    settled: Counterparty

    @property
    def names(self) -> tuple[Counterparty, ...]:
        return tuple(name for name in self.trade.names if name.name != self.settled.name)

    def renamed(self, new: Counterparty, old: str | None = None) -> "Remainder":
        return evolve(self, trade=self.trade.renamed(new, old))

    def paid_in(self, market: Market) -> str:
        return self.trade.paid_in(market)

    def positions(self, market: Market) -> list[Position]:
        return [each for each in self.trade.positions(market) if each.factor != self.settled.name]

    def legs(self, today: date) -> list[Leg]:
        return [leg for leg in self.trade.legs(today) if not _needs(leg, self.settled)]
