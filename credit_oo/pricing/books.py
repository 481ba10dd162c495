"""The prices of a netting set's trades, or a book's: together where that is quicker, and else one by one."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import isfinite

import numpy as np

from credit_oo.core.errors import Faults, InputError
from credit_oo.market import Market
from credit_oo.portfolio import Book, FixedLeg, ModelLeg, NettingSet, Trade
from credit_oo.pricing.joined import Joined
from credit_oo.pricing.price import Flows, Later, Price
from credit_oo.pricing.pricer import Pricer
from credit_oo.pricing.strips import Contracts
from credit_oo.pricing.trades import SUMS_OF_LEGS, price_swap

#: So many trades' flows are in memory at once.
CHUNK = 2000
FlowsOf = Callable[[Trade], Sequence[Flows]]


def _flows_of(pricer: Pricer, trade: Trade) -> Sequence[Flows]:
    return trade.accept(pricer).legs


def is_plain(pricer: Pricer, trade: Trade) -> bool:
    """Whether a trade may be the sum of legs that need no name."""
    return pricer.rule(trade) in SUMS_OF_LEGS and not trade.names


def _plain(pricer: Pricer, trades: Sequence[Trade], flows_of: FlowsOf) -> list[Price | None]:
    joined = Joined(trades, pricer, partial(is_plain, pricer))
    pv, accrued, annuity = np.zeros((3, len(trades)))
    for each, flows, fx in joined.flows(pricer):
        pv += fx * joined.by_trade(each, flows.pv)
        accrued += fx * joined.by_trade(each, flows.accrued)
        if isinstance(leg := each.leg, FixedLeg):
            annuity += fx * joined.by_trade(each, leg.notional * leg.schedule.fraction * flows.discount)
    prices: list[Price | None] = [None] * len(trades)
    others = set(joined.others)
    for place, (trade, value, interest, unit) in enumerate(
        zip(trades, *(e.tolist() for e in (pv, accrued, annuity)), strict=True)
    ):
        if place not in others and isfinite(value):
            par = trade.rate - value / unit if unit and pricer.rule(trade) is price_swap else None
            prices[place] = Price(pv=value, accrued=interest, par_rate=par, legs=Later(flows_of, trade))
    return prices


def _protection(pricer: Pricer, trades: Sequence[Trade], flows_of: FlowsOf) -> list[Price | None]:
    prices: list[Price | None] = [None] * len(trades)
    for contracts in Contracts.among(trades, pricer):
        figures = (each.tolist() for each in contracts.figures())
        for place, pv, accrued, par, upfront in zip(contracts.places, *figures, strict=True):
            legs = Later(flows_of, trades[place])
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
    flows_of, faults, alone = partial(_flows_of, pricer), Faults(), []
    prices = _protection(pricer, trades, flows_of)
    left = [place for place, price in enumerate(prices) if price is None]
    for first in range(0, len(left), CHUNK):
        places = left[first : first + CHUNK]
        found: list[Price | None] = [None] * len(places)
        with suppress(InputError):  # one by one, each fault gets its trade
            found = _plain(pricer, [trades[place] for place in places], flows_of)
        for place, price in zip(places, found, strict=True):
            if price is None:
                alone.append(trades[place])
                with faults.gather():
                    price = trades[place].accept(pricer)
            prices[place] = price
        pricer.progress(len(places) / len(left))
    faults.raise_any()
    _check_stocks(alone, pricer.market)
    return [price for price in prices if price]


@Pricer.register(NettingSet, Book)
def _price_holder(pricer: Pricer, holder: NettingSet | Book) -> Price:
    labelled = holder.labelled
    return Price.total(price_trades(pricer, list(labelled.values())), list(labelled))
