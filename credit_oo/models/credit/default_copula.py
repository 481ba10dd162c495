"""The Gaussian copula of default times, for two names.

Each name has a standard normal variable X, and a barrier b(t) that falls with time, where N(b(t)) is its probability of
surviving to t. It defaults when the barrier reaches X. If the two variables have the correlation rho, and the other
name defaults at the time s, this one survives to t with the probability::

    N((b(t) - rho b_other(s)) / sqrt(1 - rho^2))

The model is that of Li, *On Default Correlation: A Copula Function Approach* (2000).
"""

import numpy as np
import scipy

from credit_oo.core import Real

#: A correlation is kept this far inside -1 and 1, where the formula divides by zero.
_STRONGEST_CORRELATION = 1 - 1e-9
#: At a cumulative hazard of zero, the barrier would be infinite.
_LEAST_HAZARD = 1e-14


def barrier(hazard: Real) -> Real:
    """The default barrier b at a cumulative `hazard`, for which N(b) = exp(-hazard)."""
    return scipy.special.ndtri_exp(-np.maximum(hazard, _LEAST_HAZARD))


def hazard_given(hazard: Real, other_hazard: Real, correlation: float) -> Real:
    """A name's cumulative hazard, given that another name defaults at the cumulative hazard `other_hazard`.

    `hazard` is the first name's cumulative hazard without that knowledge.
    """
    rho = min(max(correlation, -_STRONGEST_CORRELATION), _STRONGEST_CORRELATION)
    return -scipy.special.log_ndtr((barrier(hazard) - rho * barrier(other_hazard)) / np.sqrt(1 - rho**2))
