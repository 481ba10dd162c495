"""European options on linear flows in a one-factor Gaussian model, by Jamshidian's decomposition.

At the expiry, the flows are worth f(x) = the sum of c_i exp(-B_i x), which depends on the one factor x alone. The
holder exercises where f(x) > 0. If x* is a root of f, the value of the flows on the side x < x* is a sum of normal
probabilities, one for each flow. So the option is a signed sum of those values over the roots. A swap has one root, and
flows of mixed sign may have more. See Jamshidian, "An exact bond option formula" (1989).
"""

from itertools import pairwise

import numpy as np
import scipy

from credit_oo.core import Floats, Real
from credit_oo.models.rates.gaussian import GaussianRateModel

#: Roots are sought between these points, in standard deviations of x at the expiry.
_DEVIATIONS = np.linspace(-12, 12, 49)
#: With less variance than this to come, the option is worth its flows or nothing.
_NO_VARIANCE = 1e-30


def value_below(model: GaussianRateModel, time: Real, expiry: Real, x: Real, loading: Real, level: Real) -> Real:
    """As `bond_factor`, for a flow that is paid only if x is below `level` at `expiry`. `loading` is its B then."""
    decay = np.exp(-model.mean_reversion * (expiry - time))
    variance = model.variance(expiry, time)
    # The mean of x at the expiry, under the measure that has the flow as its numeraire.
    mean = decay * x - model.covariance(expiry, time) - loading * variance
    factor = model.bond_factor(time, model.loading(expiry - time) + decay * loading, x)
    return factor * scipy.special.ndtr((level - mean) / np.sqrt(variance))


def positive_part(
    model: GaussianRateModel, time: float, expiry: float, x: Real, values: Floats, loadings: Floats
) -> Real:
    """The value at `time` of the right to some flows at `expiry`, times today's discount factor to `time`.

    The flows have `values` today, and `loadings` at the expiry. `x` is the factor at `time`, on one path or on many.
    """

    def at_expiry(level: Real) -> Real:
        return model.bond_factor(expiry, loadings, np.asarray(level)[..., None]) @ values

    x_column = np.asarray(x)[..., None]
    loadings_now = model.loading(expiry - time) + np.exp(-model.mean_reversion * (expiry - time)) * loadings
    if model.variance(expiry, time) <= _NO_VARIANCE:
        return np.maximum(model.bond_factor(time, loadings_now, x_column) @ values, 0.0)

    levels = _DEVIATIONS * np.sqrt(model.variance(expiry)) - model.covariance(expiry)
    exercised = at_expiry(levels) > 0
    total = model.bond_factor(time, loadings_now, x_column) @ values if exercised[-1] else 0.0 * x
    for (low, high), (exercised_below, exercised_above) in zip(pairwise(levels), pairwise(exercised), strict=True):
        if exercised_below != exercised_above:
            root = scipy.optimize.brentq(at_expiry, low, high, xtol=1e-13)
            flows = value_below(model, time, expiry, x_column, loadings, root) @ values
            total = total + (flows if exercised_below else -flows)
    return np.maximum(total, 0.0)
