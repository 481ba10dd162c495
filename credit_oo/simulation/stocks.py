"""The stocks of one netting set along the paths, and the state in which its options are valued."""

import copy
import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import astuple

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models.hybrid import StockVolatility, fit_stock_volatility
from credit_oo.portfolio import ModelLeg
from credit_oo.simulation.drivers import Drivers
from credit_oo.simulation.paths import Day, Paths


def stock_expiries(legs: Sequence[ModelLeg], market: Market) -> dict[str, set[float]]:
    """The times at which each stock's legs expire. Draws go by a stock's place here, so its name changes nothing."""
    expiries: dict[str, set[float]] = {}
    for leg in legs:
        if leg.stock:
            expiries.setdefault(leg.stock, set()).add(market.time(leg.expiry))
    return dict(sorted(expiries.items(), key=lambda item: (astuple(market.stock(item[0])), sorted(item[1]), item[0])))


class Stocks:
    """Correlated lognormal stocks that drift at the simulated short rate."""

    def __init__(self, expiries: Mapping[str, set[float]], market: Market, paths: Paths, drivers: Drivers) -> None:
        self.market, self._paths, self._drivers = market, paths, drivers
        self.volatilities = {name: self._fit(name, times) for name, times in expiries.items()}
        self._shocks_at_edges: dict[str, list[Floats]] = {name: [np.zeros(paths.count)] for name in expiries}

    def _fit(self, name: str, expiries: set[float]) -> StockVolatility:
        correlation = float(self._drivers.correlations([self.market.currency, name])[0, 1])
        try:
            return fit_stock_volatility(self._paths.model, correlation, self.market.stock(name).volatility, expiries)
        except InputError as error:
            raise error.at("models", subject=name, column="value") from None

    def volatility(self, name: str, time: float) -> float:
        """The stock's own, just after `time`."""
        fitted = self.volatilities[name]
        return float(fitted.volatilities[fitted.edges[1:-1].searchsorted(time, "right")])

    def spot(self, name: str, day: Day) -> Floats:
        fitted = self.volatilities[name]
        # The last volatility holds after the last expiry.
        variance = fitted.volatilities**2 @ np.diff(np.minimum(fitted.edges[:-1], day.time), append=day.time)
        growth = np.exp(self._shock(name, day.time) - variance / 2)
        spots: Floats = self.market.stock(name).prepaid(day.time) * growth / day.discount
        return spots

    def _shock(self, name: str, time: float) -> Floats:
        """The integral of the stock's own volatility against its Brownian motion."""
        fitted, done = self.volatilities[name], self._shocks_at_edges[name]
        piece = int(fitted.edges[1:-1].searchsorted(time))
        while len(done) <= piece:
            done.append(self._shock(name, fitted.edges[len(done)]))
        move = self._driver(name, time) - self._driver(name, fitted.edges[piece])
        shock: Floats = done[piece] + fitted.volatilities[piece] * move
        return shock

    def _driver(self, name: str, time: float) -> Floats:
        return self._drivers.at(name, round(time * DAYS_A_YEAR))


class PathState:
    """The `MarketState` of every path on one day."""

    def __init__(self, stocks: Stocks, day: Day) -> None:
        self._stocks, self._day, self._market = stocks, day, stocks.market
        self._spots: dict[str, Floats] = {}
        self._discounts: dict[dt.date, Floats] = {}
        self._x = day.x

    def bumped(self, driver: str, move: float) -> "PathState":
        """The state after the Brownian motion of a stock, or of the currency's rates, has moved so far."""
        state = copy.copy(self)
        if driver == self._market.currency:
            state._x, state._discounts = self._x + self._day.paths.model.volatility * move, {}
        else:
            growth = np.exp(self._stocks.volatility(driver, self._day.time) * move)
            state._spots = {**self._spots, driver: self.spot(driver) * growth}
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
            self._volatility(stock)
            self._spots[stock] = self._stocks.spot(stock, self._day)
        return self._spots[stock]

    @property
    def date(self) -> dt.date:
        return self._market.date_at(self._day.time)

    def discount(self, day: dt.date) -> Floats:
        if day not in self._discounts:
            now, paths, time = self._day, self._day.paths, self._market.time(day)
            factor = paths.model.bond_factor(now.time, paths.model.loading(time - now.time), self._x)
            self._discounts[day] = paths.curve.discount(time) / now.today_discount * factor
        return self._discounts[day]

    def forward(self, stock: str, day: dt.date) -> Floats:
        carry = np.exp(-self._market.stock(stock).dividend_yield * (self._market.time(day) - self._day.time))
        forwards: Floats = self.spot(stock) * carry / self.discount(day)
        return forwards

    def variance(self, stock: str, day: dt.date) -> float:
        return self._volatility(stock).forward_variance(self._day.time, self._market.time(day))

    def _volatility(self, stock: str) -> StockVolatility:
        if stock not in self._stocks.volatilities:
            raise InputError(f"a model asks for {stock}, which is not the stock of its leg")
        return self._stocks.volatilities[stock]
