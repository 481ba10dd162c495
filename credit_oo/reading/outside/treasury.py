"""Recognises the US Treasury's file of daily par yields, which can serve as the table `rates` as it is downloaded.

It has a row for each day, with the month first, and tenors such as `3 Mo` and `10 Yr` across its header. Its yields are
in percent, though nothing in it says so. Beyond that, it is read like any other table of `wide_quotes`.
"""

import re

from attrs import evolve

from credit_oo.core import MONTH_FIRST
from credit_oo.reading.cells.sheets import Sheet
from credit_oo.reading.cells.styles import Settled, Style, evidence_in, settled_by_table

#: The cells that each of its quotes would have in a table of our own.
TREASURY_CELLS = {"curve": "USD-TREASURY", "instrument": "par_yield"}

_TENOR = re.compile(r"[0-9.]+ (?:Mo|Month|Yr)", re.IGNORECASE)


def is_treasury_file(sheet: Sheet) -> bool:
    """Whether a table is of rates, and has only a date and tenors as the Treasury spells them."""
    columns = [heading.column for heading in sheet.headings if not heading.across]
    tenors = [heading.text for heading in sheet.headings if heading.across]
    return sheet.layout.name == "rates" and columns == ["date"] and bool(tenors) and all(map(_TENOR.match, tenors))


def with_yields_in_percent(sheet: Sheet) -> Sheet:
    """The same table, with % as the unit of each tenor whose heading gives none."""
    columns = [
        (evolve(heading, unit="%") if heading.across and not heading.unit else heading, cells)
        for heading, cells in sheet.columns
    ]
    return evolve(sheet, columns=columns)


def treasury_style(sheet: Sheet) -> Style:
    """How the file writes its numbers and dates, whatever the rest of the book does.

    Its own cells come first, as a spreadsheet that saved it again may have changed its style.
    """
    evidence = evidence_in(sheet)
    date_order = settled_by_table(evidence.date_orders) or Settled(MONTH_FIRST, "the Treasury's are")
    return Style(settled_by_table(evidence.decimal_marks), date_order)
