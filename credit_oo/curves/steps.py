"""A piecewise-constant rate and its integral, which is the shape of both forward rates and hazard rates.

The integral is linear between pillars, so it is kept at the pillars and interpolated.
"""

from typing import Self

import numpy as np
from attrs import cmp_using, field, frozen

from credit_oo.core import Floats, InputError, ReadOnlyArrays, Real, named, replaced, to_floats, to_time

#: Years past the last pillar that interpolation covers: beyond any date that a field accepts.
_FAR = 1000.0
#: Makes attrs compare a field's arrays by value.
same_array = cmp_using(eq=np.array_equal)


def check_pillars(times: Floats, values: Floats) -> None:
    """Raise an `InputError` unless `times` are above zero and rising, and there is a value for each."""
    if not 0 < len(times) == len(values):
        raise InputError("a curve needs one value for each time, and at least one")
    if times[0] <= 0 or (times[1:] <= times[:-1]).any():
        raise InputError("times must be above zero, and rising", column="times")


def _integrals(times: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The edges of the steps from time 0 on, and the integral of each row of `rates` up to each edge."""
    edges = np.concatenate(([0.0], times[:-1], times[-1:] + _FAR))
    areas = np.zeros((len(rates), len(times) + 1))
    np.cumsum(rates * (edges[1:] - edges[:-1]), axis=1, out=areas[:, 1:])
    return edges, areas


@frozen(field_transformer=named, unsafe_hash=False)
class Steps(ReadOnlyArrays):
    """A step function of time: `rates[i]` holds up to and including `times[i]`, and the last rate holds for ever."""

    times: Floats = field(converter=to_floats, eq=same_array)
    rates: Floats = field(converter=to_floats, eq=same_array)
    _edges: Floats = field(init=False, repr=False, eq=False)
    _areas: Floats = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        check_pillars(self.times, self.rates)
        edges, [areas] = _integrals(self.times, self.rates[None])
        object.__setattr__(self, "_edges", edges)
        object.__setattr__(self, "_areas", areas)

    @classmethod
    def many(cls, times: Floats, rates: Floats) -> list[Self]:
        """A curve for each row of `rates`. Only the first is checked, so they are much quicker to make."""
        first = cls(times, rates[0])
        rates = to_floats(rates)
        _, areas = _integrals(first.times, rates)
        return [replaced(first, rates=row, _areas=area) for row, area in zip(rates, areas, strict=True)]

    @classmethod
    def flat(cls, rate: float) -> Self:
        """The curve with one continuously compounded `rate` at all times."""
        return cls([1.0], [rate])

    def rate(self, time: Real) -> Real:
        """The rate a year that is in force just before `time`, which is in years."""
        return self.rates[self.times[:-1].searchsorted(to_time(time))]

    def integral(self, time: Real) -> Real:
        """The integral of the rate from zero to `time`."""
        return np.interp(to_time(time), self._edges, self._areas)
