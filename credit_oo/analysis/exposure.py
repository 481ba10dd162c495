"""Every netting set's adjustments, today and after each scenario."""

from collections.abc import Iterable, Mapping
from math import fsum

from attrs import evolve

from credit_oo.adjustments import CVA, DVA, FBA, FCA, Adjustment, Estimate
from credit_oo.analysis.results import SetResults
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Faults
from credit_oo.core.visitor import Progress
from credit_oo.events import Outcome
from credit_oo.events.pnl import may_differ
from credit_oo.market import Market
from credit_oo.portfolio import Book, NettingSet, Settings
from credit_oo.pricing import Price
from credit_oo.simulation import Exposure, Simulation


def simulation_for(market: Market, settings: Settings) -> Simulation:
    return Simulation(
        market, paths=settings.paths, seed=settings.seed, grid=settings.grid, pfe_quantile=settings.pfe_quantile
    )


def _adjustments(simulation: Simulation, settings: Settings) -> dict[str, Adjustment]:
    own, first = settings.own, settings.first_to_default
    return {
        "cva": CVA(simulation, own=own, first_to_default=first),
        "dva": DVA(simulation, own=own, first_to_default=first),
        "fca": FCA(simulation, own=own, borrow_spread=settings.borrow_spread),
        "fba": FBA(simulation, own=own, lend_spread=settings.lend_spread),
    }


def _charges(adjustments: Mapping[str, Adjustment], exposure: Exposure) -> tuple[dict[str, Estimate], Estimate]:
    """Each adjustment, and their sum with signs."""
    charges = {name: adjustment.charge(exposure) for name, adjustment in adjustments.items()}
    return charges, Estimate.combine((adjustments[name].sign, charge) for name, charge in charges.items())


def adjust_book(book: Book, price: Price, simulation: Simulation, progress: Progress) -> Mapping[str, SetResults]:
    adjustments, by_set, faults = _adjustments(simulation, book.settings), {}, Faults()
    for exposure in simulation.exposures(book.netting_sets, progress):
        with faults.gather():
            charges, net = _charges(adjustments, exposure)
            pv = fsum(price.parts[label].pv for label in exposure.netting_set.labelled)
            by_set[exposure.netting_set.id] = SetResults(
                exposure=exposure, pv=pv, adjustments=FrozenMap(charges), net=net
            )
    faults.raise_any()
    return FrozenMap(by_set)


def adjustment_moves(
    book: Book, market: Market, today: Mapping[str, SetResults], after: Outcome
) -> Mapping[str, Mapping[str, Estimate]]:
    """For each netting set that a scenario touches, the change in each adjustment, and in their `"net"` sum.

    The paths are the same. A set is simulated again only if its trades' values change, and is released if closed out.
    """
    olds, news = {each.id: each for each in book.with_ids().netting_sets}, after.book.netting_sets
    simulation = simulation_for(after.market, after.book.settings)
    resimulated = [each for each in news if each.id not in olds or _revalued(olds[each.id], market, each, after.market)]
    exposures = {each.netting_set.id: each for each in simulation.exposures(resimulated)}
    for each in news:
        if each.id not in exposures and _parties(olds[each.id], book, market) != _parties(
            each, after.book, after.market
        ):
            exposures[each.id] = evolve(today[each.id].exposure, netting_set=each)
    adjustments, moves = _adjustments(simulation, after.book.settings), {}
    for key in {**today, **exposures}:
        terms: list[tuple[float, Mapping[str, Estimate]]] = []
        if key in exposures:
            charges, net = _charges(adjustments, exposures[key])
            terms.append((1, {**charges, "net": net}))
        if key in today and (terms or key in after.close_outs):
            terms.append((-1, {**today[key].adjustments, "net": today[key].net}))
        if terms:
            moves[key] = {name: Estimate.combine((sign, each[name]) for sign, each in terms) for name in terms[0][1]}
    return FrozenMap(moves)


def _revalued(old: NettingSet, before: Market, new: NettingSet, after: Market) -> bool:
    pairs = zip(old.trades, new.trades, strict=True)
    return len(old.trades) != len(new.trades) or any(may_differ(was, before, now, after) for was, now in pairs)


def _parties(netting_set: NettingSet, book: Book, market: Market) -> Iterable[object]:
    """All that the adjustments take from the two parties, and from the settings."""
    names = filter(None, (netting_set.counterparty, book.settings.own))
    return [evolve(book.settings, own=None), *((name.recovery, id(market.credit.get(name.name))) for name in names)]
