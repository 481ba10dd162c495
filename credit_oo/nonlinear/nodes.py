"""The nodes of a finite-difference grid, standing in for paths so that the simulation's revaluation can value them."""

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import GaussianRateModel
from credit_oo.simulation import Paths

#: So many independent shocks make up the past of x. They lie closest together where it is most recent.
SHOCKS = 96
_AGES = np.linspace(0, 1, SHOCKS + 1) ** 3


class Nodes(Paths):
    """Values of `x` on the day `now`. Each one's past is its mean given that, plus `directions` @ `moves` of shocks."""

    model: GaussianRateModel
    x: Floats
    now = 0
    directions: Floats = np.zeros((SHOCKS, 1))
    moves: Floats = np.zeros((1, 1))

    def rates(self, day: int) -> tuple[Floats, Floats]:
        model, time, now = self.model, day / DAYS_A_YEAR, self.now / DAYS_A_YEAR
        if not (variance := model.variance(now)):
            return self.x[None], 0 * self.x
        when = now * (1 - (_AGES[1:] + _AGES[:-1]) / 2)
        sizes, since = model.volatility_at(when) * np.sqrt(now * np.diff(_AGES)), np.maximum(time - when, 0.0)
        shocked = sizes * np.array([np.exp(-model.mean_reversion * since) * (since > 0), model.loading(since)])
        means = np.array([model.variance(time), model.covariance(time)])
        means *= np.exp(-model.mean_reversion * (now - time)) / variance
        # What a shock would add to x now is taken back, since x now is given.
        bridged = shocked - np.outer(means, sizes * np.exp(-model.mean_reversion * (now - when)))
        x, integral = np.outer(means, self.x) + (bridged @ self.directions) @ self.moves
        return x[None], integral
