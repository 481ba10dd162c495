"""Steps any model along the fixed time grid, so that its paths can be asked for any day.

A path is always stepped from node to node of the grid, and then once more to a day that lies between two nodes. So its
value on a day does not depend on which other days were asked for, and every netting set sees the same paths.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import Model
from credit_oo.simulation.draws.time_grid import node_before, step_after

#: Gives a model's Brownian motions on a day, by motion and path.
Motions = Callable[[int], Floats]


class Point(NamedTuple):
    """A model's paths on one day."""

    day: int
    #: By factor and path.
    state: Floats
    #: By path: the sum of the model's increments so far. For a rate model it is the integral of the short rate.
    integral: Floats


class SteppedPaths:
    """The paths of one model.

    Parameters
    ----------
    model : Model
    count : int
        The number of paths.
    motions : callable, optional
        The Brownian motions that drive it. If absent, they stand still.
    shared : bool
        Whether many netting sets use these paths, in no order. Then every node is kept. Otherwise days mostly come in
        order, and only the latest nodes are.
    """

    #: Paths times days that are kept between nodes, if the paths are shared: some 64 MB.
    _ROOM_IF_SHARED = 2**22
    #: Days that are kept otherwise, which is enough for the latest and for a few that a payoff looks back to.
    _DAYS_IF_NOT = 8

    def __init__(self, model: Model, count: int, motions: Motions | None, *, shared: bool) -> None:
        self._model = model
        self._motions = motions
        self._shared = shared
        self._origin = Point(0, model.start(count), np.zeros(count))
        self._nodes = {0: self._origin}
        self._recent: dict[int, Point] = {}
        self._most_recent = max(self._ROOM_IF_SHARED // count, 1) if shared else self._DAYS_IF_NOT
        self._latest_motions: tuple[int, Floats] | None = None

    def at(self, day: int) -> Point:
        """The paths at the end of a day."""
        point = self._nodes.get(day)
        if point is not None:
            return point
        # A fixing day is asked for on each exposure date until its coupon is paid.
        point = self._recent.pop(day, None)
        if point is None:
            point = self._node(node_before(day))
            if point.day != day:
                point = self._step(point, day)
        self._recent[day] = point
        if len(self._recent) > self._most_recent:
            del self._recent[next(iter(self._recent))]
        return point

    def _node(self, day: int) -> Point:
        """The paths on a node of the grid, stepped from the latest earlier node that was kept."""
        if day in self._nodes:
            return self._nodes[day]
        first = next(reversed(self._nodes)) if self._shared else max(node for node in self._nodes if node < day)
        point = self._nodes[first]
        while point.day < day:
            point = self._step(point, point.day + step_after(point.day))
            if self._shared:
                self._nodes[point.day] = point
        if not self._shared:
            # The furthest node stays too, so that a look back does not send the next day to the origin.
            furthest = max(self._nodes.values(), key=lambda node: node.day)
            self._nodes = {0: self._origin, furthest.day: furthest, day: point}
        return point

    def _step(self, node: Point, day: int) -> Point:
        """The paths on a day, by one step from the node before it."""
        state, increment = self._advance(node, day, self._normals(node.day, day))
        return Point(day, state, node.integral + increment)

    def _advance(self, node: Point, day: int, normals: Floats) -> tuple[Floats, Floats]:
        """The model's own step. A subclass adds to it."""
        return self._model.advance(node.state, node.day / DAYS_A_YEAR, day / DAYS_A_YEAR, normals)

    def _normals(self, node: int, day: int) -> Floats:
        """The moves of the Brownian motions from a node to a day, in standard deviations."""
        if self._motions is None:
            return np.zeros((self._model.brownian_motions, len(self._origin.integral)))
        if self._latest_motions is None or self._latest_motions[0] != node:
            self._latest_motions = node, self._motions(node)
        before = self._latest_motions[1]
        after = self._motions(day)
        if node_before(day) == day:
            self._latest_motions = day, after
        return (after - before) / math.sqrt((day - node) / DAYS_A_YEAR)
