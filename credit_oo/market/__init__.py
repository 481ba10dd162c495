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

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.market.correlations import (
    Pair as Pair,
    correlation_matrix as correlation_matrix,
    to_correlation as to_correlation,
    to_correlations as to_correlations,
)
from credit_oo.market.pairs import (
    inverse_of as inverse_of,
    pair_tree as pair_tree,
    spot_lags as spot_lags,
    unquoted_inverses as unquoted_inverses,
)
from credit_oo.market.quotes import (
    CREDIT_QUOTES as CREDIT_QUOTES,
    RATE_QUOTES as RATE_QUOTES,
    BondTerms as BondTerms,
    by_name as by_name,
)
from credit_oo.market.snapshot import to_rating_spread as to_rating_spread, to_spread_rating as to_spread_rating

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
