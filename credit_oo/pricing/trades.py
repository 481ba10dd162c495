"""The figures that swaps, CDS and bonds have beyond the sum of their legs."""

import numpy as np
from attrs import evolve

from credit_oo.core import Floats, NoRootError, solve_from
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio import CDS, IRS, Bond
from credit_oo.pricing import legs as _legs  # noqa: F401  (registers the handlers)
from credit_oo.pricing.cds import HIGHEST_HAZARD, UnitCDS
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer, price_legs


@Pricer.register(IRS)
def price_swap(pricer: Pricer, swap: IRS) -> Price:
    fixed, floating = swap.legs(pricer.market.date)
    price = Price.total([fixed.accept(pricer), floating.accept(pricer)])
    unpaid = fixed.schedule.unpaid(pricer.market.date)
    annuity = float((fixed.notional * fixed.schedule.fraction)[unpaid] @ price.legs[0].discount)
    return evolve(price, par_rate=swap.rate - price.pv / annuity if annuity else None)


@Pricer.register(CDS)
def price_cds(pricer: Pricer, cds: CDS) -> Price:
    price = price_legs(pricer, cds)
    if not price.legs:
        return price
    unit = UnitCDS.of(cds, pricer.market).value(cds.reference.curve(pricer.market))
    return evolve(price, par_rate=unit.par_rate, upfront=float(cds.notional * unit.upfront(cds.rate)))


@Pricer.register(Bond)
def _price_bond(pricer: Pricer, bond: Bond) -> Price:
    price = price_legs(pricer, bond)
    if not bond.reference or not price.pv:
        return price
    times, values = promised_flows(price, pricer.market)
    price, safe = evolve(price, credit_spread=spread_over(times, values, price.pv)), float(values.sum())
    nominal = (bond.recovery_model or bond.reference.recovery_model) is RecoveryModel.NOMINAL
    if nominal and bond.side.sign * (price.pv - safe) > 1e-12 * bond.notional:
        cause = (
            f"recovery of nominal prices it at {abs(price.pv) / bond.notional:.2%} of face, above the "
            f"{abs(safe) / bond.notional:.2%} of a risk-free bond, as an early recovery beats the promised flows"
        )
        return evolve(price, warnings=(*price.warnings, bond.fault(cause, "recovery_model")))
    return price


def promised_flows(price: Price, market: Market) -> Floats:
    """A row of the times of the flows that have dates, and one of their values were they certain."""
    return np.concatenate(
        [(market.time(f.date), f.amount * f.discount) for f in price.legs if f.date is not None], axis=1
    )


def spread_over(times: Floats, values: Floats, pv: float) -> float | None:
    """The rate that discounts `values` to `pv`, if there is one."""
    try:
        return solve_from(lambda rate: 1 - float(values @ np.exp(-rate * times)) / pv, 0.0, -1.0, HIGHEST_HAZARD)
    except NoRootError:
        return None


#: The rules whose `pv` is the sum of the trade's legs.
SUMS_OF_LEGS = (price_legs, price_swap, price_cds, _price_bond)
