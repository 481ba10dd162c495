"""Steps of a one-factor affine diffusion, dx = (k0 + k1 x) dt + sqrt(h0 + h1 x) dW.

A factor that is correlated with others must follow given normal draws. It takes the quadratic-exponential scheme of
Andersen, "Simple and efficient simulation of the Heston stochastic volatility model" (2008), which has the exact mean
and variance and never crosses the factor's floor. A factor that stands alone is drawn from its exact law. Neither needs
the Feller condition.
"""

import math
from typing import Protocol

import numpy as np
import scipy

from credit_oo.core import Floats, Real, mean_decay, mean_loading

#: A Poisson count with a larger mean cannot be drawn exactly, and is normal for every purpose.
_NORMAL_FROM = 1e10
#: Andersen's switch from the quadratic branch to the exponential one, in the variance over the squared mean.
_EXPONENTIAL_FROM = 1.5
#: Keeps a ratio finite where the factor sits on its floor.
_TINY = 1e-100


class Diffusion(Protocol):
    """What these steps need of an affine model."""

    @property
    def floor(self) -> float:
        """The least that the factor can be."""

    def coefficients(self) -> tuple[Real, Real, Real, Real]:
        """k0, k1, h0 and h1."""


def transition_moments(model: Diffusion, x: Floats, step: float) -> tuple[Floats, Floats]:
    """The mean and the variance of the factor after a `step` of so many years."""
    k0, k1, h0, h1 = model.coefficients()
    decay = np.exp(k1 * step)
    loading = step * mean_decay(-k1 * step)
    variance = h0 * step * mean_decay(-2 * k1 * step) + h1 * loading * (x * decay + k0 * loading / 2)
    return x * decay + k0 * loading, variance


def step_integral(model: Diffusion, x: Floats, after: Floats, step: float) -> Floats:
    """The factor's integral over a step: the trapezoid rule, with its weights changed so that its mean is exact."""
    k0, k1, _, _ = model.coefficients()
    loading = step * mean_decay(-k1 * step)
    weight = loading / (1 + np.exp(k1 * step))
    integral: Floats = weight * (x + after) + k0 * (step**2 * mean_loading(-k1 * step) - weight * loading)
    return integral


def quadratic(variance: Real, normal: Real) -> Real:
    """The square of a shifted normal, scaled to a mean of 1 and this `variance`."""
    shift = np.sqrt(1 - variance / 2)
    return (np.sqrt(shift) + np.sqrt(variance / 2 / (1 + shift)) * normal) ** 2


def quadratic_exponential_step(model: Diffusion, x: Floats, step: float, normals: Floats) -> Floats:
    """The factor after a step that follows given `normals`."""
    mean, variance = transition_moments(model, x, step)
    _, _, _, h1 = model.coefficients()
    if not h1:  # the factor is Gaussian
        return mean + np.sqrt(np.maximum(variance, 0.0)) * normals
    height = np.maximum(mean - model.floor, _TINY)
    relative_variance = np.maximum(variance / height**2, _TINY)
    after: Floats = height * quadratic(np.minimum(relative_variance, _EXPONENTIAL_FROM), normals)
    near_floor = np.flatnonzero(relative_variance > _EXPONENTIAL_FROM)
    if len(near_floor):  # there, the law is a mass at the floor and an exponential tail
        scale = (relative_variance[near_floor] + 1) / 2
        tail = -np.log(scale) - scipy.special.log_ndtr(-normals[near_floor])
        after[near_floor] = height[near_floor] * scale * np.maximum(tail, 0.0)
    return after + model.floor


def exact_step(model: Diffusion, x: Floats, step: float, random: np.random.Generator) -> Floats:
    """The factor after a step, drawn from its exact law.

    The variance h0 + h1 x is itself a square-root diffusion, whose law is a Poisson mixture of gamma variables.
    """
    k0, k1, h0, h1 = model.coefficients()
    scale = h1**2 * step * mean_decay(-k1 * step) / 2
    drift = k0 * h1 - k1 * h0
    mixing = np.maximum(h0 + h1 * x, 0.0) * math.exp(k1 * step)
    after: Floats
    if mixing.max() < _NORMAL_FROM * scale:
        after = (scale * random.gamma(2 * drift / h1**2 + random.poisson(mixing / scale)) - h0) / h1
    else:
        mean, variance = transition_moments(model, x, step)
        after = mean + np.sqrt(np.maximum(variance, 0.0)) * random.standard_normal(len(x))
    return after
