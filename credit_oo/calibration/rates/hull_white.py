"""The fit of Hull-White's volatility, and of its mean reversion, to at-the-money swaptions.

A swaption's price depends on the volatility only through the variance of the factor at its expiry. So each expiry fixes
one step of a piecewise-constant volatility, as each quote fixes one pillar of a curve. The mean reversion shows in how
the quotes of one expiry fall with the swap's tenor, and is fitted to that by least squares.
"""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

import scipy
from attrs import evolve

from credit_oo.calibration.rates.swaptions import QuotedSwaption
from credit_oo.calibration.results import Calibration, Parameter, Residual
from credit_oo.core import Fault, FrozenMap, InputError, replaced
from credit_oo.market import Market
from credit_oo.models import HullWhite, HullWhiteFit

_HIGHEST_VOLATILITY = 0.5
_HIGHEST_REVERSION = 1.0
#: A miss of more, which is a tenth of a basis point, is worth a warning.
_TOLERANCE = 1e-5
_MOST_RESCALINGS = 30
#: The swaptions of each expiry, earliest first.
Expiries = Sequence[Sequence[QuotedSwaption]]


def fit_hull_white(request: HullWhiteFit, swaptions: Sequence[QuotedSwaption], market: Market) -> Calibration:
    """The market with a model for its currency, fitted to `swaptions` that are in order of expiry."""
    currency = market.currency
    expiries = [list(group) for _, group in groupby(swaptions, lambda swaption: swaption.time)]
    reversion = _best_reversion(expiries) if request.mean_reversion is None else request.mean_reversion
    model = _stepped_model(expiries, reversion)
    residuals = [Residual(swaption.quote, swaption.expiry, swaption.implied(model)) for swaption in swaptions]
    warnings = []
    if misses := [residual for residual in residuals if abs(residual.error) > _TOLERANCE]:
        worst = max(misses, key=lambda residual: abs(residual.error))
        cause = (
            f"one factor misses {len(misses)} of {currency}'s swaptions, "
            f"and this one most, by {1e4 * worst.error:.1f}bp"
        )
        warnings.append(worst.quote.fault(cause, "quote"))
    parameters = {}
    if request.mean_reversion is None:
        parameters["mean_reversion"] = reversion
        if not 0 < reversion < _HIGHEST_REVERSION - 1e-5:
            cause = f"the mean reversion stops at its bound of {reversion:.0f}"
            warnings.append(Fault(cause, "models", subject=currency))
    for start, volatility in [(0.0, model.volatility), *model.steps]:
        parameters[f"volatility from {market.date_at(start)}"] = volatility
    return Calibration(
        replaced(market, rate_models=FrozenMap(market.rate_models) | {currency: model}),
        tuple(residuals),
        tuple(warnings),
        tuple(Parameter(model.word(), currency, key, value) for key, value in parameters.items()),
    )


def _flat_model(swaptions: Sequence[QuotedSwaption], reversion: float) -> tuple[HullWhite, float]:
    """The model with the constant volatility that fits best, and the sum of its squared errors."""
    model = HullWhite(mean_reversion=reversion, volatility=0.01)
    # An implied volatility is all but proportional to the model's, so a few rescalings settle it.
    for _ in range(_MOST_RESCALINGS):
        pairs = [(swaption.implied(model), swaption.quote.quote) for swaption in swaptions]
        ratio = sum(implied * quoted for implied, quoted in pairs) / sum(implied**2 for implied, _ in pairs)
        if abs(ratio - 1) < 1e-10 or model.volatility == _HIGHEST_VOLATILITY:
            break
        model = evolve(model, volatility=min(model.volatility * ratio, _HIGHEST_VOLATILITY))
    return model, sum((implied - quoted) ** 2 for implied, quoted in pairs)


def _best_reversion(expiries: Expiries) -> float:
    """The mean reversion that best fits the tenors of each expiry.

    If no expiry has two tenors, it is the one at which a constant volatility best fits all the swaptions.
    """
    groups = [group for group in expiries if len(group) > 1]
    if not groups:
        groups = [[swaption for group in expiries for swaption in group]]
    if len(groups[0]) < 2:
        raise InputError([groups[0][0].quote.fault("one swaption cannot fit the mean reversion too: give that")])

    def squared_error(reversion: float) -> float:
        return sum(_flat_model(group, reversion)[1] for group in groups)

    search = scipy.optimize.minimize_scalar(squared_error, bounds=(0.0, _HIGHEST_REVERSION), options={"xatol": 1e-7})
    return float(search.x) if search.x > 1e-6 else 0.0  # the search never quite reaches a bound


def _stepped_model(expiries: Expiries, reversion: float) -> HullWhite:
    """The model whose variance at each expiry is that of the best constant volatility for it, if it can be so low."""
    model, _ = _flat_model(expiries[0], reversion)
    unit_model = HullWhite(mean_reversion=reversion, volatility=1.0)
    for earlier, group in pairwise(expiries):
        start = earlier[0].time
        expiry = group[0].time
        target, _ = _flat_model(group, reversion)
        carried = evolve(model, steps=(*model.steps, (start, 0.0))).variance(expiry)
        missing = max(target.variance(expiry) - carried, 0.0)
        volatility = math.sqrt(missing / unit_model.variance(expiry, start))
        model = evolve(model, steps=(*model.steps, (start, volatility)))
    return model


#: The kinds of request that this module meets. The first is also made for a currency with swaptions and no model.
FITTERS = {HullWhiteFit: fit_hull_white}
