"""The US Treasury's daily file of par yields."""

import re

from attrs import evolve

from credit_oo.reading.cells.sheets import Sheet

_TENOR = re.compile(r"[0-9.]+ (?:Mo|Month|Yr)", re.IGNORECASE)


def is_treasury_file(sheet: Sheet) -> bool:
    """A date, and then tenors as the Treasury spells them."""
    others = [heading.column for heading, _ in sheet.columns if not heading.across]
    tenors = [_TENOR.match(heading.text) for heading, _ in sheet.columns if heading.across]
    return sheet.layout.name == "rates" and others == ["date"] and bool(tenors) and all(tenors)


def as_treasury_serves(sheet: Sheet) -> Sheet:
    """Its yields are in percent, though its header does not say so."""
    columns = [(evolve(each, unit=each.unit or "%" * each.across), cells) for each, cells in sheet.columns]
    return evolve(sheet, columns=columns)
