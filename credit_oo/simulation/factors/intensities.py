"""Paths of a stochastic hazard rate, and default times by threshold simulation.

The diffusion is drawn from its exact law, so nothing is truncated or reflected at zero and the Feller condition
does not matter. Jumps come in half-steps around it. What is left is of second order in the step.
"""

import math
from itertools import pairwise

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, Real, mean_decay, mean_loading, positive, to_count, to_floats
from credit_oo.curves import check_pillars
from credit_oo.models import AffineModel, IntensityCurve
from credit_oo.portfolio import DEFAULT_PATHS, DEFAULT_SEED, to_paths

#: A Poisson count with a larger mean cannot be drawn exactly, and is normal for every purpose.
_NORMAL_FROM = 1e10
_MOST_JUMPS_A_STEP = 1000
_EXPONENTIAL_FROM = 1.5


@frozen(eq=False, repr=False)
class IntensityPaths:
    """Independent paths. `factor` and `cumulative_hazard` are by time and path."""

    times: Floats
    factor: Floats
    #: The integral of the hazard rate, with any shift.
    cumulative_hazard: Floats
    #: By path: when the cumulative hazard first passed a unit exponential. Infinite if not by the last time.
    default_times: Floats


def simulate_intensity(
    hazard: AffineModel | IntensityCurve,
    times: ArrayLike,
    *,
    paths: int = DEFAULT_PATHS,
    seed: int = DEFAULT_SEED,
    steps_a_year: int = 52,
) -> IntensityPaths:
    """Simulate a model, or a shifted one, and keep its state at rising `times`, in years."""
    curve = hazard if isinstance(hazard, IntensityCurve) else IntensityCurve(hazard)
    kept, count, model = to_floats(times), to_paths(paths), curve.model
    check_pillars(kept, kept)
    density, random = positive(to_count(steps_a_year)), np.random.default_rng(to_count(seed))
    thresholds, defaults = random.standard_exponential(count), np.full(count, np.inf)
    x, total, states = np.full(count, model.initial), np.zeros(count), []
    for start, end in pairwise([0.0, *kept]):
        edges = np.linspace(start, end, math.ceil((end - start) * density) + 1)
        step = float(edges[1] - edges[0])
        for opening, shift in zip(edges, np.diff(curve.cumulative_shift(edges)), strict=False):
            x, integral = _diffuse(model, _jump(model, x, step / 2, random), step, random)
            x, rise = _jump(model, x, step / 2, random), integral + shift
            now = np.flatnonzero((total + rise > thresholds) & np.isinf(defaults))
            defaults[now] = opening + step * (thresholds[now] - total[now]) / rise[now]
            total = total + rise
        states.append((x, total))
    factor, cumulative = np.stack(states, axis=1)
    return IntensityPaths(kept, factor, cumulative, defaults)


def transition_moments(model: AffineModel, x: Floats, step: float) -> tuple[Floats, Floats]:
    """The mean and the variance of the factor after a `step` with no jump."""
    k0, k1, h0, h1 = model.coefficients()
    decay, loading = np.exp(k1 * step), step * mean_decay(-k1 * step)
    variance = h0 * step * mean_decay(-2 * k1 * step) + h1 * loading * (x * decay + k0 * loading / 2)
    return x * decay + k0 * loading, variance


def step_integral(model: AffineModel, x: Floats, after: Floats, step: float) -> Floats:
    """The trapezoid rule, with its weights changed so that its mean is exact for any drift."""
    k0, k1, _, _ = model.coefficients()
    loading = step * mean_decay(-k1 * step)
    weight = loading / (1 + np.exp(k1 * step))
    integral: Floats = weight * (x + after) + k0 * (step**2 * mean_loading(-k1 * step) - weight * loading)
    return integral


def driven_step(
    model: AffineModel, x: Floats, step: float, normals: Floats, jumps: np.random.Generator | None
) -> tuple[Floats, Floats]:
    """The factor after a step, and its integral, for a diffusion that must follow given `normals` to be correlated.

    Andersen's quadratic-exponential scheme has the exact mean and variance, and never crosses the factor's floor.
    """
    from scipy.special import log_ndtr

    start = _jump(model, x, step / 2, jumps) if jumps else x
    mean, variance = transition_moments(model, start, step)
    if not model.coefficients()[3]:
        after = mean + np.sqrt(np.maximum(variance, 0.0)) * normals
    else:
        above = np.maximum(mean - model.floor, 1e-100)
        spread = np.maximum(variance / above**2, 1e-100)
        after = above * quadratic(np.minimum(spread, _EXPONENTIAL_FROM), normals)
        if len(wide := np.flatnonzero(spread > _EXPONENTIAL_FROM)):
            scale = (spread[wide] + 1) / 2
            after[wide] = above[wide] * scale * np.maximum(-np.log(scale) - log_ndtr(-normals[wide]), 0.0)
        after += model.floor
    return _jump(model, after, step / 2, jumps) if jumps else after, step_integral(model, start, after, step)


def quadratic(variance: Real, normal: Real) -> Real:
    """The square of a shifted normal, scaled to a mean of 1 and this `variance`."""
    shift = np.sqrt(1 - variance / 2)
    return (np.sqrt(shift) + np.sqrt(variance / 2 / (1 + shift)) * normal) ** 2


def _diffuse(model: AffineModel, x: Floats, step: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The factor after a step with no jump, and its integral over the step."""
    k0, k1, h0, h1 = model.coefficients()
    # The variance h0 + h1 x is itself a square-root diffusion: a Poisson mixture of gamma variables.
    scale, drift = h1**2 * step * mean_decay(-k1 * step) / 2, k0 * h1 - k1 * h0
    mixing = np.maximum(h0 + h1 * x, 0.0) * math.exp(k1 * step)
    if mixing.max() < _NORMAL_FROM * scale:
        after = (scale * random.gamma(2 * drift / h1**2 + random.poisson(mixing / scale)) - h0) / h1
    else:
        mean, variance = transition_moments(model, x, step)
        after = mean + np.sqrt(np.maximum(variance, 0.0)) * random.standard_normal(len(x))
    return after, step_integral(model, x, after, step)


def _jump(model: AffineModel, x: Floats, years: float, random: np.random.Generator) -> Floats:
    """The factor after its jumps alone have run for so many `years`. Each jump can hasten the next."""
    if not model.jump_mean:
        return x
    x, live, left = x.copy(), np.arange(len(x)), np.full(len(x), years)
    for _ in range(_MOST_JUMPS_A_STEP):
        rates, waits = model.jump_rate + model.jump_loading * x[live], random.standard_exponential(len(live))
        jumps = waits < rates * left
        if not jumps.any():
            return x
        live, left = live[jumps], left[jumps] - waits[jumps] / rates[jumps]
        x[live] += random.exponential(model.jump_mean, len(live))
    raise InputError(f"a path jumps over {_MOST_JUMPS_A_STEP} times in one step: lower the rate of jumps")
