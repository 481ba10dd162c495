"""What every netting set of a simulation shares: the random draws, and the paths of the reporting currency's rates.

Each independent source of randomness has a number, its *slot*. A draw depends only on the seed, the slot and the day.
"""

from collections.abc import Hashable
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from credit_oo.core import Floats
from credit_oo.curves import DiscountCurve
from credit_oo.models import RateModel
from credit_oo.simulation.draws.brownian import Brownian, Motion, default_thresholds, jump_draws
from credit_oo.simulation.factors.chebyshev import WIDEST
from credit_oo.simulation.factors.stepping import SteppedPaths

#: The slot of the Brownian motion of the reporting currency's rates.
RATES_SLOT = 0
#: The further Brownian motions of models have slots above all others, with room for so many to a model.
_FIRST_FURTHER_SLOT = 10_000_000
_MOST_MOTIONS = 1000


def further_slot(slot: int, motion: int) -> int:
    """The slot of a model's second or later Brownian motion, given that of its first."""
    return _FIRST_FURTHER_SLOT + _MOST_MOTIONS * slot + motion


class Paths:
    """The paths of one currency's rates under its bank-account measure, and the draws for all other factors.

    Draws are made on first use.

    Parameters
    ----------
    model : RateModel
    curve : DiscountCurve
        Today's curve, which the paths reprice.
    count, seed : int
        The number of paths, and the seed of their draws.
    """

    #: How far bond prices may spread over the paths before they cannot be expanded. See `ChebyshevBasis`.
    widest = WIDEST

    def __init__(self, model: RateModel, curve: DiscountCurve, count: int, seed: int) -> None:
        self.model = model
        self.curve = curve
        self.count = count
        self.seed = seed
        self._brownians: dict[int, Brownian] = {}
        self._thresholds: dict[int, Floats] = {}
        #: By other currency: the paths of its rates, and those of its exchange rate if that needs steps.
        self.foreign: dict[str, Paths] = {}
        self.exchange_rates: dict[str, SteppedPaths] = {}
        #: By their numeraires: the importance samples of these paths that are in use.
        self.mixtures: WeakValueDictionary[Hashable, Paths] = WeakValueDictionary()

    @cached_property
    def _rates(self) -> SteppedPaths:
        return SteppedPaths(self.model, self.count, self.rate_motions if self.model.random else None, shared=True)

    def share_draws_of(self, other: "Paths") -> None:
        """Use the draws of other paths with the same seed and count, and do not make them again."""
        self._brownians = other._brownians
        self._thresholds = other._thresholds

    def with_draws_of(self, other: "Paths") -> "Paths":
        """These paths, sharing the draws of `other`, and its rates too if the model is the same."""
        self.share_draws_of(other)
        if self.model == other.model:
            self._rates = other._rates
        return self

    def brownian(self, slot: int) -> Brownian:
        """A slot's Brownian motion, as it was drawn."""
        if slot not in self._brownians:
            self._brownians[slot] = Brownian(self.seed, slot, self.count)
        return self._brownians[slot]

    def motion(self, slot: int) -> Motion:
        """A slot's Brownian motion under the bank-account measure. Importance sampling gives its draws a drift."""
        return self.brownian(slot)

    def weights(self, day: int) -> Floats | None:
        """The likelihood ratios that make means those of the bank-account measure. `None` if they are all 1."""
        return None

    def with_further_motions(self, first: Floats, slot: int, motions: int, day: int) -> Floats:
        """A model's Brownian motions on a day, by motion and path. Those after its `first` are independent of all."""
        if motions == 1:
            return first[None]
        return np.array([first, *(self.motion(further_slot(slot, n)).at(day) for n in range(1, motions))])

    def rate_motions(self, day: int) -> Floats:
        """The Brownian motions of the rate model on a day, by motion and path."""
        first = self.motion(RATES_SLOT).at(day)
        return self.with_further_motions(first, RATES_SLOT, self.model.brownian_motions, day)

    def thresholds(self, slot: int) -> Floats:
        """A unit exponential for each path. A name defaults when its cumulative hazard passes that."""
        if slot not in self._thresholds:
            self._thresholds[slot] = default_thresholds(self.seed, slot, self.count)
        return self._thresholds[slot]

    def jumps(self, slot: int, day: int) -> np.random.Generator:
        """The source of a hazard rate's jumps over the step that ends on `day`."""
        return jump_draws(self.seed, slot, day)

    def rates(self, day: int) -> tuple[Floats, Floats]:
        """The rate model's state on a day, by factor and path, and the integral of its short rate so far."""
        point = self._rates.at(day)
        return point.state, point.integral
