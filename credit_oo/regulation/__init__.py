"""Basel's measures of counterparty risk: SA-CCR, the IRB risk weight and BA-CVA."""

from credit_oo.regulation.ba_cva import CvaExposure, CvaHedge, ba_cva_capital, cva_risk_weight
from credit_oo.regulation.irb import irb_risk_weight
from credit_oo.regulation.sa_ccr import AddOn, AssetClass, Option, Position, exposure_at_default, replacement_cost

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.regulation.ba_cva import (
    DISCOUNT_SCALAR as DISCOUNT_SCALAR,
    sector_weights as sector_weights,
    stand_alone as stand_alone,
)
from credit_oo.regulation.irb import (
    CLEARED_RISK_WEIGHT as CLEARED_RISK_WEIGHT,
    LGD_FLOOR as LGD_FLOOR,
    PD_FLOOR as PD_FLOOR,
    RWA_PER_CHARGE as RWA_PER_CHARGE,
    SOVEREIGN_PD_FLOOR as SOVEREIGN_PD_FLOOR,
)
from credit_oo.regulation.sa_ccr import (
    BUSINESS_DAYS_A_YEAR as BUSINESS_DAYS_A_YEAR,
    MANY_TRADES as MANY_TRADES,
    SHORTEST as SHORTEST,
)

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
