"""Values on many survival curves of one name at once."""

from collections.abc import Iterable, Sequence

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.curves import SurvivalCurve, stack
from credit_oo.market import Market
from credit_oo.portfolio import Contingent, DefaultPayment, Leg, Trade
from credit_oo.pricing.credit_legs import contingent_flows, default_flows
from credit_oo.pricing.pricer import Pricer
from credit_oo.pricing.sums_of_legs import SUMS_OF_LEGS


def leg_values(legs: Iterable[Leg], pricer: Pricer) -> tuple[Real, float]:
    """The sum of the legs' values, with a row for each curve if the market holds a stack, and their accrued."""
    value, accrued = 0.0, 0.0
    for leg in legs:
        if type(leg) is Contingent:
            flows, _ = contingent_flows(pricer, leg)
            value, accrued = value + flows.pv.sum(axis=-1), accrued + float(np.sum(flows.accrued))
        elif type(leg) is DefaultPayment:
            value = value + (lost.pv.sum(axis=-1) if (lost := default_flows(pricer, leg)) else 0.0)
        else:
            price = leg.accept(pricer)
            value, accrued = value + price.pv, accrued + price.accrued
    return value, accrued


def values_on_curves(trades: Sequence[Trade], market: Market, name: str, curves: list[SurvivalCurve]) -> Floats:
    """The value of each trade, by trade and curve, were each of `curves` the survival curve of `name`."""
    pricer, values = Pricer(market.with_credit({name: stack(curves)})), np.empty((len(trades), len(curves)))
    for row, trade in zip(values, trades, strict=True):
        legs = trade.legs(market.date) if not market.pricer and pricer.rule(trade) in SUMS_OF_LEGS else None
        if legs is not None and all(type(leg) in (Contingent, DefaultPayment) or not leg.references for leg in legs):
            currency = trade.paid_in(market)
            row[:] = leg_values(legs, pricer.in_currency(currency))[0] * market.fx_rate(currency)
        else:  # a rule of the user's own knows one curve only
            row[:] = [trade.accept(Pricer.of(market.with_credit({name: curve}))).pv for curve in curves]
    return values
