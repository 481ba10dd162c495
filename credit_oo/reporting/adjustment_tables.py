"""The result tables of exposure and the adjustments."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import astuple

from credit_oo.adjustments import Estimate
from credit_oo.analysis import ADJUSTMENTS, Results, WhatIf
from credit_oo.core import Table
from credit_oo.portfolio import FundingPolicy

_NONLINEAR = ("nonlinear_value", "nva", "solver", "nonlinear_stderr", "nva_stderr", "aggregation")


def values_of(adjustments: Mapping[str, Estimate], columns: Iterable[str] = ADJUSTMENTS) -> list[float | None]:
    """One that was not computed stays blank."""
    return [adjustments[column].value + 0.0 if column in adjustments else None for column in columns]


def exposure(results: Results) -> Table:
    rows = [(name, *row) for name, each in (results.netting_sets or {}).items() for row in each.exposure.table.rows]
    return Table(("netting_set", "date", "epe", "ene", "pfe", "epe_stderr", "ene_stderr"), rows)


def xva(results: Results) -> Table:
    rows, extras = [], tuple(results.book.settings.adjustments)
    for name, each in (results.netting_sets or {}).items():
        party, found = each.exposure.netting_set.counterparty, each.adjustments
        errors = [*(found[column].stderr if column in found else None for column in ADJUSTMENTS), each.net.stderr]
        solved = (*astuple(each.nonlinear), each.aggregation) if each.nonlinear else ()
        rows.append(
            (
                name,
                each.pv,
                *values_of(found),
                each.value,
                *errors,
                *solved,
                *(figure for column in extras for figure in (found[column].value + 0.0, found[column].stderr)),
                party.name,
                party.state.rating,
                party.sector,
            )
        )
    stderrs = (f"{column}_stderr" for column in (*ADJUSTMENTS, "value"))
    added = (f"{column}{suffix}" for column in extras for suffix in ("", "_stderr"))
    nonlinear = _NONLINEAR if results.book.settings.nonlinear else ()
    return Table(
        ("netting_set", "pv", *ADJUSTMENTS, "value", *stderrs, *nonlinear, *added, "counterparty", "rating", "sector"),
        rows,
    )


def xva_by_trade(results: Results) -> Table:
    rows, columns = list[Any](), (*ADJUSTMENTS, *results.book.settings.adjustments)
    for name, each in (results.netting_sets or {}).items():
        labels, found = each.net.shares.labels, each.adjustments
        pv = [results.price.parts[label].pv for label in labels]
        shares = (found[c].shares.on(labels).tolist() if c in found else [None] * len(pv) for c in columns)
        rows += zip(labels, [name] * len(pv), pv, *shares, (pv + each.net.shares.figures).tolist(), strict=True)
    return Table(("id", "netting_set", "pv", *columns, "value"), rows)


def capital(results: Results) -> Table:
    rows = []
    for name, each in (results.netting_sets or {}).items():
        if each.capital and (ead := each.exposure.ead) is not None:
            columns = (ead, each.capital["default"] + each.capital["cva"], each.capital["default"], each.capital["cva"])
            rows += [(name, *row) for row in zip(each.exposure.dates, *(c.tolist() for c in columns), strict=True)]
    return Table(("netting_set", "date", "ead", "capital", "default_capital", "cva_capital"), rows)


def funding(results: Results) -> Table | None:
    """Each credit spread beside the treasury's adjustment that offsets it, then the bases, which nothing offsets."""
    if results.book.settings.funding_policy is FundingPolicy.SPREADS:
        return None
    cells = [("fca", "credit"), ("mva", "credit"), ("treasury", "dva"), ("fba", "credit"), ("treasury", "cva")]
    cells += [(column, "spread") for column in ("fca", "mva", "fba")]
    rows = [
        (name, *(each.adjustments[column].parts[part].value for column, part in cells))
        for name, each in (results.netting_sets or {}).items()
    ]
    return Table(("netting_set", *(f"{column}_{part}" for column, part in cells)), rows)


def event_xva(results: Results) -> Table | None:
    columns = (*ADJUSTMENTS, *results.book.settings.adjustments)
    rows = [
        (name, key, *values_of(moves, columns), moves["net"].value + 0.0, moves["net"].stderr)
        for name, by_set in results.adjustment_moves.items()
        for key, moves in by_set.items()
    ]
    return Table(("scenario", "netting_set", *columns, "net", "net_stderr"), rows) if rows else None


def what_if(found: WhatIf) -> Table:
    columns = (*ADJUSTMENTS, *found.book.settings.adjustments)
    rows = [
        (
            label,
            e.netting_set,
            e.pv,
            *values_of(e.adjustments, columns),
            e.value,
            e.adjustments["net"].stderr,
            e.break_even,
            e.raroc_charge,
        )
        for label, e in found.increments.items()
    ]
    return Table(("id", "netting_set", "pv", *columns, "value", "value_stderr", "break_even", "raroc_charge"), rows)
