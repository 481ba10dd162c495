"""Simulated rates: the paths, and the state of all of them on one day."""

import math
from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import pairwise
from weakref import WeakValueDictionary

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.curves import DiscountCurve
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import HullWhite
from credit_oo.simulation.draws.brownian import Brownian, Motion, default_thresholds, jump_draws
from credit_oo.simulation.draws.time_grid import node_before, nodes
from credit_oo.simulation.factors.chebyshev import WIDEST, ChebyshevBasis

#: Paths times days: 64 MB.
_KEPT_BETWEEN_NODES = 2**22


class Paths:
    """Hull-White paths under the bank-account measure, and the other draws that netting sets may need.

    Slot 0 drives rates. Draws are made on first use, and depend only on the seed, the slot and the day.
    """

    #: How far bond prices may spread over the paths before they cannot be expanded. See `ChebyshevBasis`.
    widest = WIDEST

    def __init__(self, model: HullWhite, curve: DiscountCurve, count: int, seed: int) -> None:
        self.model, self.curve, self.count, self.seed = model, curve, count, seed
        self._brownians: dict[int, Brownian] = {}
        self._thresholds: dict[int, Floats] = {}
        self._lattice = {0: (np.zeros(count), np.zeros(count))}
        self._between: dict[int, tuple[Floats, Floats]] = {}
        #: By other currency: what gives its day beside one of these paths'.
        self.abroad: dict[str, Callable[[SimulatedState], SimulatedState]] = {}
        #: By their numeraires: the importance samples of these paths that are in use.
        self.mixtures: WeakValueDictionary[Hashable, Paths] = WeakValueDictionary()

    def with_draws_of(self, other: "Paths") -> "Paths":
        """Share the draws of `other`, which has the same seed and count. Its factor too, if the model is the same."""
        self._brownians, self._thresholds = other._brownians, other._thresholds
        if self.model == other.model:
            self._lattice, self._between = other._lattice, other._between
        return self

    def brownian(self, slot: int) -> Brownian:
        if slot not in self._brownians:
            self._brownians[slot] = Brownian(self.seed, slot, self.count)
        return self._brownians[slot]

    def motion(self, slot: int) -> Motion:
        """A slot's Brownian motion under the bank-account measure. Importance sampling gives its draws a drift."""
        return self.brownian(slot)

    def weights(self, day: int) -> Floats | None:
        """The likelihood ratios that make means those of the bank-account measure. `None` if they are all 1."""
        return None

    def driver(self, day: int) -> Floats:
        """The Brownian motion of the rates."""
        return self.motion(0).at(day)

    def thresholds(self, slot: int) -> Floats:
        if slot not in self._thresholds:
            self._thresholds[slot] = default_thresholds(self.seed, slot, self.count)
        return self._thresholds[slot]

    def jumps(self, slot: int, day: int) -> np.random.Generator:
        return jump_draws(self.seed, slot, day)

    def factor(self, day: int) -> tuple[Floats, Floats]:
        """The model's x on `day`, and its integral so far."""
        node = node_before(day)
        if node not in self._lattice:
            days = nodes(next(reversed(self._lattice)), node + 1)
            for before, after in pairwise(days):
                self._lattice[after] = self._step(before, after)
        if node == day:
            return self._lattice[node]
        # A fixing day is asked for on each exposure date until its coupon is paid.
        state = self._between.pop(day, None) or self._step(node, day)
        self._between[day] = state
        if len(self._between) * self.count > _KEPT_BETWEEN_NODES:
            del self._between[next(iter(self._between))]
        return state

    def _step(self, node: int, day: int) -> tuple[Floats, Floats]:
        """One draw a step gives x its exact variance, and its exact covariance with its integral."""
        model, (x, integral) = self.model, self._lattice[node]
        since, time, years = node / DAYS_A_YEAR, day / DAYS_A_YEAR, (day - node) / DAYS_A_YEAR
        x, integral = math.exp(-model.mean_reversion * years) * x, integral + model.loading(years) * x
        if (deviation := math.sqrt(model.variance(time, since))) < 1e-12:
            return x, integral
        normals = (self.driver(day) - self.driver(node)) / math.sqrt(years)
        return x + deviation * normals, integral + model.covariance(time, since) / deviation * normals


class SimulatedState:
    """Every path on one day, with what all netting sets share there."""

    def __init__(self, paths: Paths, day: int) -> None:
        self.paths, self.day, self.time = paths, day, day / DAYS_A_YEAR
        self.x, self._integral = paths.factor(day)
        self.basis = ChebyshevBasis(
            self.x,
            f"at {self.time:.0f} years, bond prices on the paths differ by a factor of over 1e17: "
            "lower the Hull-White volatility, or raise the mean reversion",
            paths.widest,
        )
        #: Today's discount factor to this day.
        self.today_discount = float(paths.curve.discount(self.time))
        #: The currency's price in the reporting one, and the same day in other currencies.
        self.fx: Real = 1.0
        self.abroad: dict[str, SimulatedState] = {}
        self._on_others: dict[Paths, SimulatedState] = {}
        self._histories: dict[tuple[tuple[int, ...], bool], Floats] = {}

    @cached_property
    def discount(self) -> Floats:
        """The bank-account discount factor."""
        factors: Floats = self.today_discount * self.paths.model.bank_factor(self.time, self._integral)
        return factors

    @cached_property
    def weights(self) -> Floats | None:
        """Each path's likelihood ratio. `None` if the paths are equally likely."""
        return self.paths.weights(self.day)

    @cached_property
    def deflator(self) -> Floats:
        """What an amount on each path is multiplied by, so that the plain mean is its value today."""
        return self.discount if self.weights is None else self.discount * self.weights

    def on(self, paths: Paths) -> "SimulatedState":
        """The same day on an importance sample of these paths, or on these paths themselves."""
        if paths is self.paths:
            return self
        if paths not in self._on_others:
            self._on_others[paths] = SimulatedState(paths, self.day)
        return self._on_others[paths]

    def history(self, days: tuple[int, ...], *, integrals: bool) -> Floats:
        """Rows of x on `days`, then any of its integral, less their means under this day's forward measure."""
        if (days, integrals) not in self._histories:
            means = self.paths.model.forward_means(np.array(days) / DAYS_A_YEAR, self.time)
            rows = np.empty((1 + integrals, len(days), self.paths.count))
            for place, day in enumerate(days):
                for kind, values in enumerate(self.paths.factor(day)[: len(rows)]):
                    np.subtract(values, means[kind][place], out=rows[kind, place])
            self._histories[days, integrals] = rows.reshape(-1, self.paths.count)
        return self._histories[days, integrals]
