"""A lognormal exchange rate between two Hull-White currencies."""

import numpy as np

from credit_oo.core.arrays import Floats, Real
from credit_oo.models.hull_white import HullWhite


def exchange_rate(spot: Real, volatility: Real, time: Real, driver: Real, domestic: Real, foreign: Real) -> Real:
    """Domestic units for a foreign one, from the rate's Brownian motion and the two bank-account discount factors."""
    return spot * np.exp(volatility * driver - volatility**2 * time / 2) * foreign / domestic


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
