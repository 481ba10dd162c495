"""A name's credit from each kind of data. Each function gives `None` if the name lacks the inputs."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from math import fsum

import numpy as np
from attrs import evolve

from credit_oo.calibration.bond_curves import fit_bonds, limit_of, pillars_to
from credit_oo.calibration.results import View
from credit_oo.calibration.survival import SurvivalFit, one_currency
from credit_oo.core import Fault, InputError
from credit_oo.curves import PiecewiseHazard
from credit_oo.dates import DAYS_A_YEAR, Tenor
from credit_oo.market import CreditQuote, Firm, IssuerBond, Market
from credit_oo.models import (
    ForwardIntensities,
    Merton,
    RecoveryModel,
    SpreadRatio,
    actuarial_legs,
    immediate_intensity,
    invert_market,
    invert_treasury,
)
from credit_oo.portfolio import Counterparty, CurveSource, HazardModel
from credit_oo.pricing import UnitCDS

Source = Callable[[Market, Counterparty, Sequence[CreditQuote]], View | None]
_FIVE_YEARS = Tenor(months=60)
#: Duan's coefficients are fitted to 60 months, and run wild beyond. The hazard rate is held from about there.
_ACCOUNTS_YEARS = 5.25
_MERTON_YEARS = 50


def _figures(**figures: object) -> dict[str, float]:
    return {key: float(value) for key, value in figures.items() if value is not None}  # type: ignore[arg-type]


def from_cds(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    shape = HazardModel.PIECEWISE_CONSTANT if name.hazard_model is HazardModel.CIR else name.hazard_model
    cds = [quote for quote in quotes if quote.source == CurveSource.CDS]
    fit = SurvivalFit(market, evolve(name, curve_source=None, hazard_model=shape, risk_premium=None), cds)
    if (view := fit.view(None)) is None:
        return None
    spread = UnitCDS(_FIVE_YEARS, name.recovery, fit.maker.market).value(view.curve).par_rate
    one, five = view.curve.default_probability([1.0, 5.0])
    return evolve(view, figures=_figures(cds_spread_5y=spread, cds_pd_1y=one, cds_pd_5y=five))


def bonds_among(quotes: Sequence[CreditQuote]) -> list[IssuerBond]:
    return [quote for quote in quotes if isinstance(quote, IssuerBond)]


def from_bonds(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """A Nelson-Siegel forward curve, held above the discount curve."""
    if not (bonds := bonds_among(quotes)):
        return None
    market = market.in_currency(one_currency(bonds, market.currency))
    index = market.discount_index()
    safe, short_rate = market.curve(index), float(market.curve(index).rate(0.0))
    fitted = fit_bonds(market, index, bonds, lambda last: [limit_of(safe.integral, short_rate, last, 1)])
    times, curve, warnings = pillars_to(fitted.last), fitted.fit.curve, fitted.warnings
    invert = invert_market if name.recovery_model is RecoveryModel.MARKET else invert_treasury
    survivals = invert(curve.discount(times), safe.discount(times), name.recovery)
    if (gone := survivals <= 0).any():
        cause = (
            f"from {times[gone][0]:.1f} years its zero-coupon prices are below their recovery, so survival ends there"
        )
        warnings += (name.fault(cause, "recovery"),)
    intensity = max(immediate_intensity(curve, short_rate, name.recovery), 0.0)
    survival = PiecewiseHazard.through(times, survivals)
    one, five = survival.default_probability([1.0, 5.0])
    figures = _figures(
        immediate_intensity=intensity, bond_pd_1y=one, bond_pd_5y=five, bond_fit_error=fitted.fit.weighted_error
    )
    return View(
        curve=survival, figures=figures, residuals=fitted.residuals, parameters=fitted.parameters, warnings=warnings
    )


def from_equity(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """The curve is risk-neutral: a flat hazard rate up to the horizon, and Merton's probabilities beyond it."""
    if (firm := market.fundamentals.firms.get(name.name)) is None:
        return None
    try:
        model, iterated = _assets(firm, market)
    except InputError as error:
        raise firm.blame(error) from None
    times = firm.horizon + np.arange(4 * _MERTON_YEARS + 1) / 4
    later = evolve(model, horizon=times, rate=market.discount_curve().integral(times) / times).default_probability()
    frequency = market.fundamentals.default_frequency
    figures = _figures(
        asset_value=model.asset_value,
        asset_volatility=model.asset_volatility,
        distance_to_default=model.distance_to_default(firm.drift),
        merton_pd=model.default_probability(firm.drift),
        merton_pd_risk_neutral=model.default_probability(),
        merton_pd_first_passage=model.first_passage_probability(firm.drift),
        merton_spread=model.credit_spread,
        debt_value=model.debt_value,
        kmv_distance=model.kmv_distance,
        default_frequency=frequency(model.kmv_distance) if frequency else None,
        iterated_asset_volatility=iterated,
    )
    return View(curve=PiecewiseHazard.through(times, 1 - np.maximum.accumulate(later)), figures=figures)


def _assets(firm: Firm, market: Market) -> tuple[Merton, float | None]:
    """The firm today, and the volatility that its history gives, if it has one."""
    rate = float(market.discount_curve().integral(firm.horizon)) / firm.horizon
    equity, debt, iterated = firm.equity or firm.history[-1].equity, firm.default_point, None
    if firm.history:
        times, values, debts = zip(
            *((market.time(each.date), each.equity, each.debt or debt) for each in firm.history), strict=True
        )
        iterated = Merton.from_history(times, values, debt=debts, rate=rate, horizon=firm.horizon).firm.asset_volatility
    if firm.equity_volatility:
        model = Merton.from_equity(
            equity=equity, equity_volatility=firm.equity_volatility, debt=debt, rate=rate, horizon=firm.horizon
        )
        return model, iterated
    model = Merton(asset_value=equity, asset_volatility=iterated, debt=debt, rate=rate, horizon=firm.horizon)
    return model.with_equity(equity), iterated


def from_accounts(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """The curve counts the default of the name's `successor` as its own, or of one like it."""
    accounts = market.fundamentals.accounts
    if (firm := accounts.get(name.name)) is None:
        return None
    if name.successor and name.successor not in accounts:
        raise InputError([name.fault(f"{name.successor} has no covariates", "successor")])
    successor, discount = accounts[name.successor or name.name], market.discount_curve(cds=True)

    def spread(successor: ForwardIntensities | None) -> float:
        return actuarial_legs(
            firm, successor=successor, today=market.date, discount=discount, recovery=name.recovery
        ).spread

    times = pillars_to(_ACCOUNTS_YEARS)
    days = np.round(times * DAYS_A_YEAR).astype(int)
    try:
        like, curve = spread(firm), PiecewiseHazard.through(times, firm.survival(days[-1], successor)[days - 1])
    except InputError as error:
        raise error.at("covariates", subject=name.name, column="value") from None
    one, five = curve.default_probability([1.0, 5.0])
    own, ratios = firm.default_probability(5 * 365), market.fundamentals.spread_ratios
    figures = _figures(
        actuarial_spread_5y=like,
        actuarial_spread_no_successor=spread(None),
        actuarial_spread_with_successor=spread(successor) if name.successor else None,
        actuarial_pd_1y=one,
        actuarial_pd_5y=five,
        actuarial_own_pd_1y=own[365 - 1],
        actuarial_own_pd_5y=own[-1],
    )
    return View(
        curve=curve,
        physical=True,
        figures=figures | _predictions(like, name.name, ratios),
        warnings=_staleness(name.name, ratios.get(name.name), market.date),
    )


def _staleness(name: str, ratio: SpreadRatio | None, today: date) -> tuple[Fault, ...]:
    if ratio is None or ratio.slope is None or not ratio.stale(today):
        return ()
    cause = (
        f"it ends on {ratio.latest_date}, and spread_by_ar takes that as the last step before {today}: add later dates"
    )
    return (Fault(cause, "spread_history", subject=name, column="date"),)


def _predictions(spread: float, name: str, ratios: Mapping[str, SpreadRatio]) -> dict[str, float]:
    """A name with no history of its own takes the mean of the others' means, as Duan suggests."""
    if not ratios:
        return {}
    ratio = ratios.get(name) or SpreadRatio(mean=fsum(each.mean for each in ratios.values()) / len(ratios), latest=0.0)
    return _figures(
        mean_log_ratio=ratio.mean,
        log_ratio_std=ratio.std,
        log_ratio_skewness=ratio.skewness,
        log_ratio_excess_kurtosis=ratio.excess_kurtosis,
        ar_intercept=ratio.intercept,
        ar_slope=ratio.slope,
        ar_r_squared=ratio.r_squared,
        spread_by_mean=ratio.by_mean(spread),
        spread_by_ar=ratio.by_regression(spread),
    )


def from_rating(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    if (matrix := market.transitions) is None or (rating := name.state.rating) is None:
        return None
    try:
        one, five = (matrix.default_probability(rating, years) for years in (1, 5))
    except InputError as error:
        raise name.blame(error, "rating") from None
    return View(
        curve=matrix.survival_curve(rating), physical=True, figures=_figures(rating_pd_1y=one, rating_pd_5y=five)
    )


#: The sources that are not a bootstrap, each with what it needs.
MODELLED: Mapping[CurveSource, tuple[Source, str]] = {
    CurveSource.NELSON_SIEGEL: (from_bonds, "bond quotes in the credit table"),
    CurveSource.MERTON: (from_equity, "a row in the firms table"),
    CurveSource.ACTUARIAL: (from_accounts, "rows in the covariates table"),
    CurveSource.RATING: (from_rating, "a rating, and a table of transitions or a rating_history"),
}


def for_pricing(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View:
    """The view of a name's modelled `curve_source`, with its risk premium, and with what a user of it should know."""
    assert name.curve_source is not None
    source, needs = MODELLED[name.curve_source]
    if (view := source(market, name, quotes)) is None:
        raise InputError([name.fault(f"a {name.curve_source} curve needs {needs}", "curve_source")])
    notes: list[Fault] = []
    if unused := [quote for quote in quotes if all(quote is not each.quote for each in view.residuals)]:
        cause = f"{len(unused)} of {name.name}'s quotes are not used, as its curve comes from {name.curve_source}"
        notes.append(unused[0].fault(cause))
    if view.physical and name.risk_premium is None:
        cause = f"its {name.curve_source} curve is physical, so prices on it have no risk premium until you set one"
        notes.append(name.fault(cause, "risk_premium"))
    if view.residuals and name.recovery_model is RecoveryModel.NOMINAL:
        cause = (
            "its Nelson-Siegel curve assumes recovery of treasury, so under nominal its bonds will miss their quotes"
        )
        notes.append(name.fault(cause, "recovery_model"))
    assert isinstance(view.curve, PiecewiseHazard)
    curve = PiecewiseHazard(view.curve.times, view.curve.rates * (name.risk_premium or 1.0))
    return evolve(view, curve=curve, warnings=(*view.warnings, *notes))
