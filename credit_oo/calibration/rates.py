"""Rate curves: bootstrapped, or smoothed if they come from government bonds."""

from collections.abc import Sequence
from contextlib import suppress

from credit_oo.calibration.bond_curves import enough_maturities, fit_bonds
from credit_oo.calibration.bootstrap import Bootstrap, Residual
from credit_oo.calibration.instruments import Instruments
from credit_oo.calibration.results import Calibration, Parameter
from credit_oo.core import Fault, Faults, FrozenMap, InputError, replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index, Role
from credit_oo.market import CurveBond, IssuerBond, Market, RateQuote
from credit_oo.models import Limit
from credit_oo.portfolio import GovernmentCurve


def fit_rates(
    market: Market, quotes: Sequence[RateQuote], method: GovernmentCurve | None, issuers: Sequence[Sequence[IssuerBond]]
) -> Calibration:
    """`issuers` has the bonds of each name whose curve is Nelson-Siegel. If there is one, so is the government's."""
    residuals: list[Residual] = []
    parameters: list[Parameter] = []
    warnings: list[Fault] = []
    faults = Faults()
    # Overnight curves come first, since term curves are discounted on them.
    for index in sorted(
        {quote.curve for quote in quotes}, key=lambda index: (list(Role).index(index.role), index.name)
    ):
        own = [quote for quote in quotes if quote.curve == index]
        bonds = [quote for quote in own if isinstance(quote, CurveBond)]
        smooth = (
            method is not GovernmentCurve.BOOTSTRAP if method else issuers and enough_maturities(bonds, market.date)
        )
        with faults.gather():
            if smooth and len(bonds) == len(own):
                ceilings = _ceilings(market, index, issuers) if method is GovernmentCurve.BELOW_CORPORATES else []
                fitted = fit_bonds(market, index, bonds, lambda last, ceilings=ceilings: ceilings)  # type: ignore[misc]
                curve, fits = fitted.discount_curve(), list(fitted.residuals)
                parameters += fitted.parameters
                warnings += fitted.warnings
            else:
                curve, fits = _bootstrap(market, index, own)
            market = market.with_curve(index, curve)
            residuals += fits
    faults.raise_any()
    if method not in (None, GovernmentCurve.BOOTSTRAP) and not parameters:
        warnings.append(
            Fault("it is not used, as no rate curve is made of bonds alone", "settings", subject="government_curve")
        )
    return Calibration(market, tuple(residuals), tuple(warnings), tuple(parameters))


def _ceilings(market: Market, index: Index, issuers: Sequence[Sequence[IssuerBond]]) -> list[Limit]:
    found = []
    for bonds in issuers:
        if (bonds[0].currency or market.currency) == index.currency:
            # The name's own fit meets the same fault, and there it is known whether the name needs this curve.
            with suppress(InputError):
                found.append(fit_bonds(market, index, bonds).ceiling)
    return found


def base_market(market: Market, index: Index) -> Market:
    """Only a term index's swaps are discounted on another curve, and all else on the one being fitted."""
    overnight = FrozenMap(each for each in market.curves.items() if each[0].role is Role.OVERNIGHT)
    return replaced(market, currency=index.currency, curves=overnight if index.role is Role.TERM else FrozenMap())


def _bootstrap(market: Market, index: Index, quotes: Sequence[RateQuote]) -> tuple[DiscountCurve, list[Residual]]:
    base = base_market(market, index)
    bootstrap = Bootstrap(
        shape=DiscountCurve,
        market_with=lambda curve: base.with_curve(index, curve),
        lowest=-1.0,
        highest=5.0,
        too_low="it needs a forward rate below -100%",
        too_high="it needs a forward rate above 500%",
    )
    return bootstrap.fit(quotes, Instruments(base))
