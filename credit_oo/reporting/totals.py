"""The sums and rankings that the page, the charts and the terminal share."""

from heapq import nlargest
from math import fsum
from typing import Any

from credit_oo.analysis import ADJUSTMENTS, Results
from credit_oo.core import Table
from credit_oo.portfolio import Settings
from credit_oo.reporting.adjustment_tables import adjustment_values
from credit_oo.risk import TOTAL, Sensitivities

#: The label of the row for the trades that are in no netting set.
NOT_NETTED = "(not netted)"
#: The built-in adjustments that are added to the price. The others are taken from it.
_BENEFITS = ("dva", "fba", "colva", "treasury")


def signs(settings: Settings) -> dict[str, int]:
    """Each adjustment's sign in the value, by name: 1 for a benefit and -1 for a cost."""
    by_name = {name: 1 if name in _BENEFITS else -1 for name in ADJUSTMENTS}
    for name, make in settings.adjustments.items():
        adjustment_class = getattr(make, "func", make)  # one with settings of its own is a `partial`
        by_name[name] = getattr(adjustment_class, "sign", -1)
    return by_name


def sets_by_cva(results: Results) -> list[str]:
    """The ids of the netting sets, the largest CVA first."""
    sets = results.netting_sets or {}
    return sorted(sets, key=lambda set_id: -sets[set_id].adjustments["cva"].value)


def _total_row(rows: list[tuple[Any, ...]], label: str) -> tuple[Any, ...]:
    """A row with the label and the sum of each column after the first. A sum that lacks a term is None."""
    _, *columns = zip(*rows, strict=True)
    return (label, *(None if None in column else fsum(column) for column in columns))


def values(results: Results) -> Table:
    """Price, adjustments and value: of the book, then of each netting set by its CVA, then of the trades in none."""
    columns = tuple(signs(results.book.settings))
    sets = results.netting_sets or {}
    rows: list[tuple[Any, ...]] = [
        (set_id, sets[set_id].pv, *adjustment_values(sets[set_id].adjustments, columns), sets[set_id].value)
        for set_id in sets_by_cva(results)
    ]
    if results.book.trades:
        unnetted_pv = results.price.pv - fsum(set_results.pv for set_results in sets.values())
        rows.append((NOT_NETTED, unnetted_pv, *(0.0 for _ in columns), unnetted_pv))
    return Table(("netting_set", "pv", *columns, "value"), [_total_row(rows, TOTAL), *rows])


def net_changes_by_scenario(results: Results) -> dict[str, float]:
    """Each scenario's net change in the adjustments, summed over the netting sets."""
    return {
        scenario: fsum(changes["net"].value for changes in by_set.values())
        for scenario, by_set in results.adjustment_moves.items()
    }


def names_by_loss(results: Results) -> list[str]:
    """Every name, with first the one whose default moves the book most."""
    ladder = results.ladder.pnl
    return sorted(results.book.names, key=lambda name: -abs(ladder[name]["D"]) if name in ladder else 0.0)


def cva_drivers(results: Results, most: int) -> Table:
    """The trades with the largest shares of CVA, of either sign."""
    by_set = {set_id: set_results.adjustments["cva"] for set_id, set_results in (results.netting_sets or {}).items()}
    shares = (
        (label, set_id, share)
        for set_id, cva in by_set.items()
        for label, share in zip(cva.shares.labels, cva.shares.figures.tolist(), strict=True)
    )
    total = fsum(cva.value for cva in by_set.values())
    rows = [
        (label, set_id, results.price.parts[label].pv, share, share / total if total else None)
        for label, set_id, share in nlargest(most, shares, key=lambda row: abs(row[2]))
    ]
    return Table(("id", "netting_set", "pv", "cva", "share"), rows)


def risk_by_curve(results: Sensitivities) -> Table:
    """The book's sensitivities, with each curve's quotes added up: the largest first, and jumps to default last."""
    groups: dict[tuple[bool, str], list[tuple[Any, ...]]] = {}
    for set_id, risk, name, *_, pv, cva, dva, fva in results.by_netting_set.rows:
        if set_id == TOTAL:
            is_jump = risk == "jump_to_default"
            label = f"{name} {risk.replace('_', ' ')}"
            groups.setdefault((is_jump, label), []).append((label, pv, cva, dva, fva))

    def rank(group: tuple[bool, tuple[Any, ...]]) -> tuple[bool, float]:
        is_jump, (_, pv, cva, *_) = group
        return is_jump, -abs(cva or pv or 0)

    sums = [(is_jump, _total_row(rows, label)) for (is_jump, label), rows in groups.items()]
    return Table(("risk", "pv", "cva", "dva", "fva"), [row for _, row in sorted(sums, key=rank)])
