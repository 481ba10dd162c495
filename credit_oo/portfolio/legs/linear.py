"""The legs that trades are made of. Amounts are signed: positive is received."""

from typing import Any

import numpy as np
from attrs import field, frozen

from credit_oo.core import Dates, Floats, InputError, Node, named, to_currency, to_dates, to_floats, to_number
from credit_oo.dates import Index, Schedule, to_floating_index
from credit_oo.models import RecoveryModel
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty

#: The columns of a cash-flow schedule.
SCHEDULE_COLUMNS = ("leg", "start", "end", "date", "notional", "rate", "amount")


def _spread_over(leg: "Leg", name: str, count: int) -> None:
    """Give a field that holds one number, or one for each of `count` items, the full length."""
    values: Floats = getattr(leg, name)
    if len(values) not in (1, count):
        raise InputError(f"needs one number or {count}, not {len(values)}", column=name)
    full = values.repeat(count) if len(values) == 1 else values
    full.flags.writeable = False
    object.__setattr__(leg, name, full)


def _rows(label: str, *columns: Any) -> list[tuple[Any, ...]]:
    return [(label, *row) for row in zip(*(each.tolist() for each in np.broadcast_arrays(*columns)), strict=True)]


class Leg(Node):
    """A stream of payments of one kind."""

    __slots__ = ()

    @property
    def references(self) -> tuple[Counterparty, ...]:
        """The names whose default changes what the leg pays."""
        return ()

    @property
    def innermost(self) -> "Leg":
        """This leg, or the one that it makes contingent or puts in a currency."""
        inner: Leg | None = getattr(self, "leg", None)
        return inner.innermost if inner else self

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        """One row of `SCHEDULE_COLUMNS` for each payment, with `None` for what only a market can tell."""
        raise NotImplementedError(f"{type(self).__name__} does not define schedule_rows()")


@frozen(kw_only=True, eq=False, field_transformer=named)
class Payments(Leg):
    """Known `amounts` on `dates`, with no accrual."""

    dates: Dates = field(converter=to_dates)
    amounts: Floats = field(converter=to_floats)

    def __attrs_post_init__(self) -> None:
        _spread_over(self, "amounts", len(self.dates))

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return _rows("payment", None, None, self.dates, None, None, self.amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class _Coupons(Leg):
    schedule: Schedule
    #: One number, or one for each period.
    notional: Floats = field(converter=to_floats)

    def __attrs_post_init__(self) -> None:
        _spread_over(self, "notional", len(self.schedule))

    def _rows(self, label: str, rate: float | None, amounts: Floats | None) -> list[tuple[Any, ...]]:
        periods = self.schedule
        return _rows(label, periods.start, periods.end, periods.pay, self.notional, rate, amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class FixedLeg(_Coupons):
    """Coupons at a fixed `rate`."""

    rate: float = field(converter=to_number)

    @property
    def amounts(self) -> Floats:
        return self.notional * self.rate * self.schedule.fraction

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return self._rows("fixed", self.rate, self.amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class FloatingLeg(_Coupons):
    """Coupons at an `index` plus a `spread`. An overnight index compounds daily, and the spread is added after."""

    index: Index = field(converter=to_floating_index)
    spread: float = field(default=0.0, converter=to_number)
    #: The periods that release 0.1.0 gave the trade, if they were different. A book that has their fixings, and lacks
    #: some of those of `schedule`, is valued with a warning.
    former_schedule: Schedule | None = field(default=None, repr=False)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return self._rows("floating", None, None)


@frozen(kw_only=True, eq=False, field_transformer=named)
class Contingent(Leg):
    """Another `leg`, each of whose flows is paid only if `reference` has not defaulted.

    Under recovery of treasury or of market value, the lost flows recover the name's recovery rate.
    Under recovery of nominal they recover nothing: add a `DefaultPayment`.
    """

    leg: Leg
    reference: Counterparty = field(converter=to_counterparty)
    recovery_model: RecoveryModel = field(default=RecoveryModel.NOMINAL, converter=RecoveryModel)
    #: CDS premium: on the ISDA curve, needing survival to the last day of accrual, and accrued to step-in.
    isda: bool = False
    #: Dates that end a period, besides the leg's own. Only mid-period recovery of market value depends on them.
    periods: Dates = field(default=(), converter=to_dates)

    def __attrs_post_init__(self) -> None:
        if type(self.leg) not in ((FixedLeg,) if self.isda else (Payments, FixedLeg, FloatingLeg)):
            raise InputError(f"{type(self.leg).__name__} cannot be made contingent in this way", column="leg")

    @property
    def references(self) -> tuple[Counterparty, ...]:
        return (self.reference,)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(f"{label} if no default", *rest) for label, *rest in self.leg.schedule_rows()]


@frozen(kw_only=True, eq=False, field_transformer=named)
class DefaultPayment(Leg):
    """A payment at the moment that `reference` defaults.

    A default after `dates[i]`, up to and on `dates[i + 1]`, pays `amounts[i]` plus `daily[i]` for each day
    since `dates[i]`.
    """

    reference: Counterparty = field(converter=to_counterparty)
    dates: Dates = field(converter=to_dates)
    amounts: Floats = field(converter=to_floats)
    daily: Floats = field(default=0.0, converter=to_floats)
    #: Discount on the ISDA curve, as CDS do.
    isda: bool = False

    def __attrs_post_init__(self) -> None:
        if len(self.dates) < 2 or (self.dates[1:] <= self.dates[:-1]).any():
            raise InputError("needs two dates or more, each after the last", column="dates")
        _spread_over(self, "amounts", len(self.dates) - 1)
        _spread_over(self, "daily", len(self.dates) - 1)

    @property
    def references(self) -> tuple[Counterparty, ...]:
        return (self.reference,)

    @property
    def label(self) -> str:
        return "accrued at default" if self.daily.any() else "at default"

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        amounts = None if self.daily.any() else self.amounts
        return _rows(self.label, self.dates[:-1], self.dates[1:], None, None, None, amounts)


@frozen(kw_only=True, eq=False, field_transformer=named)
class InCurrency(Leg):
    """Another `leg`, paid in a `currency` that need not be its trade's."""

    leg: Leg
    currency: str = field(converter=to_currency)

    @property
    def references(self) -> tuple[Counterparty, ...]:
        return self.leg.references

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(f"{label} in {self.currency}", *rest) for label, *rest in self.leg.schedule_rows()]
