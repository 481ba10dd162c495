"""The value of each linear leg."""

from datetime import date
from functools import partial

import numpy as np
from attrs import evolve

from credit_oo.core import Floats
from credit_oo.dates import Schedule, step_in
from credit_oo.market import Market
from credit_oo.portfolio import FixedLeg, FloatingLeg, Payments
from credit_oo.pricing.claims import Claims, days_from_today, fixed_claims
from credit_oo.pricing.coupons.projection import Projection, project
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer


def _coupons(
    label: str, periods: Schedule, amounts: Floats, accrued: Floats, market: Market, *, cds: bool = False
) -> Flows:
    discount = market.discount_curve(cds=cds).discount(market.time(periods.pay))
    return Flows(
        label=label,
        start=periods.start,
        end=periods.end,
        date=periods.pay,
        amount=amounts,
        accrued=accrued,
        discount=discount,
        on_paths=partial(fixed_claims, market, amounts * discount, periods.pay),
    )


@Pricer.register(Payments)
def _price_payments(pricer: Pricer, leg: Payments) -> Price:
    market = pricer.market
    unpaid = leg.dates > np.datetime64(market.date)
    discount = market.discount_curve().discount(market.time(leg.dates[unpaid]))
    dates, amounts = leg.dates[unpaid], leg.amounts[unpaid]
    on_paths = partial(fixed_claims, market, amounts * discount, dates)
    return Price.of_flows(Flows(label="payment", date=dates, amount=amounts, discount=discount, on_paths=on_paths))


@Pricer.register(FixedLeg)
def price_fixed_leg(pricer: Pricer, leg: FixedLeg, *, cds: bool = False) -> Price:
    market = pricer.market
    until: date = step_in(market.date) if cds else market.date
    unpaid = leg.schedule.unpaid(market.date)
    periods = leg.schedule[unpaid]
    accrued = (leg.rate * leg.notional)[unpaid] * periods.accrued(until)
    return Price.of_flows(_coupons("fixed", periods, leg.amounts[unpaid], accrued, market, cds=cds))


@Pricer.register(FloatingLeg)
def _price_floating(pricer: Pricer, leg: FloatingLeg) -> Price:
    projected = project(leg, pricer.market)
    flows = _coupons("floating", projected.periods, projected.amounts, projected.accrued, pricer.market)
    on_paths = partial(_floating_claims, pricer.market, projected, flows.discount)
    return Price.of_flows(evolve(flows, on_paths=on_paths), projected.warnings)


def _floating_claims(market: Market, coupons: Projection, discount: Floats) -> list[Claims]:
    """Each coupon as a fixed claim, and a claim on the part of the index's growth that is not yet known."""
    pay = coupons.periods.pay
    days = days_from_today(market, np.array([pay, coupons.opens, coupons.periods.end, coupons.fixes]))
    growth_days = np.where(coupons.growing != 0, days, days[0])
    growth = Claims(pv=coupons.growing * discount, currency=market.currency, days=growth_days)
    return [*fixed_claims(market, (coupons.amounts - coupons.growing) * discount, pay), growth]


PLAIN_RULES = (_price_payments, price_fixed_leg, _price_floating)
