"""A book's sensitivities, by trade and by netting set."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from math import fsum, isnan
from typing import Any

import numpy as np
from attrs import field, frozen

from credit_oo.analysis import (
    Displayed,
    StageProgress,
    Workers,
    adjustment_warnings,
    calibrate,
    ignore_progress,
    in_blocks,
    input_warnings,
    price_warnings,
    simulation_for,
)
from credit_oo.calibration import Calibration
from credit_oo.core import Fault, Floats, Table
from credit_oo.events import close_out
from credit_oo.market import Market
from credit_oo.portfolio import Book, trades_by_name
from credit_oo.pricing import Price, Pricer
from credit_oo.risk import prices
from credit_oo.risk.factors import Bump, Changes, Factor, RiskKind
from credit_oo.risk.markets import Recalibration, market_moves, strained_crosses
from credit_oo.risk.names import name_bumps
from credit_oo.risk.netting_sets import COLUMNS, Found, Job, bump_block

#: The name of the whole book's rows.
TOTAL = "(total)"


@frozen(kw_only=True, eq=False, repr=False, slots=False)
class Sensitivities(Displayed):
    """Each figure is the change for one factor's bump. A row in which nothing moves is left out."""

    book: Book
    warnings: tuple[Fault, ...]
    #: The changes in price as arrays, which `by_trade` lists.
    changes: Sequence[Changes]
    #: What a default costs each netting set that it closes out.
    _close_outs: Mapping[tuple[str, Factor], float] = field(alias="close_outs")
    _adjustments: Found | None = field(alias="adjustments")

    @cached_property
    def by_trade(self) -> Table:
        """The change in each trade's price."""
        rows = [
            (label, *factor, change)
            for each in self.changes
            for factor, row in zip(each.factors, each.values.tolist(), strict=True)
            for label, change in zip(each.labels, row, strict=True)
            if change
        ]
        return Table(("id", *Factor._fields, "pv"), rows)

    @cached_property
    def by_netting_set(self) -> Table:
        """The change in price and in each adjustment: first for the whole book, then for each netting set."""
        holders = {label: each.id for each in self.book.netting_sets for label in each.labelled}
        cells: dict[str, dict[Factor, Floats]] = {TOTAL: {}, **{each.id: {} for each in self.book.netting_sets}}

        def add(key: str | None, factor: Factor, columns: int | slice, change: Any) -> None:
            for each in filter(None, (TOTAL, key)):
                cells[each].setdefault(factor, np.zeros(1 + len(COLUMNS)))[columns] += change

        for each in self.changes:
            groups: dict[str | None, list[int]] = {}
            for place, label in enumerate(each.labels):
                groups.setdefault(holders.get(label), []).append(place)
            for key, places in groups.items():
                for factor, change in zip(each.factors, each.values[:, places].sum(axis=1), strict=True):
                    add(key, factor, 0, change)
        for (key, factor), loss in self._close_outs.items():
            add(key, factor, 0, loss)
        for key, found in (self._adjustments or {}).items():
            for factor, changes in found.items():
                add(key, factor, slice(1, None), changes)
        order, width = list(RiskKind), 1 if self._adjustments is None else 1 + len(COLUMNS)
        rows = [
            (key, *factor, *(None if n >= width or isnan(x) else x + 0.0 for n, x in enumerate(figures.tolist())))
            for key, found in cells.items()
            for factor, figures in sorted(found.items(), key=lambda item: order.index(item[0].risk))
            if figures.any()
        ]
        return Table(("netting_set", *Factor._fields, "pv", *COLUMNS), rows)


def sensitivities(
    book: Book,
    *,
    progress: StageProgress = ignore_progress,
    risks: Iterable[RiskKind | str] = tuple(RiskKind),
    adjustments: bool = True,
    calibration: Calibration | None = None,
    workers: Workers | None = None,
) -> Sensitivities:
    """Of price, and of CVA, DVA and FVA unless `adjustments` is off. Give the book's `calibration` if you have it."""
    kinds, workers = set(map(RiskKind, [risks] if isinstance(risks, str) else risks)), workers or Workers()
    refit = Recalibration(book, calibration or calibrate(book, progress))
    market, trades = refit.market, book.labelled
    price = book.accept(Pricer.of(market))
    (moves, chain), bumps = market_moves(refit, kinds), name_bumps(refit, kinds)
    shown = [place for place, move in enumerate(moves) if move.factor.risk in kinds]
    factors, chain = [moves[place].factor for place in shown], chain[shown]
    changes = [
        Changes(factors, list(trades), chain @ prices.under_market_moves(list(trades.values()), market, moves)),
        *prices.under_name_bumps(trades, market, bumps),
    ]
    jumps, close_outs = _jumps(book, market, price) if RiskKind.JUMP_TO_DEFAULT in kinds else ([], {})
    progress("Bumping prices", 1)
    found: Found | None = {} if adjustments else None
    if found is not None and book.netting_sets:
        simulation = simulation_for(market, book.settings)
        refit.warnings += [*adjustment_warnings(book, market), *strained_crosses(market, moves)]
        job = Job(
            simulation=simulation,
            settings=book.settings,
            moves=moves,
            bumps=bumps,
            jumps=RiskKind.JUMP_TO_DEFAULT in kinds,
        )
        for block, warnings in workers.map(bump_block, job, in_blocks(book.netting_sets, workers)):
            found |= {key: _chained(each, moves, factors, chain) for key, each in block.items()}
            refit.warnings += warnings
            progress("Bumping adjustments", len(block) / len(book.netting_sets))
    warnings_of_book = (*input_warnings(book, refit.calibration), *price_warnings(book, price))
    return Sensitivities(
        book=book,
        warnings=tuple(dict.fromkeys((*warnings_of_book, *refit.warnings))),
        changes=[*changes, *jumps],
        close_outs=close_outs,
        adjustments=found,
    )


def _chained(
    found: dict[Factor, Floats], moves: Sequence[Bump], factors: Collection[Factor], chain: Floats
) -> dict[Factor, Floats]:
    raw = np.array([found.pop(move.factor, np.zeros(len(COLUMNS))) for move in moves])
    return {factor: row[row != 0] @ raw[row != 0] for factor, row in zip(factors, chain, strict=True)} | found


def _jumps(book: Book, market: Market, price: Price) -> tuple[list[Changes], dict[tuple[str, Factor], float]]:
    """As the default rung of the ladder, which leaves out our own name."""
    values = {label: each.pv for label, each in price.parts.items()}
    held, sets, own = trades_by_name(book.labelled), book.by_counterparty, book.settings.own
    jumps, close_outs = [], {}
    for key, name in book.names.items():
        if name.state.defaulted or (own and own.name == key):
            continue
        jumps.append(jump := prices.at_default(held.get(key, {}), market, name, values))
        moved = dict(zip(jump.labels, jump.values[0].tolist(), strict=True))
        for each in sets.get(key, ()):
            before, move = (fsum(figures.get(label, 0.0) for label in each.labelled) for figures in (values, moved))
            close_outs[each.id, jump.factors[0]] = close_out(each, before, before + move, name.recovery)
    return jumps, close_outs
