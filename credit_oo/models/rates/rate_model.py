"""The interface of a model of one currency's interest rates.

A model gives its own short rate r and its own zero-coupon bond prices Z(t, T). They need not fit today's curve P(0, T),
because the package adds to r the function of time that makes them fit. That is the deterministic shift of Brigo and
Mercurio, "A deterministic-shift extension of analytically-tractable and time-homogeneous short-rate models" (2001)::

    P(t, T) = P(0, T) / P(0, t) * Z(t, T) Z(0, t) / Z(0, T)
    D(t)    = P(0, t) * exp(-I(t)) / Z(0, t)

Here P(t, T) is the bond's price on a path, D(t) is the bank-account discount factor, and I(t) is the integral of r.
"""

from abc import abstractmethod

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.models.model import SMALL_MOVE, Model, read_only_view

#: Gauss-Legendre points on (-1, 1), and their weights. So many integrate a bond's smooth volatility to rounding error.
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(32)


class RateModel(Model):
    """A model of a currency's short rate, under the bank-account measure, with any number of factors.

    A subclass defines `initial_state`, `step` and `bond`. It need not fit today's curve, since the package shifts it
    to. Each of a netting set's flows is then valued on each path. A `GaussianRateModel` has a far quicker route.

    Examples
    --------
    The Ho-Lee model, dr = sigma dW:

    >>> from credit_oo.portfolio import terms
    >>> @terms
    ... class HoLee(RateModel):
    ...     volatility: float
    ...
    ...     def initial_state(self):
    ...         return [0.0]
    ...
    ...     def step(self, state, start, end, normals):
    ...         after = state + self.volatility * np.sqrt(end - start) * normals
    ...         return after, (state[0] + after[0]) / 2 * (end - start)
    ...
    ...     def bond(self, time, maturity, state):
    ...         term = maturity - time
    ...         return np.exp(-state[0] * term + self.volatility**2 * term**3 / 6)
    >>> print(round(HoLee(volatility=0.01).integral_variance(10.0), 4))  # sigma^2 T^3 / 3
    0.0333
    """

    __slots__ = ()

    @abstractmethod
    def bond(self, time: float, maturity: Real, state: Floats) -> Real:
        """Z(t, T): the model's own price at `time` of 1 paid at `maturity`.

        Parameters
        ----------
        time : float
            t, in ACT/365F years from the valuation date.
        maturity : float or ndarray, shape (bonds, 1)
            T, which is not before t. It broadcasts against a row of `state`.
        state : ndarray, shape (factors, paths)
            The state at t. It is read-only.

        Returns
        -------
        ndarray, shape (paths,) or (bonds, paths)
        """

    @property
    def random(self) -> bool:
        """Whether rates move at all. A model that knows that they do not saves the simulation some work."""
        return True

    @property
    def volatility_changes(self) -> tuple[float, ...]:
        """The times at which the model's volatility jumps. An integral over time is split there."""
        return ()

    def bond_ratio(self, time: float, maturity: Real, state: Floats) -> Real:
        """A bond's price on a path, as a multiple of today's forward price: P(t, T) / (P(0, T) / P(0, t))."""
        today = read_only_view(self.start(1))
        forward_price = self.bond(0.0, maturity, today) / self.bond(0.0, time, today)
        return self.bond(time, maturity, read_only_view(state)) / forward_price

    def bank_factor(self, time: Real, integral: Real) -> Real:
        """The bank-account discount factor on a path, as a multiple of today's, given I(time): D(t) / P(0, t)."""
        return np.exp(-integral) / self.bond(0.0, time, read_only_view(self.start(1)))

    def bond_volatility(self, times: Floats, maturity: float, state: Floats | None = None) -> Floats:
        """How far a bond's log price falls for a unit move in each Brownian motion, by motion and time.

        It is taken in one `state`, or else in today's. That is exact if it does not depend on the state, as in any
        Gaussian model, and is otherwise the usual approximation of freezing it.
        """
        state = self.start(1) if state is None else state
        volatilities = np.empty((self.brownian_motions, len(times)))
        for column, time in enumerate(times.tolist()):
            for motion in range(self.brownian_motions):
                up, _ = self.shocked(state, time, motion, SMALL_MOVE)
                down, _ = self.shocked(state, time, motion, -SMALL_MOVE)
                price_up, price_down = self.bond(time, maturity, np.hstack((up, down)))
                volatilities[motion, column] = np.log(price_down / price_up) / (2 * SMALL_MOVE)
        return volatilities

    def integral_variance(self, time: Real, since: Real = 0.0) -> Real:
        """The variance of I(time), seen from `since`. It is the integral of the squared volatility of that bond."""

        def variance(end: float, start: float) -> float:
            times, weights = self.quadrature(start, end)
            return float((self.bond_volatility(times, end) ** 2).sum(axis=0) @ weights)

        return np.vectorize(variance, otypes=[float])(time, since)[()]

    def driver_covariance(self, time: Real, since: Real = 0.0) -> Real:
        """The covariance of the first Brownian motion with I(time), seen from `since`."""

        def covariance(end: float, start: float) -> float:
            times, weights = self.quadrature(start, end)
            return float(self.bond_volatility(times, end)[0] @ weights)

        return np.vectorize(covariance, otypes=[float])(time, since)[()]

    def quadrature(self, start: float, end: float, breaks: tuple[float, ...] = ()) -> tuple[Floats, Floats]:
        """Times and weights for an integral from `start` to `end`, split at `volatility_changes` and any `breaks`."""
        edges = np.unique(np.clip([start, end, *self.volatility_changes, *breaks], start, end))
        half_widths = np.diff(edges)[:, None] / 2
        times = edges[:-1, None] + half_widths * (1 + POINTS)
        return times.ravel(), (half_widths * WEIGHTS).ravel()
