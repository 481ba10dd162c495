"""The legs that trades are made of. Amounts are signed: a positive one is received."""

from credit_oo.portfolio.legs.linear import (
    SCHEDULE_COLUMNS,
    Contingent,
    DefaultPayment,
    FixedLeg,
    FloatingLeg,
    InCurrency,
    Leg,
    Payments,
)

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
