"""Each trade's change in price."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from credit_oo.core import Floats
from credit_oo.events import after_default
from credit_oo.market import Market
from credit_oo.portfolio import Counterparty, Trade, trades_by_name
from credit_oo.pricing import CHUNK, Contracts, LegBatch, Pricer, price_trades, raise_in_order, values_on_curves
from credit_oo.risk.factors import Bump, Changes, Factor, RiskKind
from credit_oo.risk.names import NameBumps


def under_market_moves(trades: Sequence[Trade], market: Market, moves: Sequence[Bump]) -> Floats:
    """By move and trade. Plain legs are joined once, and valued on each market."""
    pricers = [Pricer.of(each) for each in (market, *(move.market(market) for move in moves))]
    values = np.zeros((len(pricers), len(trades)))
    for first in range(0, len(trades) if moves else 0, CHUNK):
        chunk, cells = trades[first : first + CHUNK], values[:, first : first + CHUNK]
        joined = LegBatch(chunk, pricers[0])
        for row, pricer in zip(cells, pricers, strict=True):
            batch_values = joined.value(pricer)
            raise_in_order(batch_values.errors)
            row[:] = batch_values.pv
            row[joined.others] = [each.pv for each in price_trades(pricer, [chunk[place] for place in joined.others])]
    changes: Floats = values[1:] - values[0]
    return changes


def under_name_bumps(trades: Mapping[str, Trade], market: Market, bumps: Mapping[str, NameBumps]) -> Iterator[Changes]:
    labels, listed = list(trades), list(trades.values())
    left = set(range(len(listed)) if bumps else ())
    for contracts in Contracts.among(listed, Pricer.of(market)) if bumps else ():
        for name, places, changes in _on_strips(contracts, bumps):
            left.difference_update(places)
            yield Changes(name.factors, [labels[place] for place in places], changes)
    for key, held in trades_by_name({labels[place]: listed[place] for place in sorted(left)}).items():
        if key in bumps:
            yield Changes(bumps[key].factors, list(held), _one_by_one(list(held.values()), market, bumps[key]))


def _on_strips(contracts: Contracts, bumps: Mapping[str, NameBumps]) -> Iterator[tuple[NameBumps, list[int], Floats]]:
    """The standard CDS on names that moved by a Jacobian. Those have the same pillars, and so as many factors."""
    moved = [
        (row, each) for row, key in enumerate(contracts.names) if (each := bumps.get(key)) and each.rates is not None
    ]
    if not moved:
        return
    count, firsts = len(moved[0][1].factors), np.full(len(contracts.names), -1)
    firsts[[row for row, _ in moved]] = count * np.arange(len(moved))
    values = contracts.strip.values(np.concatenate([each.rates for _, each in moved if each.rates is not None]))
    held = np.flatnonzero(firsts[contracts.rows] >= 0)
    held = held[np.argsort(contracts.rows[held], kind="stable")]
    rows = firsts[contracts.rows[held]] + np.arange(count)[:, None]
    recoveries = np.array([f.bump if f.risk is RiskKind.RECOVERY else 0.0 for _, each in moved for f in each.factors])
    changes = contracts.pv(values, rows, held, recoveries[rows]) - contracts.figures()[0][held]
    ends, places = np.cumsum(np.bincount(rows[0] // count)).tolist(), np.array(contracts.places)[held].tolist()
    for (_, each), first, last in zip(moved, [0, *ends], ends, strict=False):
        yield each, places[first:last], changes[:, first:last]


def _one_by_one(trades: Sequence[Trade], market: Market, bumps: NameBumps) -> Floats:
    key = bumps.name.name
    curves = [market.survival_curve(key), *(move.credit[key] for move in bumps.moves)]
    today, *values = values_on_curves(trades, market, key, curves).T
    for place, move in enumerate(bumps.moves):
        if name := move.name:
            values[place] = values_on_curves([each.renamed(name) for each in trades], market, key, [move.credit[key]])[
                :, 0
            ]
    changes: Floats = np.array(values) - today
    return changes


def at_default(trades: Mapping[str, Trade], market: Market, name: Counterparty, values: Mapping[str, float]) -> Changes:
    """`trades` depend on the name, and have these `values` today."""
    after = after_default(name, trades, Pricer.of(market))
    changes = np.array([[after[label] - values[label] for label in trades]])
    return Changes([Factor(RiskKind.JUMP_TO_DEFAULT, name.name)], list(trades), changes)
