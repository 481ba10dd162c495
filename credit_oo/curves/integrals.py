"""Payments at default.

Where the forward rate and the hazard rate are both flat, the integrals have closed forms. These are the
protection and accrual-on-default integrals of the ISDA CDS standard model.
"""

import numpy as np

from credit_oo.core import Floats, Keyword, Real, mean_decay, rising_decay
from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.survival import SurvivalCurve


class DefaultTiming(Keyword):
    """When a default within a coupon period is taken to happen."""

    #: As in the ISDA CDS standard model.
    EXACT = "exact"
    #: As in Trinh's paper.
    MID_PERIOD = "mid_period"


def unit_at_default(interest: Real, hazard: Real) -> Real:
    """The value, at the start of a period, of 1 paid at a default within it.

    `interest` and `hazard` are the two flat rates, each times the period's length.
    """
    return hazard * mean_decay(interest + hazard)


def accrual_at_default(interest: Real, hazard: Real) -> Real:
    """The same for a payment that grows evenly from 0 to 1 over the period."""
    return hazard * rising_decay(interest + hazard)


def default_chances(curve: SurvivalCurve, edges: Floats) -> Floats:
    """The probability of a default in each window between rising `edges`."""
    hazards = curve.cumulative_hazard(edges)
    chances: Floats = -np.exp(-hazards[..., :-1]) * np.expm1(hazards[..., :-1] - hazards[..., 1:])
    return chances


def period_integrals(rates: Floats, hazards: Floats, times: Floats) -> tuple[Floats, Floats]:
    """As `default_integrals`, from the integrals of the two rates at `times` between which both are flat."""
    opening = np.exp(-rates[:-1] - hazards[..., :-1])
    interest, hazard = rates[1:] - rates[:-1], hazards[..., 1:] - hazards[..., :-1]
    accrual = opening * accrual_at_default(interest, hazard) * (times[1:] - times[:-1])
    return opening * unit_at_default(interest, hazard), accrual


def default_integrals(
    discount: DiscountCurve, curve: SurvivalCurve, edges: Floats, timing: DefaultTiming
) -> tuple[Floats, Floats]:
    """Today's values, for each window between rising `edges`, of two payments at a default within it.

    The first pays 1. The second pays the years since the window opened.
    """
    if timing is DefaultTiming.MID_PERIOD:
        halves = np.diff(edges) / 2
        unit = discount.discount(edges[:-1] + halves) * default_chances(curve, edges)
        return unit, unit * halves
    knots = np.concatenate((discount.times, curve.knots(float(edges[-1]))))
    times = np.sort(np.concatenate((edges, knots[(knots > edges[0]) & (knots < edges[-1])])))
    unit, accrual = period_integrals(discount.integral(times), curve.cumulative_hazard(times), times)
    firsts = times.searchsorted(edges[:-1])
    window = edges.searchsorted(times[:-1], "right") - 1
    elapsed = accrual + unit * (times[:-1] - edges[window])
    return np.add.reduceat(unit, firsts, axis=-1), np.add.reduceat(elapsed, firsts, axis=-1)
