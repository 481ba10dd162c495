"""Rate curves: bootstrapped, or smoothed if they come from government bonds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from credit_oo.calibration.bond_curves import fit_bonds
from credit_oo.calibration.bootstrap import Bootstrap, Residual, in_order
from credit_oo.calibration.instruments import Instruments
from credit_oo.calibration.results import Calibration, Parameter
from credit_oo.core.arrays import Floats
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Fault, Faults
from credit_oo.core.fields import replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index
from credit_oo.dates.indices import Role
from credit_oo.market import CurveBond, IssuerBond, Market, Quote, RateQuote
from credit_oo.models.nelson_siegel import FEWEST_BONDS
from credit_oo.portfolio.settings import GovernmentCurve

_STEP = 1e-6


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
        smooth = method is not GovernmentCurve.BOOTSTRAP if method else bool(issuers) and len(bonds) >= FEWEST_BONDS
        with faults.gather():
            if smooth and len(bonds) == len(own):
                above = [each for each in issuers if (each[0].currency or market.currency) == index.currency]
                ceilings = [
                    fit_bonds(market, index, each).ceiling
                    for each in above
                    if method is GovernmentCurve.BELOW_CORPORATES
                ]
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


def _base(market: Market, index: Index) -> Market:
    """Only a term index's swaps are discounted on another curve, and all else on the one being fitted."""
    overnight = FrozenMap(each for each in market.curves.items() if each[0].role is Role.OVERNIGHT)
    return replaced(market, currency=index.currency, curves=overnight if index.role is Role.TERM else FrozenMap())


def _bootstrap(market: Market, index: Index, quotes: Sequence[RateQuote]) -> tuple[DiscountCurve, list[Residual]]:
    base = _base(market, index)
    bootstrap = Bootstrap(
        shape=DiscountCurve,
        market_with=lambda curve: base.with_curve(index, curve),
        lowest=-1.0,
        highest=5.0,
        too_low="it needs a forward rate below -100%",
        too_high="it needs a forward rate above 500%",
    )
    return bootstrap.fit(quotes, Instruments(base))


def bumped_curves(market: Market, bumps: Mapping[RateQuote, float]) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    """A currency's curves after each quote alone has moved, from the Jacobian of its quotes in its forward rates.

    A currency is left out unless each of its curves has one pillar for each quote.
    """
    found: dict[Quote, Mapping[Index, DiscountCurve]] = {}
    for currency in {quote.curve.currency for quote in bumps}:
        quoted = {
            q.curve: [each for each in bumps if each.curve == q.curve] for q in bumps if q.curve.currency == currency
        }
        if all(len(quotes) == len(market.curve(index).times) for index, quotes in quoted.items()):
            found |= _by_jacobian(market, quoted, bumps)
    return found


def _by_jacobian(
    market: Market, quoted: Mapping[Index, Sequence[RateQuote]], bumps: Mapping[Any, float]
) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    instruments = {index: in_order(quotes, Instruments(_base(market, index))) for index, quotes in quoted.items()}
    ends = np.cumsum([len(each) for each in quoted.values()])

    def curves(change: Floats) -> dict[Index, DiscountCurve]:
        parts = (
            (index, market.curve(index), part) for index, part in zip(quoted, np.split(change, ends), strict=False)
        )
        return {
            index: DiscountCurve(curve.times, curve.rates + part) if part.any() else curve
            for index, curve, part in parts
        }

    def implied(change: Floats) -> Floats:
        moved = replaced(market, curves=FrozenMap(market.curves) | curves(change))
        seen = {index: _base(moved, index).with_curve(index, moved.curve(index)) for index in quoted}
        return np.array([each.implied(seen[index]) for index, pairs in instruments.items() for _, each in pairs])

    today, quotes = implied(np.zeros(ends[-1])), [quote for pairs in instruments.values() for quote, _ in pairs]
    jacobian = np.transpose([implied(step) - today for step in _STEP * np.eye(len(quotes))]) / _STEP
    steps = np.linalg.solve(jacobian, np.diag([bumps[quote] for quote in quotes])).T
    # A curve that a quote does not move stays the same object, whatever the solver's rounding.
    steps[np.abs(steps) < 1e-9 * np.abs(steps).max(axis=1, keepdims=True)] = 0.0
    return {quote: curves(step) for quote, step in zip(quotes, steps, strict=True)}
