"""Valuation adjustments, each with its standard error and each trade's share."""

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
