"""The legs whose value needs a model: options on a stock or a currency pair, and options on other legs."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.core import InputError, Keyword, named, to_date, to_flag, to_number, to_positive, to_text
from credit_oo.market import Market
from credit_oo.portfolio.legs.coupons import FixedLeg, FloatingLeg, Payments
from credit_oo.portfolio.legs.leg import Leg
from credit_oo.portfolio.legs.positions import carry_of, fx_position
from credit_oo.regulation import Option, Position


@frozen(kw_only=True, eq=False, field_transformer=named)
class ModelLeg(Leg):
    """The base class of a payoff at one date that needs a model. `register_model` gives a subclass its formula.

    Parameters
    ----------
    expiry : date or str
        The day on which the payoff is decided.
    stock : str, optional
        The stock or currency pair that it depends on, if any.
    """

    expiry: date = field(converter=to_date)
    stock: str | None = field(default=None, converter=optional(to_text))

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [("option", None, None, self.expiry, None, None, None)]


class Right(Keyword):
    """Whether an option is to buy or to sell."""

    CALL = "call"
    PUT = "put"


@frozen(kw_only=True, eq=False, field_transformer=named)
class OptionLeg(ModelLeg):
    """A European option on a stock or a currency pair, paid in cash at expiry.

    With S the spot at expiry, a call pays shares x max(S - strike, 0), and a put pays shares x max(strike - S, 0). On a
    currency pair, S is the rate for delivery on that same day.

    Parameters
    ----------
    expiry : date or str
        The day on which it is exercised and paid.
    stock : str
        The stock or pair, by its name in the market.
    shares : float
        The number of shares, or the amount of the pair's first currency. It is negative if we have sold the option.
    strike : float
        The price of one share, or of one unit of the first currency.
    right : str
        ``"call"`` or ``"put"``.
    """

    stock: str = field(converter=to_text)
    shares: float = field(converter=to_number)
    strike: float = field(converter=to_positive)
    right: Right = field(default=Right.CALL, converter=Right)

    def schedule_rows(self) -> list[tuple[Any, ...]]:
        return [(self.right.value, None, None, self.expiry, self.shares, None, None)]

    def position(self, market: Market, currency: str | None = None) -> Position:
        """The option's SA-CCR position: in equity, or in FX if its `stock` is a pair.

        Parameters
        ----------
        market : Market
            It gives the dates, the spot and the carry.
        currency : str, optional
            That in which the leg pays. If absent, the market's.

        Returns
        -------
        Position
        """
        years = market.time(self.expiry)
        pair = market.currencies_of(self.stock)
        spot = market.in_currency(pair[1]).fx_rate(pair[0]) if pair else None
        carry = carry_of(market, self.stock, currency or market.currency, years)
        option = Option(call=self.right is Right.CALL, strike=self.strike, expiry=years, underlying=spot, carry=carry)
        if not pair:
            return Position(asset_class="equity", factor=self.stock, notional=self.shares, end=years, option=option)
        base, quote = pair
        received = {base: self.shares, quote: -self.shares * self.strike}
        return evolve(fx_position(market, received, self.expiry), option=option)


def _to_coupon_legs(value: Iterable[Leg]) -> tuple[Leg, ...]:
    """One leg or more, each of which depends only on interest rates."""
    legs = tuple(value)
    if not legs or any(type(leg) not in (Payments, FixedLeg, FloatingLeg) for leg in legs):
        raise InputError("must be payments, fixed legs or floating legs")
    return legs


@frozen(kw_only=True, eq=False, field_transformer=named)
class RateOption(ModelLeg):
    """A European option to enter some legs, such as the two of a swap. It is exercised if their value is positive.

    Parameters
    ----------
    expiry : date or str
        The day on which it is exercised.
    delivers : sequence of Payments, FixedLeg or FloatingLeg
        The legs, as the option's holder would receive them.
    bought : bool
        Whether we are the holder.
    physical : bool
        Whether the legs are entered. If not, their value is paid in cash at expiry, and no exposure is left after it.
    """

    delivers: tuple[Leg, ...] = field(converter=_to_coupon_legs)
    bought: bool = field(default=True, converter=to_flag)
    physical: bool = field(default=True, converter=to_flag)
