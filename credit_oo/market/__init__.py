"""The immutable market snapshot, and the quotes that it is calibrated to."""

from credit_oo.market.fundamentals import EquityValue, Firm, Fundamentals
from credit_oo.market.quotes import (
    CdsPar,
    CdsQuoted,
    CdsUpfront,
    CreditQuote,
    CurveBond,
    Deposit,
    Discount,
    Hazard,
    IssuerBond,
    ParYield,
    Quote,
    RateQuote,
    Swap,
    SwaptionVolatility,
    Zero,
    ZeroSpread,
)
from credit_oo.market.snapshot import Market

__all__ = [
    "CdsPar",
    "CdsQuoted",
    "CdsUpfront",
    "CreditQuote",
    "CurveBond",
    "Deposit",
    "Discount",
    "EquityValue",
    "Firm",
    "Fundamentals",
    "Hazard",
    "IssuerBond",
    "Market",
    "ParYield",
    "Quote",
    "RateQuote",
    "Swap",
    "SwaptionVolatility",
    "Zero",
    "ZeroSpread",
]
