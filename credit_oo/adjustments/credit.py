"""What each party expects to lose by the other's default."""

from typing import ClassVar

from attrs import field, frozen

from credit_oo.adjustments.adjustment import Adjustment
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core import named, to_flag
from credit_oo.simulation import Exposure, Figure, Party


@frozen(eq=False, field_transformer=named)
class _DefaultAdjustment(Adjustment):
    #: Count a default only if the other party has not defaulted first.
    first_to_default: bool = field(default=True, converter=to_flag, kw_only=True)


@frozen(eq=False)
class CVA(_DefaultAdjustment):
    """The expected loss from the counterparty's default."""

    def charge(self, exposure: Exposure) -> Estimate:
        return self.at_default(exposure, Figure.OWED_BY_THEM, Party.THEM, first=self.first_to_default)


@frozen(eq=False)
class DVA(_DefaultAdjustment):
    """The counterparty's expected loss from our default: their CVA. It is zero if there is no `own` name."""

    sign: ClassVar[int] = 1

    def charge(self, exposure: Exposure) -> Estimate:
        return self.at_default(exposure, Figure.OWED_BY_US, Party.US, first=self.first_to_default)
