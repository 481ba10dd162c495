"""The basic approach to CVA risk. Basel Framework, MAR50."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable

from attrs import frozen

from credit_oo.core import Real
from credit_oo.ratings import investment_grade
from credit_oo.regulation.sa_ccr import ALPHA, supervisory_duration

DISCOUNT_SCALAR = 0.65
_RHO, _BETA, _INDEX_SCALAR = 0.5, 0.25, 0.7
#: Such a word names a government only alone or beside one, and not in "regional airlines" or "advertising agency".
_TIER = r"(local|regional|state|agenc\w+)"
_PUBLIC = (
    rf"^{_TIER}$|{_TIER}\W+(gov|authorit|council|admin|owned)|gov\w*\W+({_TIER}|backed|related|sponsored|owned|guaranteed)"
    r"|provinc|canton|municipal|(sub|quasi)\W?(sovereign|gov)|education|public (admin|sector)"
)
#: The starts of words that name each sector, and its weights for investment grade and for the rest. The first wins.
_SECTORS = (
    ("central bank|development bank", 0.005, 0.02),
    (r"(?<!non.)financ|bank|insur", 0.05, 0.12),
    ("health|utilit|professional", 0.015, 0.05),
    (_PUBLIC, 0.01, 0.04),
    ("sovereign|government|supranational", 0.005, 0.02),
    ("basic material|material|energy|industr|agricult|manufactur|mining|oil", 0.03, 0.07),
    ("consumer|transport|retail|administrative", 0.03, 0.085),
    ("tech|telecom|communication|information", 0.02, 0.055),
    ("other", 0.05, 0.12),
)


def sector_weights(sector: str | None) -> list[float] | None:
    """For investment grade and for the rest, if the sector is recognised."""
    words = (sector or "other").casefold().replace("_", " ")
    return next((weights for starts, *weights in _SECTORS if re.search(rf"\b({starts})", words)), None)


def cva_risk_weight(sector: str | None, rating: str | None) -> float:
    """A sector that is not recognised is Basel's "other", and a name with no rating is not investment grade."""
    good, rest = sector_weights(sector) or _SECTORS[-1][1:]
    return good if rating and investment_grade(rating) else rest


def stand_alone(risk_weight: Real, exposure: Real, maturity: Real) -> Real:
    """One netting set's SCVA."""
    return risk_weight * exposure * supervisory_duration(0.0, maturity) / ALPHA


@frozen(kw_only=True)
class CvaExposure:
    """A netting set's exposure at default, and its effective maturity in years."""

    counterparty: str
    risk_weight: float
    exposure: float
    maturity: float


@frozen(kw_only=True)
class CvaHedge:
    """Protection bought against a `counterparty`, or on an index if there is none."""

    counterparty: str | None
    risk_weight: float
    notional: float
    maturity: float
    #: 1 for the counterparty itself, 0.8 for a related entity, and 0.5 for one of its sector and region.
    correlation: float = 1.0


def ba_cva_capital(exposures: Iterable[CvaExposure], hedges: Iterable[CvaHedge] = ()) -> float:
    """The capital of a portfolio: the reduced version, or the full one if there are hedges."""
    gross: dict[str, float] = defaultdict(float)
    for each in exposures:
        gross[each.counterparty] += stand_alone(each.risk_weight, each.exposure, each.maturity)
    net, on_indices, misaligned = defaultdict(float, gross), 0.0, 0.0
    for hedge in hedges:
        size = hedge.risk_weight * hedge.notional * supervisory_duration(0.0, hedge.maturity)
        if hedge.counterparty is None:
            on_indices += _INDEX_SCALAR * size
        else:
            net[hedge.counterparty] -= hedge.correlation * size
            misaligned += (1 - hedge.correlation**2) * size**2

    def combined(charges: Iterable[float], offset: float, extra: float) -> float:
        sizes = list(charges)
        return math.sqrt((_RHO * sum(sizes) - offset) ** 2 + (1 - _RHO**2) * sum(x**2 for x in sizes) + extra)

    reduced, hedged = combined(gross.values(), 0.0, 0.0), combined(net.values(), on_indices, misaligned)
    return DISCOUNT_SCALAR * (_BETA * reduced + (1 - _BETA) * hedged)
