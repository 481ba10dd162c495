"""European options on linear flows under Hull-White: Jamshidian's decomposition, for flows of either sign."""

from itertools import pairwise

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.models.rates.hull_white import HullWhite

_DEVIATIONS = np.linspace(-12, 12, 49)


def value_below(model: HullWhite, time: Real, expiry: Real, x: Real, loading: Real, level: Real) -> Real:
    """As `bond_factor`, for a flow that is paid only if x ends below `level`. Its `loading` is that at `expiry`."""
    from scipy.special import ndtr

    decay, variance = np.exp(-model.mean_reversion * (expiry - time)), model.variance(expiry, time)
    mean = decay * x - model.covariance(expiry, time) - loading * variance
    factor = model.bond_factor(time, model.loading(expiry - time) + decay * loading, x)
    return factor * ndtr((level - mean) / np.sqrt(variance))


def positive_part(model: HullWhite, time: float, expiry: float, x: Real, values: Floats, loadings: Floats) -> Real:
    """The right to flows at `expiry`, seen at `time`, times today's discount factor to `time`.

    The flows have `values` today, and `loadings` at expiry.
    """
    from scipy.optimize import brentq

    def at_expiry(level: Real) -> Real:
        return model.bond_factor(expiry, loadings, np.asarray(level)[..., None]) @ values

    column = np.asarray(x)[..., None]
    now = model.loading(expiry - time) + np.exp(-model.mean_reversion * (expiry - time)) * loadings
    if model.variance(expiry, time) <= 1e-30:
        return np.maximum(model.bond_factor(time, now, column) @ values, 0.0)
    levels = _DEVIATIONS * np.sqrt(model.variance(expiry)) - model.covariance(expiry)
    wanted = at_expiry(levels) > 0
    total = model.bond_factor(time, now, column) @ values if wanted[-1] else 0.0 * x
    for (low, high), (below, above) in zip(pairwise(levels), pairwise(wanted), strict=True):
        if below != above:
            flows = (
                value_below(model, time, expiry, column, loadings, brentq(at_expiry, low, high, xtol=1e-13)) @ values
            )
            total = total + (flows if below else -flows)
    return np.maximum(total, 0.0)
