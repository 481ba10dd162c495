"""The rates and the exchange rate of a currency other than the reporting one. All netting sets share their paths.

A foreign rate model is written under its own currency's measure. It is stepped on that measure's Brownian motion, which
is the reporting currency's less the quanto drift. The exchange rate then follows from the two bank accounts: see
`models.assets.fx`.
"""

import numpy as np

from credit_oo.core import Floats
from credit_oo.market import Market
from credit_oo.models import exchange_rate
from credit_oo.simulation.factors.drivers import Drivers
from credit_oo.simulation.factors.exchange_rates import check_simulated
from credit_oo.simulation.factors.paths import Paths
from credit_oo.simulation.factors.state import SimulatedState


class ForeignPaths(Paths):
    """The paths of another `currency`, on the draws of the reporting currency's paths, `home`."""

    def __init__(self, home: Paths, market: Market, currency: str) -> None:
        check_simulated(currency, market)
        curve = market.in_currency(currency).discount_curve()
        super().__init__(market.rate_model(currency), curve, home.count, seed=0)  # it draws nothing of its own
        self.widest = home.widest
        self._currency = currency
        self._rate_today = market.fx_rate(currency)
        self._drivers = Drivers(market, home)

    def rate_motions(self, day: int) -> Floats:
        """The Brownian motions of the currency's own measure."""
        return self._drivers.motions(self._currency, self.model, self._currency, day)

    def beside(self, home: SimulatedState) -> SimulatedState:
        """This currency's state on the same day as the reporting currency's, with its exchange rate."""
        state = SimulatedState(self, home.day)
        exchange = self._drivers.exchanges[self._currency]
        if exchange.stepped is None:
            motion = self._drivers.at(exchange.pair, home.day)
            state.fx = exchange_rate(
                self._rate_today, exchange.volatility, home.time, motion, home.discount, state.discount
            )
        else:
            log_martingale, _ = self._drivers.stepped_exchange_rate(self._currency, home.day).integral
            state.fx = self._rate_today * np.exp(log_martingale) * state.discount / home.discount
        return state


def local(home: SimulatedState, market: Market, currency: str) -> SimulatedState:
    """Any currency's state, on the day and the paths of the reporting currency's state, `home`."""
    if currency == market.currency:
        return home
    if currency not in home.foreign:
        paths = home.paths.foreign.get(currency)
        if not isinstance(paths, ForeignPaths):
            paths = home.paths.foreign[currency] = ForeignPaths(home.paths, market, currency)
        home.foreign[currency] = paths.beside(home)
    return home.foreign[currency]
