"""The figures that swaps, CDS and bonds have beyond the sum of their legs."""

import numpy as np
from attrs import evolve

from credit_oo.core import Floats, NoRootError, solve_from
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio import Bond
from credit_oo.pricing.price import Price
from credit_oo.pricing.pricer import Pricer, price_legs

#: The widest credit spread that is searched for.
_WIDEST_SPREAD = 1e4


@Pricer.register(Bond)
def price_bond(pricer: Pricer, bond: Bond) -> Price:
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
        return solve_from(lambda rate: 1 - float(values @ np.exp(-rate * times)) / pv, 0.0, -1.0, _WIDEST_SPREAD)
    except NoRootError:
        return None
