"""Brownian motions by the Brownian bridge construction, on scrambled Sobol points (randomised quasi-Monte Carlo).

A motion W can be asked for any day, in any order, and always gives the same paths. Day 2048 is drawn first, and each
later power of two extends the path from the one before. Every other node t of the time grid lies midway between two
coarser ones, t - r and t + r, where r is the largest power of two that divides its day::

    W(t) = (W(t - r) + W(t + r)) / 2 + sqrt(r / 2) Z

So a few of the normals Z settle the broad shape of a path. The 64 that matter most are scrambled Sobol points, and the
rest are pseudo-random.

Sobol points are not independent, so their spread does not give a standard error. The paths therefore fall into
`BATCHES` equal batches, each with its own scrambling. The batches' means are independent and unbiased, and the standard
error of any figure is their standard deviation over sqrt(`BATCHES`).

Reference: Glasserman, *Monte Carlo Methods in Financial Engineering* (2004), sections 3.1 and 5.4.
"""

import math
from functools import cache, cached_property
from typing import NamedTuple, Protocol

import numpy as np

from credit_oo.core import Floats, Ints, normals_from
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.simulation.draws.sobol import DIMENSIONS, sobol
from credit_oo.simulation.draws.time_grid import LAST_DAY, WIDEST_STEP, node_before, nodes, step_after

#: The number of independent batches. Each is a run of consecutive paths, so ``reshape(BATCHES, -1)`` separates them.
#: More would steady the standard error, and fewer would make each Sobol sequence longer and so more accurate.
BATCHES = 16
#: The first day to be drawn, some 5.6 years away. Later powers of two extend the path, and all else is bridged.
_ROOT_DAY = 2048

#: The independent streams of a seed, one for each use. To renumber them would change every draw.
_SOBOL_STREAM = 0
_NODE_STREAM = 1
_BRIDGE_STREAM = 2
_DEFAULT_STREAM = 3
_JUMP_STREAM = 4
_STRATA_STREAM = 5

#: The heuristic by which `_importance` discounts later days. A change costs no bias, but changes every draw.
#: Exposure grows like the square root of time, so its integral over a trade's life grows with this power of it.
_LIFE_POWER = 1.5
#: Added to the day, so that the first days count no more than they would for a trade of three months.
_SHORTEST_LIFE_DAYS = 90
#: Few trades run beyond some 11 years, so that day counts for half as much, and later ones for less still.
_LONG_LIFE_DAYS = 4096


class _SobolDraws(NamedTuple):
    """Scrambled Sobol points for all the batches."""

    #: In (0, 1), by dimension and path.
    uniforms: Floats
    #: By batch and path within it: the index of the path's point in that batch's sequence.
    indices: Ints


def _generator(seed: int, *key: int) -> np.random.Generator:
    """The pseudo-random stream that a key names. Those of different keys are independent."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def _sobol_draws(random: np.random.Generator, dimensions: int, paths: int) -> _SobolDraws:
    """A point for each path. Each batch's points are shuffled, which makes two such sets independent of each other."""
    batch_size = paths // BATCHES
    batches = []
    orders = []
    for _ in range(BATCHES):
        points = sobol(dimensions, batch_size, random)
        order = random.permutation(batch_size)
        batches.append(points[:, order])
        orders.append(order)
    return _SobolDraws(np.hstack(batches), np.array(orders))


def _reach(day: int) -> int:
    """The largest power of two that divides a node's day: the distance to the two nodes that it is bridged between."""
    return day & -day


def _importance(day: int) -> float:
    """A score for how much a node's normal matters to an adjustment, for trades of any length.

    The normal adds a variance in proportion to its reach, over a span of days in proportion to its reach. That product
    is set against the size of an adjustment on a trade that lasts until the node, and the rarity of such a trade.
    """
    variance_over_time = _reach(day) ** 2
    size_of_adjustment: float = (day + _SHORTEST_LIFE_DAYS) ** _LIFE_POWER
    rarity = 1 + day / _LONG_LIFE_DAYS
    return variance_over_time / size_of_adjustment / rarity


@cache
def _sobol_dimensions() -> dict[int, int]:
    """By day, the Sobol dimension of each node that has one. The first dimensions are the most evenly spread."""
    ranked = sorted(nodes(1, LAST_DAY + 2), key=_importance, reverse=True)
    return {day: dimension for dimension, day in enumerate(ranked[:DIMENSIONS])}


@cache
def _step_numbers() -> dict[int, int]:
    """By day of a node: the number of the step that starts there."""
    return {day: number for number, day in enumerate(nodes(0, LAST_DAY + 1))}


def default_thresholds(seed: int, slot: int, paths: int) -> Floats:
    """A unit exponential for each path. A name defaults when its cumulative hazard passes its threshold."""
    draws = _sobol_draws(_generator(seed, _DEFAULT_STREAM, slot), 1, paths)
    thresholds: Floats = -np.log(draws.uniforms[0])
    return thresholds


def jump_draws(seed: int, slot: int, day: int) -> np.random.Generator:
    """The generator for the jumps of a hazard rate over the step that ends on `day`."""
    return _generator(seed, _JUMP_STREAM, slot, day)


class Motion(Protocol):
    """A process with a value on each path, such as a Brownian motion with or without a drift."""

    def at(self, day: int) -> Floats:
        """The value of each path at the end of `day`."""


class Brownian:
    """One standard Brownian motion, with time in years. Those of different slots are independent."""

    def __init__(self, seed: int, slot: int, paths: int) -> None:
        self._seed = seed
        self._slot = slot
        self._paths = paths
        #: By day: the value of each path, at the nodes that have been drawn so far.
        self._nodes: dict[int, Floats] = {0: np.zeros(paths)}

    def at(self, day: int) -> Floats:
        """The value of each path at the end of `day`."""
        left = node_before(day)
        if left == day:
            return self._node(day)

        # Between nodes, a path is the straight line that joins them, plus a Brownian bridge.
        width = step_after(left)
        fraction = (day - left) / width
        line = (1 - fraction) * self._node(left) + fraction * self._node(left + width)

        # Drawing anew for each such day would cost more than valuing it. Instead every step reads one pool of bridges,
        # moved along by a path each time so that no path meets the same bridge twice, and with alternate signs.
        step = _step_numbers()[left]
        bridges = self._bridge_pool[round(fraction * WIDEST_STEP), :, step : step + self._paths // BATCHES].ravel()
        scale = (-1) ** step * math.sqrt(width / DAYS_A_YEAR)
        values: Floats = line + scale * bridges
        return values

    def strata(self) -> Floats:
        """A number in [0, 1) for each path, by which importance sampling divides the paths among its measures.

        It rises evenly along each batch's Sobol sequence, so an interval of it picks a run of consecutive points. It is
        independent of the path's values. A random offset gives any interval its exact share of paths on average.
        """
        indices = self._sobol.indices
        offsets = _generator(self._seed, _STRATA_STREAM, self._slot).random((BATCHES, 1))
        strata: Floats = ((indices + offsets) / indices.shape[1]).ravel()
        return strata

    def _node(self, day: int) -> Floats:
        """The value of each path at a node, which is drawn on first use, after the nodes that it depends on."""
        if day not in self._nodes:
            reach = _reach(day)
            if reach == day and day >= _ROOT_DAY:  # a power of two, which extends the path
                origin = 0 if day == _ROOT_DAY else day // 2
                mean = self._node(origin)
                variance_in_days = float(day - origin)
            else:
                mean = (self._node(day - reach) + self._node(day + reach)) / 2
                variance_in_days = reach / 2
            self._nodes[day] = mean + math.sqrt(variance_in_days / DAYS_A_YEAR) * self._normals(day)
        return self._nodes[day]

    def _normals(self, day: int) -> Floats:
        """A node's standard normal on each path."""
        dimension = _sobol_dimensions().get(day)
        if dimension is not None:
            return normals_from(self._sobol.uniforms[dimension])
        return _generator(self._seed, _NODE_STREAM, self._slot, day).standard_normal(self._paths)

    @cached_property
    def _sobol(self) -> _SobolDraws:
        return _sobol_draws(_generator(self._seed, _SOBOL_STREAM, self._slot), DIMENSIONS, self._paths)

    @cached_property
    def _bridge_pool(self) -> Floats:
        """Brownian bridges from 0 to 0 over unit time, by 32nd of that time, batch and bridge."""
        shape = (WIDEST_STEP, BATCHES, self._paths // BATCHES + len(_step_numbers()))
        increments = _generator(self._seed, _BRIDGE_STREAM, self._slot).standard_normal(shape)
        increments -= increments.mean(axis=0)  # so that each walk ends at 0, which the roll then puts first
        bridges: Floats = np.roll(increments.cumsum(axis=0), 1, axis=0) / math.sqrt(WIDEST_STEP)
        return bridges
