"""The value of the right to enter linear legs, such as a swaption or a caplet.

Before its expiry it is valued by Jamshidian's decomposition, which needs a one-factor Gaussian rate model. From its
expiry on, a physical option is worth the legs that it delivered, if it was exercised.
"""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from credit_oo.core import Dates, Fault, Floats, InputError, Ints, Real
from credit_oo.dates import DAYS_A_YEAR, Role, to_day
from credit_oo.market import Market
from credit_oo.models import RateModel, has_gaussian_loadings, positive_part
from credit_oo.portfolio import FixedLeg, FloatingLeg, Leg, Payments, RateOption
from credit_oo.pricing.claims import Claims
from credit_oo.pricing.market_state import MarketState
from credit_oo.pricing.model_legs import AFTER_EXPIRY, register_model
from credit_oo.pricing.on_paths import claims_of
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer


def delivered(leg: RateOption, market: Market) -> Sequence[Claims]:
    """The claims that the holder of an option gets by exercising it."""
    pricer = Pricer.of(market)
    all_claims = [claims for underlying in leg.delivers for claims in claims_of(underlying, pricer)]
    expiry = (leg.expiry - market.date).days
    for claims in all_claims:
        pay_days = claims.days[0]
        if (claims.days < expiry).any() or (pay_days == expiry).any():
            raise InputError(f"what is delivered must not fix before the expiry, {leg.expiry}, nor be paid by then")
    return all_claims


@frozen(eq=False)
class Underlying:
    """What an option delivers, as claims that are netted by their days."""

    #: In years from the valuation date.
    expiry: float
    #: Each netted claim's value today.
    values: Floats
    #: A row each for the day of payment, and for the start and the end of the growth period.
    days: Ints

    @classmethod
    def of(cls, leg: RateOption, market: Market) -> "Underlying":
        """The underlying of an option, on a market."""
        all_claims = delivered(leg, market)
        all_days = np.hstack([claims.days[:3] for claims in all_claims])
        days, netted_into = np.unique(all_days, axis=1, return_inverse=True)
        values = np.bincount(netted_into.ravel(), np.concatenate([claims.pv for claims in all_claims]))
        return cls(market.time(leg.expiry), values.astype(float), days)

    def option(self, model: RateModel, time: float = 0.0, x: Real = 0.0) -> Real:
        """The option's value at `time`, given the factor `x` then, times today's discount factor to `time`."""
        if not has_gaussian_loadings(model):
            raise InputError(
                f"the built-in formula for an option on rates needs a one-factor Gaussian model, and {model.word()} is "
                "not one: derive it from GaussianRateModel, or register a formula with @register_model(RateOption)"
            )
        to_pay, to_start, to_end = model.loading(self.days / DAYS_A_YEAR - self.expiry)
        return positive_part(model, time, self.expiry, x, self.values, to_pay - to_end + to_start)


@register_model(RateOption)
def jamshidian(leg: RateOption, state: MarketState) -> Real:
    """An option's value before its expiry."""
    market = state.market
    time = market.time(state.date)
    value = Underlying.of(leg, market).option(market.rate_model(), time, state.factor)
    return _holder_sign(leg) * value / market.discount_curve().discount(time)


def _holder_sign(leg: RateOption) -> int:
    """1 if we hold the option, and -1 if the counterparty does."""
    return 1 if leg.bought else -1


def _price_after_expiry(pricer: Pricer, leg: RateOption) -> Price:
    """An option's price on or after its expiry day.

    A cash settlement has been paid, or is paid today, and no such flow is in a value. A physical option is exercised
    if its legs are worth more than nothing at expiry.
    """
    market = pricer.market
    pay_dates = np.concatenate([_pay_dates(underlying) for underlying in leg.delivers])
    if not leg.physical or pay_dates.max() <= to_day(market.date):
        return Price(pv=0.0)
    if leg.expiry == market.date:
        delivered(leg, market)  # refuses legs that have already begun to fix
    elif not _was_certain_at_expiry(leg, pay_dates):
        cause = (
            f"it expired on {leg.expiry}, and is taken as not exercised, so its value is 0. "
            "If it was exercised, put the swap that it delivered in its place"
        )
        return Price(pv=0.0, warnings=(Fault(cause, column="expiry"),))
    underlying = Price.total([each.accept(pricer) for each in leg.delivers])
    if underlying.pv > 0:
        return underlying.scaled(_holder_sign(leg))
    return _lapsed(underlying)


def _pay_dates(leg: Leg) -> Dates:
    """The dates on which a linear leg pays."""
    if isinstance(leg, Payments):
        return leg.dates
    assert isinstance(leg, FixedLeg | FloatingLeg)  # an option delivers nothing else
    return leg.schedule.pay


def _was_certain_at_expiry(leg: RateOption, pay_dates: Dates) -> bool:
    """Whether an option delivers one payment, whose amount was known at expiry, as a caplet's is.

    Its sign then tells whether the option was exercised. For any other option, that depends on the rates at expiry.
    """
    for coupons in leg.delivers:
        if isinstance(coupons, FloatingLeg):
            if coupons.index.role is Role.OVERNIGHT:
                return False
            if coupons.index.fixing_dates(coupons.schedule.start).max() > to_day(leg.expiry):
                return False
    return bool(pay_dates.min() == pay_dates.max())


def _lapsed(underlying: Price) -> Price:
    """No flows, and claims of no size. A bump that tips the exercise then changes only the claims' values."""
    nothing = underlying.scaled(0.0)
    no_dates = np.zeros(0, "datetime64[D]")
    empty = Flows(label="lapsed", date=no_dates, amount=np.zeros(0), discount=np.zeros(0))
    return Price(pv=0.0, legs=tuple(evolve(empty, on_paths=flows.on_paths) for flows in nothing.legs))


AFTER_EXPIRY[RateOption] = _price_after_expiry
