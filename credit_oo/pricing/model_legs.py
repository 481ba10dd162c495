"""Legs that need a model. One function values such a leg, both today and on every simulated path."""

import datetime as dt
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np
from attrs import frozen

from credit_oo.core import InputError, Real, Visitor
from credit_oo.market import Market
from credit_oo.models import HullWhite, black, forward_fx_variance
from credit_oo.portfolio import ModelLeg, OptionLeg, Right
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer


class MarketState(Protocol):
    """The market on one date. A figure is a float today, and an array over paths in a simulation.

    Prices are in the leg's currency. A `stock` may be a currency pair that is quoted in it.
    """

    @property
    def market(self) -> Market:
        """Today's, in the leg's currency."""

    @property
    def factor(self) -> Real:
        """Hull-White's x, which is 0 today."""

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


def base_currency(stock: str, market: Market) -> str | None:
    """The currency that `stock` is the price of, if it is a pair."""
    pair = market.currencies_of(stock)
    if not (pair and market.quoted_pair(stock)):
        market.stock(stock)  # refuses a name that has no model
    if pair and pair[1] != market.currency:
        raise InputError(f"{stock} is a price in {pair[1]}, so a trade on it pays in that currency", column="currency")
    return pair[0] if pair else None


def pair_variance(pair: str, market: Market, time: float, expiry: float) -> float:
    """The variance of a pair's log rate at `expiry`, seen from `time`.

    A currency with no Hull-White model has rates that are certain.
    """
    quoted, power = market.quoted_pair(pair) or (pair, 1)
    names, certain = [pair[3:], pair[:3], quoted], HullWhite(mean_reversion=0, volatility=0)
    domestic, foreign = (market.rate_models.get(currency, certain) for currency in names[:2])
    correlations = market.factor_correlations.matrix(names)
    # An inverse moves against the quoted pair's Brownian motion.
    return forward_fx_variance(domestic, foreign, power * market.stock(quoted).volatility, correlations, time, expiry)


@frozen(eq=False)
class _Today:
    market: Market
    factor: float = 0.0

    @property
    def date(self) -> dt.date:
        return self.market.date

    def discount(self, day: dt.date) -> Real:
        return self.market.discount_curve().discount(self.market.time(day))

    def forward(self, stock: str, day: dt.date) -> Real:
        if base := base_currency(stock, self.market):
            return self.market.fx_rate(base) * _Today(self.market.in_currency(base)).discount(day) / self.discount(day)
        return self.market.stock(stock).prepaid(self.market.time(day)) / self.discount(day)

    def variance(self, stock: str, day: dt.date) -> float:
        if base_currency(stock, self.market):
            return pair_variance(stock, self.market, 0.0, self.market.time(day))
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
