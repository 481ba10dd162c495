"""The correlated Brownian motions of one netting set, from the simulation's independent ones."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import seen_abroad
from credit_oo.simulation.factors.paths import Paths

#: Hazard rates and currencies have slots of their own, so that a new stock leaves their draws alone.
_FIRST_CREDIT_SLOT, _FIRST_CURRENCY_SLOT = 1000, 100_000


def square_root(covariance: Floats) -> Floats:
    """The symmetric one, which a singular matrix has too."""
    variances, vectors = np.linalg.eigh(covariance)
    root: Floats = (vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T
    return root


def exchange_driver(market: Market, currency: str) -> tuple[str, float] | None:
    """The pair whose Brownian motion moves the price of `currency`, and that price's volatility on it, with its sign.

    It is the quoted pair with the market's currency, if there is one. Otherwise it is the pair that the others imply.
    `None` for the market's own currency, and for one that no pairs link to it.
    """
    if currency == market.currency or not (links := market.fx_links(currency)):
        return None
    if len(links) == 1:
        [(pair, power)] = links
        return pair, power * market.stock(pair).volatility
    implied = currency + market.currency
    return implied, market.factor_correlations.volatility(implied)


@frozen(kw_only=True, unsafe_hash=False)
class RiskFactors:
    """What moves a netting set's value. A stock or a name takes the draws of its place here, whatever it is called."""

    #: Other than the reporting one.
    currencies: Sequence[str]
    #: With the currency of each, and the times at which its legs expire.
    stocks: Mapping[str, tuple[str, set[float]]]
    #: The names that can default on the paths.
    references: Sequence[str]
    #: The names whose hazard rate has paths.
    hazards: Sequence[str]


class Drivers:
    """Rates come first, then each other currency, then stocks, then hazard rates. No group sees those after it.

    So every netting set has the same currencies, and can share their paths.
    """

    def __init__(self, market: Market, paths: Paths, stocks: Sequence[str] = (), names: Sequence[str] = ()) -> None:
        self._paths, groups = paths, [{market.currency: 0}]
        #: By other currency: its pair, and the volatility of its price on that pair's Brownian motion.
        self.exchanges: dict[str, tuple[str, float]] = {}
        for currency in sorted(market.rate_models):
            if exchange := exchange_driver(market, currency):
                self.exchanges[currency] = exchange
                slot = _FIRST_CURRENCY_SLOT + 2 * int(currency, 36)
                groups += [{currency: slot}, {exchange[0]: slot + 1}]
        for first, group in ((1, stocks), (_FIRST_CREDIT_SLOT, names)):
            groups.append({name: slot for slot, name in enumerate(group, first)})
        self.names = [name for group in groups for name in group]
        self._slots = [slot for group in groups for slot in group.values()]
        self._places = {name: place for place, name in enumerate(self.names)}
        matrix = self._matrix = market.factor_correlations.matrix(self.names)
        loadings, first = np.eye(len(matrix)), 1
        for size in filter(None, map(len, groups[1:])):
            own = slice(first, first + size)
            earlier = loadings[own, :first] = np.linalg.lstsq(loadings[:first, :first], matrix[:first, own], 1e-7)[0].T
            loadings[own, own], first = square_root(matrix[own, own] - earlier @ earlier.T), first + size
        # A rounding error must not cost a Brownian motion.
        self._loadings = np.where(np.abs(loadings) > 1e-13, loadings, 0.0)

    def correlations(self, names: Sequence[str]) -> Floats:
        places = [self._places[name] for name in names]
        return self._matrix[np.ix_(places, places)]

    def slot(self, name: str) -> int:
        return self._slots[self._places[name]]

    def loadings(self, name: str) -> dict[int, float]:
        """A factor's Brownian motion as weights on the independent ones, by slot."""
        weights = self._loadings[self._places[name]]
        return {self._slots[place]: float(weights[place]) for place in np.flatnonzero(weights)}

    def at(self, name: str, day: int, currency: str | None = None) -> Floats:
        """A Brownian motion under the bank-account measure of a `currency`, or else of the reporting one."""
        loadings = self._loadings[self._places[name]]
        moves = (loadings[n] * self._paths.motion(self._slots[n]).at(day) for n in np.flatnonzero(loadings))
        driver: Floats = sum(moves, np.zeros(self._paths.count))
        if currency in self.exchanges:
            pair, volatility = self.exchanges[currency]
            driver = seen_abroad(driver, self.correlations([name, pair])[0, 1], volatility, day / DAYS_A_YEAR)
        return driver
