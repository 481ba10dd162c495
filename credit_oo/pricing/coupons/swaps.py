"""The price of an interest-rate swap: the sum of its two legs, and its par rate."""

from attrs import evolve

from credit_oo.portfolio import IRS
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer


def par_rate(fixed_rate: float, pv: float, annuity: float) -> float | None:
    """The fixed rate at which a swap would be worth nothing, or `None` if no fixed coupon is left.

    The value is linear in the fixed rate. Its slope is the `annuity`, which is the sum of notional x year fraction x
    discount factor over the unpaid fixed coupons, and is negative if we pay them.
    """
    return fixed_rate - pv / annuity if annuity else None


@Pricer.register(IRS)
def price_swap(pricer: Pricer, swap: IRS) -> Price:
    """The rule for a swap. Each leg goes to the pricer's rule for it, which may be a user's."""
    fixed_leg, floating_leg = swap.legs(pricer.market.date)
    fixed_price = fixed_leg.accept(pricer)
    price = Price.total([fixed_price, floating_leg.accept(pricer)])
    unpaid = fixed_leg.schedule.unpaid(pricer.market.date)
    notional_years = (fixed_leg.notional * fixed_leg.schedule.fraction)[unpaid]
    if not fixed_price.legs or len(fixed_price.legs[0].discount) != len(notional_years):
        return price  # a user's rule has not said how the coupons are discounted, so there is no annuity
    annuity = float(notional_years @ fixed_price.legs[0].discount)
    return evolve(price, par_rate=par_rate(swap.rate, price.pv, annuity))
