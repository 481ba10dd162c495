"""The stocks of one netting set along the paths."""

from collections.abc import Mapping

import numpy as np

from credit_oo.core import Floats, InputError
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import StockVolatility, fit_stock_volatility
from credit_oo.simulation.factors.currencies import local
from credit_oo.simulation.factors.drivers import Drivers
from credit_oo.simulation.factors.paths import Paths, SimulatedState


class Stocks:
    """Correlated lognormal stocks, each drifting at the short rate of its own currency."""

    def __init__(
        self, stocks: Mapping[str, tuple[str, set[float]]], market: Market, paths: Paths, drivers: Drivers
    ) -> None:
        self.market, self.drivers = market, drivers
        self._currencies = {name: currency for name, (currency, _) in stocks.items()}
        self.volatilities = {name: self._fit(name, *each) for name, each in stocks.items()}
        self._shocks_at_edges: dict[str, list[Floats]] = {name: [np.zeros(paths.count)] for name in stocks}

    def _fit(self, name: str, currency: str, expiries: set[float]) -> StockVolatility:
        rates, correlation = self.market.rate_model(currency), float(self.drivers.correlations([currency, name])[0, 1])
        try:
            return fit_stock_volatility(rates, correlation, self.market.stock(name).volatility, expiries)
        except InputError as error:
            raise error.at("models", subject=name, column="value") from None

    def volatility(self, name: str, time: float) -> float:
        """The stock's own, just after `time`."""
        fitted = self.volatilities[name]
        return float(fitted.volatilities[fitted.edges[1:-1].searchsorted(time, "right")])

    def spot(self, name: str, day: SimulatedState) -> Floats:
        fitted = self.volatilities[name]
        # The last volatility holds after the last expiry.
        variance = fitted.volatilities**2 @ np.diff(np.minimum(fitted.edges[:-1], day.time), append=day.time)
        growth = np.exp(self._shock(name, day.time) - variance / 2)
        discount = local(day, self.market, self._currencies[name]).discount
        spots: Floats = self.market.stock(name).prepaid(day.time) * growth / discount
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
        return self.drivers.at(name, round(time * DAYS_A_YEAR), self._currencies[name])
