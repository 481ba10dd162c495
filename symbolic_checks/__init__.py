"""Every closed form in credit-oo, checked against the code that runs. `python -m symbolic_checks` reports."""

from symbolic_checks import adjustments, hull_white, isda, recovery, series, stocks

TOPICS = {
    "The ISDA leg integrals": isda.CHECKS,
    "Series near zero": series.CHECKS,
    "Recovery": recovery.CHECKS,
    "Hull-White rates": hull_white.CHECKS,
    "Stocks": stocks.CHECKS,
    "Adjustments": adjustments.CHECKS,
}
