"""The cost of carrying a netting set, its collateral and its margin, as in Brigo's decomposition.

Funding ends at the first default of either party, so both survivals always count.
"""

from typing import ClassVar

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.adjustments.adjustment import Adjustment, day_ends
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core import Fault, InputError, named, to_rate
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.portfolio import CSA, Counterparty, FundingPolicy, check_funder, to_counterparty
from credit_oo.simulation import Exposure, Figure, Party


@frozen(eq=False, field_transformer=named)
class _Funded(Adjustment):
    """Each cost or benefit has two `parts`: the `"credit"` spread that the policy adds, and the `"spread"` given."""

    policy: FundingPolicy = field(default=FundingPolicy.SPREADS, converter=FundingPolicy, kw_only=True)
    #: Whom the treasury lends to, under `efb`.
    funder: Counterparty | None = field(default=None, converter=optional(to_counterparty), kw_only=True)

    def __attrs_post_init__(self) -> None:
        check_funder(self.policy, self.funder)

    def _credit(self, exposure: Exposure, figure: Figure) -> Estimate:
        """The policy's credit spread on a figure: ours, or the funder's on what is lent to it."""
        if self.policy is FundingPolicy.SPREADS:
            return self.while_alive(exposure, figure, 0.0)
        if figure is not Figure.LENT or not self.funder:
            return self.at_default(exposure, figure, Party.US)
        try:
            hazards = np.diff(self.funder.curve(self.simulation.market).cumulative_hazard(day_ends(exposure)))
        except InputError as error:
            raise InputError([Fault(str(error), "settings", subject="funder_name")]) from None
        return self.while_alive(exposure, figure, (1 - self.funder.recovery) * hazards * DAYS_A_YEAR)

    def _carry(self, exposure: Exposure, figure: Figure, spread: float) -> Estimate:
        return Estimate.total(
            {"credit": self._credit(exposure, figure), "spread": self.while_alive(exposure, figure, spread)}
        )


@frozen(eq=False, field_transformer=named)
class FCA(_Funded):
    """The cost of borrowing, at `borrow_spread` over the discount rate, the value that collateral does not fund."""

    borrow_spread: float = field(converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        return self._carry(exposure, Figure.BORROWED, self.borrow_spread)


@frozen(eq=False, field_transformer=named)
class FBA(_Funded):
    """The benefit of lending, at `lend_spread` over the discount rate, the cash that the netting set provides."""

    sign: ClassVar[int] = 1
    lend_spread: float = field(converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        return self._carry(exposure, Figure.LENT, self.lend_spread)


@frozen(eq=False, field_transformer=named)
class FVA(_Funded):
    """The net cost of funding. A netting set's `parts` are the `"cost"` (FCA) and the `"benefit"` (FBA)."""

    borrow_spread: float = field(default=0.0, converter=to_rate, kw_only=True)
    lend_spread: float = field(default=0.0, converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        cost = self._carry(exposure, Figure.BORROWED, self.borrow_spread)
        benefit = self._carry(exposure, Figure.LENT, self.lend_spread)
        return Estimate.combine([(1, cost), (-1, benefit)], {"cost": cost, "benefit": benefit})


@frozen(eq=False, field_transformer=named)
class MVA(_Funded):
    """The cost of borrowing the initial margin and the independent amount that we post."""

    borrow_spread: float = field(converter=to_rate, kw_only=True)

    def charge(self, exposure: Exposure) -> Estimate:
        return self._carry(exposure, Figure.MARGIN_POSTED, self.borrow_spread)


@frozen(eq=False)
class Treasury(_Funded):
    """The treasury's DVA on what it borrows, less its CVA on what it lends out. These are its `parts`."""

    sign: ClassVar[int] = 1

    def charge(self, exposure: Exposure) -> Estimate:
        dva = Estimate.combine((1, self._credit(exposure, each)) for each in (Figure.BORROWED, Figure.MARGIN_POSTED))
        cva = self._credit(exposure, Figure.LENT) if self.funder else self.while_alive(exposure, Figure.LENT, 0.0)
        return Estimate.combine([(1, dva), (-1, cva)], {"dva": dva, "cva": cva})


@frozen(eq=False)
class ColVA(Adjustment):
    """The benefit of variation margin over the discount rate: we pay `collateral_spread`, and earn `posted_spread`."""

    sign: ClassVar[int] = 1

    def charge(self, exposure: Exposure) -> Estimate:
        csa = exposure.netting_set.csa or CSA()
        at_one_rate = self.while_alive(exposure, Figure.COLLATERAL, -csa.collateral_spread)
        more = self.while_alive(exposure, Figure.COLLATERAL_POSTED, csa.spread_when_posted - csa.collateral_spread)
        return Estimate.combine([(1, at_one_rate), (1, more)])
