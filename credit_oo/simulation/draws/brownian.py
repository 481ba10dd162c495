"""Brownian motions that can be asked for any day, in any order, and always give the same paths.

Lattice days are filled by halving: each is a bridge between two coarser ones. The draws that matter most
are scrambled Sobol points, and the rest pseudo-random. The paths fall into `BATCHES` batches with
independent scramblings, so the spread of the batch means gives a standard error that is valid for Sobol points.
"""

import math
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from credit_oo.core import Floats, Ints, normals_from
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.simulation.draws.sobol import DIMENSIONS, sobol
from credit_oo.simulation.draws.time_grid import LAST_DAY, WIDEST_STEP, node_before, nodes, step_after

BATCHES = 16
#: The first day to be drawn. Later powers of two extend the path, and all else is bridged.
_ROOT = 2048
_SOBOL, _NODE, _BRIDGE, _DEFAULT, _JUMP, _STRATA = range(6)


def _generator(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def _uniforms(random: np.random.Generator, dimensions: int, paths: int) -> tuple[Floats, Ints]:
    """Scrambled Sobol points by dimension and path, and each one's place in its sequence, by batch.

    They are shuffled, which makes two such sets independent.
    """
    size = paths // BATCHES
    batches = [(sobol(dimensions, size, random), random.permutation(size)) for _ in range(BATCHES)]
    return np.hstack([points[:, order] for points, order in batches]), np.array([order for _, order in batches])


@cache
def _sobol_dimensions() -> dict[int, int]:
    """The lattice days whose draws move the most variance, for trades of any length, best first."""
    days = sorted(nodes(1, LAST_DAY + 2), key=lambda day: -((day & -day) ** 2) / (day + 90) ** 1.5 / (1 + day / 4096))
    return {day: dimension for dimension, day in enumerate(days[:DIMENSIONS])}


def default_thresholds(seed: int, slot: int, paths: int) -> Floats:
    """Unit exponentials. A name defaults when its cumulative hazard passes its threshold."""
    thresholds: Floats = -np.log(_uniforms(_generator(seed, _DEFAULT, slot), 1, paths)[0][0])
    return thresholds


def jump_draws(seed: int, slot: int, day: int) -> np.random.Generator:
    """For the jumps of a hazard rate over the step that ends on `day`."""
    return _generator(seed, _JUMP, slot, day)


class Motion(Protocol):
    """A process with a value on each path."""

    def at(self, day: int) -> Floats:
        """The value of each path at the end of `day`."""


class Brownian:
    """One standard Brownian motion, with time in years. Those of different slots are independent."""

    def __init__(self, seed: int, slot: int, paths: int) -> None:
        self._seed, self._slot, self._paths = seed, slot, paths
        self._nodes: dict[int, Floats] = {0: np.zeros(paths)}

    def at(self, day: int) -> Floats:
        """The value of each path at the end of `day`."""
        if (left := node_before(day)) == day:
            return self._node(day)
        width = step_after(left)
        share = (day - left) / width
        # Drawing anew for each odd day would cost more than valuing it. Instead every step reads one stock
        # of bridges, moved along by a path each time so that no path meets the same bridge twice.
        place = _step_numbers()[left]
        bridge = self._bridges[round(share * WIDEST_STEP), :, place : place + self._paths // BATCHES].ravel()
        scale = (-1) ** place * math.sqrt(width / DAYS_A_YEAR)
        values: Floats = (1 - share) * self._node(left) + share * self._node(left + width) + scale * bridge
        return values

    def strata(self) -> Floats:
        """A number in [0, 1) for each path, which rises evenly along its batch's Sobol sequence.

        It is independent of the path's values. A random offset gives any interval its exact share of paths on average.
        """
        places = self._sobol[1]
        offsets = _generator(self._seed, _STRATA, self._slot).random((BATCHES, 1))
        strata: Floats = ((places + offsets) / places.shape[1]).ravel()
        return strata

    def _node(self, day: int) -> Floats:
        if day not in self._nodes:
            reach = day & -day
            if reach == day >= _ROOT:
                origin = 0 if day == _ROOT else day // 2
                mean, days = self._node(origin), float(day - origin)
            else:
                mean, days = (self._node(day - reach) + self._node(day + reach)) / 2, reach / 2
            self._nodes[day] = mean + math.sqrt(days / DAYS_A_YEAR) * self._normals(day)
        return self._nodes[day]

    def _normals(self, day: int) -> Floats:
        if (dimension := _sobol_dimensions().get(day)) is not None:
            return normals_from(self._sobol[0][dimension])
        return _generator(self._seed, _NODE, self._slot, day).standard_normal(self._paths)

    @cached_property
    def _sobol(self) -> tuple[Floats, Ints]:
        return _uniforms(_generator(self._seed, _SOBOL, self._slot), DIMENSIONS, self._paths)

    @cached_property
    def _bridges(self) -> Floats:
        """Brownian bridges over unit time, by phase, batch and path."""
        shape = (WIDEST_STEP, BATCHES, self._paths // BATCHES + len(_step_numbers()))
        steps = _generator(self._seed, _BRIDGE, self._slot).standard_normal(shape)
        steps -= steps.mean(axis=0)
        bridges: Floats = np.roll(steps.cumsum(axis=0), 1, axis=0) / math.sqrt(WIDEST_STEP)
        return bridges


@cache
def _step_numbers() -> dict[int, int]:
    return {day: number for number, day in enumerate(nodes(0, LAST_DAY + 1))}
