"""The base class of legs, and the wrapper that pays any leg in another currency."""

from typing import Any

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, InputError, Node, named, to_currency
from credit_oo.portfolio.parties.counterparty import Counterparty

#: The columns of a trade's cash-flow schedule.
SCHEDULE_COLUMNS = ("leg", "start", "end", "date", "notional", "rate", "amount")


class Leg(Node):
    """The base class of a stream of payments of one kind. A trade is a list of legs.

    A leg says only what is paid. The `Pricer` has a rule for each type of leg, which says what that is worth.
    """

    __slots__ = ()

    @property
    def references(self) -> tuple[Counterparty, ...]:
        """The names whose default changes what the leg pays."""
        return ()

    @property
    def innermost(self) -> "Leg":
        """The leg inside any wrappers, such as `Contingent` and `InCurrency`. A leg that wraps none is its own."""
        inner: Leg | None = getattr(self, "leg", None)
        return inner.innermost if inner else self

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        """The leg's part of `Trade.schedule`.

        Returns
        -------
        list of tuple
            For each payment: the kind of leg, the start and end of its period, its date, the notional, the rate and
            the amount. What does not apply, or depends on the market, is `None`.
        """
        raise NotImplementedError(f"{type(self).__name__} does not define schedule_rows()")


@frozen(kw_only=True, eq=False, field_transformer=named)
class InCurrency(Leg):
    """Another leg, paid in a currency that need not be its trade's.

    Parameters
    ----------
    leg : Leg
        Its amounts are in `currency`.
    currency : str
        A three-letter code, such as ``"EUR"``.
    """

    leg: Leg
    currency: str = field(converter=to_currency)

    @property
    def references(self) -> tuple[Counterparty, ...]:
        return self.leg.references

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(f"{label} in {self.currency}", *cells) for label, *cells in self.leg.schedule_rows()]


def broadcast_field(leg: Leg, name: str, count: int) -> None:
    """Make a new leg's field, which holds either one number or `count`, a read-only array of `count`."""
    values: Floats = getattr(leg, name)
    if len(values) not in (1, count):
        raise InputError(f"needs one number or {count}, not {len(values)}", column=name)
    if len(values) == 1:
        values = values.repeat(count)
    values.flags.writeable = False
    object.__setattr__(leg, name, values)


def rows_of(
    label: str,
    *,
    start: Any = None,
    end: Any = None,
    date: Any = None,
    notional: Any = None,
    rate: Any = None,
    amount: Any = None,
) -> list[tuple[Any, ...]]:
    """Rows of `SCHEDULE_COLUMNS`, from columns that are each an array or one value for all rows."""
    columns = [column.tolist() for column in np.broadcast_arrays(start, end, date, notional, rate, amount)]
    return [(label, *row) for row in zip(*columns, strict=True)]
