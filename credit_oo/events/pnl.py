"""What a scenario costs: the value after it, with any payment, less the value before."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import fsum

from attrs import fields, frozen

from credit_oo.core import FrozenMap
from credit_oo.market import Market
from credit_oo.portfolio import Book, Event, Outcome, Scenario, Trade
from credit_oo.pricing import Pricer

#: Fields of the market that no price today depends on, apart from the curves of a trade's own names.
_NOT_PRICED = ("credit", "correlations", "default_correlations")


@frozen(kw_only=True, eq=False)
class EventPnL:
    """A scenario's PnL before counterparty risk. A loss is negative."""

    #: For each trade that it touches.
    by_trade: Mapping[str, float]
    #: For each netting set that it closes out.
    by_netting_set: Mapping[str, float]
    #: The same total, by the name whose event caused it.
    by_name: Mapping[str, float]
    outcome: Outcome

    @property
    def total(self) -> float:
        return fsum(self.by_name.values())


def _terms(trade: Trade) -> list[tuple[str, float, str]]:
    """What a price takes from the trade's names. A rating is not among them."""
    return [(name.name, name.recovery, name.recovery_model) for name in trade.names]


def may_differ(old: Trade, before: Market, new: Trade, after: Market) -> bool:
    """Whether a trade may be worth something else after an event. Objects are immutable, so identity tells."""
    if any(
        getattr(before, each.name) is not getattr(after, each.name)
        for each in fields(Market)
        if each.name not in _NOT_PRICED
    ):
        return True
    if any(before.credit.get(name.name) is not after.credit.get(name.name) for name in old.names):
        return True
    if new is old:
        return False
    for name in old.names:
        new = new.renamed(name) if _terms(new) == _terms(old) else new
    return new != old


def event_pnl(scenario: Scenario | Event | Iterable[Event], book: Book, market: Market) -> EventPnL:
    """Apply the events one by one, and reprice only the trades that each touches. `market` has the book's curves."""
    by_trade: dict[str, float] = defaultdict(float)
    by_name: dict[str, float] = defaultdict(float)
    before = Outcome(book.with_ids(), market)
    for event in (scenario if isinstance(scenario, Scenario) else Scenario("events", scenario)).events:
        after = event.follow(before)
        moves = _moves(before, after)
        for label, move in moves.items():
            by_trade[label] += move
        by_name[event.name] += fsum([*moves.values(), *after.close_outs.values()]) - fsum(before.close_outs.values())
        before = after
    return EventPnL(
        by_trade=FrozenMap(by_trade), by_netting_set=before.close_outs, by_name=FrozenMap(by_name), outcome=before
    )


def _moves(before: Outcome, after: Outcome) -> dict[str, float]:
    olds, news, moves = before.book.labelled, after.book.labelled, {}
    for label in {**olds, **news}:
        old, new = olds.get(label), news.get(label)
        paid = after.payments.get(label, 0.0) - before.payments.get(label, 0.0)
        if old and new and not paid and not may_differ(old, before.market, new, after.market):
            continue
        was = old.accept(Pricer.of(before.market)).pv if old else 0.0
        move = (new.accept(Pricer.of(after.market)).pv if new else 0.0) + paid - was
        # A close-out pays each trade its value, and the loss is the netting set's.
        if move or after.holders.get(label) not in after.close_outs:
            moves[label] = move
    return moves
