"""The result tables of exposure and the adjustments."""

from collections.abc import Mapping

from attrs import astuple

from credit_oo.adjustments import Estimate
from credit_oo.analysis import Results, WhatIf
from credit_oo.core.containers import Table
from credit_oo.portfolio import FundingPolicy

#: One that was not computed stays blank.
ADJUSTMENTS = ("cva", "dva", "fca", "fba", "colva", "mva", "kva", "treasury")
_NONLINEAR = ("nonlinear_value", "nva", "solver", "nonlinear_stderr", "nva_stderr", "aggregation")


def values_of(adjustments: Mapping[str, Estimate]) -> list[float | None]:
    return [adjustments[column].value + 0.0 if column in adjustments else None for column in ADJUSTMENTS]


def exposure(results: Results) -> Table:
    rows = [(name, *row) for name, each in (results.netting_sets or {}).items() for row in each.exposure.table.rows]
    return Table(("netting_set", "date", "epe", "ene", "pfe", "epe_stderr", "ene_stderr"), rows)


def xva(results: Results) -> Table:
    rows = []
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
                party.name,
                party.state.rating,
                party.sector,
            )
        )
    stderrs = (f"{column}_stderr" for column in (*ADJUSTMENTS, "value"))
    nonlinear = _NONLINEAR if results.book.settings.nonlinear else ()
    return Table(
        ("netting_set", "pv", *ADJUSTMENTS, "value", *stderrs, *nonlinear, "counterparty", "rating", "sector"), rows
    )


def xva_by_trade(results: Results) -> Table:
    rows = []
    for name, each in (results.netting_sets or {}).items():
        for label, net in each.net.shares.items():
            pv, found = results.price.parts[label].pv, each.adjustments
            rows.append(
                (label, name, pv, *(found[c].shares[label] if c in found else None for c in ADJUSTMENTS), pv + net)
            )
    return Table(("id", "netting_set", "pv", *ADJUSTMENTS, "value"), rows)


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
    rows = [
        (name, key, *values_of(moves), moves["net"].value + 0.0, moves["net"].stderr)
        for name, by_set in results.adjustment_moves.items()
        for key, moves in by_set.items()
    ]
    return Table(("scenario", "netting_set", *ADJUSTMENTS, "net", "net_stderr"), rows) if rows else None


def what_if(found: WhatIf) -> Table:
    rows = [
        (
            label,
            e.netting_set,
            e.pv,
            *values_of(e.adjustments),
            e.value,
            e.adjustments["net"].stderr,
            e.break_even,
            e.raroc_charge,
        )
        for label, e in found.increments.items()
    ]
    return Table(("id", "netting_set", "pv", *ADJUSTMENTS, "value", "value_stderr", "break_even", "raroc_charge"), rows)
