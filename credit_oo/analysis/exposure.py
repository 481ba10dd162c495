"""Every netting set's exposure and adjustments."""

from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any, cast

import numpy as np
from attrs import evolve

from credit_oo.adjustments import CVA, DVA, FBA, FCA, KVA, MVA, Adjustment, ColVA, Estimate, Treasury
from credit_oo.analysis.results import SetResults
from credit_oo.analysis.workers import Workers
from credit_oo.core import Faults, FrozenMap, Progress, replaced
from credit_oo.market import Market
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import Book, NettingSet, Settings
from credit_oo.pricing import Price
from credit_oo.simulation import BLOCK, Exposure, Simulation

ADJUSTMENTS = ("cva", "dva", "fca", "fba", "colva", "mva", "kva", "treasury")
#: By name: an adjustment's sign, and its estimate.
Charges = Mapping[str, tuple[int, Estimate]]


def simulation_for(market: Market, settings: Settings) -> Simulation:
    return Simulation(
        market,
        paths=settings.paths,
        seed=settings.seed,
        grid=settings.grid,
        pfe_quantile=settings.pfe_quantile,
        mpor_flows=settings.mpor_flows,
    )


def adjustments_for(simulation: Simulation, settings: Settings) -> dict[str, Adjustment]:
    """Each under the name of its column in the results."""
    own, first, policy, funder = settings.own, settings.first_to_default, settings.funding_policy, settings.funder
    return {
        "cva": CVA(simulation, own=own, first_to_default=first),
        "dva": DVA(simulation, own=own, first_to_default=first),
        "fca": FCA(simulation, own=own, policy=policy, funder=funder, borrow_spread=settings.borrow_spread),
        "fba": FBA(simulation, own=own, policy=policy, funder=funder, lend_spread=settings.lend_spread),
        "colva": ColVA(simulation, own=own),
        "mva": MVA(simulation, own=own, policy=policy, funder=funder, borrow_spread=settings.borrow_spread),
        "kva": KVA(
            simulation,
            own=own,
            capital_ratio=settings.capital_ratio,
            hurdle_rate=settings.hurdle_rate,
            cap_maturity_adjustment=settings.cap_maturity_adjustment,
        ),
        "treasury": Treasury(simulation, own=own, policy=policy, funder=funder),
        **{name: make(simulation, own=own) for name, make in settings.adjustments.items()},
    }


def charges_of(adjustments: Mapping[str, Adjustment], exposure: Exposure) -> Charges:
    """Each adjustment with its sign, but no KVA if a trade has no regulatory class."""
    return {
        name: (each.sign, each.charge(exposure))
        for name, each in adjustments.items()
        if name != "kva" or not exposure.undeclared
    }


def changes(before: Charges | None, after: Charges | None) -> dict[str, Estimate]:
    """The change in each adjustment that both have, and in their `"net"` sum. A netting set that is absent has none."""
    sides = [(side, charges) for side, charges in ((-1, before), (1, after)) if charges is not None]
    names = [name for name in sides[0][1] if name in sides[-1][1]]
    moves = {name: Estimate(np.sum([side * each[name][1].batches for side, each in sides], axis=0)) for name in names}
    return {**moves, "net": Estimate.combine((sides[0][1][name][0], moves[name]) for name in names)}


def in_blocks(sets: Sequence[NettingSet], workers: Workers) -> list[Sequence[NettingSet]]:
    """As large as memory allows, since a block shares each day's paths, and the same number for each worker."""
    count = min(-(-len(sets) // (BLOCK * workers.count)) * workers.count, len(sets))
    return [sets[len(sets) * place // count : len(sets) * (place + 1) // count] for place in range(count)]


def _nonlinear(simulation: Simulation, settings: Settings) -> Nonlinear:
    return Nonlinear(
        simulation,
        own=settings.own,
        borrow_spread=settings.borrow_spread,
        lend_spread=settings.lend_spread,
        policy=settings.funding_policy,
        close_out=settings.close_out,
        hedge_funding=settings.hedge_funding,
        repo_spread=settings.repo_spread,
        solver=settings.solver,
    )


def _adjust_block(job: tuple[Simulation, Settings], sets: Sequence[NettingSet]) -> list[dict[str, Any]]:
    """The fields of each one's `SetResults`. Its trades are taken out, so that they need not be sent back."""
    (simulation, settings), found, faults = job, [], Faults()
    adjustments = adjustments_for(simulation, settings)
    for exposure in simulation.exposures(sets, own=settings.own):
        with faults.gather():
            held, charges = exposure.netting_set, charges_of(adjustments, exposure)
            kva, ead = cast(KVA, adjustments["kva"]), exposure.ead
            solved = held.accept(nonlinear := _nonlinear(simulation, settings)) if settings.nonlinear else None
            found.append(
                {
                    "exposure": evolve(exposure.without_shares(), netting_set=replaced(held, trades=())),
                    "adjustments": FrozenMap((name, charge) for name, (_, charge) in charges.items()),
                    "net": Estimate.combine(charges.values()),
                    "capital": None
                    if ead is None
                    else {risk: ead * rate for risk, rate in kva.capital_rates(exposure).items()},
                    "nonlinear": solved,
                    "aggregation": nonlinear.aggregation(held, solved) if solved and settings.aggregation else None,
                }
            )
    faults.raise_any()
    return found


def adjust_book(
    book: Book, price: Price, simulation: Simulation, progress: Progress, workers: Workers
) -> Mapping[str, SetResults]:
    sets, by_set = {each.id: each for each in book.netting_sets}, {}
    for block in workers.map(_adjust_block, (simulation, book.settings), in_blocks(book.netting_sets, workers)):
        for figures in block:
            held = sets[figures["exposure"].netting_set.id]
            figures["exposure"] = evolve(figures["exposure"], netting_set=held)
            by_set[held.id] = SetResults(pv=fsum(price.parts[label].pv for label in held.labelled), **figures)
        progress(len(block) / len(sets))
    return FrozenMap(by_set)
