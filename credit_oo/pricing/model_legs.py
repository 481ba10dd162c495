"""Legs that need a model. One function values such a leg, both today and on every simulated path."""

import datetime as dt
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Real
from credit_oo.core.visitor import Visitor
from credit_oo.market import Market
from credit_oo.models.black_scholes import black
from credit_oo.portfolio import ModelLeg, OptionLeg
from credit_oo.portfolio.legs import Right
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer


class MarketState(Protocol):
    """The market on one date. A figure is a float today, and an array over paths in a simulation."""

    @property
    def date(self) -> dt.date: ...

    def discount(self, day: dt.date) -> Real:
        """The price of 1 paid on `day`."""

    def forward(self, stock: str, day: dt.date) -> Real:
        """The stock's forward price for `day`."""

    def variance(self, stock: str, day: dt.date) -> float:
        """The variance of the stock's log price on `day`, up to the leg's expiry."""


@frozen(eq=False)
class Model(Visitor[Real]):
    """Values a `ModelLeg` in one state of the market."""

    state: MarketState


Formula = TypeVar("Formula", bound=Callable[[Any, MarketState], Real])


def register_model(leg_type: type[ModelLeg]) -> Callable[[Formula], Formula]:
    """Decorate a function of `(leg, state)` that values `leg_type` before its expiry, with numpy's functions."""

    def add(formula: Formula) -> Formula:
        Model.register(leg_type)(lambda model, leg: formula(leg, model.state))
        Pricer.register(leg_type)(_price_by_model)
        return formula

    return add


@frozen(eq=False)
class _Today:
    market: Market

    @property
    def date(self) -> dt.date:
        return self.market.date

    def discount(self, day: dt.date) -> Real:
        return self.market.discount_curve().discount(self.market.time(day))

    def forward(self, stock: str, day: dt.date) -> Real:
        return self.market.stock(stock).prepaid(self.market.time(day)) / self.discount(day)

    def variance(self, stock: str, day: dt.date) -> float:
        return float(self.market.stock(stock).volatility ** 2 * self.market.time(day))


def _price_by_model(pricer: Pricer, leg: ModelLeg) -> Price:
    today = _Today(pricer.market)
    if leg.expiry <= today.date:
        return Price(pv=0.0)
    discount, [(label, *_)] = np.array([today.discount(leg.expiry)]), leg.schedule_rows()
    amount = leg.accept(Model(today)) / discount
    return Price.of_flows(
        Flows(label=label, date=np.array([leg.expiry], "datetime64[D]"), amount=amount, discount=discount)
    )


@register_model(OptionLeg)
def _black_scholes(leg: OptionLeg, state: MarketState) -> Real:
    forward, variance = state.forward(leg.stock, leg.expiry), state.variance(leg.stock, leg.expiry)
    payoff = black(forward, leg.strike, variance, 1 if leg.right is Right.CALL else -1)
    return leg.shares * state.discount(leg.expiry) * payoff
