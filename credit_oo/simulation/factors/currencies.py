"""The paths of a currency other than the reporting one, which all netting sets share."""

from credit_oo.core import Floats, InputError
from credit_oo.market import Market
from credit_oo.models import exchange_rate
from credit_oo.simulation.factors.drivers import Drivers
from credit_oo.simulation.factors.paths import Paths, SimulatedState


def check_simulated(currency: str, market: Market) -> None:
    """Raise unless the market has the models that the currency's paths need."""
    market.rate_model(currency)
    if currency != market.currency and not market.fx_links(currency):
        cause = f"the simulation needs black_scholes rows for {currency}{market.currency}, or for its inverse"
        raise InputError(cause, column="currency")


class ForeignPaths(Paths):
    """Driven by the currency's own measure's Brownian motion, which is where the quanto drift comes in."""

    def __init__(self, home: Paths, market: Market, currency: str) -> None:
        check_simulated(currency, market)
        super().__init__(market.rate_model(currency), market.in_currency(currency).discount_curve(), home.count, 0)
        self.widest = home.widest
        self._currency, self._spot, self._drivers = currency, market.fx_rate(currency), Drivers(market, home)

    def driver(self, day: int) -> Floats:
        return self._drivers.at(self._currency, day, self._currency)

    def beside(self, home: SimulatedState) -> SimulatedState:
        """The same day here, with its exchange rate."""
        day, (pair, volatility) = SimulatedState(self, home.day), self._drivers.exchanges[self._currency]
        driver = self._drivers.at(pair, day.day)
        day.fx = exchange_rate(self._spot, volatility, day.time, driver, home.discount, day.discount)
        return day


def local(day: SimulatedState, market: Market, currency: str) -> SimulatedState:
    """The paths of any currency on this `day`, which is one of the reporting currency's."""
    if currency == market.currency:
        return day
    if currency not in day.abroad:
        if currency not in day.paths.abroad:
            day.paths.abroad[currency] = ForeignPaths(day.paths, market, currency).beside
        day.abroad[currency] = day.paths.abroad[currency](day)
    return day.abroad[currency]
