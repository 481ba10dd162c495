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
from credit_oo.reporting.formats import WIDEST_CELL, escaped, formats_of

#: What a worksheet holds under its header.
MOST_ROWS = 2**20 - 1
#: A column's width is taken from about so many of its rows.
_SAMPLED_ROWS = 200
_AMBER = "#e69f00"
_NAVY = "#1f3a5f"


def write_workbook(tables: Mapping[str, Table], day: date, path: Path) -> None:
    """Write a workbook with a sheet for each table, dated `day`. Its rows wait in scratch files, not in memory."""
    with path.open("wb") as file:
        workbook = Workbook(file, {"constant_memory": True, "tmpdir": str(path.parent.parent), "use_zip64": True})
        # Not the clock's time, so that a run repeats exactly.
        workbook.set_properties({"created": datetime.combine(day, time())})
        style = cache(lambda **terms: workbook.add_format(terms))
        try:
            for name, table in tables.items():
                if len(table) > MOST_ROWS:
                    note = f"This table has {len(table):,} rows, more than a worksheet holds. They are in {name}.csv."
                    table = Table(("note",), [(note,)])
                sheet = workbook.add_worksheet(name)
                _fill(sheet, table, style)
                if name == "warnings" and table.rows:
                    # The workbook opens here. The sheet keeps its place, as programs may read sheets by position.
                    sheet.activate()
                    sheet.set_tab_color(_AMBER)
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in workbook.worksheets():
                with suppress(OSError, AttributeError):  # XlsxWriter has no public way to close its scratch files
                    sheet.row_data_fh.close()


def _fill(sheet: Any, table: Table, style: Any) -> None:
    """Write a table into a sheet, ready to filter and to print. `style` makes a cell format from its properties."""
    formats = formats_of(table)
    sample = table.rows[:: 1 + len(table) // _SAMPLED_ROWS]
    header_style = style(bold=True, font_color="white", bg_color=_NAVY)
    for column, (name, as_text) in enumerate(zip(table.columns, formats, strict=True)):
        width = max([len(name) + 2, *(len(as_text(row[column])) for row in sample)])
        sheet.set_column(column, column, min(width, WIDEST_CELL) + 3)
        sheet.write_string(0, column, escaped(name), header_style)
    number_styles = [style(num_format=form.excel) for form in formats]
    date_style = style(num_format="yyyy-mm-dd", align="left")
    for row, cells in enumerate(table.rows, 1):
        _write_row(sheet, row, cells, number_styles, date_style, style(num_format="@"))
    sheet.freeze_panes(1, 1 if len(formats) > 1 else 0)
    sheet.autofilter(0, 0, len(table), len(formats) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_row(
    sheet: Any, row: int, cells: Sequence[Any], number_styles: Sequence[Any], date_style: Any, text_style: Any
) -> None:
    """Write each cell as its own type, so that no text is taken for a formula or a number."""
    for column, cell in enumerate(cells):
        if isinstance(cell, float) and isfinite(cell):
            sheet.write_number(row, column, cell, number_styles[column])
        elif isinstance(cell, int):
            sheet.write_number(row, column, cell)
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, date_style)
        elif cell is not None:
            text = escaped(str(cell))
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would copy this into the file as XML. In pieces, it is escaped.
                sheet.write_rich_string(row, column, text[0], text[1], text[2:], text_style)
            else:
                sheet.write_string(row, column, text, text_style)
