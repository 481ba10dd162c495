"""The visitor that turns exposure into a charge."""

from abc import ABC, abstractmethod
from typing import ClassVar, cast

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.adjustments.estimate import Estimate, Shares
from credit_oo.adjustments.parties import PartySurvival, party_survival
from credit_oo.core import Floats, Real, Visitor, named
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.portfolio import Book, Counterparty, NettingSet, to_counterparty
from credit_oo.simulation import BATCHES, Exposure, Figure, Party, Profile, Simulation


def day_ends(exposure: Exposure) -> Floats:
    """The time today, and at the end of each day of the exposure."""
    times: Floats = np.arange(exposure.grid.days[-1] + 1) / DAYS_A_YEAR
    return times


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

    def while_alive(self, exposure: Exposure, figure: Figure, rate: Real) -> Estimate:
        """The value of a `rate` a year on a figure, until either party defaults. The rate may differ by day."""
        if not np.any(rate):
            return Estimate(np.zeros(BATCHES), Shares(exposure.labels))
        daily = rate / DAYS_A_YEAR * self._parties(exposure).survival()
        return self.integrate(exposure, exposure.profile(figure, frozenset(Party)), daily)

    def at_default(self, exposure: Exposure, figure: Figure, party: Party, *, first: bool = True) -> Estimate:
        """What a party's default leaves unpaid of a figure. If `first`, only a default before the other's counts."""
        name = exposure.netting_set.counterparty if party is Party.THEM else self.own
        parties, loss = self._parties(exposure), 1 - name.recovery if name else 0.0
        survivors = frozenset(Party) if first else frozenset({party})
        mean = self.integrate(
            exposure, exposure.profile(figure, survivors), loss * parties.defaults(party, first=first)
        )
        if party not in exposure.dependent:
            return mean
        # The hazard rate is its mean plus an excess, and the excess's covariance with the figure is wrong-way risk.
        daily = loss / DAYS_A_YEAR * parties.survival(None if first else party)
        return Estimate.combine(
            [(1, mean), (1, self.integrate(exposure, exposure.profile(figure, survivors, party), daily))]
        )

    def _parties(self, exposure: Exposure) -> PartySurvival:
        if (key := (exposure, self.own)) not in (known := self.simulation.memo):  # each adjustment asks in turn
            known.clear()
            known[key] = party_survival(
                exposure.netting_set, self.own, self.simulation.market, int(exposure.grid.days[-1])
            )
        return cast(PartySurvival, known[key])

    @staticmethod
    def integrate(exposure: Exposure, profile: Profile, daily: Floats) -> Estimate:
        """The sum over days of a `profile` times `daily`, which has a figure for each day of the exposure."""
        weights = exposure.grid.weights(daily)
        return Estimate(weights @ profile.batches, Shares(exposure.labels, weights @ profile.shares))


@Adjustment.register(NettingSet)
def _adjust_set(adjustment: Adjustment, netting_set: NettingSet) -> Estimate:
    return adjustment.charge(adjustment.simulation.exposure(netting_set, own=adjustment.own))


@Adjustment.register(Book)
def _adjust_book(adjustment: Adjustment, book: Book) -> Estimate:
    charges = {
        each.netting_set.id: adjustment.charge(each)
        for each in adjustment.simulation.exposures(book.netting_sets, own=adjustment.own)
    }
    return Estimate.total(
        {
            name: Estimate.total({each.id: charges[each.id] for each in sets})
            for name, sets in book.by_counterparty.items()
        }
    )
