"""A Monte Carlo figure."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from attrs import field, frozen

from credit_oo.core.arrays import Floats
from credit_oo.core.containers import FrozenMap
from credit_oo.simulation.brownian import BATCHES


@frozen(eq=False, repr=False)
class Estimate:
    """A `value`, its `stderr`, and each trade's share of it."""

    #: The figure from each independent batch of paths. Sums keep them, so that errors add up correctly.
    batches: Floats
    #: By trade. They add up to `value`, and the share of a trade that offsets the others is negative.
    shares: Mapping[str, float]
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
        batches = np.zeros(BATCHES)
        shares: dict[str, float] = {}
        for factor, estimate in terms:
            batches += factor * estimate.batches
            for label, share in estimate.shares.items():
                shares[label] = shares.get(label, 0.0) + factor * share
        return cls(batches, FrozenMap(shares), FrozenMap(parts))

    @classmethod
    def total(cls, parts: Mapping[str, "Estimate"]) -> "Estimate":
        return cls.combine(((1, part) for part in parts.values()), parts)

    def __repr__(self) -> str:
        return f"Estimate(value={self.value:,.2f}, stderr={self.stderr:,.2f})"
