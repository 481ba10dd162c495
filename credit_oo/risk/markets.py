"""Bumps that any trade may feel: of rate quotes, spots and volatilities."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve

from credit_oo.calibration import Calibration, Calibrator, bumped_curves, fit_rate_models, implied_volatility
from credit_oo.core import Fault, Floats, FrozenMap, InputError, replaced
from credit_oo.curves import SurvivalCurve
from credit_oo.market import CreditQuote, Hazard, Market, Quote, RateQuote, SwaptionVolatility
from credit_oo.models import HullWhiteFit, IntensityCurve
from credit_oo.portfolio import Book, HazardModel
from credit_oo.risk.factors import BASIS_POINT, PERCENT, Bump, Factor, RiskKind, factor_of


class Recalibration:
    """A book's calibration, ready to be done again in part. `warnings` name the bumps that it could not follow."""

    def __init__(self, book: Book, calibration: Calibration) -> None:
        self.book, self.calibration, self.market = book, calibration, calibration.market
        self.names = book.names
        self.warnings: list[Fault] = []
        # A model that is shifted to the name's curve keeps its parameters, and the shift takes the bump.
        shifted = (key for key in book.intensities if self.names[key].hazard_model is not HazardModel.CIR)
        curves = ((key, self.market.credit.get(key)) for key in shifted)
        fitted = {key: curve.model for key, curve in curves if isinstance(curve, IntensityCurve)}
        engine: type[Calibrator] = book.settings.calibrator or Calibrator
        self.calibrator = engine(
            self.bare(self.market),
            [quote for quote in book.quotes if isinstance(quote, CreditQuote)],
            intensities={**book.intensities, **fitted},
            government_curve=book.settings.government_curve,
        )

    def bare(self, market: Market) -> Market:
        """With only the survival curves that were given, and not fitted."""
        return replaced(market, credit=self.book.market.credit)

    def used(self, kind: type[Quote]) -> list[Quote]:
        return [each.quote for each in self.calibration.residuals if isinstance(each.quote, kind)]

    def give_up(self, factor: Factor, error: InputError) -> None:
        subject = " ".join(filter(None, (factor.name, factor.instrument, factor.tenor)))
        self.warnings.append(Fault(f"its {factor.risk} risk is not computed, as once bumped, {error}", subject=subject))


def market_moves(refit: Recalibration, kinds: Collection[RiskKind]) -> tuple[list[Bump], Floats]:
    """The moves, and a matrix that turns changes under them into those that are reported.

    A rate move holds a fitted Hull-White model still, which moves the swaptions' volatilities. The matrix takes them
    back to their quotes.
    """
    rates = list(_rate_moves(refit)) if RiskKind.RATE in kinds else []
    quotes = [each for each in refit.used(SwaptionVolatility) if isinstance(each, SwaptionVolatility)]
    swaptions = list(_swaption_moves(refit, quotes)) if rates or RiskKind.VOLATILITY in kinds else []
    moves = [*rates, *swaptions, *(each for each in _model_moves(refit.market, quotes) if each.factor.risk in kinds)]
    chain, today = np.eye(len(moves)), [implied_volatility(each, refit.market) for each in quotes] if rates else []
    for row, move in enumerate(rates):
        market = move.market(refit.market)
        for column, (quote, level) in enumerate(zip(quotes, today, strict=True), len(rates)):
            if quote.index.currency == move.moves:
                chain[row, column] = (level - implied_volatility(quote, market)) / BASIS_POINT
    return moves, chain


def _rate_moves(refit: Recalibration) -> Iterator[Bump]:
    market, quotes = refit.market, [each for each in refit.used(RateQuote) if isinstance(each, RateQuote)]
    factors = {quote: factor_of(quote, RiskKind.RATE) for quote in quotes}
    bumps = {quote: factor.bump or 0.0 for quote, factor in factors.items()}
    by_jacobian = bumped_curves(market, bumps) if type(refit.calibrator).rates is Calibrator.rates else {}
    for quote, factor in factors.items():
        try:
            if (curves := by_jacobian.get(quote)) is None:
                bumped = [
                    replaced(each, quote=each.quote + bumps[quote]) if each is quote else each
                    for each in refit.book.quotes
                ]
                again = evolve(refit.calibrator, market=refit.book.market, quotes=bumped)
                curves = again.rates(refit.names.values()).market.curves
            fields = {"curves": FrozenMap(market.curves) | curves}
            credit = _refitted(refit, replaced(market, **fields))
        except InputError as error:
            refit.give_up(factor, error)
        else:
            yield Bump(factor, fields=fields, credit=credit, moves=quote.curve.currency)


def _refitted(refit: Recalibration, market: Market) -> Mapping[str, SurvivalCurve]:
    """The survival curves that are not the same on these rate curves."""
    views = refit.calibration.views
    stated = {key for key, view in views.items() if view.residuals and type(view.residuals[0].quote) is Hazard}
    names = [name for key, name in refit.names.items() if key in views and key not in stated]
    intensities = {
        name.name: refit.calibrator.intensities[name.name]
        for name in names
        if name.name in refit.calibrator.intensities
    }
    again = (
        replaced(refit.calibrator, market=refit.bare(market), intensities=intensities).fit(names).views if names else {}
    )
    return {key: view.curve for key, view in again.items() if view.curve != views[key].curve}


def _swaption_moves(refit: Recalibration, quotes: Sequence[SwaptionVolatility]) -> Iterator[Bump]:
    """The mean reversion stays as it was fitted."""
    market = refit.market
    for quote in quotes:
        currency = quote.index.currency
        own = (each for each in quotes if each.index.currency == currency)
        bumped = [replaced(each, quote=each.quote + BASIS_POINT) if each is quote else each for each in own]
        wanted = {currency: HullWhiteFit(mean_reversion=market.rate_model(currency).mean_reversion)}
        models = fit_rate_models(Calibration(market, ()), bumped, wanted).market.rate_models
        yield Bump(factor_of(quote, RiskKind.VOLATILITY), fields={"rate_models": models}, moves=currency)


def _model_moves(market: Market, swaptions: Sequence[SwaptionVolatility]) -> Iterator[Bump]:
    fitted = {quote.index.currency for quote in swaptions}
    for currency, model in market.rate_models.items():
        if currency not in fitted:
            steps = [(time, volatility + BASIS_POINT) for time, volatility in model.steps]
            bumped = evolve(model, volatility=model.volatility + BASIS_POINT, steps=steps)
            factor = Factor(RiskKind.VOLATILITY, currency, "hull_white", bump=BASIS_POINT)
            yield Bump(
                factor, fields={"rate_models": FrozenMap(market.rate_models) | {currency: bumped}}, moves=currency
            )
    for name, stock in market.stocks.items():
        for risk, bump in ((RiskKind.SPOT, PERCENT * stock.spot), (RiskKind.VOLATILITY, PERCENT)):
            stocks = FrozenMap(market.stocks) | {name: replaced(stock, **{risk.value: getattr(stock, risk) + bump})}
            yield Bump(Factor(risk, name, "black_scholes", bump=bump), fields={"stocks": stocks}, moves=name)


def strained_crosses(market: Market, moves: Sequence[Bump]) -> Iterator[Fault]:
    """Warnings of the bumps of a pair's volatility after which a cross cannot have its own."""
    already = market.factor_correlations.unmet_volatilities
    for move in moves:
        if move.factor.risk is RiskKind.VOLATILITY and move.moves in market.stocks:
            bumped = move.market(market).factor_correlations
            for cross in bumped.unmet_volatilities:
                if cross not in already:
                    cause = (
                        f"once its volatility is bumped, no correlation gives {cross} its own, "
                        f"so the adjustments' change is for {cross} at {bumped.volatility(cross):.2%}"
                    )
                    yield Fault(cause, subject=move.factor.name)
