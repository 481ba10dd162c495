"""Potential future exposure: an empirical quantile over the paths, by the inverse of their distribution function."""

import math

import numpy as np

from credit_oo.core import Floats

#: About so many of the values are sorted, to guess where the quantile lies.
_SAMPLE_SIZE = 128
#: The guess is the sample's quantile at a probability lower by this, which is over two of its standard errors.
_SAFETY_MARGIN = 0.1


def positive_quantile(values: Floats, quantile: float, weights: Floats | None = None) -> float:
    """The quantile of max(values, 0), over paths that have these `weights` or else are equally likely."""
    if weights is not None:
        order = values.argsort()
        cumulative = weights[order].cumsum()
        path = order[cumulative.searchsorted(quantile * cumulative[-1])]
        return max(float(values[path]), 0.0)

    # Only the values above a cutoff need be put in order. If the guess was too high, all the positive ones are.
    rank = math.ceil(quantile * len(values)) - 1
    sample = np.sort(values[:: max(len(values) // _SAMPLE_SIZE, 1)])
    guess = sample[max(int((quantile - _SAFETY_MARGIN) * len(sample)), 0)]
    for cutoff in (max(guess, 0.0), 0.0):
        tail = values.compress(values > cutoff)
        rank_in_tail = rank - (len(values) - len(tail))
        if rank_in_tail >= 0:
            return float(np.partition(tail, rank_in_tail)[rank_in_tail])
    return 0.0
