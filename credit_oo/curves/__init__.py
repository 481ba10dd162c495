"""Discount and survival curves. Time is in years from the valuation date."""

from credit_oo.curves.discount import DiscountCurve
from credit_oo.curves.survival import PiecewiseHazard, SurvivalCurve

__all__ = ["DiscountCurve", "PiecewiseHazard", "SurvivalCurve"]
