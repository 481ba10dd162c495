"""The visitor that turns exposure into a charge."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.adjustments.estimate import Estimate
from credit_oo.core.arrays import Floats, Real
from credit_oo.core.containers import FrozenMap
from credit_oo.core.decay import mean_decay
from credit_oo.core.errors import InputError, not_built
from credit_oo.core.fields import named
from credit_oo.core.visitor import Visitor
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.portfolio import Book, Counterparty, NettingSet
from credit_oo.portfolio.counterparty import to_counterparty
from credit_oo.simulation import Exposure, Profile, Simulation


def mean_survival(before: Real, after: Real) -> Real:
    """Survival averaged over a period of flat hazard, from the cumulative hazards at its two ends."""
    return np.exp(-before) * mean_decay(after - before)


@frozen(eq=False, field_transformer=named)
class Adjustment(Visitor[Estimate], ABC):
    """An adjustment to the value of a netting set, or of a book. A new one defines `charge`."""

    #: 1 if it adds to the value, -1 if it is a cost.
    sign: ClassVar[int] = -1
    simulation: Simulation
    #: Ourselves. If absent, we cannot default.
    own: Counterparty | None = field(default=None, converter=optional(to_counterparty), kw_only=True)

    @abstractmethod
    def charge(self, exposure: Exposure) -> Estimate:
        """The adjustment of one netting set."""

    def cumulative_hazards(self, exposure: Exposure) -> tuple[Floats, Floats]:
        """The counterparty's and ours, today and at the end of each day of the exposure."""
        netting_set, market = exposure.netting_set, self.simulation.market
        times = np.arange(exposure.grid.days[-1] + 1) / DAYS_A_YEAR
        self.check(netting_set, exposure.references)
        theirs = netting_set.counterparty.curve(market).cumulative_hazard(times)
        return theirs, self.own.curve(market).cumulative_hazard(times) if self.own else np.zeros_like(times)

    def check(self, netting_set: NettingSet, references: tuple[Counterparty, ...]) -> None:
        """Raise if the two parties' defaults cannot be weighed."""
        try:
            netting_set.counterparty.curve(self.simulation.market)
            if self.own and self.own.name == netting_set.counterparty.name:
                raise InputError("the counterparty is our own name")
        except InputError as error:
            raise netting_set.blame(error, "counterparty") from None
        if self.own:
            try:
                self.own.curve(self.simulation.market)
            except InputError as error:
                raise error.at("settings", subject="own_name") from None
            if any(name.name == self.own.name for name in references):
                raise InputError([netting_set.fault(not_built("a netted trade on our own name (wrong-way risk)"))])

    @staticmethod
    def integrate(exposure: Exposure, profile: Profile, daily: Floats) -> Estimate:
        """The sum over days of a `profile` times `daily`, which has a figure for each day of the exposure."""
        weights = exposure.grid.weights(daily)
        shares = zip(exposure.netting_set.labelled, (weights @ profile.shares + 0.0).tolist(), strict=True)
        return Estimate(weights @ profile.batches, FrozenMap(shares))


@Adjustment.register(NettingSet)
def _adjust_set(adjustment: Adjustment, netting_set: NettingSet) -> Estimate:
    return adjustment.charge(adjustment.simulation.exposure(netting_set))


@Adjustment.register(Book)
def _adjust_book(adjustment: Adjustment, book: Book) -> Estimate:
    charges = {
        each.netting_set.id: adjustment.charge(each) for each in adjustment.simulation.exposures(book.netting_sets)
    }
    return Estimate.total(
        {
            name: Estimate.total({each.id: charges[each.id] for each in sets})
            for name, sets in book.by_counterparty.items()
        }
    )
