"""What each party expects to lose by the other's default."""

from typing import ClassVar

from attrs import field, frozen

from credit_oo.adjustments.adjustment import Adjustment, mean_survival
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core.arrays import Floats, Real
from credit_oo.core.fields import named, to_flag
from credit_oo.simulation import Exposure


def first_default(before: Real, after: Real, other_before: Real, other_after: Real) -> Real:
    """The chance that a name defaults in a period with the other still alive, from their cumulative hazards."""
    return (after - before) * mean_survival(before + other_before, after + other_after)


@frozen(eq=False, field_transformer=named)
class _DefaultAdjustment(Adjustment):
    #: Count a default only if the other party has not defaulted first.
    first_to_default: bool = field(default=True, converter=to_flag, kw_only=True)

    def _defaults(self, hazard: Floats, other: Floats) -> Floats:
        rival = other * self.first_to_default
        chances: Floats = first_default(hazard[:-1], hazard[1:], rival[:-1], rival[1:])
        return chances


@frozen(eq=False)
class CVA(_DefaultAdjustment):
    """The expected loss from the counterparty's default."""

    def charge(self, exposure: Exposure) -> Estimate:
        theirs, ours = self.cumulative_hazards(exposure)
        loss = 1 - exposure.netting_set.counterparty.recovery
        return self.integrate(exposure, exposure.positive, loss * self._defaults(theirs, ours))


@frozen(eq=False)
class DVA(_DefaultAdjustment):
    """The counterparty's expected loss from our default: their CVA. It is zero if there is no `own` name."""

    sign: ClassVar[int] = 1

    def charge(self, exposure: Exposure) -> Estimate:
        theirs, ours = self.cumulative_hazards(exposure)
        loss = 1 - self.own.recovery if self.own else 0.0
        return self.integrate(exposure, exposure.negative, loss * self._defaults(ours, theirs))
