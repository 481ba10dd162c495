"""Every quoted rate curve of a market: bootstrapped, or smoothed by Nelson-Siegel if it comes from government bonds."""

from collections.abc import Sequence
from contextlib import suppress

from credit_oo.calibration.nelson_siegel import FittedBonds, enough_maturities, fit_bonds
from credit_oo.calibration.rates.bootstrap import bootstrap_curve
from credit_oo.calibration.results import Calibration, Parameter, Residual
from credit_oo.core import Fault, Faults, InputError
from credit_oo.dates import Index, Role
from credit_oo.market import CurveBond, IssuerBond, Market, RateQuote
from credit_oo.portfolio import GovernmentCurve


def fit_rates(
    market: Market, quotes: Sequence[RateQuote], method: GovernmentCurve | None, issuers: Sequence[Sequence[IssuerBond]]
) -> Calibration:
    """The market with a curve for each index that is quoted.

    `issuers` has the bonds of each name whose curve is Nelson-Siegel. If there is one, and no `method` is set, then the
    government's curve is Nelson-Siegel too.
    """
    residuals: list[Residual] = []
    parameters: list[Parameter] = []
    warnings: list[Fault] = []
    faults = Faults()
    # Overnight curves come first, since term curves are discounted on them.
    indices = sorted({quote.curve for quote in quotes}, key=lambda index: (list(Role).index(index.role), index.name))
    for index in indices:
        curve_quotes = [quote for quote in quotes if quote.curve == index]
        bonds = [quote for quote in curve_quotes if isinstance(quote, CurveBond)]
        if method:
            smooth = method is not GovernmentCurve.BOOTSTRAP
        else:
            smooth = bool(issuers) and enough_maturities(bonds, market.date)
        with faults.gather():
            if smooth and len(bonds) == len(curve_quotes):
                fitted = _fit_below(market, index, bonds, issuers if method is GovernmentCurve.BELOW_CORPORATES else ())
                curve = fitted.discount_curve()
                residuals += fitted.residuals
                parameters += fitted.parameters
                warnings += fitted.warnings
            else:
                curve, curve_residuals = bootstrap_curve(market, index, curve_quotes)
                residuals += curve_residuals
            market = market.with_curve(index, curve)
    faults.raise_any()
    if method not in (None, GovernmentCurve.BOOTSTRAP) and not parameters:
        cause = "it is not used, as no rate curve is made of bonds alone"
        warnings.append(Fault(cause, "settings", subject="government_curve"))
    return Calibration(market, tuple(residuals), tuple(warnings), tuple(parameters))


def _fit_below(
    market: Market, index: Index, bonds: Sequence[CurveBond], issuers: Sequence[Sequence[IssuerBond]]
) -> FittedBonds:
    """The Nelson-Siegel fit of government bonds, held below the forward rates of each issuer in their currency."""
    ceilings = []
    for issuer_bonds in issuers:
        if (issuer_bonds[0].currency or market.currency) == index.currency:
            # The name's own fit meets the same fault, and there it is known whether the name needs this curve.
            with suppress(InputError):
                ceilings.append(fit_bonds(market, index, issuer_bonds).ceiling)
    return fit_bonds(market, index, bonds, lambda last: ceilings)
