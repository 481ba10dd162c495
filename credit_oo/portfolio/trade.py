"""What every trade has."""

from collections.abc import Sequence
from datetime import date
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core.containers import Table
from credit_oo.core.errors import InputError
from credit_oo.core.fields import Keyword, Record, named, to_currency, to_date, to_text
from credit_oo.core.visitor import Node
from credit_oo.dates import Index
from credit_oo.portfolio.legs import SCHEDULE_COLUMNS, Leg


class Side(Keyword):
    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        return 1 if self is Side.BUY else -1


@frozen(kw_only=True, field_transformer=named)
class Trade(Record, Node):
    """Frozen terms that say only what is paid. A new type adds its fields and defines `legs`."""

    table: ClassVar[str] = "trades"
    id: str | None = field(default=None, converter=optional(to_text))
    #: If absent, the market's.
    currency: str | None = field(default=None, converter=optional(to_currency))

    def legs(self, today: date) -> Sequence[Leg]:
        """The trade as legs, seen from our side. `today` settles tenors and standard start dates."""
        raise InputError(f"{type(self).__name__} does not define legs()")

    def schedule(self, today: date | str) -> Table:
        """The cash-flow schedule: every leg's dates, and the amounts that the terms alone decide."""
        return Table(SCHEDULE_COLUMNS, [row for leg in self.legs(to_date(today)) for row in leg.schedule_rows()])

    @classmethod
    def visited_as(cls) -> type:
        # A subclass that only inherits its legs, a callable bond say, has terms that they would ignore.
        return Trade if "legs" in vars(cls) else cls

    @property
    def subject(self) -> str | None:
        return self.id


def check_terms(trade: Trade, start: date | None, maturity: object, index: Index | None = None) -> None:
    """The checks across fields that the dated trades share."""
    if start and isinstance(maturity, date) and maturity <= start:
        raise InputError(f"the maturity {maturity} is not after the start {start}", column="maturity")
    if index and trade.currency not in (None, index.currency):
        raise InputError(f"{index} is not an index of {trade.currency}", column="index")
