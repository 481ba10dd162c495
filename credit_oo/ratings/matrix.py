"""The one-year transition matrix P of ratings, and its embedding in continuous time.

A generator L with exp(L) = P gives the probabilities over any horizon. The matrix logarithm of a published P usually
has a few negative rates, so it is regularised by quasi-optimisation: each row is replaced by the nearest valid one in
least squares (Kreinin and Sidelnikova, *Regularization Algorithms for Transition Matrices*, 2001).

For a copula, a row becomes the thresholds of a standard normal asset return::

    d_k = N^-1(the probability of ending the year in state k or a worse one)

The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, sections 10.2 and 10.3.4.
"""

from functools import cached_property

import numpy as np
import scipy
from attrs import field, frozen

from credit_oo.core import Floats, named, to_floats, to_not_negative, to_time
from credit_oo.curves import PiecewiseHazard, same_array
from credit_oo.ratings.chain import RatingChain
from credit_oo.ratings.states import States


@frozen(field_transformer=named, unsafe_hash=False)
class TransitionMatrix(States):
    """The probabilities of moving from one rating to another within a year.

    Parameters
    ----------
    ratings : sequence of str
        Best first, and ending with default, ``"D"``.
    one_year : array_like
        From the row's rating to the column's, as fractions. Each row adds up to 1. See `read_matrix` for a printed
        table.
    unobserved : sequence of str, optional
        Ratings of which the data said nothing. The chain stays in them, and refuses to start from one.

    Examples
    --------
    >>> matrix = TransitionMatrix(["A", "B", "D"], [[0.9, 0.09, 0.01], [0.05, 0.85, 0.1], [0, 0, 1]])
    >>> print(f"{matrix.default_probability('A', 2):.4f}")
    0.0280
    """

    one_year: Floats = field(converter=to_floats, eq=same_array)

    def __attrs_post_init__(self) -> None:
        self._check(self.one_year, 1.0)

    @classmethod
    def of(cls, chain: RatingChain) -> "TransitionMatrix":
        """The one-year matrix of a continuous-time `chain`."""
        return cls(chain.ratings, chain.probabilities(1), unobserved=chain.unobserved)

    @cached_property
    def chain(self) -> RatingChain:
        """The chain in continuous time. Each row of its generator is the valid one nearest to the logarithm's."""
        rows = [_nearest_valid(row, position) for position, row in enumerate(self._logarithm[:-1])]
        return RatingChain(self.ratings, [*rows, np.zeros(len(self.ratings))], unobserved=self.unobserved)

    @property
    def negative_rates(self) -> int:
        """The number of negative rates of moves in the matrix's logarithm, which `chain` had to change."""
        return int((self._logarithm - np.diag(np.diag(self._logarithm)) < -1e-12).sum())

    @property
    def regularisation(self) -> float:
        """The largest difference between a one-year probability of `chain` and this matrix's."""
        return float(np.abs(self.chain.probabilities(1) - self.one_year).max())

    def probabilities(self, years: float) -> Floats:
        """The matrix of transition probabilities over `years`.

        Whole years take this matrix's own power, and any part of a year that is left takes the generator of `chain`.
        """
        whole, part = divmod(to_not_negative(to_time(years)), 1)
        power: Floats = np.linalg.matrix_power(self.one_year, int(whole))
        return power @ self.chain.probabilities(part) if part else power

    def default_probability(self, rating: str, years: float) -> float:
        """The probability that a name with this `rating` defaults within `years`."""
        return float(self.probabilities(years)[self.place(rating), -1])

    def survival_curve(self, rating: str) -> PiecewiseHazard:
        """The survival curve that `chain` gives a name with this `rating`."""
        row = self.place(rating)
        if row not in self._curves:
            self._curves[row] = self.chain.survival_curve(rating)
        return self._curves[row]

    @cached_property
    def _curves(self) -> dict[int, PiecewiseHazard]:
        """The survival curves made so far, by row. Each takes 1,200 matrix products."""
        return {}

    def thresholds(self, rating: str) -> Floats:
        """The migration thresholds of a name's standard normal asset return over one year.

        Parameters
        ----------
        rating : str
            The name's rating today.

        Returns
        -------
        ndarray
            Rising levels, one fewer than there are ratings. Below the first is default, and above the last is the best
            rating.
        """
        levels: Floats = scipy.special.ndtri(self.at_or_below(rating))
        return levels

    def at_or_below(self, rating: str) -> Floats:
        """The cumulative one-year probabilities: of default, of that or the worst rating, and so on upward."""
        row = self.one_year[self.place(rating)]
        # A state that cannot be reached must stay so, whatever the sum below it rounds to.
        chances: Floats = np.where(row.cumsum()[-2::-1] > 0, np.minimum(row[:0:-1].cumsum(), 1.0), 1.0)
        return chances

    @cached_property
    def _logarithm(self) -> Floats:
        """The matrix logarithm, which may have negative rates, or an approximation where there is no real one."""
        eigenvalues = np.linalg.eigvals(self.one_year)
        if ((np.abs(eigenvalues.imag) > 1e-9) | (eigenvalues.real > 1e-9)).all():
            return np.array(np.real(scipy.linalg.logm(self.one_year)), dtype=float)
        # There is no real logarithm. Jarrow, Lando and Turnbull's generator assumes one move a year at most.
        stays = np.clip(np.diag(self.one_year), 1e-6, 1 - 1e-15)
        moves: Floats = (self.one_year - np.eye(len(stays))) * (np.log(stays) / (stays - 1))[:, None]
        return moves


def _nearest_valid(row: Floats, diagonal: int) -> Floats:
    """The valid row of a generator that is nearest to `row` in least squares.

    Its sum is zero, and only its diagonal is negative. Negative rates are set to zero and the rest are lowered evenly,
    until none is left.
    """
    free = np.ones(len(row), bool)
    while True:
        valid = np.where(free, row - row[free].mean(), 0.0)
        negative = (valid < 0) & (np.arange(len(row)) != diagonal)
        if not negative.any():
            return valid
        free &= ~negative
