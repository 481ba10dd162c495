"""The `Pricer`'s rules for payments, fixed legs and floating legs. Each values a coupon table of one leg."""

from credit_oo.market import Market
from credit_oo.portfolio import FixedLeg, FloatingLeg, Payments
from credit_oo.pricing.coupons.table import CouponLeg, coupon_tables
from credit_oo.pricing.coupons.valuation import value_coupons
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer


def _price_one_leg(leg: CouponLeg, market: Market, *, cds: bool = False) -> Price:
    """The price of a batch that holds only this leg."""
    [table] = coupon_tables([(0, leg)], market.date)
    values = value_coupons(table, market, cds=cds)
    if values.errors:
        raise values.errors[0]
    return Price.of_flows(values.flows(), tuple(values.warnings.values()))


@Pricer.register(Payments)
def price_payments(pricer: Pricer, leg: Payments) -> Price:
    """The rule for known payments."""
    return _price_one_leg(leg, pricer.market)


@Pricer.register(FixedLeg)
def price_fixed_leg(pricer: Pricer, leg: FixedLeg, *, cds: bool = False) -> Price:
    """The rule for fixed coupons. With `cds`, they are discounted and accrued as a CDS's premium is."""
    return _price_one_leg(leg, pricer.market, cds=cds)


@Pricer.register(FloatingLeg)
def price_floating_leg(pricer: Pricer, leg: FloatingLeg) -> Price:
    """The rule for floating coupons."""
    return _price_one_leg(leg, pricer.market)


#: A batch may value a leg only if the pricer's rule for it is one of these.
COUPON_RULES = (price_payments, price_fixed_leg, price_floating_leg)
