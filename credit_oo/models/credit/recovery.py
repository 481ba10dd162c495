"""Recovery models: what a creditor gets at default.

With the recovery rate R, the discount factor P and the survival probability S, a promise of 1 is worth::

    recovery of nominal         P S + R * (the value of 1 paid at default)
    recovery of treasury        P (R + (1 - R) S)
    recovery of market value    P S^(1 - R)

The source is McNeil, Frey and Embrechts, *Quantitative Risk Management*, sections 10.4.3 and 10.5.3.
"""

import numpy as np

from credit_oo.core import Keyword, Real


class RecoveryModel(Keyword):
    """A recovery model, which says what the recovery rate is a fraction of."""

    #: The face value, paid at default.
    NOMINAL = "nominal"
    #: The risk-free value of the flows that are lost.
    TREASURY = "treasury"
    #: The claim's own value just before default.
    MARKET = "market"

    def terms(self, recovery: Real) -> list[tuple[Real, Real]]:
        """Pairs (share, power): a promised flow is worth a safe one times the sum of share * survival^power.

        Under recovery of nominal, the payment at default comes on top. If the hazard rate is random, survival^power
        stands for the survival at `power` times that rate.
        """
        if self is RecoveryModel.TREASURY:
            return [(recovery, 0), (1 - recovery, 1)]
        if self is RecoveryModel.MARKET:
            return [(1, 1 - recovery)]
        return [(1, 1)]


def kept_over_period(recovery: Real, hazard: Real) -> Real:
    """The share of its value that a claim keeps under recovery of market value, if it can default once in a period.

    `hazard` is the period's cumulative hazard.
    """
    return recovery + (1 - recovery) * np.exp(-hazard)
