"""The result of an adjustment: a Monte Carlo estimate, with its standard error and each trade's share."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, FrozenMap, read_only
from credit_oo.simulation import BATCHES


class Shares(Mapping[str, float]):
    """A read-only mapping from each trade's label to its share. It is kept as an array, as a large book has millions.

    With no `figures`, every share is zero.
    """

    def __init__(self, labels: Sequence[str] = (), figures: Floats | None = None) -> None:
        self.labels = labels
        # Adding zero makes a copy, and clears any negative zero, which would print as -0.0.
        self.figures: Floats = read_only(np.zeros(len(labels)) if figures is None else figures + 0.0)

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {label: index for index, label in enumerate(self.labels)}

    def __getitem__(self, label: str) -> float:
        return float(self.figures[self._indices[label]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is made by the constructor, so that it is read-only too."""
        return Shares, (self.labels, self.figures)

    def on(self, labels: Sequence[str]) -> Floats:
        """The shares of these labels, in their order."""
        if labels is self.labels:
            return self.figures
        return read_only(np.array([self[label] for label in labels]))

    @classmethod
    def combine(cls, terms: Sequence[tuple[float, "Shares"]]) -> "Shares":
        """The sum, label by label, of each set of shares times its factor."""
        if not terms:
            return cls()
        labels = terms[0][1].labels
        if all(shares.labels is labels for _, shares in terms):  # all of one netting set
            return cls(labels, np.sum([factor * shares.figures for factor, shares in terms], axis=0))
        sums: dict[str, float] = {}
        for factor, shares in terms:
            for label, figure in zip(shares.labels, (factor * shares.figures).tolist(), strict=True):
                sums[label] = sums.get(label, 0.0) + figure
        return cls(tuple(sums), np.array(list(sums.values())))


def _to_batches(batches: ArrayLike) -> Floats:
    """A read-only copy, so that the caller's array stays theirs."""
    return read_only(np.array(batches, float))


def _to_shares(shares: Mapping[str, float]) -> Shares:
    return shares if isinstance(shares, Shares) else Shares(tuple(shares), np.array(list(shares.values()), float))


def _to_parts(parts: Mapping[str, "Estimate"]) -> Mapping[str, "Estimate"]:
    return parts if isinstance(parts, FrozenMap) else FrozenMap(parts)


@frozen(eq=False, repr=False)
class Estimate:
    """A Monte Carlo figure in the reporting currency: its `value`, its `stderr`, and each trade's share of it.

    The paths fall into 16 independent batches, and the figure is kept for each. Estimates are added batch by batch, so
    the error of a sum or a difference allows for the correlation of its terms. All that it holds is read-only.

    Parameters
    ----------
    batches : ndarray
        The figure from each batch of paths.
    shares : mapping of str to float, optional
        By trade, the Euler allocation: the derivative of the figure in that trade's size. The shares add up to `value`,
        and that of a trade which offsets the others is negative. A change in a figure has none.
    parts : mapping of str to Estimate, optional
        What this figure is made of: a book's counterparties, a counterparty's netting sets, or FVA's two sides.

    Examples
    --------
    >>> from credit_oo.adjustments import Estimate
    >>> cost = Estimate([99.0, 101.0] * 8)
    >>> cost
    Estimate(value=100.00, stderr=0.26)
    >>> Estimate.combine([(1, cost), (-1, Estimate([39.0, 41.0] * 8))])  # the errors cancel
    Estimate(value=60.00, stderr=0.00)
    """

    batches: Floats = field(converter=_to_batches)
    shares: Shares = field(factory=Shares, converter=_to_shares)
    parts: Mapping[str, "Estimate"] = field(factory=FrozenMap, converter=_to_parts)

    @property
    def value(self) -> float:
        """The mean of the batches."""
        return float(self.batches.mean())

    @property
    def stderr(self) -> float:
        """The standard error of `value`: the batches' standard deviation, over the square root of their number.

        It has 15 degrees of freedom, so a 95% interval is 2.13 errors wide on each side. It covers sampling only.
        """
        return float(self.batches.std(ddof=1)) / math.sqrt(len(self.batches))

    @classmethod
    def combine(
        cls, terms: Iterable[tuple[float, "Estimate"]], parts: Mapping[str, "Estimate"] = FrozenMap()
    ) -> "Estimate":
        """A linear combination of estimates, with its error and its shares.

        Parameters
        ----------
        terms : iterable of (float, Estimate)
            Each estimate with its factor. All must come from one simulation, so that their batches match.
        parts : mapping of str to Estimate, optional
            What the result shows as its `parts`.
        """
        terms = list(terms)
        batches = sum((factor * estimate.batches for factor, estimate in terms), np.zeros(BATCHES))
        shares = Shares.combine([(factor, estimate.shares) for factor, estimate in terms])
        return cls(batches, shares, parts)

    @classmethod
    def total(cls, parts: Mapping[str, "Estimate"]) -> "Estimate":
        """The sum of some named estimates, which it keeps as its `parts`."""
        return cls.combine(((1, part) for part in parts.values()), parts)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is made by the constructor, so that it is read-only too."""
        return type(self), (self.batches, self.shares, self.parts)

    def __repr__(self) -> str:
        return f"Estimate(value={self.value:,.2f}, stderr={self.stderr:,.2f})"
