"""One-factor Gaussian rate models, for which the simulation has its fast route.

The short rate is x(t), plus the function of time that fits today's curve, where::

    dx = -a x dt + sigma(t) dW,    x(0) = 0.

I(t) is the integral of x, and all moments are under the bank-account measure. A bond's log price is linear in x, with
the loading B(t, T) = (1 - exp(-a (T - t))) / a. See Brigo and Mercurio, "Interest Rate Models: Theory and Practice",
section 3.3.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import TypeGuard

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.models.rates.rate_model import RateModel

#: A step whose standard deviation is below this has no volatility.
_NO_DEVIATION = 1e-12


class GaussianRateModel(RateModel):
    """A rate model with one Gaussian factor, dx = -a x dt + sigma(t) dW.

    A subclass has the attribute `mean_reversion`, which is a, and defines `volatility_at`. The moments are then found
    by quadrature, unless it gives them in closed form. A moment `since` a time is that seen from then.
    """

    __slots__ = ()

    mean_reversion: float

    @abstractmethod
    def volatility_at(self, time: Real) -> Real:
        """sigma, just after `time`, which may be an array. It is a normal volatility: 0.009 is 90bp a year."""

    def loading(self, term: Real) -> Real:
        """B: how far the log price of a bond with `term` years left falls for a unit rise in x."""
        a = self.mean_reversion
        return term if a == 0 else np.expm1(-a * term) * (-1 / a)

    def _moment(self, weight: Callable[[Floats], Floats], time: Real, since: Real, power: int = 2) -> Real:
        """The integral, over u from `since` to `time`, of sigma(u) to a `power` times weight(time - u)."""

        def integral(end: float, start: float) -> float:
            times, weights = self.quadrature(start, end)
            return float((self.volatility_at(times) ** power * weight(end - times)) @ weights)

        return np.vectorize(integral, otypes=[float])(time, since)[()]

    def variance(self, time: Real, since: Real = 0.0) -> Real:
        """The variance of x(time)."""
        return self._moment(lambda age: np.exp(-2 * self.mean_reversion * age), time, since)

    def covariance(self, time: Real, since: Real = 0.0) -> Real:
        """The covariance of x(time) and I(time)."""
        return self._moment(lambda age: np.exp(-self.mean_reversion * age) * self.loading(age), time, since)

    def integral_variance(self, time: Real, since: Real = 0.0) -> Real:
        """The variance of I(time)."""
        return self._moment(lambda age: self.loading(age) ** 2, time, since)

    def driver_covariance(self, time: Real, since: Real = 0.0) -> Real:
        """The covariance of W(time) and I(time)."""
        return self._moment(self.loading, time, since, power=1)

    def total_variance(self, time: Real) -> Real:
        """The integral of sigma squared up to `time`, which is the variance of x with no mean reversion."""
        return self._moment(np.ones_like, time, 0.0)

    def forward_means(self, earlier: Real, time: Real) -> tuple[Real, Real]:
        """The means of x(earlier) and I(earlier) when the bond that matures at `time` is the numeraire."""
        loading = self.loading(time - earlier)
        covariance = self.covariance(earlier)
        mean_x = -covariance - loading * self.variance(earlier)
        mean_integral = -self.integral_variance(earlier) - loading * covariance
        return mean_x, mean_integral

    def bond_factor(self, time: Real, loading: Real, x: Real) -> Real:
        """A zero-coupon bond's price on a path, as a multiple of today's forward price. ::

            P(t, T) / (P(0, T) / P(0, t)) = exp(-B (x + C(t)) - B^2 V(t) / 2)

        Here V(t) is the variance of x(t), and C(t) is its covariance with its integral.

        Parameters
        ----------
        time : float
            t, in ACT/365F years from the valuation date.
        loading : float or ndarray
            B(t, T), which is ``self.loading(T - t)``.
        x : float or ndarray
            The factor at t. It is broadcast against `loading`.
        """
        return np.exp(-loading * (x + (self.covariance(time) + loading * (self.variance(time) / 2))))

    def bank_factor(self, time: Real, integral: Real) -> Real:
        """The bank-account discount factor on a path, as a multiple of today's: exp(-I - Var(I) / 2)."""
        return np.exp(-integral - self.integral_variance(time) / 2)

    def initial_state(self) -> tuple[float]:
        """x starts at 0."""
        return (0.0,)

    def step(self, state: Floats, start: float, end: float, normals: Floats) -> tuple[Floats, Floats]:
        """One draw gives x its exact variance, and its exact covariance with its integral."""
        years = end - start
        following = math.exp(-self.mean_reversion * years) * state
        integral = self.loading(years) * state[0]
        deviation = math.sqrt(self.variance(end, start))
        if deviation >= _NO_DEVIATION:
            following += deviation * normals
            integral += self.covariance(end, start) / deviation * normals[0]
        return following, integral

    def bond(self, time: float, maturity: Real, state: Floats) -> Real:
        """The bond's price were x itself the short rate: exp(-B x + Var(I) / 2), with the variance seen from `time`."""
        return np.exp(-self.loading(maturity - time) * state[0] + self.integral_variance(maturity, time) / 2)

    def bond_ratio(self, time: float, maturity: Real, state: Floats) -> Real:
        """The same as `bond_factor`, from the bond's maturity."""
        if type(self).bond is not GaussianRateModel.bond:
            return super().bond_ratio(time, maturity, state)
        return self.bond_factor(time, self.loading(maturity - time), state[0])

    def shocked(self, state: Floats, time: float, motion: int, move: float) -> tuple[Floats, Floats]:
        """A move in W adds sigma times that move to x."""
        return state + self.volatility_at(time) * move, np.zeros(state.shape[1])

    def bond_volatility(self, times: Floats, maturity: float, state: Floats | None = None) -> Floats:
        """sigma(t) B(t, T), in every state."""
        volatilities: Floats = self.volatility_at(times) * self.loading(maturity - times)
        return volatilities[None]


def has_gaussian_loadings(model: RateModel) -> TypeGuard[GaussianRateModel]:
    """Whether a model may take the fast route. A subclass with a `step` or a `bond` of its own may not."""
    kind = type(model)
    inherits_both = kind.step is GaussianRateModel.step and kind.bond is GaussianRateModel.bond
    return isinstance(model, GaussianRateModel) and inherits_both
