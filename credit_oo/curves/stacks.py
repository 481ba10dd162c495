"""Stacks of survival curves. A stack's results have a row for each curve, so one pass values a claim on them all."""

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Real, read_only, to_time
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve


@frozen(eq=False)
class Stack(SurvivalCurve):
    """A stack of survival curves of any kinds, which are evaluated one by one."""

    rows: tuple[SurvivalCurve, ...]

    def hazard(self, time: Real) -> Real:
        return np.array([curve.hazard(time) for curve in self.rows])

    def cumulative_hazard(self, time: Real) -> Real:
        return np.array([curve.cumulative_hazard(time) for curve in self.rows])

    def scaled_hazard(self, time: Real, scale: Real) -> Real:
        return np.array([curve.scaled_hazard(time, scale) for curve in self.rows])

    def knots(self, horizon: float) -> Floats:
        return np.unique(np.concatenate([curve.knots(horizon) for curve in self.rows]))


class FlatStack(SurvivalCurve):
    """A stack of piecewise-constant hazard rates on the same pillars, evaluated together.

    `rates` is by curve and pillar.
    """

    def __init__(self, times: Real, rates: Real) -> None:
        self._times = np.asarray(times)
        self._rates = np.asarray(rates)
        self._edges = np.append(0.0, self._times[:-1])
        self._areas = np.zeros_like(self._rates)
        np.cumsum(self._rates[:, :-1] * (self._edges[1:] - self._edges[:-1]), axis=1, out=self._areas[:, 1:])

    def hazard(self, time: Real) -> Real:
        return self._rates[:, self._edges[1:].searchsorted(to_time(time))]

    def cumulative_hazard(self, time: Real) -> Real:
        piece = self._edges[1:].searchsorted(to_time(time))
        return self._areas[:, piece] + self._rates[:, piece] * (time - self._edges[piece])

    def knots(self, horizon: float) -> Floats:
        return read_only(self._times.view())


def stack(curves: "list[SurvivalCurve]") -> SurvivalCurve:
    """The curves as one stack: a `FlatStack` if they allow it, since that is quicker."""
    flat = [curve for curve in curves if isinstance(curve, PiecewiseHazard)]
    if len(flat) == len(curves) and all(np.array_equal(curve.times, flat[0].times) for curve in flat):
        return FlatStack(flat[0].times, [curve.rates for curve in flat])
    return Stack(tuple(curves))
