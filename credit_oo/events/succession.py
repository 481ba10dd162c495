"""A takeover or a merger."""

from attrs import evolve, field, frozen

from credit_oo.core import InputError, named
from credit_oo.portfolio import Counterparty, DefaultPayment, Event, Leg, Outcome, to_name


def _protects(leg: Leg, name: Counterparty) -> bool:
    return isinstance(leg, DefaultPayment) and leg.isda and leg.reference == name


@frozen(field_transformer=named)
class Succession(Event):
    """The name exits, and CDS on it move to the `successor`'s curve and recovery. Its other trades keep its curve."""

    successor: str = field(converter=to_name)

    def __attrs_post_init__(self) -> None:
        if self.successor == self.name:
            raise InputError("a name cannot succeed itself", column="successor")

    def effect(self, before: Outcome) -> Outcome:
        book, today, name = before.book, before.market.date, before.book.live_name(self.name)
        try:
            successor = book.live_name(self.successor)
            successor.curve(before.market)
            if successor.state.exited:
                raise InputError(f"{successor.name} has itself been succeeded")
        except InputError as error:
            raise error.at(column="value") from None
        moved = {
            label: trade.renamed(successor, name.name)
            for label, trade in book.trades_on(name.name).items()
            if any(_protects(leg.innermost, name) for leg in trade.legs(today))
        }
        exited = evolve(name, rating=evolve(name.state, exited=True))
        return evolve(before, book=book.with_trades(moved).renamed(exited))
