"""The nodes of a finite-difference mesh, standing in for paths so that the simulation's revaluation can value them.

A node is a value of the rates' factor x on one day. But a coupon that has begun to fix also depends on where x was
before. Given x now, that past is an Ornstein-Uhlenbeck bridge: its conditional mean, plus a sum of independent shocks,
each less what it would have added to x now.
"""

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import GaussianRateModel
from credit_oo.simulation import Paths

#: So many independent shocks make up the past of x.
SHOCKS = 96
#: The edges of their periods, as parts of the time back to today. They lie closest together where it is most recent.
_AGES = np.linspace(0, 1, SHOCKS + 1) ** 3


class Nodes(Paths):
    """Stand-in paths that pass through given values of x on one day. The mesh sets their fields before each use."""

    model: GaussianRateModel
    #: By node: the factor on the day `now`.
    x: Floats
    now = 0
    #: The standard normal shocks of each node's past are ``directions @ moves``. The first is by shock and direction,
    #: and the second by direction and node.
    directions: Floats = np.zeros((SHOCKS, 1))
    moves: Floats = np.zeros((1, 1))

    def rates(self, day: int) -> tuple[Floats, Floats]:
        """x by factor and node, on a `day` that is not after `now`, and its integral up to that day."""
        model = self.model
        time = day / DAYS_A_YEAR
        now = self.now / DAYS_A_YEAR
        variance_now = model.variance(now)
        if not variance_now:
            return self.x[None], np.zeros_like(self.x)

        # The regression of x and of its integral, at `time`, on x now.
        betas = np.array([model.variance(time), model.covariance(time)])
        betas *= np.exp(-model.mean_reversion * (now - time)) / variance_now

        # What each shock adds to those two, which is nothing if it comes later, and what it adds to x now.
        shock_times = now * (1 - (_AGES[1:] + _AGES[:-1]) / 2)
        shock_sizes = model.volatility_at(shock_times) * np.sqrt(now * np.diff(_AGES))
        elapsed = np.maximum(time - shock_times, 0.0)
        decays = np.where(elapsed > 0, np.exp(-model.mean_reversion * elapsed), 0.0)
        effects = shock_sizes * np.array([decays, model.loading(elapsed)])
        effects_now = shock_sizes * np.exp(-model.mean_reversion * (now - shock_times))

        bridge = effects - np.outer(betas, effects_now)
        x, integral = np.outer(betas, self.x) + (bridge @ self.directions) @ self.moves
        return x[None], integral
