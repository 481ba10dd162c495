"""How a scenario moves each netting set's adjustments."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from credit_oo.adjustments import Estimate
from credit_oo.analysis.exposure import Charges, adjustments_for, changes, charges_of, in_blocks
from credit_oo.analysis.results import SetResults
from credit_oo.analysis.workers import Workers
from credit_oo.core import FrozenMap
from credit_oo.events import Outcome, may_differ
from credit_oo.market import Market
from credit_oo.portfolio import Book, NettingSet, Settings
from credit_oo.simulation import ExposureAggregator, Simulation, aggregate_all


def adjustment_moves(
    book: Book, before: Simulation, today: Mapping[str, SetResults], after: Outcome, workers: Workers
) -> Mapping[str, Mapping[str, Estimate]]:
    """For each netting set that a scenario touches, the change in each adjustment, and in their `"net"` sum.

    The paths are the same. A set is simulated again only if its exposure can change, and is released if closed out.
    """
    olds, settings = {each.id: each for each in book.with_ids().netting_sets}, after.book.settings
    market, simulation, exposures, again = before.market, before.on(after.market), {}, []
    linked = {name for pair in market.default_correlations for name in pair}
    for each in after.book.netting_sets:
        if each.id not in olds or olds[each.id].csa != each.csa or _revalued(olds[each.id], market, each, after.market):
            again.append(each)
        elif _parties(olds[each.id], book, market) != _parties(each, after.book, after.market):
            # Under a copula, a party's curve moves what is owed at its default.
            if linked & {each.counterparty.name, settings.own.name if settings.own else None}:
                again.append(each)
            else:
                exposures[each.id] = evolve(today[each.id].exposure, netting_set=each)
    adjustments, moves = adjustments_for(simulation, settings), {}
    charges = {key: charges_of(adjustments, each) for key, each in exposures.items()}
    for block in workers.map(_charge_block, (simulation, settings), in_blocks(again, workers)):
        charges |= block
    for key in {**today, **charges}:
        if key in charges or key in after.close_outs:
            was = (
                {n: (adjustments[n].sign, each) for n, each in today[key].adjustments.items()} if key in today else None
            )
            moves[key] = changes(was, charges.get(key))
    return FrozenMap(moves)


def _charge_block(job: tuple[Simulation, Settings], sets: Sequence[NettingSet]) -> dict[str, Charges]:
    simulation, settings = job
    aggregators, adjustments = (
        [ExposureAggregator(simulation.account(each, settings.own), ()) for each in sets],
        adjustments_for(*job),
    )
    return {each.netting_set.id: charges_of(adjustments, each) for each in aggregate_all(aggregators, simulation.day)}


def _revalued(old: NettingSet, before: Market, new: NettingSet, after: Market) -> bool:
    pairs = zip(old.trades, new.trades, strict=True)
    return len(old.trades) != len(new.trades) or any(may_differ(was, before, now, after) for was, now in pairs)


def _parties(netting_set: NettingSet, book: Book, market: Market) -> Iterable[object]:
    """All that the adjustments take from the two parties, and from the settings."""
    names = filter(None, (netting_set.counterparty, book.settings.own, book.settings.funder))
    return [book.settings, *((name, id(market.credit.get(name.name))) for name in names)]
