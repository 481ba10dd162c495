"""The rate model of each currency that has swaption quotes: which are fitted, and what is said of the others."""

from collections.abc import Mapping, Sequence

from attrs import evolve

from credit_oo.calibration.rates.hull_white import FITTERS
from credit_oo.calibration.rates.swaptions import quoted_swaptions
from credit_oo.calibration.results import Calibration
from credit_oo.core import Fault, Faults, InputError
from credit_oo.market import Market, SwaptionVolatility
from credit_oo.models import ModelFit, RateModel


def fit_rate_models(
    curves: Calibration, quotes: Sequence[SwaptionVolatility], requests: Mapping[str, ModelFit]
) -> Calibration:
    """Add a model for each currency that has swaptions, unless the market has one already and no fit is requested."""
    result = curves
    faults = Faults()
    for currency in sorted({*requests, *(quote.index.currency for quote in quotes)}):
        market = result.market
        currency_quotes = [quote for quote in quotes if quote.index.currency == currency]
        if not currency_quotes:
            faults.add(Fault("its volatility is to be fitted, and it has no swaptions", "models", subject=currency))
        elif currency in market.rate_models and currency not in requests:
            cause = f"{currency}'s swaptions are not used, as {_why_unused(market.rate_models[currency])}"
            result = evolve(result, warnings=(*result.warnings, currency_quotes[0].fault(cause)))
        else:
            with faults.gather():
                fit = _fit(market.in_currency(currency), currency_quotes, requests.get(currency))
                result = Calibration(
                    fit.market.in_currency(market.currency),
                    result.residuals + fit.residuals,
                    result.warnings + fit.warnings,
                    result.parameters + fit.parameters,
                )
    faults.raise_any()
    return result


def _why_unused(model: RateModel) -> str:
    """Why a model that is given takes no notice of swaptions."""
    if model.fittable:
        return "its volatility is given: set that to fit"
    return f"its {model.word()} model cannot be fitted to them: remove them, or give it a model that can"


def _fit(market: Market, quotes: Sequence[SwaptionVolatility], request: ModelFit | None) -> Calibration:
    """Meet the request for the market's currency, which by default is the first kind that can be met."""
    for kind, fitter in FITTERS.items():
        if request is None or isinstance(request, kind):
            return fitter(request or kind(), quoted_swaptions(quotes, market), market)
    cause = (
        f"the Calibrator cannot meet the request {type(request).__name__}: give each of the model's parameters, "
        "or fit it in a subclass of Calibrator"
    )
    raise InputError([Fault(cause, "models", subject=market.currency)])
