"""The legs that trades are made of. Amounts are signed: positive is received."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.core.arrays import Dates, Floats, to_dates, to_floats
from credit_oo.core.errors import InputError
from credit_oo.core.fields import Keyword, named, to_currency, to_date, to_flag, to_number, to_positive, to_text
from credit_oo.core.visitor import Node
from credit_oo.dates import Index, Schedule
from credit_oo.dates.indices import to_floating_index
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.positions import fx_position
from credit_oo.regulation import Option, Position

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


@frozen(kw_only=True, eq=False, field_transformer=named)
class ModelLeg(Leg):
    """The base of a payoff at `expiry` that needs a model. `register_model` gives it one."""

    expiry: date = field(converter=to_date)
    #: The stock or currency pair that it depends on, if any.
    stock: str | None = field(default=None, converter=optional(to_text))

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [("option", None, None, self.expiry, None, None, None)]


class Right(Keyword):
    CALL = "call"
    PUT = "put"


@frozen(kw_only=True, eq=False, field_transformer=named)
class OptionLeg(ModelLeg):
    """A European option on so many `shares` of a `stock`, paid in cash at expiry."""

    stock: str = field(converter=to_text)
    shares: float = field(converter=to_number)
    strike: float = field(converter=to_positive)
    right: Right = field(default=Right.CALL, converter=Right)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(self.right.value, None, None, self.expiry, self.shares, None, None)]

    def position(self, market: Market) -> Position:
        """As SA-CCR sees it: equity, or FX if its `stock` is a currency pair."""
        end, pair = market.time(self.expiry), market.currencies_of(self.stock)
        spot = market.stock(self.stock).spot if pair else None
        option = Option(call=self.right is Right.CALL, strike=self.strike, expiry=end, underlying=spot)
        if not pair:
            return Position(asset_class="equity", factor=self.stock, notional=self.shares, end=end, option=option)
        received = dict(zip(pair, (self.shares, -self.shares * self.strike), strict=True))
        return evolve(fx_position(market, received, self.expiry), option=option)


def _to_linear(legs: Iterable[Leg]) -> tuple[Leg, ...]:
    if not (found := tuple(legs)) or any(type(leg) not in (Payments, FixedLeg, FloatingLeg) for leg in found):
        raise InputError("must be payments, fixed legs or floating legs")
    return found


@frozen(kw_only=True, eq=False, field_transformer=named)
class RateOption(ModelLeg):
    """The right, at `expiry`, to the legs that it `delivers`. They are seen from the side of its holder."""

    delivers: tuple[Leg, ...] = field(converter=_to_linear)
    bought: bool = field(default=True, converter=to_flag)
    #: If not, their value is paid in cash at expiry, and no exposure is left.
    physical: bool = field(default=True, converter=to_flag)
