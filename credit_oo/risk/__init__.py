"""Sensitivities of price, CVA, DVA and FVA to each market input, and the jump to default.

Each is a one-sided finite difference, ``V(input + bump) - V(input)``, with all that depends on the input calibrated
again. `markets` and `names` make the bumps, `prices` and `netting_sets` revalue under them, and `report` runs it all.
"""

from credit_oo.risk.factors import Factor, RiskKind
from credit_oo.risk.report import Sensitivities, sensitivities

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.risk.report import TOTAL as TOTAL

__all__ = ["Factor", "RiskKind", "Sensitivities", "sensitivities"]
