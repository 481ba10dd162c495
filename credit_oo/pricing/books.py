"""The prices of a netting set's trades, or a book's: together where that is quicker, and else one by one."""

from collections.abc import Callable, Sequence
from functools import partial
from math import isfinite
from typing import Any

import numpy as np

from credit_oo.core import Faults, Floats, InputError, replaced, silent
from credit_oo.market import Market
from credit_oo.portfolio import Book, FixedLeg, ModelLeg, NettingSet, Trade
from credit_oo.pricing.coupons.batch import LegBatch
from credit_oo.pricing.coupons.swaps import price_swap
from credit_oo.pricing.price import Flows, LazyFlows, Price
from credit_oo.pricing.pricer import Pricer
from credit_oo.pricing.strips import Contracts
from credit_oo.pricing.sums_of_legs import SUMS_OF_LEGS

#: So many trades' flows are in memory at once.
CHUNK = 2000
FlowsOf = Callable[[Trade], Sequence[Flows]]


def _flows_of(pricer: Pricer, trade: Trade) -> Sequence[Flows]:
    return trade.accept(pricer).legs


def is_plain(pricer: Pricer, trade: Trade) -> bool:
    """Whether a trade may be the sum of legs that need no name."""
    return pricer.rule(trade) in SUMS_OF_LEGS and not trade.names


def _plain(pricer: Pricer, trades: Sequence[Trade]) -> Floats:
    """By trade: the value, the accrued, and the annuity of its fixed legs. One to be priced alone has NaN."""
    joined, figures = LegBatch(trades, pricer, partial(is_plain, pricer)), np.zeros((3, len(trades)))
    try:
        for each, flows, fx in joined.flows(pricer):
            figures[0] += fx * joined.by_trade(each, flows.pv)
            figures[1] += fx * joined.by_trade(each, flows.accrued)
            if isinstance(leg := each.leg, FixedLeg):
                figures[2] += fx * joined.by_trade(each, leg.notional * leg.schedule.fraction * flows.discount)
    except InputError:  # one by one, each fault gets its trade
        figures[0] = np.nan
    figures[0, joined.others] = np.nan
    return figures.T


def _protection(pricer: Pricer, trades: Sequence[Trade], flows_of: FlowsOf) -> list[Price | None]:
    prices: list[Price | None] = [None] * len(trades)
    for contracts in Contracts.among(trades, pricer):
        figures = (each.tolist() for each in contracts.figures())
        for place, pv, accrued, par, upfront in zip(contracts.places, *figures, strict=True):
            legs = LazyFlows(flows_of, trades[place])
            prices[place] = Price(
                pv=pv, accrued=accrued, par_rate=par if par >= 0 else None, upfront=upfront, legs=legs
            )
    return prices


def _check_stocks(trades: Sequence[Trade], market: Market) -> None:
    """A stock has one spot, so all trades on it must pay in one currency."""
    if len({trade.paid_in(market) for trade in trades}) < 2:
        return
    first: dict[str, Trade] = {}
    for trade in trades:
        for leg in trade.legs(market.date) if trade.visited_as() is Trade else ():
            if isinstance(leg, ModelLeg) and leg.stock:
                other = first.setdefault(leg.stock, trade).paid_in(market)
                if other != trade.paid_in(market):
                    raise InputError([trade.fault(f"another trade has {leg.stock} priced in {other}", "currency")])


def price_trades(pricer: Pricer, trades: Sequence[Trade]) -> list[Price]:
    flows_of, faults, alone = partial(_flows_of, replaced(pricer, progress=silent, mapper=None)), Faults(), []
    prices = _protection(pricer, trades, flows_of)
    left = [place for place, price in enumerate(prices) if price is None]
    chunks = [[trades[place] for place in left[first : first + CHUNK]] for first in range(0, len(left), CHUNK)]
    shared_out = pricer.mapper if len(chunks) > 1 else None
    found = shared_out(_plain, flows_of.args[0], chunks) if shared_out else (_plain(pricer, each) for each in chunks)
    for place, (pv, accrued, annuity) in zip(left, (row for each in found for row in each.tolist()), strict=True):
        if isfinite(pv):
            trade: Any = trades[place]
            par = trade.rate - pv / annuity if annuity and pricer.rule(trade) is price_swap else None
            prices[place] = Price(pv=pv, accrued=accrued, par_rate=par, legs=LazyFlows(flows_of, trade))
        else:
            alone.append(trades[place])
            with faults.gather():
                prices[place] = trades[place].accept(pricer)
        if not place % 100:
            pricer.progress(100 / len(trades))
    faults.raise_any()
    _check_stocks(alone, pricer.market)
    return [price for price in prices if price]


@Pricer.register(NettingSet, Book)
def _price_holder(pricer: Pricer, holder: NettingSet | Book) -> Price:
    labelled = holder.labelled
    return Price.total(price_trades(pricer, list(labelled.values())), list(labelled))
