"""A name's curve after its spreads move: shock the quotes, then calibrate again. Many shocks are fitted at once."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from credit_oo.calibration.bootstrap import in_order
from credit_oo.calibration.instruments import Instrument, Shocks
from credit_oo.calibration.sources import MODELLED, bonds_among, for_pricing
from credit_oo.calibration.survival import SurvivalFit
from credit_oo.core import Floats, InputError, nearest_to_zero, solve_rising
from credit_oo.curves import FlatStack, LinearHazard, PiecewiseHazard, Stack, SurvivalCurve
from credit_oo.market import CreditQuote, Market, Quote
from credit_oo.models import IntensityCurve, RecoveryModel
from credit_oo.portfolio import Counterparty, CurveSource, HazardModel
from credit_oo.pricing import HIGHEST_HAZARD

#: How far a curve with no pillars is followed. Its hazard rate is flat after that.
_FOLLOWED_YEARS = 60.0
_FITS = 1e-8


@frozen(kw_only=True, eq=False)
class Shocked:
    """Each list has an item for each shock."""

    curves: list[SurvivalCurve]
    #: The quotes that make the curve, and their new levels by quote and shock.
    quotes: Sequence[Quote]
    levels: Sequence[Floats]
    #: The first quote that no curve could fit, if any. The hazard rate is then the one that comes nearest.
    missed: list[Quote | None]


def shock_curve(market: Market, name: Counterparty, quotes: Sequence[CreditQuote], shocks: Shocks) -> Shocked:
    """`market` has the name's curve today.

    A curve that reprices its quotes is fitted to the shocked ones. Any other has its hazard rate shocked directly,
    since refitting a few parameters to quotes that are floored at zero can move them anywhere.
    """
    today, bare = name.curve(market), market.without_credit()
    smooth, modelled = name.curve_source is CurveSource.NELSON_SIEGEL, name.curve_source in MODELLED
    plain = evolve(name, curve_source=None, risk_premium=None) if modelled else name
    fit = SurvivalFit(bare, plain, bonds_among(quotes) if smooth else () if modelled else quotes)
    ordered = [(each, each.accept(fit.maker)) for each in fit.quotes] if smooth else in_order(fit.quotes, fit.maker)
    used = [quote for quote, _ in ordered if isinstance(quote, CreditQuote)]
    moved = [_shocked(*pair, shocks) for pair in ordered]
    levels, missed = [level for level, _ in moved], list[Quote | None]([None] * len(shocks.factor))
    curves: list[SurvivalCurve]
    if smooth:
        requoted = (
            [evolve(q, quote=level) for q, level in zip(used, row, strict=True)] for row in np.transpose(levels)
        )
        curves = [for_pricing(bare, name, each).curve for each in requoted]
    elif used and name.hazard_model in (HazardModel.PIECEWISE_CONSTANT, HazardModel.PIECEWISE_LINEAR):
        curves = _bootstrap(fit, today, dict(zip(used, (each for _, each in moved), strict=True)), shocks, missed)
    else:
        times = np.append(knots := today.knots(_FOLLOWED_YEARS), knots.max(initial=0.0) + 1)
        curves = [PiecewiseHazard(times, row) for row in shocks.of_hazards(_mean_hazards(today, times), name.recovery)]
    return Shocked(curves=[like(today, each) for each in curves], quotes=used, levels=levels, missed=missed)


def like(today: SurvivalCurve, curve: SurvivalCurve) -> SurvivalCurve:
    """`curve`, under today's stochastic model if there is one."""
    return IntensityCurve(today.model, curve) if isinstance(today, IntensityCurve) else curve


def _bootstrap(
    fit: SurvivalFit,
    today: SurvivalCurve,
    instruments: Mapping[CreditQuote, Instrument],
    shocks: Shocks,
    missed: list[Quote | None],
) -> list[SurvivalCurve]:
    market, name = fit.maker.market, fit.maker.issuer
    linear = name.hazard_model is HazardModel.PIECEWISE_LINEAR
    times = np.array([market.time(instrument.pillar) for instrument in instruments.values()])

    def market_with(rates: Floats) -> Market:
        pillars = times[: rates.shape[1]]
        curve = Stack(tuple(LinearHazard(pillars, row) for row in rates)) if linear else FlatStack(pillars, rates)
        return market.with_credit({name.name: like(today, curve)})

    rates = shocks.of_hazards(_mean_hazards(today, times), name.recovery)
    for pillar, (quote, instrument) in enumerate(instruments.items()):
        # Under recovery of nominal, a bond's price falls below its recovery as the hazard rises, and then comes back.
        turns = quote.source == CurveSource.BONDS and name.recovery_model is RecoveryModel.NOMINAL
        for row in np.flatnonzero(_solve(instrument, rates[:, : pillar + 1], market_with, turns=turns)):
            missed[row] = missed[row] or quote
    return [(LinearHazard if linear else PiecewiseHazard)(times, row) for row in rates]


def _mean_hazards(curve: SurvivalCurve, times: Floats) -> Floats:
    rates: Floats = np.diff(curve.cumulative_hazard(times), prepend=0.0) / np.diff(times, prepend=0.0)
    return rates


def _shocked(quote: Quote, instrument: Instrument, shocks: Shocks) -> tuple[Floats, Instrument]:
    try:
        if instrument.shocked is None:
            raise InputError("its instrument does not say how it is shocked")
        return instrument.shocked(shocks)
    except InputError as error:
        raise quote.blame(error) from None


def _solve(instrument: Instrument, rates: Floats, market_with: Callable[[Floats], Market], *, turns: bool) -> Floats:
    """Replace the guesses in the last column of `rates` with the fit. Give which rows could not be fitted."""
    if instrument.rate is not None:
        rates[:, -1] = np.minimum(instrument.rate, HIGHEST_HAZARD)
        return np.zeros(len(rates))

    def gap(trial: Floats) -> Floats:
        rates[:, -1] = trial
        gaps: Floats = instrument.gap(market_with(rates))
        return gaps

    found, left = solve_rising(gap, rates[:, -1].copy(), HIGHEST_HAZARD)
    if turns and (off := np.abs(left) > _FITS).any():
        found = np.where(off, nearest_to_zero(gap, len(found), HIGHEST_HAZARD), found)
        left = gap(found)
    rates[:, -1] = found
    return (np.abs(left) > _FITS).astype(float)
