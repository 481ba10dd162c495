"""Sensitivities to the quotes, through the calibration, and the jump to default."""

from credit_oo.risk.factors import Factor, RiskKind
from credit_oo.risk.report import Sensitivities, sensitivities

__all__ = ["Factor", "RiskKind", "Sensitivities", "sensitivities"]
