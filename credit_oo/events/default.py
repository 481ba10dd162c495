"""A default: claims on the name are settled, and netting sets with it are closed out."""

from collections.abc import Iterable
from math import fsum

from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.core import FrozenMap, named, to_recovery
from credit_oo.events.settlement import Remainder, Settlement, close_out
from credit_oo.portfolio import Event, NettingSet, Outcome, Trade
from credit_oo.pricing import Pricer
from credit_oo.ratings import DEFAULT


@frozen(field_transformer=named)
class Default(Event):
    """The name defaults, and `recovery` is realised. If that is absent, it is the rate that prices assume."""

    recovery: float | None = field(default=None, converter=optional(to_recovery))

    def effect(self, before: Outcome) -> Outcome:
        book, pricer, name = before.book, Pricer.of(before.market), before.book.live_name(self.name)
        recovery, payments = name.recovery if self.recovery is None else self.recovery, dict(before.payments)
        left: dict[str, Trade | None] = {}
        for label, trade in book.trades_on(name.name).items():
            payments[label] = payments.get(label, 0.0) + Settlement(pricer, name).of(trade, recovery)
            rest = Remainder(id=label, row=trade.row, trade=trade, settled=name)
            left[label] = rest if rest.legs(pricer.market.date) else None
        book = book.with_trades(left)
        ours = book.settings.own is not None and book.settings.own.name == name.name
        closed = [each for each in book.netting_sets if ours or each.counterparty.name == name.name]
        close_outs = dict(before.close_outs)
        holders = {**before.holders, **{label: each.id for each in before.book.netting_sets for label in each.labelled}}
        for each in closed:
            for label, trade in each.labelled.items():  # one by one, as the PnL prices them, so that they cancel
                payments[label] = payments.get(label, 0.0) + trade.accept(pricer).pv
            owed = fsum(amount for label, amount in payments.items() if holders.get(label) == each.id)
            first_book, first_market = before.origin or (before.book, before.market)
            was = next((held for held in first_book.netting_sets if held.id == each.id), each)
            called = was.accept(Pricer.of(first_market)).pv if each.csa else 0.0
            close_outs[each.id] = close_out(each, called, owed, recovery, ours=ours)
        book = evolve(book, netting_sets=_without(book.netting_sets, closed))
        return evolve(
            before,
            book=book.renamed(evolve(name, rating=DEFAULT)).requoted(name.name, ()),
            market=before.market.without_credit([name.name]),
            payments=FrozenMap(payments),
            holders=FrozenMap({label: holders[label] for label in payments if label in holders}),
            close_outs=FrozenMap(close_outs),
        )


def _without(sets: Iterable[NettingSet], closed: Iterable[NettingSet]) -> list[NettingSet]:
    gone = {each.id for each in closed}
    return [each for each in sets if each.id not in gone]
