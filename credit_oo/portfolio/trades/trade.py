"""What every trade has."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from types import NoneType
from typing import ClassVar, Self, get_args

from attrs import field, fields, frozen
from attrs.converters import optional

from credit_oo.core import InputError, Keyword, Node, Record, Table, named, replaced, to_currency, to_date, to_text
from credit_oo.dates import Index, Tenor
from credit_oo.market import Market
from credit_oo.portfolio.legs.linear import SCHEDULE_COLUMNS, Leg
from credit_oo.portfolio.parties.counterparty import Counterparty
from credit_oo.regulation import Position


class Side(Keyword):
    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1


def to_protection_side(value: Side | str) -> Side:
    if str(value).strip().lower() in ("long", "short"):
        raise InputError(f"{value!r} may be of the protection or of the credit: write buy or sell, for the protection")
    return Side(value)


@frozen(kw_only=True, field_transformer=named)
class Trade(Record, Node):
    """Frozen terms that say only what is paid. A new type adds its fields and defines `legs`."""

    table: ClassVar[str] = "trades"
    id: str | None = field(default=None, converter=optional(to_text))
    #: If absent, that of its `index` if it has one, or else the market's.
    currency: str | None = field(default=None, converter=optional(to_currency))

    def legs(self, today: date) -> Sequence[Leg]:
        """The trade as legs, seen from our side. `today` settles tenors and standard start dates."""
        raise InputError(f"{type(self).__name__} does not define legs()")

    def positions(self, market: Market) -> Sequence[Position]:
        """The trade's regulatory class, as SA-CCR sees it. A type that declares none has no KVA."""
        raise InputError(f"{type(self).__name__} does not declare its regulatory class: define positions()")

    def paid_in(self, market: Market) -> str:
        """The currency of its legs."""
        index = getattr(self, "index", None)
        return self.currency or (index.currency if isinstance(index, Index) else market.currency)

    def schedule(self, today: date | str) -> Table:
        """The cash-flow schedule: every leg's dates, and the amounts that the terms alone decide."""
        return Table(SCHEDULE_COLUMNS, [row for leg in self.legs(to_date(today)) for row in leg.schedule_rows()])

    @property
    def names(self) -> tuple[Counterparty, ...]:
        """The names whose credit the trade depends on: those in its fields, alone or in a tuple."""
        found: tuple[Counterparty, ...] = ()
        for name in _name_fields(type(self)):  # type: ignore[arg-type]
            if type(value := getattr(self, name)) is Counterparty:
                found += (value,)
            elif type(value) is tuple:
                found += tuple(item for item in value if type(item) is Counterparty)
        return found

    def renamed(self, new: Counterparty, old: str | None = None) -> Self:
        """The trade with `new` in place of the name called `old`, or of the one with its own name."""

        def swap(value: object) -> object:
            if type(value) is tuple:
                return tuple(map(swap, value))
            return new if type(value) is Counterparty and value.name == (old or new.name) else value

        return replaced(self, **{name: swap(getattr(self, name)) for name in _name_fields(type(self))})  # type: ignore[arg-type]

    @classmethod
    def visited_as(cls) -> type:
        # A subclass that only inherits its legs, a callable bond say, has terms that they would ignore.
        return Trade if "legs" in vars(cls) else cls

    @property
    def subject(self) -> str | None:
        return self.id


@cache
def _name_fields(kind: type[Trade]) -> tuple[str, ...]:
    """The fields whose annotation does not rule out a name."""

    def plain(annotation: object) -> bool:
        return isinstance(annotation, type) and issubclass(annotation, (float, int, str, date, Tenor, Index, NoneType))

    return tuple(each.name for each in fields(kind) if not all(map(plain, get_args(each.type) or [each.type])))


def check_terms(trade: Trade, start: date | None, maturity: object, index: Index | None = None) -> None:
    """The checks across fields that the dated trades share."""
    if start and isinstance(maturity, date) and maturity <= start:
        raise InputError(f"the maturity {maturity} is not after the start {start}", column="maturity")
    if index and trade.currency not in (None, index.currency):
        raise InputError(f"{index} is not an index of {trade.currency}", column="index")


def trades_by_name(trades: Mapping[str, Trade]) -> dict[str, dict[str, Trade]]:
    """Under each name, the trades that depend on it."""
    found: dict[str, dict[str, Trade]] = {}
    for label, trade in trades.items():
        for name in trade.names:
            found.setdefault(name.name, {})[label] = trade
    return found
