"""A name's curve after its spreads move: shock the quotes, then calibrate again. Many shocks are fitted at once."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve, frozen

from credit_oo.calibration.bootstrap import in_order
from credit_oo.calibration.instruments import Instrument, Shocks
from credit_oo.calibration.survival import SurvivalFit
from credit_oo.core.arrays import Floats
from credit_oo.core.errors import InputError
from credit_oo.core.roots import solve_rising
from credit_oo.curves import LinearHazard, PiecewiseHazard, SurvivalCurve
from credit_oo.curves.stacks import FlatStack, Stack
from credit_oo.market import CreditQuote, Market, Quote
from credit_oo.models import IntensityCurve
from credit_oo.portfolio import Counterparty
from credit_oo.portfolio.counterparty import HazardModel
from credit_oo.pricing.cds import HIGHEST_HAZARD

#: How far a curve with no pillars is followed. Its hazard rate is flat after that.
_FOLLOWED_YEARS = 60.0


@frozen(kw_only=True, eq=False)
class Shocked:
    """Each list has an item for each shock."""

    curves: list[SurvivalCurve]
    #: The quotes that make the curve, and their new levels by quote and shock.
    quotes: Sequence[Quote]
    levels: Sequence[Floats]
    #: The first quote that no curve could fit, if any. The hazard rate then stops at zero, or at certain default.
    missed: list[Quote | None]


def shock_curve(market: Market, name: Counterparty, quotes: Sequence[CreditQuote], shocks: Shocks) -> Shocked:
    """`market` has the name's curve today. If no quotes make it, its hazard rate is shocked directly."""
    today, fit = name.curve(market), SurvivalFit(market.without_credit(), name, quotes)

    def dressed(curve: SurvivalCurve) -> SurvivalCurve:
        return IntensityCurve(today.model, curve) if isinstance(today, IntensityCurve) else curve

    missed: list[Quote | None] = [None] * len(shocks.factor)
    if not fit.quotes or name.hazard_model is HazardModel.CIR:
        times = np.append(knots := today.knots(_FOLLOWED_YEARS), knots.max(initial=0.0) + 1)
        rates = shocks.of_hazards(_mean_hazards(today, times), name.recovery)
        curves = [dressed(PiecewiseHazard(times, row)) for row in rates]
        return Shocked(curves=curves, quotes=(), levels=(), missed=missed)
    ordered = in_order(fit.quotes, fit.maker)
    levels, instruments = zip(*(_shocked(*pair, shocks) for pair in ordered), strict=True)
    used = [quote for quote, _ in ordered]
    if name.hazard_model in (HazardModel.CONSTANT, HazardModel.WEIBULL):
        model = today.model if isinstance(today, IntensityCurve) else None
        requoted = (
            [evolve(q, quote=level) for q, level in zip(used, row, strict=True)] for row in np.transpose(levels)
        )
        curves = [dressed(SurvivalFit(fit.maker.market, name, each).shaped(model)) for each in requoted]  # type: ignore[arg-type]
        return Shocked(curves=curves, quotes=used, levels=levels, missed=missed)
    linear = name.hazard_model is HazardModel.PIECEWISE_LINEAR
    times = np.array([market.time(instrument.pillar) for instrument in instruments])

    def market_with(rates: Floats) -> Market:
        pillars = times[: rates.shape[1]]
        curve = Stack(tuple(LinearHazard(pillars, row) for row in rates)) if linear else FlatStack(pillars, rates)
        return fit.maker.market.with_credit({name.name: dressed(curve)})

    rates = shocks.of_hazards(_mean_hazards(today, times), name.recovery)
    for pillar, (quote, instrument) in enumerate(zip(used, instruments, strict=True)):
        for row in np.flatnonzero(_solve(instrument, rates[:, : pillar + 1], market_with)):
            missed[row] = missed[row] or quote
    curves = [dressed((LinearHazard if linear else PiecewiseHazard)(times, row)) for row in rates]
    return Shocked(curves=curves, quotes=used, levels=levels, missed=missed)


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


def _solve(instrument: Instrument, rates: Floats, market_with: Callable[[Floats], Market]) -> Floats:
    """Replace the guesses in the last column of `rates` with the fit. Give which rows could not be fitted."""
    if instrument.rate is not None:
        rates[:, -1] = np.minimum(instrument.rate, HIGHEST_HAZARD)
        return np.zeros(len(rates))

    def gap(trial: Floats) -> Floats:
        rates[:, -1] = trial
        gaps: Floats = instrument.gap(market_with(rates))
        return gaps

    rates[:, -1], left = solve_rising(gap, rates[:, -1].copy(), HIGHEST_HAZARD)
    return (np.abs(left) > 1e-9).astype(float)
