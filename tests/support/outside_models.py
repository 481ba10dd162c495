"""Models as a user would write them: from a textbook, with public names alone."""

from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from credit_oo.models import AssetModel, GaussianRateModel, IntensityModel, RateModel
from credit_oo.portfolio import terms


@terms
class Vasicek(RateModel):
    """dr = speed (level - r) dt + volatility dW. Shifted to fit today's curve, it is Hull-White."""

    speed: float
    level: float
    volatility: float

    def initial_state(self):
        return [0.02]

    def step(self, state, start, end, normals):
        decay = np.exp(-self.speed * (end - start))
        deviation = self.volatility * np.sqrt((1 - decay**2) / (2 * self.speed))
        after = self.level + (state - self.level) * decay + deviation * normals
        return after, (state[0] + after[0]) / 2 * (end - start)

    def bond(self, time, maturity, state):
        a, sigma, term = self.speed, self.volatility, maturity - time
        b = (1 - np.exp(-a * term)) / a
        return np.exp((self.level - sigma**2 / 2 / a**2) * (b - term) - sigma**2 * b**2 / (4 * a) - b * state[0])


@terms
class TwoFactor(RateModel):
    """G2++, as in Brigo and Mercurio, section 4.2."""

    brownian_motions: ClassVar[int] = 2
    a: float
    sigma: float
    b: float
    eta: float
    rho: float

    def initial_state(self):
        return [0.0, 0.0]

    def step(self, state, start, end, normals):
        speeds, volatilities = np.array([[self.a], [self.b]]), np.array([[self.sigma], [self.eta]])
        shocks = np.array([normals[0], self.rho * normals[0] + np.sqrt(1 - self.rho**2) * normals[1]])
        decay = np.exp(-speeds * (end - start))
        after = state * decay + volatilities * np.sqrt((1 - decay**2) / (2 * speeds)) * shocks
        return after, (state + after).sum(axis=0) / 2 * (end - start)

    def bond(self, time, maturity, state):
        term = maturity - time

        def loading(speed):
            return (1 - np.exp(-speed * term)) / speed

        def covariance(first, second):
            return (term - loading(first) - loading(second) + loading(first + second)) / (first * second)

        variance = (
            self.sigma**2 * covariance(self.a, self.a)
            + self.eta**2 * covariance(self.b, self.b)
            + 2 * self.rho * self.sigma * self.eta * covariance(self.a, self.b)
        )
        return np.exp(variance / 2 - loading(self.a) * state[0] - loading(self.b) * state[1])


def _square_root_step(x, kappa, theta, sigma, years, normals):
    """A lognormal step with the mean and the variance of the square-root diffusion."""
    decay = np.exp(-kappa * years)
    mean = theta + (x - theta) * decay
    variance = sigma**2 * (1 - decay) / kappa * (x * decay + theta * (1 - decay) / 2)
    spread = np.sqrt(np.log1p(variance / mean**2))
    return mean * np.exp(spread * normals - spread**2 / 2)


def _square_root_exponent(x, kappa, theta, sigma, term):
    """Minus the log of Cox, Ingersoll and Ross's bond price."""
    gamma = np.sqrt(kappa**2 + 2 * sigma**2)
    denominator = (gamma + kappa) * np.expm1(gamma * term) + 2 * gamma
    log_a = 2 * kappa * theta / sigma**2 * np.log(2 * gamma * np.exp((gamma + kappa) * term / 2) / denominator)
    return 2 * np.expm1(gamma * term) / denominator * x - log_a


@terms
class SquareRootRates(RateModel):
    """Cox, Ingersoll and Ross's short rate, which is not Gaussian."""

    kappa: float
    theta: float
    sigma: float

    def initial_state(self):
        return [self.theta]

    def step(self, state, start, end, normals):
        after = _square_root_step(state, self.kappa, self.theta, self.sigma, end - start, normals)
        return after, (state[0] + after[0]) / 2 * (end - start)

    def bond(self, time, maturity, state):
        return np.exp(-_square_root_exponent(state[0], self.kappa, self.theta, self.sigma, maturity - time))


@terms
class FadingVolatility(GaussianRateModel):
    """A Gaussian model that gives only its volatility, which fades at some `rate`."""

    mean_reversion: float
    volatility: float
    rate: float = 0.0

    def volatility_at(self, time):
        return self.volatility * np.exp(-self.rate * np.asarray(time))


@terms
class SquareRootHazard(IntensityModel):
    """The same diffusion, as a hazard rate."""

    kappa: float
    theta: float
    sigma: float

    def step(self, state, start, end, normals):
        after = _square_root_step(state, self.kappa, self.theta, self.sigma, end - start, normals)
        return after, (state[0] + after[0]) / 2 * (end - start)

    def cumulative_hazard(self, term, x, scale=1.0):
        return _square_root_exponent(scale * x, self.kappa, scale * self.theta, self.sigma * np.sqrt(scale), term)


@terms
class RisingVolatility(AssetModel):
    """A lognormal price whose variance a year is its one factor, which starts at `volatility` squared and grows."""

    volatility: float
    growth: float = 0.0

    def initial_state(self):
        return [self.volatility**2]

    def _variance(self, state, years):
        return state[0] * years + self.growth * years**2 / 2

    def step(self, state, start, end, normals):
        variance = self._variance(state, end - start)
        return state + self.growth * (end - start), np.sqrt(variance) * normals[0] - variance / 2

    def expected_payoff(self, forward, strike, sign, time, expiry, state):
        deviation = np.sqrt(self._variance(state, expiry - time))
        d = np.log(forward / strike) / deviation + deviation / 2
        return sign * (forward * ndtr(sign * d) - strike * ndtr(sign * (d - deviation)))
