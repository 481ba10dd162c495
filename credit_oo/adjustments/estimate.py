"""A Monte Carlo figure."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, FrozenMap
from credit_oo.simulation import BATCHES


class Shares(Mapping[str, float]):
    """Figures by label, kept as an array, since a large book has millions."""

    def __init__(self, labels: Sequence[str] = (), figures: Floats | None = None) -> None:
        self.labels, self.figures = labels, np.zeros(len(labels)) if figures is None else figures + 0.0

    @cached_property
    def _places(self) -> dict[str, int]:
        return {label: place for place, label in enumerate(self.labels)}

    def __getitem__(self, label: str) -> float:
        return float(self.figures[self._places[label]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return repr(dict(self))

    def on(self, labels: Sequence[str]) -> Floats:
        return self.figures if labels is self.labels else np.array([self[label] for label in labels])

    @classmethod
    def combine(cls, terms: Sequence[tuple[float, "Shares"]]) -> "Shares":
        if terms and all(each.labels is terms[0][1].labels for _, each in terms):
            return cls(terms[0][1].labels, np.sum([factor * each.figures for factor, each in terms], axis=0))
        sums: dict[str, float] = {}
        for factor, each in terms:
            for label, figure in zip(each.labels, (factor * each.figures).tolist(), strict=True):
                sums[label] = sums.get(label, 0.0) + figure
        return cls(tuple(sums), np.array(list(sums.values())))


def _to_shares(shares: Mapping[str, float]) -> Shares:
    return shares if isinstance(shares, Shares) else Shares(tuple(shares), np.array(list(shares.values()), float))


@frozen(eq=False, repr=False)
class Estimate:
    """A `value`, its `stderr`, and each trade's share of it."""

    #: The figure from each independent batch of paths. Sums keep them, so that errors add up correctly.
    batches: Floats
    #: By trade. They add up to `value`, and the share of a trade that offsets the others is negative.
    #: A change in a figure has none.
    shares: Shares = field(factory=Shares, converter=_to_shares)
    #: What this figure is made of: a book's counterparties, a counterparty's netting sets, FVA's two sides.
    parts: Mapping[str, "Estimate"] = field(factory=FrozenMap)

    @property
    def value(self) -> float:
        return float(self.batches.mean())

    @property
    def stderr(self) -> float:
        return float(self.batches.std(ddof=1)) / math.sqrt(len(self.batches))

    @classmethod
    def combine(
        cls, terms: Iterable[tuple[float, "Estimate"]], parts: Mapping[str, "Estimate"] = FrozenMap()
    ) -> "Estimate":
        """The sum of each estimate times its factor. All must come from one simulation."""
        found = list(terms)
        batches = sum((factor * each.batches for factor, each in found), np.zeros(BATCHES))
        return cls(batches, Shares.combine([(factor, each.shares) for factor, each in found]), FrozenMap(parts))

    @classmethod
    def total(cls, parts: Mapping[str, "Estimate"]) -> "Estimate":
        return cls.combine(((1, part) for part in parts.values()), parts)

    def __repr__(self) -> str:
        return f"Estimate(value={self.value:,.2f}, stderr={self.stderr:,.2f})"
