"""Models: mathematics that knows no trade."""

from credit_oo.models.affine import Affine, AffineModel
from credit_oo.models.black_scholes import BlackScholes
from credit_oo.models.cir import CIR, CirFit
from credit_oo.models.copula import FactorCopula
from credit_oo.models.default_frequency import DefaultFrequency
from credit_oo.models.forward_intensity import Coefficient, ForwardIntensities, actuarial_legs
from credit_oo.models.hull_white import HullWhite, HullWhiteFit
from credit_oo.models.intensity import IntensityCurve, fit_shift
from credit_oo.models.merton import Merton, risk_neutral_probability
from credit_oo.models.nelson_siegel import NelsonSiegel
from credit_oo.models.recovery import RecoveryModel
from credit_oo.models.spread_ratio import SpreadRatio

__all__ = [
    "CIR",
    "Affine",
    "AffineModel",
    "BlackScholes",
    "CirFit",
    "Coefficient",
    "DefaultFrequency",
    "FactorCopula",
    "ForwardIntensities",
    "HullWhite",
    "HullWhiteFit",
    "IntensityCurve",
    "Merton",
    "NelsonSiegel",
    "RecoveryModel",
    "SpreadRatio",
    "actuarial_legs",
    "fit_shift",
    "risk_neutral_probability",
]
