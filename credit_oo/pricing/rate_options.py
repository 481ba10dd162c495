"""The value of an option to enter linear legs: by its model before expiry, and by exercise on the day."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from credit_oo.core import Fault, Floats, InputError, Ints, Real
from credit_oo.dates import DAYS_A_YEAR, to_day
from credit_oo.market import Market
from credit_oo.models import HullWhite, positive_part
from credit_oo.portfolio import FixedLeg, FloatingLeg, Payments, RateOption
from credit_oo.pricing.claims import Claims, Decomposer, Parts
from credit_oo.pricing.model_legs import MarketState, _price_by_model, register_model
from credit_oo.pricing.price import Price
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


def exercised_today(leg: RateOption, pricer: Pricer) -> int:
    """Our share of the legs that an option delivers today: 1 if we exercise it, -1 if they do, and otherwise 0.

    The holder exercises if the legs are worth more than nothing. A cash settlement is a flow that is paid today, and
    no such flow is in a value.
    """
    if not _delivers_today(leg, pricer.market):
        return 0
    worth_exercising = sum(claims.pv.sum() for claims in delivered(leg, pricer.market)) > 0
    return (1 if leg.bought else -1) if worth_exercising else 0


def _delivers_today(leg: RateOption, market: Market) -> bool:
    return leg.physical and leg.expiry == market.date


@Pricer.register(RateOption)
def _price_rate_option(pricer: Pricer, leg: RateOption) -> Price:
    if leg.expiry > pricer.market.date:
        return _price_by_model(pricer, leg)
    if share := exercised_today(leg, pricer):
        parts = [each.accept(pricer) for each in leg.delivers]
        flows = [evolve(flows, amount=share * flows.amount) for part in parts for flows in part.legs]
        return Price.total([Price.of_flows(each) for each in flows])
    return Price(pv=0.0, warnings=_unknown_exercise(leg, pricer.market))


def _unknown_exercise(leg: RateOption, market: Market) -> tuple[Fault, ...]:
    """Today's rates cannot tell whether an option was exercised before today, and its legs may still be running."""
    if not leg.physical or leg.expiry == market.date:
        return ()
    coupon_legs = [each for each in leg.delivers if isinstance(each, FixedLeg | FloatingLeg)]
    payments = [each.dates for each in leg.delivers if isinstance(each, Payments)]
    pay_dates = np.concatenate([*payments, *(each.schedule.pay for each in coupon_legs)])
    if pay_dates.max() <= to_day(market.date):
        return ()
    cause = (
        f"it expired on {leg.expiry}, and is taken as not exercised, so its value is 0. "
        "If it was exercised, put the swap that it delivered in its place"
    )
    return (Fault(cause, column="expiry"),)


@Decomposer.register(RateOption)
def _expired_option(decomposer: Decomposer, leg: RateOption) -> Parts:
    """One that lapses today has claims of no size, so that a bump which tips its exercise leaves the same claims."""
    market = decomposer.pricer.market
    if not _delivers_today(leg, market):
        return []
    share = exercised_today(leg, decomposer.pricer)
    return [evolve(claims, pv=share * claims.pv) for claims in delivered(leg, market)]
