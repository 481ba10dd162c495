"""The table of netting sets."""

import math

from attrs import evolve

from credit_oo.core import Fault, InputError, to_flag
from credit_oo.portfolio import CSA, NettingSet
from credit_oo.reading.cells.rows import cell
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader, Unread
from credit_oo.reading.objects.records import build

_OWN_COLUMNS = ("id", "counterparty")
#: Those that mean nothing without variation margin.
_VARIATION_COLUMNS = ("threshold_them", "threshold_us", "mta", "collateral_spread", "posted_spread", "rehypothecation")


def read_netting_sets(reader: Reader, names: Names) -> dict[str, NettingSet | None]:
    sets: dict[str, NettingSet | None] = Unread() if "netting_sets" in reader.broken else {}
    for row in reader.unique("netting_sets", "id"):
        sets[key := row.cells["id"]], csa = None, None
        with reader.at("netting_sets", row.number, key):
            csa = _csa({column: text for column, text in row.cells.items() if column not in _OWN_COLUMNS})
        # The defaults of an agreement matter only where there is one.
        stated = [each for each in row.cells if each != "collateralised"]
        if csa or "collateralised" not in row.cells:
            reader.filled["netting_sets", "", None, (*stated, *["collateralised"] * bool(csa))] += 1
        if csa and csa.cleared and not csa.has_variation:
            cause = "it is cleared, yet has no variation margin: set this to yes if it does"
            reader.warnings.append(Fault(cause, "netting_sets", row.number, key, "collateralised"))
        with reader.at("netting_sets", row.number, key):
            cells = {column: text for column, text in row.cells.items() if column in _OWN_COLUMNS}
            sets[key] = build(NettingSet, cells, names, "a netting set", row=row.number, csa=csa)
    return sets


def _csa(cells: dict[str, str]) -> CSA | None:
    collateralised = "collateralised" in cells and cell(cells, "collateralised", to_flag)
    csa, usual = build(CSA, cells, {}, "a netting set"), CSA(posted_spread=0)
    if collateralised:
        return csa
    for column in (*_VARIATION_COLUMNS, *(() if csa.has_margin or csa.cleared else ("mpor_days",))):
        if getattr(csa, column) not in (getattr(usual, column), math.inf, None):
            raise InputError("it has no effect unless collateralised is yes", column=column)
    return evolve(csa, threshold_them=math.inf, threshold_us=math.inf) if csa.has_margin or csa.cleared else None
