"""The table of netting sets."""

import math
from collections.abc import Mapping

from attrs import evolve

from credit_oo.core.errors import Fault, InputError
from credit_oo.core.fields import to_flag
from credit_oo.portfolio import CSA, Counterparty, NettingSet
from credit_oo.reading.reader import Reader, Unread, cell, unique
from credit_oo.reading.records import build, columns_of

_OWN_COLUMNS = ("id", "counterparty")
#: Those that mean nothing without variation margin.
_VARIATION_COLUMNS = ("threshold_them", "threshold_us", "mta", "collateral_spread", "rehypothecation")


def read_netting_sets(reader: Reader, names: Mapping[str, Counterparty | None]) -> dict[str, NettingSet | None]:
    rows = reader.rows("netting_sets", (*_OWN_COLUMNS, "collateralised", *columns_of(CSA)), _OWN_COLUMNS)
    sets: dict[str, NettingSet | None] = Unread() if "netting_sets" in reader.broken else {}
    for row in unique(reader, "netting_sets", rows, "id"):
        sets[key := row.cells["id"]], csa = None, None
        with reader.at("netting_sets", row.number, key):
            csa = _csa({column: text for column, text in row.cells.items() if column not in _OWN_COLUMNS})
        if csa and csa.cleared and not csa.has_variation:
            cause = "it is cleared, yet has no variation margin: set this to yes if it does"
            reader.warnings.append(Fault(cause, "netting_sets", row.number, key, "collateralised"))
        with reader.at("netting_sets", row.number, key):
            cells = {column: text for column, text in row.cells.items() if column in _OWN_COLUMNS}
            sets[key] = build(NettingSet, cells, names, "a netting set", row=row.number, csa=csa)
    return sets


def _csa(cells: dict[str, str]) -> CSA | None:
    collateralised = "collateralised" in cells and cell(cells, "collateralised", to_flag)
    csa, usual = build(CSA, cells, {}, "a netting set"), CSA()
    if collateralised:
        return csa
    for column in (*_VARIATION_COLUMNS, *(() if csa.has_margin or csa.cleared else ("mpor_days",))):
        if getattr(csa, column) not in (getattr(usual, column), math.inf):
            raise InputError("it has no effect unless collateralised is yes", column=column)
    return evolve(csa, threshold_them=math.inf, threshold_us=math.inf) if csa.has_margin or csa.cleared else None
