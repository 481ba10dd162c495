"""A succession event: a takeover or a merger, after which a name's CDS refer to its successor."""

from attrs import evolve, field, frozen

from credit_oo.core import InputError, named
from credit_oo.events.scenario import Event, Outcome, to_name
from credit_oo.portfolio import Counterparty, DefaultPayment, Leg


def _protects(leg: Leg, name: Counterparty) -> bool:
    """Whether the leg is one by which a standard CDS on the name pays at default."""
    return isinstance(leg, DefaultPayment) and leg.isda and leg.reference == name


@frozen(field_transformer=named)
class Succession(Event):
    """The event that a name is succeeded by another, as in a takeover.

    CDS on the name move to the successor's curve and recovery rate. Its bonds and netting sets keep its own curve and
    rating: to move those too, put a `RatingMigration` first.

    Parameters
    ----------
    name : str or Counterparty
        The name that exits.
    successor : str or Counterparty
        Another name of the book, which has a survival curve.
    """

    successor: str = field(converter=to_name)

    def __attrs_post_init__(self) -> None:
        if self.successor == self.name:
            raise InputError("a name cannot succeed itself", column="successor")

    def effect(self, before: Outcome) -> Outcome:
        """The book with the name marked as exited, and its CDS on the successor."""
        book = before.book
        name = book.live_name(self.name)
        try:
            successor = book.live_name(self.successor)
            successor.curve(before.market)  # raises if it has none
            if successor.state.exited:
                raise InputError(f"{successor.name} has itself been succeeded")
        except InputError as error:
            raise error.at(column="value") from None
        moved = {
            label: trade.renamed(successor, name.name)
            for label, trade in book.trades_on(name.name).items()
            if any(_protects(leg.innermost, name) for leg in trade.legs(before.market.date))
        }
        exited = evolve(name, rating=evolve(name.state, exited=True))
        return evolve(before, book=book.with_trades(moved).renamed(exited))
