"""Valuation adjustments, each with its standard error and each trade's share."""

from credit_oo.adjustments.adjustment import Adjustment
from credit_oo.adjustments.credit import CVA, DVA
from credit_oo.adjustments.estimate import Estimate
from credit_oo.adjustments.funding import FBA, FCA, FVA

__all__ = ["CVA", "DVA", "FBA", "FCA", "FVA", "Adjustment", "Estimate"]
