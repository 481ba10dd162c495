"""Sensitivities to the quotes, through the calibration, and the jump to default."""

from credit_oo.risk.factors import Factor, RiskKind
from credit_oo.risk.report import Sensitivities, sensitivities

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.risk.report import TOTAL as TOTAL

__all__ = ["Factor", "RiskKind", "Sensitivities", "sensitivities"]
