"""Models: mathematics that knows no trade."""

from credit_oo.models.affine import Affine, AffineModel
from credit_oo.models.black_scholes import BlackScholes
from credit_oo.models.cir import CIR, CirFit
from credit_oo.models.copula import FactorCopula
from credit_oo.models.hull_white import HullWhite
from credit_oo.models.intensity import IntensityCurve, fit_shift
from credit_oo.models.recovery import RecoveryModel

__all__ = [
    "CIR",
    "Affine",
    "AffineModel",
    "BlackScholes",
    "CirFit",
    "FactorCopula",
    "HullWhite",
    "IntensityCurve",
    "RecoveryModel",
    "fit_shift",
]
