"""The cost of borrowing to carry an asset, and the benefit of lending what a liability provides.

Funding ends at the first default of either party, so both survivals always count.
"""

from typing import ClassVar

from attrs import field, frozen

from credit_oo.adjustments.adjustment import Adjustment, mean_survival
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core.fields import named, to_rate
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.simulation import Exposure, Profile


def _carry(adjustment: Adjustment, exposure: Exposure, profile: Profile, spread: float) -> Estimate:
    theirs, ours = adjustment.cumulative_hazards(exposure)
    both = theirs + ours
    return adjustment.integrate(exposure, profile, spread / DAYS_A_YEAR * mean_survival(both[:-1], both[1:]))


@frozen(eq=False, field_transformer=named)
class FCA(Adjustment):
    """The cost of funding positive exposure at `borrow_spread` over the discount rate."""

    borrow_spread: float = field(converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        return _carry(self, exposure, exposure.positive, self.borrow_spread)


@frozen(eq=False, field_transformer=named)
class FBA(Adjustment):
    """The benefit of lending negative exposure at `lend_spread` over the discount rate."""

    sign: ClassVar[int] = 1
    lend_spread: float = field(converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        return _carry(self, exposure, exposure.negative, self.lend_spread)


@frozen(eq=False, field_transformer=named)
class FVA(Adjustment):
    """The net cost of funding. A netting set's `parts` are the `"cost"` (FCA) and the `"benefit"` (FBA)."""

    borrow_spread: float = field(default=0.0, converter=to_rate, kw_only=True)
    lend_spread: float = field(default=0.0, converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        cost = _carry(self, exposure, exposure.positive, self.borrow_spread)
        benefit = _carry(self, exposure, exposure.negative, self.lend_spread)
        return Estimate.combine([(1, cost), (-1, benefit)], {"cost": cost, "benefit": benefit})
