"""The values of payments at default: the protection and accrual-on-default integrals of a CDS or a bond.

Take a period of length d, in which the forward rate f and the hazard rate h are both flat, and let x = (f + h) d.
At its start, for a name that is alive, the values of two payments at a default within it are::

    1                           h d (1 - exp(-x)) / x
    the years since its start   h d^2 (1 - exp(-x) - x exp(-x)) / x^2

A longer window is cut at the pillars of both curves, and its pieces are discounted and added. This is the method of the
ISDA CDS standard model. The alternative is the mid-period approximation of Trinh, *Bond and CDS Pricing with Credit
Events* (2018), section 3.
"""

import numpy as np

from credit_oo.core import Floats, Keyword, Real, mean_decay, rising_decay
from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.survival import SurvivalCurve


class DefaultTiming(Keyword):
    """The time within a coupon period at which a default is taken to happen, in valuing bonds and CDS."""

    #: At any time, by exact integration, as in the ISDA CDS standard model.
    EXACT = "exact"
    #: In the middle of the period, as in Trinh's paper.
    MID_PERIOD = "mid_period"


def unit_at_default(interest: Real, hazard: Real) -> Real:
    """The value, at the start of a period, of 1 paid at a default within it.

    `interest` and `hazard` are the two flat rates, each times the period's length.
    """
    return hazard * mean_decay(interest + hazard)


def accrual_at_default(interest: Real, hazard: Real) -> Real:
    """The value, at the start of a period, of a payment at default that grows evenly from 0 to 1 over the period."""
    return hazard * rising_decay(interest + hazard)


def default_chances(curve: SurvivalCurve, edges: Floats) -> Floats:
    """The probability of a default in each window between rising `edges`."""
    hazards = curve.cumulative_hazard(edges)
    chances: Floats = -np.exp(-hazards[..., :-1]) * np.expm1(hazards[..., :-1] - hazards[..., 1:])
    return chances


def period_integrals(rates: Floats, hazards: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The two values of `default_integrals`, for periods between `times` in which both rates are flat.

    `rates` and `hazards` are the integrals of the forward rate and of the hazard rate, from zero to each of `times`.
    """
    risky_discounts = np.exp(-rates[:-1] - hazards[..., :-1])
    interest = rates[1:] - rates[:-1]
    hazard = hazards[..., 1:] - hazards[..., :-1]
    accrual = risky_discounts * accrual_at_default(interest, hazard) * (times[1:] - times[:-1])
    return risky_discounts * unit_at_default(interest, hazard), accrual


def default_integrals(
    discount: DiscountCurve, curve: SurvivalCurve, edges: Floats, timing: DefaultTiming
) -> tuple[Floats, Floats]:
    """Today's values, for each window between rising `edges`, of two payments at a default within it.

    The first pays 1. The second pays the years since the window opened.
    """
    if timing is DefaultTiming.MID_PERIOD:
        half_lengths = np.diff(edges) / 2
        unit = discount.discount(edges[:-1] + half_lengths) * default_chances(curve, edges)
        return unit, unit * half_lengths
    knots = np.concatenate((discount.times, curve.knots(float(edges[-1]))))
    times = np.sort(np.concatenate((edges, knots[(knots > edges[0]) & (knots < edges[-1])])))
    unit, accrual = period_integrals(discount.integral(times), curve.cumulative_hazard(times), times)
    first_pieces = times.searchsorted(edges[:-1])
    window_of_piece = edges.searchsorted(times[:-1], "right") - 1
    elapsed = accrual + unit * (times[:-1] - edges[window_of_piece])
    return np.add.reduceat(unit, first_pieces, axis=-1), np.add.reduceat(elapsed, first_pieces, axis=-1)
