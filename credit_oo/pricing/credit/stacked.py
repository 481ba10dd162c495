"""Legs, valued on many survival curves of one name at once.

A `Price` holds one number. So the flows of the credit legs, which are those of the ordinary rules, are added up here
with a row for each curve.
"""

from collections.abc import Iterable

import numpy as np

from credit_oo.core import Real
from credit_oo.portfolio import Contingent, DefaultPayment, Leg
from credit_oo.pricing.credit.legs import contingent_flows, default_flows
from credit_oo.pricing.pricer import Pricer


def takes_a_stack(leg: Leg) -> bool:
    """Whether `leg_values` can value a leg on a stack of curves: it is a built-in credit leg, or needs no name."""
    return type(leg) in (Contingent, DefaultPayment) or not leg.references


def leg_values(legs: Iterable[Leg], pricer: Pricer) -> tuple[Real, float]:
    """The sum of the legs' values, with a row for each curve if the market holds a stack, and their accrued."""
    value = 0.0
    accrued = 0.0
    for leg in legs:
        if type(leg) is Contingent:
            flows, _ = contingent_flows(pricer, leg)
            value = value + flows.pv.sum(axis=-1)
            accrued += float(np.sum(flows.accrued))
        elif type(leg) is DefaultPayment:
            if at_default := default_flows(pricer.market, leg):
                value = value + at_default.pv.sum(axis=-1)
        else:
            price = leg.accept(pricer)
            value = value + price.pv
            accrued += price.accrued
    return value, accrued
