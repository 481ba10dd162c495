"""Risk premia that turn a historical rating chain into a risk-neutral one, which fits the market's survival curves.

Over each period, every rate out of a rating is multiplied by that rating's premium::

    risk-neutral generator = diag(premia) * historical generator

Any premia that are not negative leave a valid generator. They are fitted one period after another, by least squares.
The source is Jarrow, Lando and Turnbull, *A Markov Model for the Term Structure of Credit Risk Spreads* (1997).
"""

import warnings
from collections.abc import Mapping

import numpy as np
import scipy
from attrs import frozen
from numpy.typing import ArrayLike

from credit_oo.core import (
    Floats,
    FrozenMap,
    InputError,
    Ints,
    ReadOnlyArrays,
    lock_arrays,
    to_floats,
    to_not_negative,
    to_time,
)
from credit_oo.curves import PiecewiseHazard, SurvivalCurve, check_pillars
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.matrix import TransitionMatrix

#: A bound for the solver, far above any premium that a market shows.
_HIGHEST_PREMIUM = 1e4
#: A default probability that is missed by less than this counts as met.
_TOLERANCE = 1e-6


def _transitions(chain: RatingChain, premia: Floats, years: float) -> Floats:
    """The transition matrix over `years`, with a constant premium for each rating but default."""
    matrix: Floats = scipy.linalg.expm(years * np.append(premia, 0.0)[:, None] * chain.generator)
    return matrix


@frozen(eq=False, repr=False)
class RiskPremia(ReadOnlyArrays):
    """A rating chain under the risk-neutral measure, as `fit_risk_premia` gives it.

    Attributes
    ----------
    chain : RatingChain
        The historical chain.
    times : ndarray
        The ends of the periods, in years.
    premia : ndarray
        By period and rating: the multiple of the historical rates. The last period's hold for ever.
    residuals : mapping of str to ndarray
        By rating: the fitted default probability at each of `times`, less the market's.
    """

    chain: RatingChain
    times: Floats
    premia: Floats
    residuals: Mapping[str, Floats]

    def __attrs_post_init__(self) -> None:
        lock_arrays(self)

    def probabilities(self, years: float) -> Floats:
        """The risk-neutral matrix of transition probabilities, from today to `years` from now."""
        edges = np.minimum([0.0, *self.times[:-1], np.inf], to_not_negative(to_time(years)))
        matrix = np.eye(len(self.chain.ratings))
        for premia, length in zip(self.premia, np.diff(edges), strict=True):
            matrix = matrix @ _transitions(self.chain, premia, length)
        return matrix

    def survival_curve(self, rating: str) -> PiecewiseHazard:
        """The risk-neutral survival curve of a `rating`. It is exact at `times`, with a flat hazard rate in between."""
        row = self.chain.place(rating)
        survivals = [self.probabilities(time)[row, :-1].sum() for time in self.times]
        return PiecewiseHazard.through(self.times, np.array(survivals))


def fit_risk_premia(
    chain: RatingChain | TransitionMatrix, curves: Mapping[str, SurvivalCurve], times: ArrayLike
) -> RiskPremia:
    """The risk premia under which a rating chain gives the market's default probabilities.

    Parameters
    ----------
    chain : RatingChain or TransitionMatrix
        The historical chain.
    curves : mapping of str to SurvivalCurve
        The market's curve for one rating or more. A rating with no curve shares the premium of the nearest that has
        one.
    times : array_like
        The rising times, in years, at which the default probabilities are fitted.

    Returns
    -------
    RiskPremia

    Warns
    -----
    UserWarning
        If no premia meet every curve.
    """
    chain = chain.chain if isinstance(chain, TransitionMatrix) else chain
    ends = to_floats(times)
    rows = np.array([chain.place(rating) for rating in curves])
    default_row = len(chain.ratings) - 1
    check_pillars(ends, ends)
    if not 0 < len(set(rows)) == len(rows) or default_row in rows:
        raise InputError("it needs one curve or more, each for a different row of the chain, and none for default")
    # For each rating, the curve whose premium it takes. The 0.1 settles a tie in favour of the better rating.
    nearest_curve = np.abs(np.arange(default_row)[:, None] - rows - 0.1).argmin(axis=1)
    targets = np.array([curve.default_probability(ends) for curve in curves.values()]).T

    distributions = np.eye(len(chain.ratings))[rows]  # by curve: the probability of each rating at the period's start
    fitted = np.ones(len(rows))
    premia = []
    misses = []
    for years, target in zip(np.diff(ends, prepend=0.0), targets, strict=True):
        fitted = _fit_period(chain, distributions, nearest_curve, years, target, guess=fitted)
        distributions = distributions @ _transitions(chain, fitted[nearest_curve], years)
        premia.append(fitted[nearest_curve])
        misses.append(distributions[:, -1] - target)

    period, worst = np.unravel_index(np.abs(misses).argmax(), (len(ends), len(rows)))
    miss = misses[period][worst]
    if abs(miss) > _TOLERANCE:
        cause = f"no premia fit every curve: {list(curves)[worst]}'s default probability at {ends[period]:g} years"
        warnings.warn(f"{cause} is missed by {miss:.3%}", stacklevel=2)
    return RiskPremia(chain, ends, np.array(premia), FrozenMap(zip(curves, np.array(misses).T, strict=True)))


def _fit_period(
    chain: RatingChain, distributions: Floats, nearest_curve: Ints, years: float, target: Floats, guess: Floats
) -> Floats:
    """The premium for each curve that best gives the `target` default probabilities at the end of one period."""

    def relative_errors(premia: Floats) -> Floats:
        defaulted = distributions @ _transitions(chain, premia[nearest_curve], years)[:, -1]
        errors: Floats = (defaulted - target) / (target + _TOLERANCE)
        return errors

    fit = scipy.optimize.least_squares(
        relative_errors, np.clip(guess, 0.1, 100), bounds=(0, _HIGHEST_PREMIUM), xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    return fit.x
