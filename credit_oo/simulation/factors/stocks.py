"""The stocks of one netting set along the paths.

A stock's price is S(t) = S(0) exp(-q t) M(t) / D(t), where q is its dividend yield, D is the bank-account discount
factor of its currency, and M is its model's martingale. A lognormal stock's M has a closed form. Any other is stepped.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from credit_oo.core import Floats, InputError
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import StockVolatility, fit_stock_volatility
from credit_oo.simulation.factors.currencies import local
from credit_oo.simulation.factors.drivers import Drivers
from credit_oo.simulation.factors.paths import Paths
from credit_oo.simulation.factors.risk_factors import StockUse
from credit_oo.simulation.factors.state import SimulatedState
from credit_oo.simulation.factors.stepping import SteppedPaths


class Stocks:
    """The paths of a netting set's stocks, which are correlated with each other and with its other factors."""

    def __init__(self, stocks: Mapping[str, StockUse], market: Market, paths: Paths, drivers: Drivers) -> None:
        self.market = market
        self.drivers = drivers
        self.names = list(stocks)
        self._currencies = {name: use.currency for name, use in stocks.items()}
        #: The lognormal stocks, each with its own volatility, fitted so that its options keep their implied one.
        self.lognormal: dict[str, StockVolatility] = {}
        self._stepped: dict[str, SteppedPaths] = {}
        for name, use in stocks.items():
            model = market.stock(name)
            if model.constant_volatility is None:
                motions = partial(drivers.motions, name, model, use.currency)
                self._stepped[name] = SteppedPaths(model, paths.count, motions, shared=False)
            else:
                self.lognormal[name] = self._fit(name, model.constant_volatility, use)
        #: By lognormal stock: the integral of sigma dW up to each time at which its volatility steps.
        self._integrals_at_edges: dict[str, list[Floats]] = {name: [np.zeros(paths.count)] for name in self.lognormal}

    def _fit(self, name: str, implied: float, use: StockUse) -> StockVolatility:
        correlation = float(self.drivers.correlations([use.currency, name])[0, 1])
        try:
            return fit_stock_volatility(self.market.rate_model(use.currency), correlation, implied, use.expiries)
        except InputError as error:
            raise error.at("models", subject=name, column="value") from None

    def volatility(self, name: str, time: float) -> float:
        """A lognormal stock's own volatility just after `time`."""
        fitted = self.lognormal[name]
        return float(fitted.volatilities[fitted.edges[1:-1].searchsorted(time, "right")])

    def model_state(self, name: str, day: int) -> Floats:
        """The state of a stepped stock's model on a day, by factor and path."""
        return self._stepped[name].at(day).state

    def spot(self, name: str, state: SimulatedState) -> Floats:
        """A stock's price on each path, in its own currency."""
        if name in self.lognormal:
            log_martingale = self._log_martingale(name, state.time)
        else:
            log_martingale = self._stepped[name].at(state.day).integral
        discount = local(state, self.market, self._currencies[name]).discount
        spots: Floats = self.market.stock(name).prepaid(state.time) * np.exp(log_martingale) / discount
        return spots

    def _log_martingale(self, name: str, time: float) -> Floats:
        """log M(t) of a lognormal stock: the integral of sigma dW, less half the integral of sigma squared."""
        fitted = self.lognormal[name]
        # The last volatility holds after the last expiry.
        years_at_each = np.diff(np.minimum(fitted.edges[:-1], time), append=time)
        variance = float(fitted.volatilities**2 @ years_at_each)
        return self._stochastic_integral(name, time) - variance / 2

    def _stochastic_integral(self, name: str, time: float) -> Floats:
        """The integral of a lognormal stock's own volatility against its Brownian motion."""
        fitted = self.lognormal[name]
        at_edges = self._integrals_at_edges[name]
        piece = int(fitted.edges[1:-1].searchsorted(time))
        while len(at_edges) <= piece:
            at_edges.append(self._stochastic_integral(name, fitted.edges[len(at_edges)]))
        move = self._motion(name, time) - self._motion(name, fitted.edges[piece])
        integral: Floats = at_edges[piece] + fitted.volatilities[piece] * move
        return integral

    def _motion(self, name: str, time: float) -> Floats:
        return self.drivers.at(name, round(time * DAYS_A_YEAR), self._currencies[name])
