"""What a creditor gets at default. McNeil, Frey and Embrechts, sections 10.4.3 and 10.5.3."""

import numpy as np

from credit_oo.core import Keyword, Real


class RecoveryModel(Keyword):
    """What the recovery rate is a fraction of."""

    #: The face value, paid at default.
    NOMINAL = "nominal"
    #: The risk-free value of the flows that are lost.
    TREASURY = "treasury"
    #: The claim's own value just before default.
    MARKET = "market"

    def terms(self, recovery: Real) -> list[tuple[Real, Real]]:
        """Pairs (share, power): a promised flow is worth the sum of share x survival^power of a safe one.

        Under recovery of nominal, the payment at default comes on top. If the hazard rate is random,
        survival^power stands for survival at power times that rate.
        """
        if self is RecoveryModel.TREASURY:
            return [(recovery, 0), (1 - recovery, 1)]
        return [(1, 1 - recovery if self is RecoveryModel.MARKET else 1)]


def kept_over_period(recovery: Real, hazard: Real) -> Real:
    """The share of its value that a claim keeps under recovery of market value, if it can default once in a period.

    `hazard` is the period's cumulative hazard.
    """
    return recovery + (1 - recovery) * np.exp(-hazard)
