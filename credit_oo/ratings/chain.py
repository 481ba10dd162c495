"""Ratings in continuous time."""

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, InputError, Ints, named, to_count, to_floats, to_not_negative, to_time
from credit_oo.curves import PiecewiseHazard, same_array
from credit_oo.ratings.states import States

_CURVE_YEARS = 100


@frozen(eq=False, repr=False)
class RatingPaths:
    """Simulated ratings up to `years`. The arrays are by move and path, and start with time 0."""

    ratings: tuple[str, ...]
    years: float
    #: When each move happens. Infinite once a path has no more.
    times: Floats
    #: The place in `ratings` that it leads to.
    states: Ints

    def at(self, time: float) -> "np.typing.NDArray[np.str_]":
        """Each path's rating at `time`."""
        if not 0 <= to_time(time) <= self.years:
            raise InputError(f"the paths run from 0 to {self.years:g} years, which leaves out {time:g}")
        last = (self.times <= time).sum(axis=0) - 1
        found: np.typing.NDArray[np.str_] = np.array(self.ratings)[self.states[last, np.arange(len(last))]]
        return found


@frozen(field_transformer=named, unsafe_hash=False)
class RatingChain(States):
    """A Markov chain whose `generator` has the rate a year of each move, by the ratings that it is from and to."""

    generator: Floats = field(converter=to_floats, eq=same_array)

    def __attrs_post_init__(self) -> None:
        self._check(self.generator, 0.0)

    def probabilities(self, years: float) -> Floats:
        """The transition matrix over any horizon."""
        from scipy.linalg import expm

        matrix: Floats = np.clip(expm(to_not_negative(to_time(years)) * self.generator), 0.0, 1.0)
        return matrix

    def default_probability(self, rating: str, years: float) -> float:
        return float(self.probabilities(years)[self.place(rating), -1])

    def survival_curve(self, rating: str) -> PiecewiseHazard:
        """Exact at each twelfth of a year for a century, with the hazard rate flat in between."""
        step, state, survivals = self.probabilities(1 / 12), np.eye(len(self.ratings))[self.place(rating)], []
        for _ in range(12 * _CURVE_YEARS):
            state = state @ step
            survivals.append(state[:-1].sum())
        return PiecewiseHazard.through(np.arange(1, len(survivals) + 1) / 12, np.array(survivals))

    def simulate(self, rating: str, years: float, *, paths: int = 10_000, seed: int = 1) -> RatingPaths:
        """Exact paths: each waits an exponential time, and then moves in proportion to its row's rates."""
        years, count, random = to_not_negative(to_time(years)), to_count(paths), np.random.default_rng(to_count(seed))
        moves = (self.generator - np.diag(np.diag(self.generator))).cumsum(axis=1)
        times, states = [np.zeros(count)], [np.full(count, self.place(rating))]
        while np.isfinite(times[-1]).any():
            rates = moves[states[-1], -1]
            with np.errstate(divide="ignore"):  # nothing leaves default
                time = times[-1] + random.standard_exponential(count) / rates
            state = (moves[states[-1]] <= (random.random(count) * rates)[:, None]).sum(axis=1)
            times.append(np.where(time <= years, time, np.inf))
            states.append(np.where(time <= years, state, states[-1]))
        return RatingPaths(self.ratings, years, np.array(times), np.array(states))
