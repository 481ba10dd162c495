"""Every closed form in credit-oo, checked against the code that runs. `python -m symbolic_checks` reports."""

from symbolic_checks import (
    adjustments,
    affine,
    currencies,
    hazards,
    hull_white,
    inversions,
    isda,
    margin_and_capital,
    measures,
    merton,
    nonlinear,
    prices,
    ratings,
    recovery,
    series,
    stocks,
)

TOPICS = {
    "Hazard curves": hazards.CHECKS,
    "The ISDA leg integrals": isda.CHECKS,
    "Series near zero": series.CHECKS,
    "Recovery": recovery.CHECKS,
    "Survival inversions": inversions.CHECKS,
    "Affine models": affine.CHECKS,
    "Whole prices and curves": prices.CHECKS,
    "Ratings": ratings.CHECKS,
    "Merton": merton.CHECKS,
    "Bond and accounts measures": measures.CHECKS,
    "Hull-White rates": hull_white.CHECKS,
    "Stocks": stocks.CHECKS,
    "Currencies and swaptions": currencies.CHECKS,
    "Adjustments": adjustments.CHECKS,
    "Margin and capital": margin_and_capital.CHECKS,
    "The nonlinear value": nonlinear.CHECKS,
}
