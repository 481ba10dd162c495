"""What every credit event has, and the state of the world that it changes."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar

from attrs import evolve, field, frozen

from credit_oo.core import Fault, FrozenMap, InputError, Record, named, to_text
from credit_oo.market import Market
from credit_oo.portfolio.counterparty import Counterparty

if TYPE_CHECKING:
    from credit_oo.portfolio.book import Book


@frozen(eq=False, repr=False)
class Outcome:
    """A book and its calibrated market, with what events have made due so far."""

    book: "Book"
    market: Market
    #: By trade: what is due to us, from a default or from the close-out of its netting set.
    payments: Mapping[str, float] = field(factory=FrozenMap, kw_only=True)
    #: The netting set that each of those trades was in, if any.
    holders: Mapping[str, str] = field(factory=FrozenMap, kw_only=True)
    #: By netting set that was closed out: the part of that which goes unpaid. A loss is negative.
    close_outs: Mapping[str, float] = field(factory=FrozenMap, kw_only=True)
    warnings: tuple[Fault, ...] = field(default=(), kw_only=True)
    #: The book and market before the first event, on which collateral was last called. Absent if these are they.
    origin: "tuple[Book, Market] | None" = field(default=None, kw_only=True)


def to_name(value: Counterparty | str) -> str:
    return value.name if isinstance(value, Counterparty) else to_text(value)


@frozen(field_transformer=named)
class Event(Record):
    """Something that happens to a `name` now. A new type defines `effect`, and may add one field for its value."""

    table: ClassVar[str] = "events"
    name: str = field(converter=to_name)

    @property
    def subject(self) -> str:
        return self.name

    def effect(self, before: Outcome) -> Outcome:
        raise InputError(f"{type(self).__name__} does not define effect()")

    def apply(self, book: "Book", market: Market) -> Outcome:
        """The new book and market. `market` has the book's curves, and neither is changed."""
        return self.follow(Outcome(book.with_ids(), market))

    def follow(self, before: Outcome) -> Outcome:
        """`effect`, with any fault placed at this event."""
        try:
            return self.effect(evolve(before, origin=before.origin or (before.book, before.market)))
        except InputError as error:
            raise self.blame(error, "name") from None


def _to_events(events: Iterable[Event] | Event) -> tuple[Event, ...]:
    found = (events,) if isinstance(events, Event) else tuple(events)
    for event in found:
        if not isinstance(event, Event):
            raise InputError(f"{event!r} is not an Event")
    return found


@frozen(field_transformer=named)
class Scenario:
    """Events that happen now, in order."""

    id: str = field(converter=to_text)
    events: tuple[Event, ...] = field(converter=_to_events)

    def apply(self, book: "Book", market: Market) -> Outcome:
        """The book and market after every event."""
        outcome = Outcome(book.with_ids(), market)
        for event in self.events:
            outcome = event.follow(outcome)
        return outcome
