"""Every netting set's adjustments, today and after each scenario."""

from collections.abc import Iterable, Mapping
from math import fsum
from typing import cast

from attrs import evolve

from credit_oo.adjustments import CVA, DVA, FBA, FCA, KVA, MVA, Adjustment, ColVA, Estimate, Treasury
from credit_oo.analysis.results import SetResults
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Faults
from credit_oo.core.visitor import Progress
from credit_oo.events import Outcome
from credit_oo.events.pnl import may_differ
from credit_oo.market import Market
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import Book, NettingSet, Settings
from credit_oo.pricing import Price
from credit_oo.simulation import Exposure, Simulation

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
        "kva": KVA(simulation, own=own, capital_ratio=settings.capital_ratio, hurdle_rate=settings.hurdle_rate),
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
    moves = {name: Estimate.combine((side, charges[name][1]) for side, charges in sides) for name in names}
    return {**moves, "net": Estimate.combine((sides[0][1][name][0], moves[name]) for name in names)}


def adjust_book(book: Book, price: Price, simulation: Simulation, progress: Progress) -> Mapping[str, SetResults]:
    adjustments, by_set, faults = adjustments_for(simulation, book.settings), {}, Faults()
    kva = cast(KVA, adjustments["kva"])
    for exposure in simulation.exposures(book.netting_sets, progress, own=book.settings.own):
        with faults.gather():
            charges, ead = charges_of(adjustments, exposure), exposure.ead
            by_set[exposure.netting_set.id] = SetResults(
                exposure=exposure,
                pv=fsum(price.parts[label].pv for label in exposure.netting_set.labelled),
                adjustments=FrozenMap((name, charge) for name, (_, charge) in charges.items()),
                net=Estimate.combine(charges.values()),
                capital=None
                if ead is None
                else {risk: ead * rate for risk, rate in kva.capital_rates(exposure).items()},
            )
    faults.raise_any()
    return FrozenMap(by_set)


def with_nonlinear(
    by_set: Mapping[str, SetResults], simulation: Simulation, settings: Settings, progress: Progress
) -> Mapping[str, SetResults]:
    nonlinear = Nonlinear(
        simulation,
        own=settings.own,
        borrow_spread=settings.borrow_spread,
        lend_spread=settings.lend_spread,
        policy=settings.funding_policy,
        close_out=settings.close_out,
        hedge_funding=settings.hedge_funding,
        solver=settings.solver,
    )
    solved, faults = {}, Faults()
    for name, each in by_set.items():
        with faults.gather():
            value = each.exposure.netting_set.accept(nonlinear)
            aggregation = nonlinear.aggregation(each.exposure.netting_set, value) if settings.aggregation else None
            solved[name] = evolve(each, nonlinear=value, aggregation=aggregation)
        progress(1 / len(by_set))
    faults.raise_any()
    return FrozenMap(solved)


def adjustment_moves(
    book: Book, market: Market, today: Mapping[str, SetResults], after: Outcome
) -> Mapping[str, Mapping[str, Estimate]]:
    """For each netting set that a scenario touches, the change in each adjustment, and in their `"net"` sum.

    The paths are the same. A set is simulated again only if its exposure can change, and is released if closed out.
    """
    olds, settings = {each.id: each for each in book.with_ids().netting_sets}, after.book.settings
    simulation, exposures, again = simulation_for(after.market, settings), {}, []
    linked = {name for pair in market.default_correlations for name in pair}
    for each in after.book.netting_sets:
        if each.id not in olds or _revalued(olds[each.id], market, each, after.market):
            again.append(each)
        elif _parties(olds[each.id], book, market) != _parties(each, after.book, after.market):
            # Under a copula, a party's curve moves what is owed at its default.
            if linked & {each.counterparty.name, settings.own.name if settings.own else None}:
                again.append(each)
            else:
                exposures[each.id] = evolve(today[each.id].exposure, netting_set=each)
    exposures |= {each.netting_set.id: each for each in simulation.exposures(again, own=settings.own)}
    adjustments, moves = adjustments_for(simulation, settings), {}
    for key in {**today, **exposures}:
        if key in exposures or key in after.close_outs:
            before = (
                {n: (adjustments[n].sign, each) for n, each in today[key].adjustments.items()} if key in today else None
            )
            moves[key] = changes(before, charges_of(adjustments, exposures[key]) if key in exposures else None)
    return FrozenMap(moves)


def _revalued(old: NettingSet, before: Market, new: NettingSet, after: Market) -> bool:
    pairs = zip(old.trades, new.trades, strict=True)
    return len(old.trades) != len(new.trades) or any(may_differ(was, before, now, after) for was, now in pairs)


def _parties(netting_set: NettingSet, book: Book, market: Market) -> Iterable[object]:
    """All that the adjustments take from the two parties, and from the settings."""
    names = filter(None, (netting_set.counterparty, book.settings.own, book.settings.funder))
    return [book.settings, netting_set.csa, *((name, id(market.credit.get(name.name))) for name in names)]
