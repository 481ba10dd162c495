"""The model of an option to enter linear legs."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats, Ints, Real
from credit_oo.core.errors import InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import HullWhite
from credit_oo.models.rate_options import positive_part
from credit_oo.portfolio import RateOption
from credit_oo.pricing.claims import Claims, Decomposer
from credit_oo.pricing.model_legs import MarketState, register_model
from credit_oo.pricing.pricer import Pricer


def delivered(leg: RateOption, market: Market) -> Sequence[Claims]:
    """What the holder gets by exercise."""
    decomposer, expiry = Decomposer(Pricer.of(market)), (leg.expiry - market.date).days
    claims = [part for each in leg.delivers for part in each.accept(decomposer) if isinstance(part, Claims)]
    if any((each.days < expiry).any() or (each.days[0] == expiry).any() for each in claims):
        raise InputError(f"what is delivered must not fix before the expiry, {leg.expiry}, nor be paid by then")
    return claims


@frozen(eq=False)
class Underlying:
    """An option's claims, netted by their days, ready for any model."""

    expiry: float
    values: Floats
    days: Ints

    @classmethod
    def of(cls, leg: RateOption, market: Market) -> "Underlying":
        claims = delivered(leg, market)
        days, place = np.unique(np.hstack([each.days[:3] for each in claims]), axis=1, return_inverse=True)
        values = np.bincount(place.ravel(), np.concatenate([each.pv for each in claims]))
        return cls(market.time(leg.expiry), values.astype(float), days)

    def option(self, model: HullWhite, time: float = 0.0, x: Real = 0.0) -> Real:
        pay, start, end = model.loading(self.days / DAYS_A_YEAR - self.expiry)
        return positive_part(model, time, self.expiry, x, self.values, pay - end + start)


@register_model(RateOption)
def _hull_white(leg: RateOption, state: MarketState) -> Real:
    market, time = state.market, state.market.time(state.date)
    value = Underlying.of(leg, market).option(market.rate_model(), time, state.factor)
    return (1 if leg.bought else -1) * value / market.discount_curve().discount(time)
