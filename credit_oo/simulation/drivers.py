"""The correlated Brownian motions of one netting set, from the simulation's independent ones."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats
from credit_oo.market import Market
from credit_oo.market.correlations import correlation_matrix
from credit_oo.simulation.paths import Paths

#: Hazard rates have slots of their own, so that a new stock leaves their draws alone.
_FIRST_CREDIT_SLOT = 1000


def square_root(covariance: Floats) -> Floats:
    """The symmetric one, which a singular matrix has too."""
    variances, vectors = np.linalg.eigh(covariance)
    root: Floats = (vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T
    return root


@frozen(eq=False)
class Cast:
    """What moves a netting set's value. Each takes the draws of its place here, so its name changes nothing."""

    #: With the times at which their legs expire.
    stocks: Mapping[str, set[float]]
    #: The names that can default on the paths.
    references: Sequence[str]
    #: The names whose hazard rate has paths.
    hazards: Sequence[str]


class Drivers:
    """Rates come first, then stocks, then hazard rates, and each group's draws ignore the groups after it."""

    def __init__(self, market: Market, paths: Paths, stocks: Sequence[str], names: Sequence[str]) -> None:
        self._paths, self._places = paths, {name: n for n, name in enumerate([market.currency, *stocks, *names])}
        self.names = list(self._places)
        self._matrix = correlation_matrix(market.correlations, self.names)
        self._slots = [*range(1 + len(stocks)), *range(_FIRST_CREDIT_SLOT, _FIRST_CREDIT_SLOT + len(names))]
        loadings = self._loadings = np.zeros_like(self._matrix)
        loadings[0, 0] = 1.0
        for first, last in ((1, 1 + len(stocks)), (1 + len(stocks), len(loadings))):
            earlier = np.linalg.lstsq(loadings[:first, :first], self._matrix[:first, first:last], rcond=1e-7)[0].T
            loadings[first:last, :first] = earlier
            loadings[first:last, first:last] = square_root(self._matrix[first:last, first:last] - earlier @ earlier.T)

    def correlations(self, names: Sequence[str]) -> Floats:
        places = [self._places[name] for name in names]
        return self._matrix[np.ix_(places, places)]

    def slot(self, name: str) -> int:
        return int(self._slots[self._places[name]])

    def at(self, name: str, day: int) -> Floats:
        loadings = self._loadings[self._places[name]]
        moves = (loadings[n] * self._paths.brownian(self._slots[n]).at(day) for n in np.flatnonzero(loadings))
        return sum(moves, np.zeros(self._paths.count))
