"""Estimation of a rating chain from a history of ratings, by the cohort method or the duration method.

With N_jk the number of moves from rating j to rating k, the maximum-likelihood estimates are::

    cohort      p_jk = N_jk / (the names that began a year in j)        a one-year probability
    duration    l_jk = N_jk / (the years that names spent in j)         a rate of the generator

A withdrawal censors a name: it says nothing of default. The confidence limits are exact: Clopper and Pearson's for a
binomial count, and Garwood's for a Poisson one.

The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, section 10.2.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise

import numpy as np
import scipy
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Floats, InputError, Keyword, ReadOnlyArrays, Real, lock_arrays, named, to_date, to_quantile
from credit_oo.dates import DAYS_A_YEAR, Tenor
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.matrix import TransitionMatrix
from credit_oo.ratings.scale import DEFAULT, best_first, to_rating_or_none

#: A name, a date, and the rating given on that date, which is `None` for a withdrawal.
Action = tuple[str, date, str | None]
#: A name's ratings with their dates, from a first rating up to its default or withdrawal, if any.
Life = list[tuple[date, str | None]]


class Estimator(Keyword):
    """The method by which a rating chain is estimated from a history."""

    DURATION = "duration"
    COHORT = "cohort"


def frequency(moves: Real, exposure: Real) -> Real:
    """The maximum-likelihood estimate: a probability if `exposure` counts names, and a rate if it counts years."""
    return moves / exposure


@frozen(kw_only=True, eq=False, repr=False)
class RatingEstimate(ReadOnlyArrays):
    """A rating chain estimated from a history, with the counts behind it and its confidence limits.

    Each square array runs from the row's rating to the column's, in the order of ``matrix.ratings``.

    Attributes
    ----------
    matrix : TransitionMatrix
        The one-year matrix that the estimate gives.
    moves : ndarray
        How many of each move were seen.
    exposure : ndarray
        By rating. For cohorts, the names that began a year in it and were not withdrawn. For durations, the years
        spent in it.
    estimate : ndarray
        For cohorts, the one-year probabilities. For durations, the generator's rates a year.
    lower, upper : ndarray
        Exact confidence limits of `estimate`: Clopper and Pearson's for a probability, and Garwood's for a rate.
    """

    matrix: TransitionMatrix
    moves: Floats
    exposure: Floats
    estimate: Floats
    lower: Floats
    upper: Floats

    def __attrs_post_init__(self) -> None:
        lock_arrays(self)


def _to_actions(actions: Iterable[tuple[object, date | str, str | None]]) -> tuple[Action, ...]:
    return tuple((str(name), to_date(day), to_rating_or_none(rating)) for name, day, rating in actions)


@frozen(field_transformer=named, repr=False)
class RatingHistory:
    """The ratings that some names have had, from which a transition matrix is estimated.

    A name that is rated again after a default or a withdrawal counts as a new one.

    Parameters
    ----------
    actions : iterable of (name, date, rating)
        In any order. A rating of `None` or ``"NR"`` is a withdrawal. Of a name's actions on one day, the last listed
        holds.
    end : date, optional
        The last day observed. If absent, that of the last action.

    Examples
    --------
    >>> actions = [("Acme", "2020-01-01", "B"), ("Acme", "2020-07-01", "D"), ("Bolt", "2020-01-01", "B")]
    >>> RatingHistory(actions, end="2021-01-01").by_cohorts().matrix.default_probability("B", 1)
    0.5
    """

    actions: tuple[Action, ...] = field(converter=_to_actions)
    #: The last day observed. If absent, that of the last action.
    end: date | None = field(default=None, converter=optional(to_date), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not self.actions or not any(self._lives()):
            raise InputError("no name in the history has a rating by its end")

    @property
    def last_day(self) -> date:
        """The last day observed: `end`, or else the day of the last action."""
        return self.end or max(day for _, day, _ in self.actions)

    @property
    def ratings(self) -> tuple[str, ...]:
        """The ratings that occur in the history, best first, and default."""
        return best_first([DEFAULT, *(rating for life in self._lives() for _, rating in life if rating)])

    def estimate(self, estimator: Estimator | str, *, confidence: float = 0.95) -> RatingEstimate:
        """The estimate of `by_durations` or of `by_cohorts`, as the `estimator` is ``"duration"`` or ``"cohort"``."""
        method = self.by_cohorts if Estimator(estimator) is Estimator.COHORT else self.by_durations
        return method(confidence=confidence)

    def by_durations(self, *, confidence: float = 0.95) -> RatingEstimate:
        """The generator, by the duration method: each move's count, over the years spent in the rating that it leaves.

        Parameters
        ----------
        confidence : float
            The level of the two-sided confidence limits.

        Returns
        -------
        RatingEstimate
            Its `estimate` and limits are rates a year.
        """
        ratings = self.ratings
        tail = (1 - to_quantile(confidence)) / 2
        moves, years = self._moves_and_years(ratings)
        at_risk = np.where(years > 0, years, np.inf)[:, None]
        diagonal = np.eye(len(ratings), dtype=bool)
        # The diagonal is minus the rate of leaving, so its limits are those of the row's count.
        counts = moves + np.diag(moves.sum(axis=1))
        low = np.where(counts > 0, scipy.special.gammaincinv(np.maximum(counts, 1), tail), 0.0) / at_risk
        high = np.where(years[:, None] > 0, scipy.special.gammaincinv(counts + 1, 1 - tail) / at_risk, np.inf)
        rates = np.where(diagonal, -1, 1) * frequency(counts, at_risk) + 0.0  # adding zero turns -0.0 into 0.0
        return RatingEstimate(
            matrix=TransitionMatrix.of(RatingChain(ratings, rates, unobserved=_unobserved(ratings, years))),
            moves=moves,
            exposure=years,
            estimate=rates,
            lower=np.where(diagonal, -high, low),
            upper=np.where(diagonal, -low, high),
        )

    def by_cohorts(self, *, confidence: float = 0.95) -> RatingEstimate:
        """The one-year matrix, by the cohort method: where names stood a year on, in whole years back from the end.

        Parameters
        ----------
        confidence : float
            The level of the two-sided confidence limits.

        Returns
        -------
        RatingEstimate
            Its `estimate` and limits are one-year probabilities.
        """
        ratings = self.ratings
        tail = (1 - to_quantile(confidence)) / 2
        moves = self._yearly_moves(ratings)
        names = moves.sum(axis=1)
        others = names[:, None] - moves
        chances = np.where(names[:, None] > 0, frequency(moves, np.maximum(names, 1)[:, None]), np.eye(len(ratings)))
        return RatingEstimate(
            matrix=TransitionMatrix(ratings, chances, unobserved=_unobserved(ratings, names)),
            moves=moves,
            exposure=names,
            estimate=chances,
            lower=np.where(moves > 0, scipy.special.betaincinv(np.maximum(moves, 1), others + 1, tail), 0.0),
            upper=np.where(others > 0, scipy.special.betaincinv(moves + 1, np.maximum(others, 1), 1 - tail), 1.0),
        )

    def _moves_and_years(self, ratings: tuple[str, ...]) -> tuple[Floats, Floats]:
        """The count of each move between `ratings`, and the years that names spent in each."""
        end_of_observation = (self.last_day, None)
        moves = np.zeros((len(ratings), len(ratings)))
        years = np.zeros(len(ratings))
        for life in self._lives():
            for (since, rating), (until, next_rating) in pairwise([*life, end_of_observation]):
                if rating and rating != DEFAULT:
                    years[ratings.index(rating)] += (until - since).days / DAYS_A_YEAR
                    if next_rating and next_rating != rating:
                        moves[ratings.index(rating), ratings.index(next_rating)] += 1
        return moves, years

    def _yearly_moves(self, ratings: tuple[str, ...]) -> Floats:
        """The count of names that began a year in one of `ratings` and ended it in another, or in the same."""
        first_day = min(day for _, day, _ in self.actions)
        last_day = self.last_day
        year_ends: list[date] = []  # latest first
        while (year_end := Tenor(months=12).after(last_day, -len(year_ends))) >= first_day:
            year_ends.append(year_end)
        moves = np.zeros((len(ratings), len(ratings)))
        for life in self._lives():
            for after, before in pairwise(_rating_on(day, life) for day in year_ends):
                if after and before and before != DEFAULT:
                    moves[ratings.index(before), ratings.index(after)] += 1
        return moves

    def _lives(self) -> Iterator[Life]:
        """Each name's actions in order of date, split after each default or withdrawal."""
        last_day = self.last_day
        by_name: dict[str, dict[date, str | None]] = {}
        for name, day, rating in self.actions:
            # A defaulted name's rating is often withdrawn on the same day, and that must not hide the default.
            if day <= last_day and (rating or by_name.get(name, {}).get(day) != DEFAULT):
                by_name.setdefault(name, {})[day] = rating
        for actions in by_name.values():
            life: Life = []
            for day in sorted(actions):
                ends_life = actions[day] in (None, DEFAULT)
                if life or not ends_life:
                    life.append((day, actions[day]))
                if life and ends_life:
                    yield life
                    life = []
            if life:
                yield life


def _rating_on(day: date, life: Life) -> str | None:
    """The rating in force on `day`, or `None` before the first or after a withdrawal."""
    return next((rating for since, rating in reversed(life) if since <= day), None)


def _unobserved(ratings: tuple[str, ...], exposure: Floats) -> list[str]:
    """The ratings, other than default, in which no name was observed."""
    return [rating for rating, observed in zip(ratings[:-1], exposure, strict=False) if not observed]
