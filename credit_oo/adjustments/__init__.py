"""Valuation adjustments: integrals over time of a netting set's exposure profiles.

No path is seen here. The simulation has reduced them to profiles P(t), which are discounted expectations. Each
adjustment weighs a profile by something known today, in one of two forms::

    a loss at a default     (1 - R) * integral of P(t) S(t) h(t) dt      CVA, DVA
    a running cost          integral of rate(t) P(t) S(t) dt             FVA, ColVA, MVA, KVA

S is the chance that both parties survive, h the defaulter's hazard rate, and R its recovery. Wrong-way risk adds a
second term to the first form: see `Adjustment.at_default`. The integrals are sums over days, with P linear between the
exposure dates. They are linear in P, so each batch of paths and each trade's share is integrated in the same way. That
gives an `Estimate` its standard error and its shares.
"""

from credit_oo.adjustments.adjustment import Adjustment
from credit_oo.adjustments.capital import KVA, raroc_charge
from credit_oo.adjustments.credit import CVA, DVA
from credit_oo.adjustments.estimate import Estimate
from credit_oo.adjustments.funding import FBA, FCA, FVA, MVA, ColVA, Treasury

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.adjustments.parties import PartySurvival as PartySurvival, party_survival as party_survival

__all__ = [
    "CVA",
    "DVA",
    "FBA",
    "FCA",
    "FVA",
    "KVA",
    "MVA",
    "Adjustment",
    "ColVA",
    "Estimate",
    "Treasury",
    "raroc_charge",
]
