"""The empirical map from distance to default to the share of firms that default within a year."""

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, Real, to_floats
from credit_oo.curves import same_array


@frozen(unsafe_hash=False)
class DefaultFrequency:
    """Falling `frequencies` at rising `distances`, log-linear between them and flat outside."""

    distances: Floats = field(converter=to_floats, eq=same_array)
    frequencies: Floats = field(converter=to_floats, eq=same_array)

    def __attrs_post_init__(self) -> None:
        same_length = 0 < len(self.distances) == len(self.frequencies)
        if not same_length or (np.diff(self.distances) <= 0).any() or (np.diff([1, *self.frequencies]) > 0).any():
            raise InputError("it needs rising distances, each with a frequency, and these may not rise or pass 1")
        if self.frequencies[-1] <= 0:
            raise InputError("a frequency must be above zero")

    @classmethod
    def fit(cls, distances: ArrayLike, defaults: ArrayLike, firms: ArrayLike = 1) -> "DefaultFrequency":
        """From how many `firms` were seen at each distance, and how many of them defaulted within the year.

        Neighbouring distances are pooled until the frequency falls, which is the monotone maximum-likelihood fit.
        """
        from scipy.optimize import isotonic_regression

        seen, lost, count = to_floats(distances), to_floats(defaults), to_floats(firms)
        if (
            len(lost) != len(seen)
            or len(count) not in (1, len(seen))
            or ((lost < 0) | (lost > count) | (count <= 0)).any()
        ):
            raise InputError("each distance needs some firms, and from none to all of them as defaults")
        if not lost.any():
            raise InputError("no firm in the data defaulted, so there is no frequency to fit")
        levels, place = np.unique(seen, return_inverse=True)
        lost, count = np.bincount(place, lost).astype(float), np.bincount(place, count + 0 * seen).astype(float)
        pools = isotonic_regression(lost / count, weights=count, increasing=False)
        starts = pools.blocks[:-1]
        frequencies = pools.x[starts]
        # That none of the soundest firms defaulted does not make it impossible: they count half a default.
        if not frequencies[-1]:
            frequencies[-1] = min(0.5 / pools.weights[-1], frequencies[-2])
        return cls(np.add.reduceat(levels * count, starts) / pools.weights, frequencies)

    def __call__(self, distance: Real) -> Real:
        return np.exp(np.interp(distance, self.distances, np.log(self.frequencies)))
