"""The sums and rankings that the page, the charts and the terminal share."""

from heapq import nlargest
from math import fsum
from typing import Any

from credit_oo.analysis import ADJUSTMENTS, Results
from credit_oo.core import Table
from credit_oo.portfolio import Settings
from credit_oo.reporting.adjustment_tables import values_of
from credit_oo.risk import TOTAL, Sensitivities

NOT_NETTED = "(not netted)"


def signs(settings: Settings) -> dict[str, int]:
    """Each adjustment's sign in the value."""
    ours = {name: 1 if name in ("dva", "fba", "colva", "treasury") else -1 for name in ADJUSTMENTS}
    return ours | {
        name: getattr(getattr(make, "func", make), "sign", -1) for name, make in settings.adjustments.items()
    }


def sets_by_cva(results: Results) -> list[str]:
    sets = results.netting_sets or {}
    return sorted(sets, key=lambda name: -sets[name].adjustments["cva"].value)


def summed(rows: list[tuple[Any, ...]], label: str) -> tuple[Any, ...]:
    """A sum that lacks a term is absent."""
    columns = list(zip(*rows, strict=True))[1:]
    return (label, *(None if None in column else fsum(column) for column in columns))


def values(results: Results) -> Table:
    """From price to value: the book, then each netting set by its CVA, then the trades in none."""
    columns, sets = tuple(signs(results.book.settings)), results.netting_sets or {}
    rows: list[tuple[Any, ...]] = [
        (name, sets[name].pv, *values_of(sets[name].adjustments, columns), sets[name].value)
        for name in sets_by_cva(results)
    ]
    if results.book.trades:
        loose = results.price.pv - fsum(each.pv for each in sets.values())
        rows.append((NOT_NETTED, loose, *(0.0 for _ in columns), loose))
    return Table(("netting_set", "pv", *columns, "value"), [summed(rows, TOTAL), *rows])


def names_by_loss(results: Results) -> list[str]:
    """Every name, with first the one whose default moves the book most."""
    ladder = results.ladder.pnl
    return sorted(results.book.names, key=lambda name: -abs(ladder[name]["D"]) if name in ladder else 0.0)


def cva_drivers(results: Results, most: int) -> Table:
    """The trades with the largest shares of CVA, of either sign."""
    by_set = {name: each.adjustments["cva"] for name, each in (results.netting_sets or {}).items()}
    shares = (
        (label, name, share)
        for name, cva in by_set.items()
        for label, share in zip(cva.shares.labels, cva.shares.figures.tolist(), strict=True)
    )
    total = fsum(each.value for each in by_set.values())
    rows = [
        (label, name, results.price.parts[label].pv, share, share / total if total else None)
        for label, name, share in nlargest(most, shares, key=lambda row: abs(row[2]))
    ]
    return Table(("id", "netting_set", "pv", "cva", "share"), rows)


def risk_by_curve(found: Sensitivities) -> Table:
    """The whole book's, with each curve's quotes added up. The largest come first, and jumps to default last."""
    groups: dict[tuple[bool, str], list[tuple[Any, ...]]] = {}
    for holder, risk, name, *_, pv, cva, dva, fva in found.by_netting_set.rows:
        if holder == TOTAL:
            key = risk == "jump_to_default", f"{name} {risk.replace('_', ' ')}"
            groups.setdefault(key, []).append((holder, pv, cva, dva, fva))
    sums = [(jump, summed(rows, label)) for (jump, label), rows in groups.items()]
    sums.sort(key=lambda item: (item[0], -abs(item[1][2] or item[1][1] or 0)))
    return Table(("risk", "pv", "cva", "dva", "fva"), [row for _, row in sums])
