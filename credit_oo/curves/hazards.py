"""Survival curves whose hazard rate has a simple form. McNeil, Frey and Embrechts, section 10.4."""

import numpy as np
from attrs import field, frozen

from credit_oo.core import (
    Floats,
    InputError,
    Real,
    named,
    to_floats,
    to_not_negative,
    to_positive,
    to_real,
    to_recovery,
    to_time,
)
from credit_oo.curves.steps import check_pillars, same_array
from credit_oo.curves.survival import SurvivalCurve


def triangle_hazard(spread: Real, recovery: Real) -> Real:
    """The credit triangle: the flat hazard rate that a CDS spread implies, were premium paid continuously."""
    return to_real(spread) / (1 - (to_recovery(recovery) if isinstance(recovery, float | int) else recovery))


@frozen(field_transformer=named)
class ConstantHazard(SurvivalCurve):
    """One hazard `rate` at all times."""

    rate: float = field(converter=to_not_negative)

    def hazard(self, time: Real) -> Real:
        return self.rate + 0 * to_time(time)

    def cumulative_hazard(self, time: Real) -> Real:
        return self.rate * to_time(time)

    def knots(self, horizon: float) -> Floats:
        return np.zeros(0)


@frozen(kw_only=True, field_transformer=named)
class Weibull(SurvivalCurve):
    """Survival of exp(-rate x time^shape). The hazard rate rises if `shape` is above 1, and falls if it is below."""

    rate: float = field(converter=to_positive)
    shape: float = field(converter=to_positive)

    def hazard(self, time: Real) -> Real:
        with np.errstate(divide="ignore"):  # a falling hazard rate does start infinite
            return self.rate * self.shape * np.power(to_time(time), self.shape - 1)

    def cumulative_hazard(self, time: Real) -> Real:
        return self.rate * np.power(to_time(time), self.shape)


def trapezoid(first: Real, last: Real, years: Real) -> Real:
    """The integral of a rate that goes in a straight line from `first` to `last`."""
    return (first + last) / 2 * years


@frozen(field_transformer=named, unsafe_hash=False)
class LinearHazard(SurvivalCurve):
    """Hazard `rates` at `times`, joined by straight lines, and flat before the first and after the last."""

    times: Floats = field(converter=to_floats, eq=same_array)
    rates: Floats = field(converter=to_floats, eq=same_array)

    def __attrs_post_init__(self) -> None:
        check_pillars(self.times, self.rates)
        if (self.rates < 0).any():
            raise InputError("a hazard rate cannot be negative", column="rates")

    def hazard(self, time: Real) -> Real:
        return np.interp(to_time(time), self.times, self.rates)

    def cumulative_hazard(self, time: Real) -> Real:
        time = to_time(time)
        edges, rates = np.append(0.0, self.times), np.append(self.rates[0], self.rates)
        areas = np.append(0.0, trapezoid(rates[:-1], rates[1:], np.diff(edges)).cumsum())
        left = self.times.searchsorted(time)
        return areas[left] + trapezoid(rates[left], self.hazard(time), time - edges[left])
