"""Default times that a Gaussian copula links. A name defaults when its barrier falls to its normal variable."""

import numpy as np

from credit_oo.core import Real

_STRONGEST = 1 - 1e-9


def barrier(hazard: Real) -> Real:
    """The level that a standard normal is below with the probability of surviving this cumulative hazard."""
    from scipy.special import ndtri_exp

    return ndtri_exp(-np.maximum(hazard, 1e-14))


def hazard_given(hazard: Real, other_hazard: Real, correlation: float) -> Real:
    """A name's cumulative hazard, given that another defaults just as its own reaches `other_hazard`."""
    from scipy.special import log_ndtr

    linked = min(max(correlation, -_STRONGEST), _STRONGEST)
    return -log_ndtr((barrier(hazard) - linked * barrier(other_hazard)) / np.sqrt(1 - linked**2))
