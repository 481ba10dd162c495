"""Chains estimated from the ratings that names had. A withdrawal censors a name: it says nothing of default."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import count, pairwise, takewhile

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Floats, InputError, Keyword, Real, named, to_date, to_quantile
from credit_oo.dates import DAYS_A_YEAR, Tenor
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.matrix import TransitionMatrix
from credit_oo.ratings.scale import DEFAULT, best_first, to_rating_or_none

Action = tuple[str, date, str | None]
#: A name's ratings from one first rating to its default or withdrawal, if any.
Life = list[tuple[date, str | None]]


class Estimator(Keyword):
    DURATION = "duration"
    COHORT = "cohort"


def frequency(moves: Real, exposure: Real) -> Real:
    """The maximum-likelihood estimate: of a probability from a number of names, or of a rate from years."""
    return moves / exposure


@frozen(kw_only=True, eq=False, repr=False)
class RatingEstimate:
    """Figures by the ratings that a move is from and to: one-year probabilities by cohorts, or rates by durations."""

    matrix: TransitionMatrix
    moves: Floats
    #: By rating: the names that began a year in it and were not withdrawn, or the years spent in it.
    exposure: Floats
    estimate: Floats
    #: Exact confidence limits: Clopper and Pearson's for a probability, and Garwood's for a rate.
    lower: Floats
    upper: Floats


def _to_actions(actions: Iterable[tuple[object, date | str, str | None]]) -> tuple[Action, ...]:
    return tuple((str(name), to_date(day), to_rating_or_none(rating)) for name, day, rating in actions)


@frozen(field_transformer=named, repr=False)
class RatingHistory:
    """Rating `actions` (name, date, rating) in any order. Of a name's actions on one day, the last listed holds.

    A name that is rated again after a default or a withdrawal counts as a new one.
    """

    actions: tuple[Action, ...] = field(converter=_to_actions)
    #: The last day observed. If absent, that of the last action.
    end: date | None = field(default=None, converter=optional(to_date), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not self.actions or not any(self._lives()):
            raise InputError("no name in the history has a rating by its end")

    @property
    def last_day(self) -> date:
        return self.end or max(day for _, day, _ in self.actions)

    @property
    def ratings(self) -> tuple[str, ...]:
        return best_first([DEFAULT, *(rating for life in self._lives() for _, rating in life if rating)])

    def estimate(self, estimator: Estimator | str, *, confidence: float = 0.95) -> RatingEstimate:
        method = self.by_cohorts if Estimator(estimator) is Estimator.COHORT else self.by_durations
        return method(confidence=confidence)

    def by_durations(self, *, confidence: float = 0.95) -> RatingEstimate:
        """The generator: each move's count, over the years that names spent in the rating that it is from."""
        from scipy.special import gammaincinv

        ratings, last, tail = self.ratings, self.last_day, (1 - to_quantile(confidence)) / 2
        moves, years = np.zeros((len(ratings), len(ratings))), np.zeros(len(ratings))
        for life in self._lives():
            for (since, rating), (until, after) in zip(life, [*life[1:], (last, None)], strict=True):
                if rating and rating != DEFAULT:
                    years[ratings.index(rating)] += (until - since).days / DAYS_A_YEAR
                    if after and after != rating:
                        moves[ratings.index(rating), ratings.index(after)] += 1
        at_risk, diagonal = np.where(years > 0, years, np.inf)[:, None], np.eye(len(ratings), dtype=bool)
        # The diagonal is minus the rate of leaving, so its limits are those of the row's count.
        counts = moves + np.diag(moves.sum(axis=1))
        low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), tail), 0.0) / at_risk
        high = np.where(years[:, None] > 0, gammaincinv(counts + 1, 1 - tail) / at_risk, np.inf)
        rates = np.where(diagonal, -1, 1) * frequency(counts, at_risk) + 0.0
        return RatingEstimate(
            matrix=TransitionMatrix.of(RatingChain(ratings, rates, unobserved=_unobserved(ratings, years))),
            moves=moves,
            exposure=years,
            estimate=rates,
            lower=np.where(diagonal, -high, low),
            upper=np.where(diagonal, -low, high),
        )

    def by_cohorts(self, *, confidence: float = 0.95) -> RatingEstimate:
        """The one-year matrix: where names stood a year on, in whole years counted back from the end."""
        from scipy.special import betaincinv

        ratings, last, tail = self.ratings, self.last_day, (1 - to_quantile(confidence)) / 2
        first = min(day for _, day, _ in self.actions)
        edges = list(takewhile(first.__le__, (Tenor(months=12).after(last, -years) for years in count())))
        moves = np.zeros((len(ratings), len(ratings)))
        for life in self._lives():
            held = [next((rating for day, rating in reversed(life) if day <= edge), None) for edge in edges]
            for after, before in pairwise(held):
                if after and before and before != DEFAULT:
                    moves[ratings.index(before), ratings.index(after)] += 1
        names = moves.sum(axis=1)
        others = names[:, None] - moves
        chances = np.where(names[:, None] > 0, frequency(moves, np.maximum(names, 1)[:, None]), np.eye(len(ratings)))
        return RatingEstimate(
            matrix=TransitionMatrix(ratings, chances, unobserved=_unobserved(ratings, names)),
            moves=moves,
            exposure=names,
            estimate=chances,
            lower=np.where(moves > 0, betaincinv(np.maximum(moves, 1), others + 1, tail), 0.0),
            upper=np.where(others > 0, betaincinv(moves + 1, np.maximum(others, 1), 1 - tail), 1.0),
        )

    def _lives(self) -> Iterator[Life]:
        last = self.last_day
        by_name: dict[str, dict[date, str | None]] = {}
        for name, day, rating in self.actions:
            # A defaulted name's rating is often withdrawn on the same day, and that must not hide the default.
            if day <= last and (rating or by_name.get(name, {}).get(day) != DEFAULT):
                by_name.setdefault(name, {})[day] = rating
        for actions in by_name.values():
            life: Life = []
            for day in sorted(actions):
                ends = actions[day] in (None, DEFAULT)
                if life or not ends:
                    life.append((day, actions[day]))
                if life and ends:
                    yield life
                    life = []
            if life:
                yield life


def _unobserved(ratings: tuple[str, ...], exposure: Floats) -> list[str]:
    return [rating for rating, seen in zip(ratings[:-1], exposure, strict=False) if not seen]
