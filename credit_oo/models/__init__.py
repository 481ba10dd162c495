"""Models: mathematics that knows no trade."""

from credit_oo.models.black_scholes import BlackScholes
from credit_oo.models.hull_white import HullWhite
from credit_oo.models.recovery import RecoveryModel

__all__ = ["BlackScholes", "HullWhite", "RecoveryModel"]
