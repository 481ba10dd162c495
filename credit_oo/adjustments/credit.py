"""The credit and debit valuation adjustments: what each party expects to lose by the other's default.

Reference: Brigo, Morini and Pallavicini, *Counterparty Credit Risk, Collateral and Funding* (2013).
"""

from typing import ClassVar

from attrs import field, frozen

from credit_oo.adjustments.adjustment import Adjustment
from credit_oo.adjustments.estimate import Estimate
from credit_oo.core import named, to_flag
from credit_oo.simulation import Exposure, Figure, Party


@frozen(eq=False, field_transformer=named)
class _DefaultAdjustment(Adjustment):
    """What CVA and DVA have in common."""

    #: Count a default only if the other party has not defaulted first.
    first_to_default: bool = field(default=True, converter=to_flag, kw_only=True)


@frozen(eq=False)
class CVA(_DefaultAdjustment):
    """Credit valuation adjustment: our expected loss from the counterparty's default. It is a cost.

    With S_C and S_I the survival of the counterparty and of ourselves, and R_C its recovery::

        CVA = (1 - R_C) * integral of EPE(t) S_I(t) (-dS_C(t))

    EPE is the discounted expected positive exposure, after collateral. Close-out is at the value before counterparty
    risk. That is the formula for independent defaults: `Adjustment.at_default` has the one with wrong-way risk.

    Parameters
    ----------
    simulation, own
        As for `Adjustment`.
    first_to_default : bool
        Count the counterparty's default only if it comes before ours. If false, CVA is unilateral, and S_I is 1.

    Examples
    --------
    The counterparty owes us a million in 365 days. With no interest, a hazard rate of 2% and a recovery of 40%, the
    CVA is 600,000 (1 - exp(-0.02)).

    >>> from credit_oo import CVA, Bond, Counterparty, Market, NettingSet, Simulation
    >>> from credit_oo.curves import DiscountCurve, PiecewiseHazard
    >>> from credit_oo.models import HullWhite
    >>> market = Market(
    ...     date="2026-06-30",
    ...     currency="EUR",
    ...     curves={"EUR-ESTR": DiscountCurve.flat(0.0)},
    ...     credit={"ACME": PiecewiseHazard.flat(0.02)},
    ...     rate_models={"EUR": HullWhite(mean_reversion=0.03, volatility=0.0)},
    ... )
    >>> claim = Bond(side="buy", notional=1e6, rate=0, maturity="365D")
    >>> netting_set = NettingSet("OWED", Counterparty("ACME", recovery=0.4), [claim])
    >>> netting_set.accept(CVA(Simulation(market, paths=16)))
    Estimate(value=11,880.80, stderr=0.00)
    """

    def charge(self, exposure: Exposure) -> Estimate:
        """The CVA of one netting set."""
        return self.at_default(exposure, Figure.OWED_BY_THEM, Party.THEM, first=self.first_to_default)


@frozen(eq=False)
class DVA(_DefaultAdjustment):
    """Debit valuation adjustment: the counterparty's expected loss from our default. It is their CVA, and our benefit.

    With S_C and S_I the survival of the counterparty and of ourselves, and R_I our recovery::

        DVA = (1 - R_I) * integral of ENE(t) S_C(t) (-dS_I(t))

    ENE is the discounted expected negative exposure, after collateral, as a positive number.

    Parameters
    ----------
    simulation, own
        As for `Adjustment`. With no `own` name, DVA is zero.
    first_to_default : bool
        Count our default only if it comes before the counterparty's. If false, DVA is unilateral, and S_C is 1.
    """

    sign: ClassVar[int] = 1

    def charge(self, exposure: Exposure) -> Estimate:
        """The DVA of one netting set."""
        return self.at_default(exposure, Figure.OWED_BY_US, Party.US, first=self.first_to_default)
