"""Stacks: several survival curves as one, whose figures have a row for each.

Code that is written for one curve, and that indexes only the last axis, then values a claim on all of them at once.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Real, read_only, to_time
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve

#: So many curves' integrals stay in the processor's cache.
_CURVES_IN_A_BLOCK = 256


@frozen(eq=False)
class Stack(SurvivalCurve):
    """A stack of any curves, which it asks one by one."""

    rows: tuple[SurvivalCurve, ...]

    def hazard(self, time: Real) -> Real:
        """Each curve's hazard rate just before `time`."""
        return np.array([curve.hazard(time) for curve in self.rows])

    def cumulative_hazard(self, time: Real) -> Real:
        """Each curve's cumulative hazard."""
        return np.array([curve.cumulative_hazard(time) for curve in self.rows])

    def scaled_hazard(self, time: Real, scale: Real) -> Real:
        """Each curve's cumulative hazard, were its hazard rate `scale` times as high."""
        return np.array([curve.scaled_hazard(time, scale) for curve in self.rows])

    def knots(self, horizon: float) -> Floats:
        """The knots of all the curves."""
        return np.unique(np.concatenate([curve.knots(horizon) for curve in self.rows]))


class FlatStack(SurvivalCurve):
    """A stack of piecewise-constant hazard rates on the same pillars. `rates` is by curve and pillar."""

    def __init__(self, times: Real, rates: Real) -> None:
        self.times = np.asarray(times)
        self.rates = np.asarray(rates)
        self._starts = np.append(0.0, self.times[:-1])
        self._hazard_at_starts = np.zeros_like(self.rates)
        np.cumsum(
            self.rates[:, :-1] * (self._starts[1:] - self._starts[:-1]), axis=1, out=self._hazard_at_starts[:, 1:]
        )

    def hazard(self, time: Real) -> Real:
        """Each curve's hazard rate just before `time`."""
        return self.rates[:, self._starts[1:].searchsorted(to_time(time))]

    def cumulative_hazard(self, time: Real) -> Real:
        """Each curve's cumulative hazard."""
        piece = self._starts[1:].searchsorted(to_time(time))
        return self._hazard_at_starts[:, piece] + self.rates[:, piece] * (time - self._starts[piece])

    def knots(self, horizon: float) -> Floats:
        """The pillars."""
        return read_only(self.times.view())


def stack(curves: Sequence[SurvivalCurve]) -> SurvivalCurve:
    """The curves as one: a `FlatStack` if they allow it, and else a `Stack`."""
    flat = [curve for curve in curves if isinstance(curve, PiecewiseHazard)]
    if len(flat) == len(curves) and all(np.array_equal(curve.times, flat[0].times) for curve in flat):
        return FlatStack(flat[0].times, [curve.rates for curve in flat])
    return Stack(tuple(curves))


def in_blocks(curve: SurvivalCurve) -> Iterator[SurvivalCurve]:
    """A tall `FlatStack` as short ones, which are quicker to integrate. Any other curve is one block."""
    if isinstance(curve, FlatStack) and len(curve.rates) > _CURVES_IN_A_BLOCK:
        for first in range(0, len(curve.rates), _CURVES_IN_A_BLOCK):
            yield FlatStack(curve.times, curve.rates[first : first + _CURVES_IN_A_BLOCK])
    else:
        yield curve
