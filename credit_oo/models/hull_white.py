"""The one-factor Hull-White model.

The short rate is x(t) plus whatever function of time fits today's curve, where dx = -a x dt + sigma dW and
x(0) = 0. I(t) is the integral of x. All moments are under the bank-account measure.
"""

import numpy as np
from attrs import field, frozen

from credit_oo.core.arrays import Real
from credit_oo.core.decay import mean_decay, mean_loading, mean_square_loading
from credit_oo.core.fields import named, not_negative, to_not_negative, to_ratio


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=0.1))


@frozen(kw_only=True, field_transformer=named)
class HullWhite:
    """A Gaussian short rate with constant parameters. `volatility` is normal: 0.009 is 90bp a year."""

    mean_reversion: float = field(converter=to_not_negative)
    volatility: float = field(converter=_to_volatility)

    def loading(self, term: Real) -> Real:
        """B: how far the log price of a bond with `term` years left falls for a unit rise in x."""
        a = self.mean_reversion
        return term if a == 0 else -np.expm1(-a * term) / a

    def variance(self, time: Real) -> Real:
        """Of x(time)."""
        return self.volatility**2 * time * mean_decay(2 * self.mean_reversion * time)

    def covariance(self, time: Real) -> Real:
        """Of x(time) and I(time)."""
        return (self.volatility * self.loading(time)) ** 2 / 2

    def integral_variance(self, time: Real) -> Real:
        """Of I(time)."""
        return self.volatility**2 * time**3 * mean_square_loading(self.mean_reversion * time)

    def driver_covariance(self, time: Real) -> Real:
        """Of W(time) and I(time)."""
        return self.volatility * time**2 * mean_loading(self.mean_reversion * time)

    def forward_means(self, earlier: Real, time: Real) -> tuple[Real, Real]:
        """The means of x(earlier) and I(earlier) when the bond that matures at `time` is the numeraire."""
        loading, covariance = self.loading(time - earlier), self.covariance(earlier)
        return (
            -covariance - loading * self.variance(earlier),
            -self.integral_variance(earlier) - loading * covariance,
        )

    def bond_factor(self, time: Real, loading: Real, x: Real) -> Real:
        """A bond's price at `time` over its forward price today, given its `loading` and x(time)."""
        return np.exp(-loading * (x + (self.covariance(time) + loading * (self.variance(time) / 2))))

    def bank_factor(self, time: Real, integral: Real) -> Real:
        """The bank-account discount factor over today's, given I(time)."""
        return np.exp(-integral - self.integral_variance(time) / 2)
