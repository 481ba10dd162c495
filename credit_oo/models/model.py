"""What every model of a risk factor has: a state, and a way to step it through time.

There are three interfaces, which are `RateModel`, `AssetModel` and `IntensityModel`. The simulation draws the
correlated normal variables, and the model turns them into its next state. Nothing else in the package needs to know
which model it is.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, read_only, snake_case

#: A step of so few years has no drift to speak of, so it shows what a move in a Brownian motion does alone.
_INSTANT = 1e-8
#: A move in a Brownian motion that is small enough for a derivative, and large enough to be clear of rounding.
SMALL_MOVE = 1e-3


class ModelFit:
    """A request for some of a model's parameters to be fitted to quotes."""

    __slots__ = ()


class Model(ABC):
    """The base of the three model interfaces: a Markov process that Brownian motions drive.

    A *state* is an array with a row for each of the model's factors, and a column for each path. A model is a frozen
    attrs class, and its fields are its parameters in the `models` table.
    """

    __slots__ = ()

    #: How many independent Brownian motions drive the model. The `correlations` table is of the first.
    brownian_motions: ClassVar[int] = 1
    #: The parameters for which the `models` table may say `fit`, each with a valid value that stands in until then.
    fittable: ClassVar[Mapping[str, float]] = {}
    #: The fields that one cell of the `models` table cannot hold.
    python_only: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def word(cls) -> str:
        """What the `models` table calls this model: the name of its class, in snake case."""
        return snake_case(cls.__name__)

    @abstractmethod
    def initial_state(self) -> Sequence[float]:
        """The value of each factor today."""

    @abstractmethod
    def step(self, state: Floats, start: float, end: float, normals: Floats) -> tuple[ArrayLike, ArrayLike]:
        """Move every path from one time to a later one, which is at most 32 days on.

        Parameters
        ----------
        state : ndarray, shape (factors, paths)
            The state at `start`. It is read-only.
        start, end : float
            Times in ACT/365F years from the valuation date.
        normals : ndarray, shape (brownian_motions, paths)
            The move of each Brownian motion over the step, divided by its standard deviation. It is read-only.

        Returns
        -------
        state : array_like, shape (factors, paths)
            The state at `end`.
        increment : array_like, shape (paths,)
            For a rate model or an intensity model, the integral of the short rate or of the hazard rate over the step.
            For an asset model, the logarithm of the price's growth over that of its forward.
        """

    def start(self, paths: int) -> Floats:
        """Today's state on so many paths."""
        return np.array(self.initial_state(), dtype=float).reshape(-1, 1).repeat(paths, axis=1)

    def advance(self, state: Floats, start: float, end: float, normals: Floats) -> tuple[Floats, Floats]:
        """Call `step` on read-only arrays, and check the shapes that it gives back."""
        following, increment = self.step(read_only_view(state), start, end, read_only_view(normals))
        following = np.asarray(following, dtype=float)
        increment = np.asarray(increment, dtype=float)
        if following.size != state.size or increment.shape != state.shape[1:]:
            raise InputError(
                f"{type(self).__name__}.step must return a state of shape {state.shape} and an increment of shape "
                f"{state.shape[1:]}, and it returned {following.shape} and {increment.shape}"
            )
        return following.reshape(state.shape), increment

    def shocked(self, state: Floats, time: float, motion: int, move: float) -> tuple[Floats, Floats]:
        """The state, and the increment, after one Brownian motion has made a `move` in no time."""
        normals = np.zeros((self.brownian_motions, state.shape[1]))
        normals[motion] = move / math.sqrt(_INSTANT)
        return self.advance(state, time, time + _INSTANT, normals)

    def with_more_volatility(self, size: float) -> Self | None:
        """The model with its volatility raised by `size`, for a sensitivity.

        By default that is its field `volatility`. A model with no such field gives `None`, and gets no sensitivity.
        """
        if not attrs.has(type(self)) or "volatility" not in attrs.fields_dict(type(self)):  # type: ignore[arg-type]
            return None
        return attrs.evolve(self, volatility=self.volatility + size)  # type: ignore[attr-defined, misc]

    def fit_request(self, free: Collection[str]) -> ModelFit:
        """The request that the `free` parameters, which are among `fittable`, be fitted, and the others held."""
        raise InputError(f"{self.word()} cannot be fitted: give each of its parameters")


def read_only_view(array: Floats) -> Floats:
    """A view of an array, through which a model cannot change it."""
    return read_only(array.view())
