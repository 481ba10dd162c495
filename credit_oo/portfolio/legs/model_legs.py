"""Legs whose payoff needs a model."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.core import InputError, Keyword, named, to_date, to_flag, to_number, to_positive, to_text
from credit_oo.market import Market
from credit_oo.portfolio.legs.linear import FixedLeg, FloatingLeg, Leg, Payments
from credit_oo.portfolio.legs.positions import carry_of, fx_position
from credit_oo.regulation import Option, Position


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
    """A European option on so many `shares` of a `stock`, paid in cash at expiry.

    On a currency pair, it pays the value of an exchange at the `strike` for delivery on that same day.
    """

    stock: str = field(converter=to_text)
    shares: float = field(converter=to_number)
    strike: float = field(converter=to_positive)
    right: Right = field(default=Right.CALL, converter=Right)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(self.right.value, None, None, self.expiry, self.shares, None, None)]

    def position(self, market: Market, currency: str | None = None) -> Position:
        """As SA-CCR sees it: equity, or FX if its `stock` is a pair. It pays in `currency`, or else the market's."""
        end, pair = market.time(self.expiry), market.currencies_of(self.stock)
        spot = market.in_currency(pair[1]).fx_rate(pair[0]) if pair else None
        carry = carry_of(market, self.stock, currency or market.currency, end)
        option = Option(call=self.right is Right.CALL, strike=self.strike, expiry=end, underlying=spot, carry=carry)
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
