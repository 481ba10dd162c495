"""A lognormal exchange rate between two Hull-White currencies."""

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.models.rates.hull_white import HullWhite


def exchange_rate(spot: Real, volatility: Real, time: Real, driver: Real, domestic: Real, foreign: Real) -> Real:
    """Domestic units for a foreign one, from the rate's Brownian motion and the two bank-account discount factors."""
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
    """A Brownian motion of the domestic measure, made one of the foreign. `correlation` is with the exchange rate."""
    return driver - correlation * volatility * time


def forward_fx_variance(
    domestic: HullWhite, foreign: HullWhite, volatility: float, correlations: Floats, time: float, expiry: float
) -> float:
    """Of the log exchange rate at `expiry`, seen from `time`. `correlations` are of the three, in this order."""
    steps = [start for model in (domestic, foreign) for start, _ in model.steps]
    edges = np.unique(np.clip([time, expiry, *steps], time, expiry))
    points, weights = np.polynomial.legendre.leggauss(32)
    halves = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + halves * (1 + points)).ravel()
    at_home, abroad = (model.volatility_at(times) * model.loading(expiry - times) for model in (domestic, foreign))
    moves = np.array([at_home, -abroad, volatility + 0 * times])
    return max(0.0, float((moves * (correlations @ moves)).sum(axis=0) @ (halves * weights).ravel()))
