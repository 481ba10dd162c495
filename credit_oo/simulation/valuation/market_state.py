"""The state in which a netting set's options are valued."""

import copy
import datetime as dt

import numpy as np

from credit_oo.core import Floats, InputError, Real
from credit_oo.market import Market
from credit_oo.models import black
from credit_oo.pricing import base_currency, pair_variance
from credit_oo.simulation.factors.currencies import local
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.factors.stocks import Stocks


class PathState:
    """The `MarketState` of every path on one day."""

    def __init__(self, stocks: Stocks, day: SimulatedState) -> None:
        self._stocks, self._day, self._home = stocks, day, stocks.market
        self.market: Market = self._home
        self._spots: dict[str, Floats] = {}
        self._discounts: dict[tuple[str, dt.date], Floats] = {}
        #: By currency: what a bump has added to x, and what it has multiplied the exchange rate by.
        self._shifts: dict[str, float] = {}
        self._growths: dict[str, float] = {}

    def in_currency(self, currency: str) -> "PathState":
        """The same state, as a leg that pays in `currency` sees it."""
        state = copy.copy(self)
        state.market = self._home.in_currency(currency)
        return state

    def bumped(self, driver: str, move: float) -> "PathState":
        """The state after the Brownian motion of a stock, of a currency's rates or of its pair has moved so far."""
        state, time = copy.copy(self), self._day.time
        if driver in self._home.rate_models:
            state._shifts = {**self._shifts, driver: self._home.rate_model(driver).volatility_at(time) * move}
            state._discounts = {}
        elif driver in self._stocks.volatilities:
            growth = np.exp(self._stocks.volatility(driver, time) * move)
            state._spots = {**self._spots, driver: self.spot(driver) * growth}
        else:
            exchanges = self._stocks.drivers.exchanges.items()
            growths = {each: np.exp(size * move) for each, (pair, size) in exchanges if pair == driver}
            state._growths = self._growths | growths
        return state

    def scaled(self, factor: float) -> "PathState":
        """The state with every stock's price times `factor`."""
        state = copy.copy(self)
        state._spots = {stock: self.spot(stock) * factor for stock in self._stocks.volatilities}
        return state

    def place(self, stock: str, spots: Floats) -> None:
        """Give the stock these prices, in place of its paths'."""
        self._spots[stock] = spots

    def spot(self, stock: str) -> Floats:
        if stock not in self._spots:
            self._spots[stock] = self._stocks.spot(self._known(stock), self._day)
        return self._spots[stock]

    def fx(self, currency: str) -> Real:
        """The price of `currency` in the reporting one."""
        rate = local(self._day, self._home, currency).fx
        return rate * self._growths[currency] if currency in self._growths else rate

    @property
    def date(self) -> dt.date:
        return self._home.date_at(self._day.time)

    @property
    def factor(self) -> Floats:
        currency = self.market.currency
        return local(self._day, self._home, currency).x + self._shifts.get(currency, 0.0)

    def discount(self, day: dt.date) -> Floats:
        if (key := (self.market.currency, day)) not in self._discounts:
            now, time = local(self._day, self._home, key[0]), self._home.time(day)
            factor = now.paths.model.bond_factor(now.time, now.paths.model.loading(time - now.time), self.factor)
            self._discounts[key] = now.paths.curve.discount(time) / now.today_discount * factor
        return self._discounts[key]

    def forward(self, stock: str, day: dt.date) -> Floats:
        if base := base_currency(stock, self.market):
            prepaid = self.fx(base) / self.fx(self.market.currency) * self.in_currency(base).discount(day)
        else:
            years = self._home.time(day) - self._day.time
            prepaid = self.spot(stock) * np.exp(-self._home.stock(stock).dividend_yield * years)
        forwards: Floats = prepaid / self.discount(day)
        return forwards

    def variance(self, stock: str, day: dt.date) -> float:
        if base_currency(stock, self.market):
            return pair_variance(stock, self._home, self._day.time, self._home.time(day))
        return self._stocks.volatilities[self._known(stock)].forward_variance(self._day.time, self._home.time(day))

    def expected_payoff(self, stock: str, day: dt.date, strike: float, sign: int = 1) -> Real:
        return black(self.forward(stock, day), strike, self.variance(stock, day), sign)

    def _known(self, stock: str) -> str:
        if stock not in self._stocks.volatilities:
            raise InputError(f"a model asks for {stock}, which is not the stock of its leg")
        return stock
