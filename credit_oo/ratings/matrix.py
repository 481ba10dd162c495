"""A one-year transition matrix, and the generator that comes nearest to it."""

from functools import cached_property

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, named, to_floats, to_not_negative, to_time
from credit_oo.curves import PiecewiseHazard, same_array
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.states import States


@frozen(field_transformer=named, unsafe_hash=False)
class TransitionMatrix(States):
    """The chance of each move over one year, by the ratings that it is from and to."""

    one_year: Floats = field(converter=to_floats, eq=same_array)

    def __attrs_post_init__(self) -> None:
        self._check(self.one_year, 1.0)

    @classmethod
    def of(cls, chain: RatingChain) -> "TransitionMatrix":
        return cls(chain.ratings, chain.probabilities(1), unobserved=chain.unobserved)

    @cached_property
    def chain(self) -> RatingChain:
        """The chain in continuous time. Each row of its generator is the valid one nearest to the logarithm's."""
        rows = [_nearest_valid(row, place) for place, row in enumerate(self._logarithm[:-1])]
        return RatingChain(self.ratings, [*rows, np.zeros(len(self.ratings))], unobserved=self.unobserved)

    @property
    def negative_rates(self) -> int:
        """How many rates of the logarithm were negative, and so were changed."""
        return int((self._logarithm - np.diag(np.diag(self._logarithm)) < -1e-12).sum())

    @property
    def regularisation(self) -> float:
        """How far `chain` moved: the largest change to a one-year probability."""
        return float(np.abs(self.chain.probabilities(1) - self.one_year).max())

    def probabilities(self, years: float) -> Floats:
        """The matrix's own power for whole years, and the generator for any part of a year that is left."""
        whole, part = divmod(to_not_negative(to_time(years)), 1)
        power: Floats = np.linalg.matrix_power(self.one_year, int(whole))
        return power @ self.chain.probabilities(part) if part else power

    def default_probability(self, rating: str, years: float) -> float:
        return float(self.probabilities(years)[self.place(rating), -1])

    def survival_curve(self, rating: str) -> PiecewiseHazard:
        """The `chain`'s, worked out once for each row."""
        if (place := self.place(rating)) not in self._curves:
            self._curves[place] = self.chain.survival_curve(rating)
        return self._curves[place]

    @cached_property
    def _curves(self) -> dict[int, PiecewiseHazard]:
        return {}

    def thresholds(self, rating: str) -> Floats:
        """Rising levels of a standard normal asset return. Below the first is default, and above the last the best."""
        from scipy.special import ndtri

        levels: Floats = ndtri(self.at_or_below(rating))
        return levels

    def at_or_below(self, rating: str) -> Floats:
        """The chance of default in a year, then of that or the worst rating, and so on up to the second best."""
        row = self.one_year[self.place(rating)]
        # A state that cannot be reached must stay so, whatever the sum below it rounds to.
        chances: Floats = np.where(row.cumsum()[-2::-1] > 0, np.minimum(row[:0:-1].cumsum(), 1.0), 1.0)
        return chances

    @cached_property
    def _logarithm(self) -> Floats:
        from scipy.linalg import logm

        roots = np.linalg.eigvals(self.one_year)
        if ((np.abs(roots.imag) > 1e-9) | (roots.real > 1e-9)).all():
            return np.array(np.real(logm(self.one_year)), dtype=float)
        # There is no real logarithm. Jarrow, Lando and Turnbull's generator assumes one move a year at most.
        stays = np.clip(np.diag(self.one_year), 1e-6, 1 - 1e-15)
        moves: Floats = (self.one_year - np.eye(len(stays))) * (np.log(stays) / (stays - 1))[:, None]
        return moves


def _nearest_valid(row: Floats, place: int) -> Floats:
    """Least squares, with a sum of zero and no negative rate: drop the negative ones, and lower the rest evenly."""
    free = np.ones(len(row), bool)
    while True:
        valid = np.where(free, row - row[free].mean(), 0.0)
        negative = (valid < 0) & (np.arange(len(row)) != place)
        if not negative.any():
            return valid
        free &= ~negative
