"""Hull-White's volatility, and its mean reversion, from at-the-money normal volatilities.

A swaption's price depends on the volatility only through the variance of x at its expiry. So each expiry fixes one
step of the volatility, as each quote does one pillar of a curve.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from attrs import evolve

from credit_oo.calibration.bootstrap import Residual
from credit_oo.calibration.results import Calibration, Parameter
from credit_oo.core import Fault, Faults, FrozenMap, InputError, Real, replaced
from credit_oo.dates import end_of
from credit_oo.market import Market, SwaptionVolatility
from credit_oo.models import HullWhite, HullWhiteFit
from credit_oo.portfolio import IRS, RateOption
from credit_oo.pricing import Pricer, Underlying

_HIGHEST_VOLATILITY, _HIGHEST_REVERSION = 0.5, 1.0
#: A tenth of a basis point.
_FITS = 1e-5


def normal_volatility(price: Real, annuity: Real, years: Real) -> Real:
    """Bachelier's, of an option that is at the money."""
    return price / annuity * (2 * math.pi / years) ** 0.5


class _Swaption:
    """The payer swaption that a quote is for."""

    def __init__(self, quote: SwaptionVolatility, market: Market) -> None:
        self.quote, self.date = quote, quote.index.fixing_calendar.advance(end_of(quote.expiry, market.date), 0)
        if self.date <= market.date:
            raise InputError(f"it is not after the valuation date ({market.date})", column="expiry")
        start, pricer = quote.index.spot(self.date), Pricer(market)
        swap = IRS(side="pay", notional=1, rate=1.0, start=start, maturity=quote.tenor, index=quote.index)
        fixed, floating = (leg.accept(pricer).pv for leg in swap.legs(market.date))
        legs = evolve(swap, rate=-floating / fixed).legs(market.date)  # type: ignore[call-arg]
        self._annuity, self._underlying = -fixed, Underlying.of(RateOption(expiry=self.date, delivers=legs), market)
        self.time = self._underlying.expiry

    def implied(self, model: HullWhite) -> float:
        return float(normal_volatility(self._underlying.option(model), self._annuity, self.time))


def implied_volatility(quote: SwaptionVolatility, market: Market) -> float:
    """What the market's curves and model give for the quote."""
    local = market.in_currency(quote.index.currency)
    return _Swaption(quote, local).implied(local.rate_model())


def _flat(swaptions: Sequence[_Swaption], reversion: float) -> tuple[HullWhite, float]:
    """The constant volatility that fits best, and the sum of its squared errors."""
    model = HullWhite(mean_reversion=reversion, volatility=0.01)
    # An implied volatility is all but proportional to the model's, so a few rescalings settle it.
    for _ in range(30):
        pairs = [(each.implied(model), each.quote.quote) for each in swaptions]
        ratio = sum(found * quote for found, quote in pairs) / sum(found**2 for found, _ in pairs)
        if abs(ratio - 1) < 1e-10 or model.volatility == _HIGHEST_VOLATILITY:
            break
        model = evolve(model, volatility=min(model.volatility * ratio, _HIGHEST_VOLATILITY))
    return model, sum((found - quote) ** 2 for found, quote in pairs)


def _reversion(expiries: Sequence[Sequence[_Swaption]]) -> float:
    """It shows in how volatility falls with the tenor. With one tenor an expiry, take what needs the fewest steps."""
    from scipy.optimize import minimize_scalar

    groups = [each for each in expiries if len(each) > 1] or [[each for group in expiries for each in group]]
    if len(groups[0]) < 2:
        raise InputError([groups[0][0].quote.fault("one swaption cannot fit the mean reversion too: give that")])

    def error(reversion: float) -> float:
        return sum(_flat(group, reversion)[1] for group in groups)

    found = float(minimize_scalar(error, bounds=(0.0, _HIGHEST_REVERSION), options={"xatol": 1e-7}).x)
    return found if found > 1e-6 else 0.0


def _stepped(expiries: Sequence[Sequence[_Swaption]], reversion: float) -> HullWhite:
    model, unit = _flat(expiries[0], reversion)[0], HullWhite(mean_reversion=reversion, volatility=1.0)
    for before, group in pairwise(expiries):
        since, time = before[0].time, group[0].time
        carried = evolve(model, steps=(*model.steps, (since, 0.0))).variance(time)
        missing = max(_flat(group, reversion)[0].variance(time) - carried, 0.0)
        model = evolve(model, steps=(*model.steps, (since, math.sqrt(missing / unit.variance(time, since)))))
    return model


def _fit(market: Market, quotes: Sequence[SwaptionVolatility], wanted: HullWhiteFit) -> Calibration:
    swaptions, faults, currency = dict[tuple[object, ...], _Swaption](), Faults(), market.currency
    for quote in quotes:
        with faults.gather():
            try:
                swaption = _Swaption(quote, market)
                if (twin := swaptions.setdefault((quote.index, swaption.date, quote.tenor), swaption)) is not swaption:
                    raise InputError(f"it is the same option as {twin.quote.subject}: keep one of them")
            except InputError as error:
                raise quote.blame(error.renamed("maturity", "tenor"), "expiry") from None
    faults.raise_any()
    ordered = sorted(swaptions.values(), key=lambda each: each.time)
    expiries = [list(group) for _, group in groupby(ordered, lambda each: each.time)]
    reversion = _reversion(expiries) if wanted.mean_reversion is None else wanted.mean_reversion
    model, warnings = _stepped(expiries, reversion), []
    residuals = [Residual(each.quote, each.date, each.implied(model)) for each in ordered]
    if abs((worst := max(residuals, key=lambda each: abs(each.error))).error) > _FITS:
        count = sum(abs(each.error) > _FITS for each in residuals)
        cause = f"one factor misses {count} of {currency}'s swaptions, and this one most, by {1e4 * worst.error:.1f}bp"
        warnings.append(worst.quote.fault(cause, "quote"))
    if wanted.mean_reversion is None and not 0 < reversion < _HIGHEST_REVERSION - 1e-5:
        warnings.append(Fault(f"the mean reversion stops at its bound of {reversion:.0f}", "models", subject=currency))
    starts = [(0.0, model.volatility), *model.steps]
    parameters = {"mean_reversion": reversion} if wanted.mean_reversion is None else {}
    parameters |= {f"volatility from {market.date_at(start)}": volatility for start, volatility in starts}
    return Calibration(
        replaced(market, rate_models=FrozenMap(market.rate_models) | {currency: model}),
        tuple(residuals),
        tuple(warnings),
        tuple(Parameter("hull_white", currency, *each) for each in parameters.items()),
    )


def fit_rate_models(
    curves: Calibration, quotes: Sequence[SwaptionVolatility], wanted: Mapping[str, HullWhiteFit]
) -> Calibration:
    """Add a model for each currency that has swaptions, unless the market has one already and no fit is `wanted`."""
    done, faults = curves, Faults()
    for currency in sorted({*wanted, *(quote.index.currency for quote in quotes)}):
        market, own = done.market, [quote for quote in quotes if quote.index.currency == currency]
        if not own:
            faults.add(Fault("its volatility is to be fitted, and it has no swaptions", "models", subject=currency))
        elif currency in market.rate_models and currency not in wanted:
            unused = own[0].fault(f"{currency}'s swaptions are not used, as its volatility is given: set that to fit")
            done = evolve(done, warnings=(*done.warnings, unused))
        else:
            with faults.gather():
                fit = _fit(market.in_currency(currency), own, wanted.get(currency, HullWhiteFit()))
                done = Calibration(
                    fit.market.in_currency(market.currency),
                    done.residuals + fit.residuals,
                    done.warnings + fit.warnings,
                    done.parameters + fit.parameters,
                )
    faults.raise_any()
    return done
