"""The tables as one workbook, with numbers as numbers and text as text."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from credit_oo.core import Table
from credit_oo.reporting.formats import escaped, formats_of

#: What a worksheet holds under its header.
MOST_ROWS = 2**20 - 1
_AMBER = "#e69f00"


def write_workbook(tables: Mapping[str, Table], day: date, path: Path) -> None:
    """A sheet for each table. Its rows wait in files beside `path`, not in memory."""
    with path.open("wb") as file:
        book = Workbook(file, {"constant_memory": True, "tmpdir": str(path.parent.parent), "use_zip64": True})
        book.set_properties({"created": datetime.combine(day, time())})  # not the clock, so that a run repeats exactly
        style = cache(lambda **terms: book.add_format(terms))
        try:
            for name, table in tables.items():
                if len(table) > MOST_ROWS:
                    note = f"This table has {len(table):,} rows, more than a worksheet holds. They are in {name}.csv."
                    table = Table(("note",), [(note,)])
                sheet = book.add_worksheet(name)
                _fill(sheet, table, style)
                if name == "warnings" and table.rows:
                    # The workbook opens here. The sheet keeps its place, as programs may read sheets by position.
                    sheet.activate()
                    sheet.set_tab_color(_AMBER)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError, AttributeError):  # XlsxWriter has no public way to close its scratch files
                    sheet.row_data_fh.close()


def _fill(sheet: Any, table: Table, style: Any) -> None:
    forms, sample = formats_of(table), table.rows[:: 1 + len(table) // 200]
    header = {"bold": True, "font_color": "white", "bg_color": "#1f3a5f"}
    for place, (column, form) in enumerate(zip(table.columns, forms, strict=True)):
        cells = [row[place] for row in sample]
        width = max([len(column) + 2, *(len(form(cell)) for cell in cells)])
        sheet.set_column(place, place, min(width, 120) + 3)
        sheet.write_string(0, place, escaped(column), style(**header))
    numbers, dates = [style(num_format=form.excel) for form in forms], style(num_format="yyyy-mm-dd", align="left")
    for number, row in enumerate(table.rows, 1):
        _write_row(sheet, number, row, numbers, dates, style(num_format="@"))
    sheet.freeze_panes(1, 1 if len(forms) > 1 else 0)
    sheet.autofilter(0, 0, len(table), len(forms) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_row(sheet: Any, number: int, row: Sequence[Any], numbers: Sequence[Any], dates: Any, texts: Any) -> None:
    for place, cell in enumerate(row):
        if isinstance(cell, float) and isfinite(cell):
            sheet.write_number(number, place, cell, numbers[place])
        elif isinstance(cell, int):
            sheet.write_number(number, place, cell)
        elif isinstance(cell, date):
            sheet.write_datetime(number, place, cell, dates)
        elif cell is not None:
            text = escaped(str(cell))
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would copy this into the file as XML. In pieces, it is escaped.
                sheet.write_rich_string(number, place, text[0], text[1], text[2:], texts)
            else:
                sheet.write_string(number, place, text, texts)
