"""A price, and the flows that it is the sum of."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from credit_oo.core import Dates, Fault, Floats, FrozenMap, Table

FLOW_COLUMNS = ("leg", "start", "end", "date", "amount", "weight", "discount", "pv", "currency", "fx")


@frozen(kw_only=True, eq=False)
class Flows:
    """The unpaid flows of one leg. Each is worth amount x weight x discount x fx."""

    label: str
    #: Absent for a payment at default.
    date: Dates | None
    amount: Floats
    discount: Floats
    #: The chance that the flow is paid, with any recovery on it.
    weight: Floats | float = 1.0
    accrued: Floats | float = 0.0
    start: Dates | None = None
    end: Dates | None = None
    #: That of `amount`, and its price in the pricer's. Absent if the two are one.
    currency: str | None = None
    fx: float = 1.0

    @property
    def pv(self) -> Floats:
        return self.amount * self.weight * self.discount * self.fx

    def rows(self) -> list[tuple[Any, ...]]:
        columns: tuple[Any, ...] = (
            self.start,
            self.end,
            self.date,
            self.amount,
            self.weight,
            self.discount,
            self.pv,
            self.currency,
            self.fx,
        )
        return [(self.label, *row) for row in zip(*(c.tolist() for c in np.broadcast_arrays(*columns)), strict=True)]


class LazyFlows(Sequence[Flows]):
    """Flows that are worked out each time that they are asked for, so that a large book's are never all in memory."""

    __slots__ = ("_function", "_subject")

    def __init__(self, function: Callable[[Any], Sequence[Flows]], subject: object) -> None:
        self._function, self._subject = function, subject

    def __iter__(self) -> Iterator[Flows]:
        return iter(self._function(self._subject))

    def __len__(self) -> int:
        return len(self._function(self._subject))

    def __getitem__(self, place: Any) -> Any:
        return self._function(self._subject)[place]


def _all_legs(prices: "Sequence[Price]") -> tuple[Flows, ...]:
    return tuple(flows for price in prices for flows in price.legs)


@frozen(kw_only=True, eq=False)
class Price:
    """A value before counterparty risk, from our side. A figure that does not apply is `None`."""

    #: Dirty, at the valuation date.
    pv: float
    accrued: float = 0.0
    #: The rate that makes a CDS's upfront, or a swap's `pv`, zero.
    par_rate: float | None = None
    #: The clean amount that a CDS's buyer pays on the cash settlement date, whichever side we are on.
    upfront: float | None = None
    #: The continuous rate, over the discount curve, at which a risky bond's promised flows are worth `pv`.
    credit_spread: float | None = None
    warnings: tuple[Fault, ...] = ()
    legs: Sequence[Flows] = field(default=(), repr=False)
    #: The prices that this one adds up: those of a netting set's trades, or of a book's.
    parts: Mapping[str, "Price"] = field(factory=FrozenMap, repr=False)

    @classmethod
    def of_flows(cls, flows: Flows, warnings: tuple[Fault, ...] = ()) -> "Price":
        return cls(pv=float(flows.pv.sum()), accrued=float(np.sum(flows.accrued)), legs=(flows,), warnings=warnings)

    @classmethod
    def total(cls, prices: "list[Price]", labels: list[str] | None = None) -> "Price":
        return cls(
            pv=fsum(price.pv for price in prices),
            accrued=fsum(price.accrued for price in prices),
            warnings=tuple(warning for price in prices for warning in price.warnings),
            legs=LazyFlows(_all_legs, prices) if labels else _all_legs(prices),
            parts=FrozenMap(zip(labels, prices, strict=True) if labels else ()),
        )

    def converted(self, currency: str, rate: float) -> "Price":
        """This price, which is in `currency`, at that currency's `rate`."""
        return evolve(
            self,
            pv=self.pv * rate,
            accrued=self.accrued * rate,
            upfront=self.upfront and self.upfront * rate,
            legs=tuple(evolve(each, currency=each.currency or currency, fx=each.fx * rate) for each in self.legs),
        )

    @property
    def clean(self) -> float:
        return self.pv - self.accrued

    @property
    def flows(self) -> Table:
        """Every unpaid flow. The `pv` column sums to `pv`."""
        return Table(FLOW_COLUMNS, [row for flows in self.legs for row in flows.rows()])
