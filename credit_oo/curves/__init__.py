"""Discount and survival curves. Time is in years from the valuation date."""

from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.hazards import ConstantHazard, LinearHazard, Weibull, triangle_hazard
from credit_oo.curves.integrals import DefaultTiming
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve

__all__ = [
    "ConstantHazard",
    "DefaultTiming",
    "DiscountCurve",
    "LinearHazard",
    "PiecewiseHazard",
    "SurvivalCurve",
    "Weibull",
    "triangle_hazard",
]
