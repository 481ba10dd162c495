"""Discount and survival curves. Time is in years from the valuation date."""

from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.hazards import ConstantHazard, LinearHazard, Weibull, triangle_hazard
from credit_oo.curves.integrals import DefaultTiming
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.curves.integrals import (
    DefaultGrid as DefaultGrid,
    default_chances as default_chances,
    default_integrals as default_integrals,
)
from credit_oo.curves.stacks import FlatStack as FlatStack, Stack as Stack, in_blocks as in_blocks, stack as stack
from credit_oo.curves.steps import check_pillars as check_pillars, same_array as same_array
from credit_oo.curves.survival import Conditional as Conditional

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
