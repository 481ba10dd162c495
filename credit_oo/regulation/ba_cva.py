"""BA-CVA, the basic approach to capital for CVA risk. The source is the Basel Framework, MAR50.

Each counterparty c has a stand-alone charge, from its risk weight RW and each netting set's exposure at default EAD and
effective maturity M::

    SCVA_c    = RW_c / 1.4 * sum of M EAD DF,    where DF = (1 - exp(-0.05 M)) / (0.05 M)
    K_reduced = sqrt((rho sum of SCVA_c)^2 + (1 - rho^2) sum of SCVA_c^2)
    K_hedged  = sqrt((rho sum of (SCVA_c - SNH_c) - IH)^2 + (1 - rho^2) sum of (SCVA_c - SNH_c)^2 + sum of HMA_c)
    capital   = 0.65 (beta K_reduced + (1 - beta) K_hedged)

with rho = 0.5 and beta = 0.25. SNH is the single-name hedges, IH the index hedges, and HMA the misalignment of hedges
on names other than the counterparty.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable

from attrs import frozen

from credit_oo.core import Real
from credit_oo.ratings import investment_grade
from credit_oo.regulation.sa_ccr import ALPHA, supervisory_duration

#: The scalar on the whole charge.
DISCOUNT_SCALAR = 0.65
#: The correlation of a counterparty's credit spread with the systematic factor.
_RHO = 0.5
#: The share of the charge that no hedge can reduce.
_BETA = 0.25
#: On the risk weight of an index, for the diversification within it.
_INDEX_SCALAR = 0.7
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
    """A sector's risk weights for investment grade and for the rest, or `None` if the sector is not recognised."""
    words = (sector or "other").casefold().replace("_", " ")
    return next((weights for starts, *weights in _SECTORS if re.search(rf"\b({starts})", words)), None)


def cva_risk_weight(sector: str | None, rating: str | None) -> float:
    """The supervisory risk weight of a counterparty under BA-CVA.

    Parameters
    ----------
    sector : str or None
        In words, such as ``"financials"``. One that is absent or not recognised is Basel's "other".
    rating : str or None
        In any agency's spelling. A name with none is not investment grade.

    Returns
    -------
    float
        As a fraction.

    Examples
    --------
    >>> cva_risk_weight("energy", "BBB")
    0.03
    """
    investment_grade_weight, high_yield_weight = sector_weights(sector) or _SECTORS[-1][1:]
    return investment_grade_weight if rating and investment_grade(rating) else high_yield_weight


def stand_alone(risk_weight: Real, exposure: Real, maturity: Real) -> Real:
    """One netting set's part of its counterparty's stand-alone charge, SCVA."""
    return risk_weight * exposure * supervisory_duration(0.0, maturity) / ALPHA


@frozen(kw_only=True)
class CvaExposure:
    """A netting set, as BA-CVA sees it.

    Parameters
    ----------
    counterparty : str
        Netting sets with the same counterparty are added together.
    risk_weight : float
        The counterparty's, from `cva_risk_weight`.
    exposure : float
        The exposure at default, in the reporting currency.
    maturity : float
        The effective maturity, in years.
    """

    counterparty: str
    risk_weight: float
    exposure: float
    maturity: float


@frozen(kw_only=True)
class CvaHedge:
    """Credit protection that is bought to hedge CVA, as BA-CVA sees it.

    Parameters
    ----------
    counterparty : str or None
        The counterparty that it hedges, or `None` for protection on an index.
    risk_weight : float
        That of the reference name. For an index, that of its names, before the scalar of 0.7.
    notional : float
        In the reporting currency.
    maturity : float
        The years that remain.
    correlation : float
        1 if the reference name is the counterparty, 0.8 for a related entity, and 0.5 for one of its sector and region.
    """

    counterparty: str | None
    risk_weight: float
    notional: float
    maturity: float
    correlation: float = 1.0


def ba_cva_capital(exposures: Iterable[CvaExposure], hedges: Iterable[CvaHedge] = ()) -> float:
    """The BA-CVA capital charge of a portfolio: the reduced version, or the full one if there are hedges.

    Parameters
    ----------
    exposures : iterable of CvaExposure
        One for each netting set.
    hedges : iterable of CvaHedge, optional
        The eligible hedges.

    Returns
    -------
    float
        The charge, in the currency of the exposures. Risk-weighted assets are 12.5 times as much.

    Examples
    --------
    >>> exposure = CvaExposure(counterparty="Acme", risk_weight=0.03, exposure=1e6, maturity=5)
    >>> round(ba_cva_capital([exposure]))
    61620
    """
    gross: dict[str, float] = defaultdict(float)
    for netting_set in exposures:
        charge = stand_alone(netting_set.risk_weight, netting_set.exposure, netting_set.maturity)
        gross[netting_set.counterparty] += charge

    net = defaultdict(float, gross)
    index_hedges = 0.0
    misalignment = 0.0
    for hedge in hedges:
        size = hedge.risk_weight * hedge.notional * supervisory_duration(0.0, hedge.maturity)
        if hedge.counterparty is None:
            index_hedges += _INDEX_SCALAR * size
        else:
            net[hedge.counterparty] -= hedge.correlation * size
            misalignment += (1 - hedge.correlation**2) * size**2

    reduced = _aggregate(list(gross.values()))
    hedged = _aggregate(list(net.values()), index_hedges, misalignment)
    return DISCOUNT_SCALAR * (_BETA * reduced + (1 - _BETA) * hedged)


def _aggregate(charges: list[float], index_hedges: float = 0.0, misalignment: float = 0.0) -> float:
    """K, which joins the counterparties' charges through one systematic factor."""
    systematic = _RHO * sum(charges) - index_hedges
    idiosyncratic_variance = (1 - _RHO**2) * sum(charge**2 for charge in charges)
    return math.sqrt(systematic**2 + idiosyncratic_variance + misalignment)
