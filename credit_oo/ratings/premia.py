"""Jarrow, Lando and Turnbull's risk premia, which turn a historical chain into one that fits market curves.

Over each period, every rate out of a rating is multiplied by that rating's premium. Any premia that are not
negative leave a valid generator.
"""

import warnings
from collections.abc import Mapping

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, to_floats, to_not_negative, to_time
from credit_oo.curves import PiecewiseHazard, SurvivalCurve, check_pillars
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.matrix import TransitionMatrix

_HIGHEST_PREMIUM = 1e4
_CLOSE = 1e-6


def _over(chain: RatingChain, premia: Floats, years: float) -> Floats:
    from scipy.linalg import expm

    matrix: Floats = expm(years * np.append(premia, 0.0)[:, None] * chain.generator)
    return matrix


@frozen(eq=False, repr=False)
class RiskPremia:
    """A `chain` under the risk-neutral measure. `premia[i]` holds up to `times[i]`, and the last for ever."""

    chain: RatingChain
    times: Floats
    #: By period and rating.
    premia: Floats
    #: By rating: the fitted default probability at each time, less the market's.
    residuals: Mapping[str, Floats]

    def probabilities(self, years: float) -> Floats:
        """The risk-neutral transition matrix from today."""
        edges = np.minimum([0.0, *self.times[:-1], np.inf], to_not_negative(to_time(years)))
        matrix = np.eye(len(self.chain.ratings))
        for premia, length in zip(self.premia, np.diff(edges), strict=True):
            matrix = matrix @ _over(self.chain, premia, length)
        return matrix

    def survival_curve(self, rating: str) -> PiecewiseHazard:
        """Exact at `times`, with the hazard rate flat in between."""
        place = self.chain.place(rating)
        return PiecewiseHazard.through(
            self.times, np.array([self.probabilities(time)[place, :-1].sum() for time in self.times])
        )


def fit_risk_premia(
    chain: RatingChain | TransitionMatrix, curves: Mapping[str, SurvivalCurve], times: ArrayLike
) -> RiskPremia:
    """The premia that give each rating in `curves` its default probability at `times`, one period after another.

    A rating with no curve shares the premium of the nearest that has one. It warns if a curve is missed.
    """
    from scipy.optimize import least_squares

    chain = chain.chain if isinstance(chain, TransitionMatrix) else chain
    ends, places, size = to_floats(times), np.array([chain.place(rating) for rating in curves]), len(chain.ratings)
    check_pillars(ends, ends)
    if not 0 < len(set(places)) == len(places) or size - 1 in places:
        raise InputError("it needs one curve or more, each for a different row of the chain, and none for default")
    nearest = np.abs(np.arange(size - 1)[:, None] - places - 0.1).argmin(axis=1)
    targets = np.array([curve.default_probability(ends) for curve in curves.values()]).T
    so_far, found, premia, misses = np.eye(size)[places], np.ones(len(places)), [], []
    for length, target in zip(np.diff(ends, prepend=0.0), targets, strict=True):

        def errors(trial: Floats, so_far: Floats = so_far, length: float = length, target: Floats = target) -> Floats:
            relative: Floats = (so_far @ _over(chain, trial[nearest], length)[:, -1] - target) / (target + 1e-6)
            return relative

        start = np.clip(found, 0.1, 100)
        found = least_squares(errors, start, bounds=(0, _HIGHEST_PREMIUM), xtol=1e-14, ftol=1e-14, gtol=1e-14).x
        so_far = so_far @ _over(chain, found[nearest], length)
        premia.append(found[nearest])
        misses.append(so_far[:, -1] - target)
    period, worst = np.unravel_index(np.abs(misses).argmax(), (len(ends), len(places)))
    if abs(miss := misses[period][worst]) > _CLOSE:
        cause = f"no premia fit every curve: {list(curves)[worst]}'s default probability at {ends[period]:g} years"
        warnings.warn(f"{cause} is missed by {miss:.3%}", stacklevel=2)
    return RiskPremia(chain, ends, np.array(premia), dict(zip(curves, np.array(misses).T, strict=True)))
