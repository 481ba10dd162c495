"""Several survival curves as one, whose figures have a row for each. A claim is then valued on all at once."""

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Real, to_time
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve


@frozen(eq=False)
class Stack(SurvivalCurve):
    """Any curves."""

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
    """Piecewise-constant hazard rates on the same pillars, for speed. `rates` is by curve and pillar."""

    def __init__(self, times: Real, rates: Real) -> None:
        self._times, self._rates = np.asarray(times), np.asarray(rates)
        self._edges = np.append(0.0, self._times[:-1])
        self._areas = np.zeros_like(self._rates)
        np.cumsum(self._rates[:, :-1] * (self._edges[1:] - self._edges[:-1]), axis=1, out=self._areas[:, 1:])

    def hazard(self, time: Real) -> Real:
        return self._rates[:, self._edges[1:].searchsorted(to_time(time))]

    def cumulative_hazard(self, time: Real) -> Real:
        piece = self._edges[1:].searchsorted(to_time(time))
        return self._areas[:, piece] + self._rates[:, piece] * (time - self._edges[piece])

    def knots(self, horizon: float) -> Floats:
        return self._times


def stack(curves: "list[SurvivalCurve]") -> SurvivalCurve:
    """The curves as one, in the quicker form if they allow it."""
    flat = [curve for curve in curves if isinstance(curve, PiecewiseHazard)]
    if len(flat) == len(curves) and all(np.array_equal(curve.times, flat[0].times) for curve in flat):
        return FlatStack(flat[0].times, [curve.rates for curve in flat])
    return Stack(tuple(curves))
