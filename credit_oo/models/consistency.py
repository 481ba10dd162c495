"""A check that a user's model has no arbitrage of its own, which catches the usual slips in writing one.

Over any step, something must be a martingale: the discounted bond of a rate model, the growth of an asset model, and
the survival probability of an intensity model, with that so far. The check takes one step from a state away from
today's, and compares the mean with the start. The draws and their squares serve as control variates, so there is hardly
any noise.
"""

import numpy as np

from credit_oo.core import Floats, InputError
from credit_oo.models.assets.asset_model import AssetModel
from credit_oo.models.credit.intensity_model import IntensityModel
from credit_oo.models.model import Model
from credit_oo.models.rates.rate_model import RateModel

_PATHS = 4096
#: The simulation's longest step, and the term of the bond or the survival probability, in years.
_STEP = 32 / 365
_TERM = 5.0
#: A drift a year that a fair discretisation, or an approximate formula, may leave. A slip leaves far more.
_TOLERANCE = 0.0025
#: The mean may also be off by so many of its standard errors.
_DEVIATIONS = 5.0


def check_consistent(model: Model) -> None:
    """Raise an `InputError` that says what is wrong with a user's model. The built-in ones are taken on trust."""
    if type(model).__module__.startswith("credit_oo."):
        return
    name = type(model).__name__
    normals = np.random.default_rng(0).standard_normal((model.brownian_motions, _PATHS))
    try:
        with np.errstate(all="ignore"):
            ratios, advice = _martingale_ratios(model, normals)
    except InputError:
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"{name} fails on a state of {_PATHS} paths, with {type(error).__name__}: {error}. Its methods must use "
            "numpy's functions, leave the arrays that they are given as they are, and `step` must return the next "
            "state and an increment"
        ) from error
    if not np.isfinite(ratios).all():
        raise InputError(f"{name} gives a figure that is not finite after one step: {advice}")
    controls = np.vstack((np.ones(_PATHS), normals, normals**2 - 1)).T
    coefficients = np.linalg.lstsq(controls, ratios, rcond=None)[0]
    standard_error = float(np.std(ratios - controls @ coefficients)) / _PATHS**0.5
    gain = float(coefficients[0]) - 1
    if abs(gain) > _TOLERANCE * _STEP + _DEVIATIONS * standard_error:
        raise InputError(f"{name} drifts by {gain / _STEP:.2%} a year where it should not: {advice}")


def _martingale_ratios(model: Model, normals: Floats) -> tuple[Floats, str]:
    """The ratios over a step whose mean must be 1, with advice for when it is not."""
    # At today's state a factor is often 0, where a wrong sign would not show. So it first moves as in a quarter.
    before, _ = model.shocked(model.start(_PATHS), 0.0, 0, 0.5)
    after, increment = model.advance(before, 0.0, _STEP, normals)
    if isinstance(model, RateModel):
        advice = "`bond` must be the price that `step` implies, and the increment the integral of the short rate"
        return np.exp(-increment) * model.bond(_STEP, _TERM, after) / model.bond(0.0, _TERM, before), advice
    if isinstance(model, IntensityModel):
        advice = "`cumulative_hazard` must be what `step` implies, and the increment the integral of the factor"
        x = model.jump(after[0].copy(), _STEP, np.random.default_rng(1))
        left = model.cumulative_hazard(_TERM - _STEP, x)
        return np.exp(model.cumulative_hazard(_TERM, before[0]) - increment - left), advice
    assert isinstance(model, AssetModel)
    return np.exp(increment), "the increment of `step` must be the logarithm of a growth whose mean is 1"
