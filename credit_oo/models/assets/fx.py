"""An exchange rate between two currencies whose interest rates are random.

Under the domestic bank-account measure, the price of a foreign unit is::

    X(t) = X(0) M(t) D_foreign(t) / D_domestic(t),

where M is a martingale that starts at 1, and each D is a bank-account discount factor. In the lognormal model,
M(t) = exp(sigma W(t) - sigma^2 t / 2). See Brigo and Mercurio, "Interest Rate Models: Theory and Practice", chapter 14.
"""

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.models.rates.rate_model import RateModel


def exchange_rate(spot: Real, volatility: Real, time: Real, driver: Real, domestic: Real, foreign: Real) -> Real:
    """X(t) in the lognormal model, from its Brownian motion, `driver`, and the two bank-account discount factors."""
    return spot * np.exp(volatility * driver - volatility**2 * time / 2) * foreign / domestic


def rate_for_today(spot: Real, base_discount: Real, quote_discount: Real) -> Real:
    """The exchange rate for delivery today, from the quoted spot and the two discount factors to its spot date.

    The quoted spot is the forward for that date, so by covered interest parity X = spot P_quote / P_base.
    """
    return spot * quote_discount / base_discount


def inherited_correlations(among_pairs: Floats, loadings: Floats, correlations: Floats) -> Floats:
    """A factor's correlations with the primary pairs, if it moves with them only through some crosses.

    They are C L' (L C L')^-1 r, as the factor's regression on the crosses leaves a residual that no pair explains.

    Parameters
    ----------
    among_pairs : ndarray, shape (pairs, pairs)
        C, the correlations of the primary pairs.
    loadings : ndarray, shape (crosses, pairs)
        L, each cross's Brownian motion as a weighted sum of the primary pairs'.
    correlations : ndarray, shape (crosses,)
        r, the factor's correlation with each cross.
    """
    with_crosses = among_pairs @ loadings.T
    coefficients = np.linalg.lstsq(loadings @ with_crosses, correlations, rcond=1e-10)[0]
    inherited: Floats = with_crosses @ coefficients
    return inherited


def seen_abroad(driver: Real, correlation: Real, volatility: Real, time: Real) -> Real:
    """A Brownian motion of the domestic measure, made one of the foreign measure by taking off the quanto drift.

    `correlation` is the motion's with the exchange rate, whose mean `volatility` up to `time` is given.
    """
    return driver - correlation * volatility * time


def forward_fx_variance(
    domestic: RateModel, foreign: RateModel, volatility: float, correlations: Floats, time: float, expiry: float
) -> float:
    """The variance of a lognormal exchange rate's logarithm at `expiry`, seen from `time`.

    The forward rate is the spot times a foreign bond over a domestic one, so its variance is that of the sum of their
    three volatilities. `correlations` are of the domestic rates, the foreign rates and the spot, in this order.
    """
    times, weights = domestic.quadrature(time, expiry, foreign.volatility_changes)
    at_home = domestic.bond_volatility(times, expiry)
    abroad = foreign.bond_volatility(times, expiry)
    correlated = np.array([at_home[0], -abroad[0], np.full_like(times, volatility)])
    variances = (correlated * (correlations @ correlated)).sum(axis=0)
    # A rate model's other Brownian motions are independent of everything else.
    variances += (at_home[1:] ** 2).sum(axis=0) + (abroad[1:] ** 2).sum(axis=0)
    return max(0.0, float(variances @ weights))
