"""Basel's measures of counterparty risk: SA-CCR, the IRB risk weight and BA-CVA."""

from credit_oo.regulation.ba_cva import CvaExposure, CvaHedge, ba_cva_capital, cva_risk_weight
from credit_oo.regulation.irb import irb_risk_weight
from credit_oo.regulation.sa_ccr import AddOn, AssetClass, Option, Position, exposure_at_default, replacement_cost

__all__ = [
    "AddOn",
    "AssetClass",
    "CvaExposure",
    "CvaHedge",
    "Option",
    "Position",
    "ba_cva_capital",
    "cva_risk_weight",
    "exposure_at_default",
    "irb_risk_weight",
    "replacement_cost",
]
