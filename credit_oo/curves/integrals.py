"""The value of payments at default, integrated over a time grid.

A payment f(t) at the time of default is worth the integral of f(t) D(t) h(t) S(t) dt, where D is the discount factor,
h is the hazard rate and S is the survival probability. `DefaultGrid` cuts time into steps on which the forward rate
and the hazard rate are both flat. Where f is linear in t, each step's integral then has a closed form. These are the
protection and accrual-on-default integrals of the ISDA CDS standard model.

Every credit leg is valued through `DefaultGrid.integrate`, on one survival curve or on a stack of them.
"""

from typing import NamedTuple

import numpy as np

from credit_oo.core import Floats, Ints, Keyword, Real, mean_decay, rising_decay
from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.survival import SurvivalCurve


class DefaultTiming(Keyword):
    """When a default within a coupon period is taken to happen: `"exact"` or `"mid_period"`."""

    #: At any time, as in the ISDA CDS standard model.
    EXACT = "exact"
    #: In the middle of the period, as in Trinh's paper.
    MID_PERIOD = "mid_period"


def unit_at_default(interest: Real, hazard: Real) -> Real:
    """The value, at the start of a step, of 1 paid at a default within it.

    It is h (1 - exp(-r - h)) / (r + h), where `interest` r and `hazard` h are the flat rates times the step's length.
    """
    return hazard * mean_decay(interest + hazard)


def accrual_at_default(interest: Real, hazard: Real) -> Real:
    """The value, at the start of a step, of a payment at default that grows evenly from 0 to 1 over the step."""
    return hazard * rising_decay(interest + hazard)


def default_chances(curve: SurvivalCurve, edges: Floats) -> Floats:
    """The probability of a default in each window between rising `edges`."""
    return _chances(curve.cumulative_hazard(edges))


def _chances(hazards: Floats) -> Floats:
    """The probability of a default between each cumulative hazard and the next."""
    chances: Floats = -np.exp(-hazards[..., :-1]) * np.expm1(hazards[..., :-1] - hazards[..., 1:])
    return chances


class _Placement(NamedTuple):
    """Where each step of a grid lies among a leg's windows."""

    #: The window that holds the step, or the nearest if none does.
    window: Ints
    #: What multiplies the step's integrals: 0 outside all windows, and else any discount factor that they leave out.
    factor: Floats
    #: The years from the opening of the window to the start of the step, or to a mid-period default.
    age: Floats


class DefaultGrid:
    """A time grid on which credit legs are weights, so that one integration of a curve values them all.

    A leg's weights have three rows, and a column for each step. The rows multiply the values of: 1 paid at a default
    in the step; the years since the step began, paid at that default; and survival to the end of the step.

    Parameters
    ----------
    discount : DiscountCurve
    edges : ndarray
        Every time, in years, at which a leg's window opens or closes, or at which it observes survival.
    knots : ndarray
        The times between which the hazard rate of each curve to be integrated is flat.
    timing : DefaultTiming
    """

    def __init__(self, discount: DiscountCurve, edges: Floats, knots: Floats, timing: DefaultTiming) -> None:
        self._discount = discount
        self._exact = timing is DefaultTiming.EXACT
        if self._exact:
            knots = np.concatenate((knots, discount.times))
            edges = np.concatenate((edges, knots[(knots > edges.min()) & (knots < edges.max())]))
        #: The ends of the steps.
        self.times: Floats = np.unique(edges)
        self._interest = discount.integral(self.times)

    def integrate(self, hazards: Floats, first: int = 0) -> tuple[Floats, Floats]:
        """Today's values of 1, and of the years since the step began, paid at a default within each step.

        The last axis of `hazards` has the cumulative hazard at consecutive `times`, from the one at position `first`.
        A mid-period default is discounted and aged by the weights, as its time depends on the leg's own windows.
        """
        if not self._exact:
            chances = _chances(hazards)
            return chances, np.zeros_like(chances)
        span = slice(first, first + hazards.shape[-1])
        times = self.times[span]
        interest = self._interest[span]
        risky_discount = np.exp(-interest[:-1] - hazards[..., :-1])
        step_interest = interest[1:] - interest[:-1]
        step_hazard = hazards[..., 1:] - hazards[..., :-1]
        unit = risky_discount * unit_at_default(step_interest, step_hazard)
        elapsed = risky_discount * accrual_at_default(step_interest, step_hazard) * (times[1:] - times[:-1])
        return unit, elapsed

    def value(self, weights: Floats, hazards: Floats, first: int = 0) -> Floats:
        """Today's value of some legs, by curve and leg, over the steps that `hazards` covers.

        `weights` has a third axis, which is the leg. `hazards` and `first` are as for `integrate`.
        """
        unit, elapsed = self.integrate(hazards, first)
        on_unit, on_elapsed, on_survival = weights[:, first : first + unit.shape[-1]]
        values: Floats = unit @ on_unit + elapsed @ on_elapsed + np.exp(-hazards[..., 1:]) @ on_survival
        return values

    def default_weights(self, edges: Floats, amounts: Floats, growth: Floats) -> Floats:
        """The weights of a payment at default.

        In the window from `edges[i]` to `edges[i + 1]` it pays `amounts[i]`, and `growth[i]` for each year since then.
        """
        window, factor, age = self.place(edges)
        weights = np.zeros((3, len(window)))
        weights[1] = factor * growth[window]
        weights[0] = factor * amounts[window] + weights[1] * age
        return weights

    def survival_weights(self, observed: Floats, values: Floats) -> Floats:
        """The weights of flows that need survival to the distinct times `observed`, and have `values` if certain."""
        weights = np.zeros((3, len(self.times) - 1))
        weights[2, self.times.searchsorted(observed) - 1] = values
        return weights

    def place(self, edges: Floats) -> _Placement:
        """Where each step lies among the windows between rising `edges`."""
        starts = self.times[:-1]
        window = edges[1:-1].searchsorted(starts, "right")
        inside = np.where((starts >= edges[0]) & (starts < edges[-1]), 1.0, 0.0)
        if self._exact:
            return _Placement(window, inside, starts - edges[window])
        half_lengths = np.diff(edges) / 2
        discount = self._discount.discount(edges[:-1] + half_lengths)
        return _Placement(window, inside * discount[window], half_lengths[window])


def default_integrals(
    discount: DiscountCurve, curve: SurvivalCurve, edges: Floats, timing: DefaultTiming
) -> tuple[Floats, Floats]:
    """Today's values, for each window between rising `edges`, of two payments at a default within it.

    The first pays 1. The second pays the years since the window opened.
    """
    grid = DefaultGrid(discount, edges, curve.knots(float(edges[-1])), timing)
    unit, elapsed = grid.integrate(curve.cumulative_hazard(grid.times))
    _, factor, age = grid.place(edges)
    first_steps = grid.times.searchsorted(edges[:-1])
    window_unit = np.add.reduceat(factor * unit, first_steps, axis=-1)
    window_elapsed = np.add.reduceat(factor * (elapsed + age * unit), first_steps, axis=-1)
    return window_unit, window_elapsed
