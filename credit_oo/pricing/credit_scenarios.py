"""Trades' values under many scenarios for one name's survival curve, as a migration ladder or a sensitivity needs."""

from collections.abc import Sequence

import numpy as np

from credit_oo.core import Floats, InputError, Real
from credit_oo.curves import SurvivalCurve, stack
from credit_oo.market import Market
from credit_oo.portfolio import Trade
from credit_oo.pricing.credit.batch import batch_cds
from credit_oo.pricing.credit.legs import has_built_in_credit_rules
from credit_oo.pricing.credit.stacked import leg_values, takes_a_stack
from credit_oo.pricing.pricer import Pricer
from credit_oo.pricing.sums_of_legs import SUMS_OF_LEGS


def values_on_curves(trades: Sequence[Trade], market: Market, name: str, curves: list[SurvivalCurve]) -> Floats:
    """By trade and curve: the value of each trade that depends on `name`, were each of `curves` that name's.

    The built-in rules value all the curves at once. A user's rule knows one curve only, and is called for each.
    """
    pricer = Pricer(market.with_credit({name: stack(curves)}))
    built_in = not market.pricer and has_built_in_credit_rules(pricer)
    values = _cds_values(trades, pricer, len(curves)) if built_in else {}
    table = np.empty((len(trades), len(curves)))
    for position, trade in enumerate(trades):
        if position in values:
            table[position] = values[position]
        elif built_in and (summed := _sum_of_legs(trade, pricer)) is not None:
            table[position] = summed
        else:
            table[position] = [trade.accept(Pricer.of(market.with_credit({name: curve}))).pv for curve in curves]
    return table


def _cds_values(trades: Sequence[Trade], pricer: Pricer, curve_count: int) -> dict[int, Floats]:
    """By the position of each CDS, its value on each curve of the pricer's stack."""
    batches, errors = batch_cds(trades, pricer)
    if errors:
        raise InputError(fault for error in errors.values() for fault in error.faults)
    every_curve = np.arange(curve_count)[:, None]
    values: dict[int, Floats] = {}
    for batch in batches:
        values.update(zip(batch.positions, batch.pv(batch.values, every_curve).T, strict=True))
    return values


def _sum_of_legs(trade: Trade, pricer: Pricer) -> Real | None:
    """A trade's value on each curve of the pricer's stack, or `None` if a user's rule has a part in it."""
    if pricer.rule(trade) not in SUMS_OF_LEGS:
        return None
    market = pricer.market
    legs = trade.legs(market.date)
    if not all(map(takes_a_stack, legs)):
        return None
    currency = trade.paid_in(market)
    value, _ = leg_values(legs, pricer.in_currency(currency))
    return value * market.fx_rate(currency)
