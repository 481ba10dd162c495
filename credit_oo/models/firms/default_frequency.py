"""The empirical map from distance to default to the share of firms that default within a year.

This is the last step of the KMV, or expected default frequency (EDF), model. The observed frequencies are smoothed by
isotonic regression, so that they fall as the distance rises, and their logarithms are interpolated linearly.
The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, section 10.3.
"""

import numpy as np
import scipy
from attrs import field, frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, ReadOnlyArrays, Real, to_floats
from credit_oo.curves import same_array


@frozen(unsafe_hash=False)
class DefaultFrequency(ReadOnlyArrays):
    """The one-year default frequency as a function of the distance to default. Call it with a distance.

    It is log-linear between its points, and flat outside them.

    Parameters
    ----------
    distances : array_like
        Rising distances to default, in standard deviations.
    frequencies : array_like
        The share of firms that default within a year at each: above zero, at most 1, and never rising.

    Examples
    --------
    >>> print(f"{DefaultFrequency([1, 3], [0.1, 0.001])(2.0):.4f}")
    0.0100
    """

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
        """The map that fits observed defaults, by isotonic regression, which is the monotone maximum-likelihood fit.

        Neighbouring distances are pooled until the frequency falls. If the safest pool had no default, it is given half
        of one, so that no probability is zero.

        Parameters
        ----------
        distances : array_like
            The distance to default of each firm, or group of firms, at the start of a year.
        defaults : array_like
            How many of each group defaulted within that year.
        firms : array_like
            How many firms each group had.

        Returns
        -------
        DefaultFrequency
            With a point at the mean distance of each pool.
        """
        distances, defaults, firms = to_floats(distances), to_floats(defaults), to_floats(firms)
        lengths_match = len(defaults) == len(distances) and len(firms) in (1, len(distances))
        if not lengths_match or ((defaults < 0) | (defaults > firms) | (firms <= 0)).any():
            raise InputError("each distance needs some firms, and from none to all of them as defaults")
        if not defaults.any():
            raise InputError("no firm in the data defaulted, so there is no frequency to fit")

        levels, level_of_group = np.unique(distances, return_inverse=True)
        defaults_by_level = np.bincount(level_of_group, defaults).astype(float)
        firms_by_level = np.bincount(level_of_group, np.broadcast_to(firms, distances.shape)).astype(float)
        pools = scipy.optimize.isotonic_regression(
            defaults_by_level / firms_by_level, weights=firms_by_level, increasing=False
        )
        pool_starts = pools.blocks[:-1]
        frequencies = pools.x[pool_starts]
        if not frequencies[-1]:
            frequencies[-1] = min(0.5 / pools.weights[-1], frequencies[-2])
        mean_distances = np.add.reduceat(levels * firms_by_level, pool_starts) / pools.weights
        return cls(mean_distances, frequencies)

    def __call__(self, distance: Real) -> Real:
        """The one-year default frequency at a `distance` to default, or at each of an array."""
        return np.exp(np.interp(distance, self.distances, np.log(self.frequencies)))
