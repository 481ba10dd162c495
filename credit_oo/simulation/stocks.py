"""The stocks of one netting set along the paths, and the state in which its options are valued."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
from attrs import astuple

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.market.correlations import correlation_matrix
from credit_oo.models.hybrid import StockVolatility, fit_stock_volatility
from credit_oo.portfolio import ModelLeg
from credit_oo.simulation.paths import Day, Paths


class Stocks:
    """Correlated lognormal stocks that drift at the simulated short rate."""

    def __init__(self, legs: Sequence[ModelLeg], market: Market, paths: Paths) -> None:
        self.market, self._paths = market, paths
        expiries: dict[str, set[float]] = {}
        for leg in legs:
            if leg.stock:
                expiries.setdefault(leg.stock, set()).add(market.time(leg.expiry))
        # Draws go by a stock's place in this order, so other sets' stocks and new names change nothing.
        names = sorted(expiries, key=lambda name: (astuple(market.stock(name)), sorted(expiries[name]), name))
        matrix = correlation_matrix(market.correlations, [market.currency, *names])
        with_rates = matrix[0, 1:]
        variances, vectors = np.linalg.eigh(matrix[1:, 1:] - np.outer(with_rates, with_rates))
        beyond_rates = (vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T
        self._loadings = dict(zip(names, np.column_stack((with_rates, beyond_rates)), strict=True))
        self.volatilities = {name: self._fit(name, expiries[name]) for name in names}
        self._shocks_at_edges: dict[str, list[Floats]] = {name: [np.zeros(paths.count)] for name in names}

    def _fit(self, name: str, expiries: set[float]) -> StockVolatility:
        implied, correlation = self.market.stock(name).volatility, float(self._loadings[name][0])
        try:
            return fit_stock_volatility(self._paths.model, correlation, implied, expiries)
        except InputError as error:
            raise error.at("models", subject=name, column="value") from None

    def spot(self, name: str, day: Day) -> Floats:
        fitted = self.volatilities[name]
        variance = fitted.volatilities**2 @ np.diff(np.minimum(fitted.edges, day.time))
        growth = np.exp(self._shock(name, day.time) - variance / 2)
        spots: Floats = self.market.stock(name).prepaid(day.time) * growth / day.discount
        return spots

    def _shock(self, name: str, time: float) -> Floats:
        """The integral of the stock's own volatility against its Brownian motion."""
        fitted, done = self.volatilities[name], self._shocks_at_edges[name]
        piece = max(int(fitted.edges.searchsorted(time)) - 1, 0)
        while len(done) <= piece:
            done.append(self._shock(name, fitted.edges[len(done)]))
        move = self._driver(name, time) - self._driver(name, fitted.edges[piece])
        shock: Floats = done[piece] + fitted.volatilities[piece] * move
        return shock

    def _driver(self, name: str, time: float) -> Floats:
        day, loadings = round(time * DAYS_A_YEAR), self._loadings[name]
        moves = (loadings[slot] * self._paths.brownian(slot).at(day) for slot in np.flatnonzero(loadings).tolist())
        return sum(moves, np.zeros(self._paths.count))


class PathState:
    """The `MarketState` of every path on one day."""

    def __init__(self, stocks: Stocks, day: Day) -> None:
        self._stocks, self._day, self._market = stocks, day, stocks.market
        self._spots: dict[str, Floats] = {}
        self._discounts: dict[dt.date, Floats] = {}

    @property
    def date(self) -> dt.date:
        return self._market.date_at(self._day.time)

    def discount(self, day: dt.date) -> Floats:
        if day not in self._discounts:
            now, paths, time = self._day, self._day.paths, self._market.time(day)
            factor = paths.model.bond_factor(now.time, paths.model.loading(time - now.time), now.x)
            self._discounts[day] = paths.curve.discount(time) / now.today_discount * factor
        return self._discounts[day]

    def forward(self, stock: str, day: dt.date) -> Floats:
        if stock not in self._spots:
            self._volatility(stock)
            self._spots[stock] = self._stocks.spot(stock, self._day)
        carry = np.exp(-self._market.stock(stock).dividend_yield * (self._market.time(day) - self._day.time))
        forwards: Floats = self._spots[stock] * carry / self.discount(day)
        return forwards

    def variance(self, stock: str, day: dt.date) -> float:
        return self._volatility(stock).forward_variance(self._day.time, self._market.time(day))

    def _volatility(self, stock: str) -> StockVolatility:
        if stock not in self._stocks.volatilities:
            raise InputError(f"a model asks for {stock}, which is not the stock of its leg")
        return self._stocks.volatilities[stock]
