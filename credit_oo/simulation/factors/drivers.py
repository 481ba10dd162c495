"""The correlated Brownian motions of one netting set's factors, made from the simulation's independent ones.

The factors come in blocks: the reporting currency's rates, then each other currency's rates and exchange rate, then the
stocks, then the hazard rates. A block Cholesky factorisation of their correlation matrix makes each block depend only
on the draws of those before it. So a new stock or name leaves the rates and currencies as they were, and all netting
sets can share those paths.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import Model, seen_abroad
from credit_oo.simulation.factors.exchange_rates import ExchangeDriver, ExchangeRatePaths, exchange_driver
from credit_oo.simulation.factors.paths import RATES_SLOT, Paths
from credit_oo.simulation.factors.stepping import Point

#: Each kind of factor has its own range of slots, so that a new stock leaves the draws of the others alone.
_FIRST_STOCK_SLOT = 1
_FIRST_CREDIT_SLOT = 1000
_FIRST_CURRENCY_SLOT = 100_000
#: In the factorisation, a singular value below this fraction of the largest is 0, and so is a weight below the second.
_SINGULAR = 1e-7
_ROUNDING = 1e-13
#: Joins a factor's name to the number of its second or later Brownian motion. No name in a book can hold it.
_SEPARATOR = "\0"


def square_root(covariance: Floats) -> Floats:
    """The symmetric square root of a covariance matrix, which a singular one has too."""
    variances, vectors = np.linalg.eigh(covariance)
    root: Floats = (vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T
    return root


def block_cholesky(correlations: Floats, sizes: Sequence[int]) -> Floats:
    """A matrix L with L L' = `correlations`, in which each block of rows loads only on its own and earlier columns."""
    loadings = np.eye(len(correlations))
    first = sizes[0]
    for size in filter(None, sizes[1:]):
        block = slice(first, first + size)
        on_earlier = np.linalg.lstsq(loadings[:first, :first], correlations[:first, block], _SINGULAR)[0].T
        loadings[block, :first] = on_earlier
        loadings[block, block] = square_root(correlations[block, block] - on_earlier @ on_earlier.T)
        first += size
    # A rounding error must not cost a Brownian motion.
    return np.where(np.abs(loadings) > _ROUNDING, loadings, 0.0)


def motion_names(factor: str, model: Model | None) -> list[str]:
    """The names of the Brownian motions of a factor's model. The first has the factor's own."""
    count = model.brownian_motions if model else 1
    return [factor, *(f"{factor}{_SEPARATOR}{motion}" for motion in range(1, count))]


def factor_and_motion(motion_name: str) -> tuple[str, int]:
    """The factor that a Brownian motion belongs to, and which of its model's motions it is."""
    factor, _, motion = motion_name.partition(_SEPARATOR)
    return factor, int(motion or 0)


class Drivers:
    """The Brownian motions of a market's currencies, and of one netting set's `stocks` and hazard rates' `names`."""

    def __init__(self, market: Market, paths: Paths, stocks: Sequence[str] = (), names: Sequence[str] = ()) -> None:
        self._paths = paths
        #: By other currency: what drives its price.
        self.exchanges: dict[str, ExchangeDriver] = {}
        blocks = [{market.currency: RATES_SLOT}]
        for currency in sorted(market.rate_models):
            if exchange := exchange_driver(market, currency):
                self.exchanges[currency] = exchange
                slot = _FIRST_CURRENCY_SLOT + 2 * int(currency, 36)  # its three letters, read as a number
                blocks += [{currency: slot}, {exchange.pair: slot + 1}]
        blocks.append({stock: slot for slot, stock in enumerate(stocks, _FIRST_STOCK_SLOT)})
        blocks.append({name: slot for slot, name in enumerate(names, _FIRST_CREDIT_SLOT)})

        #: The factors, in the order of their blocks.
        self.names = [name for block in blocks for name in block]
        self._slots = [slot for block in blocks for slot in block.values()]
        self._rows = {name: row for row, name in enumerate(self.names)}
        self._correlations = market.factor_correlations.matrix(self.names)
        self._loadings = block_cholesky(self._correlations, [len(block) for block in blocks])

    def correlations(self, motions: Sequence[str]) -> Floats:
        """The correlation matrix of some Brownian motions. A model's second and later ones are independent of all."""
        firsts = [position for position, name in enumerate(motions) if name in self._rows]
        rows = [self._rows[motions[position]] for position in firsts]
        matrix = np.eye(len(motions))
        matrix[np.ix_(firsts, firsts)] = self._correlations[np.ix_(rows, rows)]
        return matrix

    def slot(self, name: str) -> int:
        """The slot of a factor's own draws."""
        return self._slots[self._rows[name]]

    def loadings(self, name: str) -> dict[int, float]:
        """A factor's Brownian motion as weights on the independent ones, by slot."""
        weights = self._loadings[self._rows[name]]
        return {self._slots[column]: float(weights[column]) for column in np.flatnonzero(weights)}

    def at(self, name: str, day: int, currency: str | None = None) -> Floats:
        """A factor's first Brownian motion on a day, under the measure of a `currency`, or else the reporting one's."""
        motion = np.zeros(self._paths.count)
        for slot, weight in self.loadings(name).items():
            motion += weight * self._paths.motion(slot).at(day)
        if currency is None or currency not in self.exchanges:
            return motion
        exchange = self.exchanges[currency]
        correlation = self._correlations[self._rows[name], self._rows[exchange.pair]]
        if exchange.stepped is None:
            abroad: Floats = seen_abroad(motion, correlation, exchange.volatility, day / DAYS_A_YEAR)
        else:
            _, summed_volatility = self.stepped_exchange_rate(currency, day).integral
            abroad = seen_abroad(motion, correlation, summed_volatility, 1.0)
        return abroad

    def motions(self, name: str, model: Model, currency: str | None, day: int) -> Floats:
        """All the Brownian motions of a factor's model on a day, by motion and path."""
        first = self.at(name, day, currency)
        return self._paths.with_further_motions(first, self.slot(name), model.brownian_motions, day)

    def stepped_exchange_rate(self, currency: str, day: int) -> Point:
        """The paths of a currency's price on a day, if its model is not lognormal. All netting sets share them."""
        shared = self._paths.exchange_rates
        if currency not in shared:
            pair, _, model, power = self.exchanges[currency]
            assert model is not None  # a lognormal price has a closed form
            shared[currency] = ExchangeRatePaths(
                model, power, self._paths.count, partial(self.motions, pair, model, None)
            )
        return shared[currency].at(day)
