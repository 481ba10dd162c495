"""A lognormal stock under Hull-White rates.

A stock drifts at the short rate, so random rates add to the variance of its forward. Were it simulated with
its implied volatility, its options would be worth more on the paths than they are today. So its own
volatility steps from each expiry to the next, such that the total variance at each is the implied one.
"""

from collections.abc import Iterable

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real
from credit_oo.models.rates.hull_white import HullWhite


def own_variance(rates: HullWhite, correlation: Real, volatility: Real, expiry: Real, start: Real, end: Real) -> Real:
    """What the stock's own `volatility`, from `start` to `end`, adds to the log variance of its forward to `expiry`."""
    cross = rates.driver_covariance(expiry, start) - rates.driver_covariance(expiry, end)
    return volatility**2 * (end - start) + 2 * correlation * volatility * cross


def volatility_for(variance: Real, years: Real, half_slope: Real) -> Real:
    """The larger root of volatility^2 x years + 2 x half_slope x volatility = variance."""
    return (np.sqrt(half_slope**2 + years * variance) - half_slope) / years


@frozen(eq=False)
class StockVolatility:
    """`volatilities[i]` holds from `edges[i]` to `edges[i + 1]`."""

    rates: HullWhite
    correlation: float
    edges: Floats
    volatilities: Floats

    def forward_variance(self, time: float, expiry: float) -> float:
        """The variance of the log price at `expiry`, seen from `time`."""
        edges = np.clip(self.edges, time, expiry)
        own = own_variance(self.rates, self.correlation, self.volatilities, expiry, edges[:-1], edges[1:])
        return max(0.0, float(self.rates.integral_variance(expiry, time) + own.sum()))


def fit_stock_volatility(
    rates: HullWhite, correlation: float, implied: float, expiries: Iterable[float]
) -> StockVolatility:
    """The stock's own volatility, such that options at `expiries` have the `implied` one."""
    fitted = StockVolatility(rates, correlation, np.zeros(1), np.zeros(0))
    for expiry in sorted(set(expiries)):
        step = expiry - fitted.edges[-1]
        missing = implied**2 * expiry - fitted.forward_variance(0.0, expiry)
        half_slope = correlation * rates.driver_covariance(expiry, fitted.edges[-1])
        if half_slope**2 + step * missing < 0 or (volatility := volatility_for(missing, step, half_slope)) < 0:
            raise InputError(
                f"at {expiry:.1f} years, rates alone move the stock's forward by more than its volatility of "
                f"{implied:.1%} allows; raise that, or lower the volatility of rates or the correlation"
            )
        volatilities = np.append(fitted.volatilities, volatility)
        fitted = StockVolatility(rates, correlation, np.append(fitted.edges, expiry), volatilities)
    return fitted
