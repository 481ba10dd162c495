"""Survival curves whose hazard rate h(t) has a simple form: constant, Weibull, or piecewise linear.

Each gives the survival probability S(t) = exp(-integral from 0 to t of h(u) du).
The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, section 10.4.
"""

import numpy as np
from attrs import field, frozen

from credit_oo.core import (
    Floats,
    InputError,
    ReadOnlyArrays,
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
    """The flat hazard rate that a CDS spread implies, by the credit triangle: spread / (1 - recovery).

    It is exact if the premium is paid continuously.

    Parameters
    ----------
    spread : float or array_like
        The par spread, as a fraction a year.
    recovery : float or ndarray
        The recovery rate, at least 0 and below 1.

    Returns
    -------
    float or ndarray
        The hazard rate a year.

    Examples
    --------
    >>> print(f"{triangle_hazard(0.012, 0.4):.4f}")
    0.0200
    """
    if isinstance(recovery, float | int):
        recovery = to_recovery(recovery)
    return to_real(spread) / (1 - recovery)


@frozen(field_transformer=named)
class ConstantHazard(SurvivalCurve):
    """A survival curve with one hazard rate at all times: S(t) = exp(-rate t).

    Parameters
    ----------
    rate : float
        The hazard rate a year. It cannot be negative.

    Examples
    --------
    >>> print(f"{ConstantHazard(0.02).survival(5.0):.6f}")
    0.904837
    """

    rate: float = field(converter=to_not_negative)

    def hazard(self, time: Real) -> Real:
        return self.rate + 0 * to_time(time)

    def cumulative_hazard(self, time: Real) -> Real:
        return self.rate * to_time(time)

    def knots(self, horizon: float) -> Floats:
        return np.zeros(0)


@frozen(kw_only=True, field_transformer=named)
class Weibull(SurvivalCurve):
    """The Weibull survival curve: S(t) = exp(-rate t^shape), with t in years.

    Parameters
    ----------
    rate : float
        The cumulative hazard at one year, above zero.
    shape : float
        Above zero. The hazard rate rises with time if it is above 1, and falls if it is below.

    Examples
    --------
    >>> print(f"{Weibull(rate=0.01, shape=2).survival(5.0):.6f}")
    0.778801
    """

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
class LinearHazard(ReadOnlyArrays, SurvivalCurve):
    """A survival curve whose hazard rate is linear between pillars, and flat before the first and after the last.

    Parameters
    ----------
    times : array_like
        The pillars, in years from the valuation date: above zero, and rising.
    rates : array_like
        The hazard rate a year at each pillar. None can be negative.

    Examples
    --------
    >>> print(f"{LinearHazard([1.0, 3.0], [0.01, 0.03]).cumulative_hazard(3.0):.4f}")
    0.0500
    """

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
        edges = np.append(0.0, self.times)
        rates = np.append(self.rates[0], self.rates)
        areas = np.append(0.0, trapezoid(rates[:-1], rates[1:], np.diff(edges)).cumsum())
        left = self.times.searchsorted(time)
        return areas[left] + trapezoid(rates[left], self.hazard(time), time - edges[left])
