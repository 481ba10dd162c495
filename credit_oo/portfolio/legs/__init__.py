"""The legs that trades are made of. Amounts are signed: a positive one is received."""

from credit_oo.portfolio.legs.coupons import FixedLeg, FloatingLeg, Payments
from credit_oo.portfolio.legs.credit import Contingent, DefaultPayment
from credit_oo.portfolio.legs.leg import SCHEDULE_COLUMNS, InCurrency, Leg

__all__ = [
    "SCHEDULE_COLUMNS",
    "Contingent",
    "DefaultPayment",
    "FixedLeg",
    "FloatingLeg",
    "InCurrency",
    "Leg",
    "Payments",
]
