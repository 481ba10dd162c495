"""From files to rows of text. Nothing here knows what a table means."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from datetime import datetime, time
from functools import partial
from itertools import pairwise
from pathlib import Path

from attrs import frozen

from credit_oo.core.errors import Fault, InputError

#: A row's number, and its cells.
Line = tuple[int, list[str]]


@frozen
class Row:
    """The cells of one row that are not blank, by column."""

    number: int
    cells: dict[str, str]


@frozen
class Sheet:
    """One table as it was found."""

    columns: tuple[str, ...]
    rows: tuple[Row, ...]


def tidy(name: str) -> str:
    """The name of a table, column or setting, as the format spells it."""
    return "_".join(name.lower().split())


def find_tables(path: Path) -> dict[str, Callable[[], list[Line]]]:
    """For each CSV file of a folder, or each sheet of a workbook, a function that reads the lines not empty."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.lower() == ".csv" and file.name[0] != ".")
        sources = [(file.stem, partial(_csv_lines, file)) for file in files]
    elif path.is_file() and path.suffix.lower() in (".xlsx", ".xlsm"):
        sources = _worksheets(path)
    else:
        state = "is not a folder of CSV tables or an .xlsx workbook" if path.exists() else "does not exist"
        raise InputError(f"the book {path} {state}")
    tables: dict[str, Callable[[], list[Line]]] = {}
    for name, lines in sources:
        if tidy(name) in tables:
            raise InputError([Fault("two files or sheets have this name", tidy(name))])
        tables[tidy(name)] = partial(_filled, tidy(name), lines)
    return tables


def _csv_lines(file: Path) -> list[list[str]]:
    try:
        text = file.read_bytes().decode("utf-8-sig")
        if "\0" in text:
            raise UnicodeError
        return list(csv.reader(io.StringIO(text, newline=""), strict=True))
    except UnicodeError:
        raise InputError(f"{file.name} is not UTF-8 text: save it as CSV UTF-8") from None
    except (OSError, csv.Error) as error:
        raise InputError(f"cannot read {file.name}: {error}") from None


def _worksheets(path: Path) -> list[tuple[str, "partial[list[list[str]]]"]]:
    from python_calamine import CalamineError, CalamineWorkbook

    def lines(name: str) -> list[list[str]]:
        try:
            return [list(map(_text, row)) for row in workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)]
        except CalamineError as error:
            raise InputError(f"cannot read the sheet: {error}") from None

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    except (OSError, CalamineError) as error:
        raise InputError(f"cannot read {path} as a workbook: {error}") from None
    return [(name, partial(lines, name)) for name in workbook.sheet_names]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)


def to_sheet(table: str, filled: Sequence[Line]) -> Sheet:
    """The first line is the header."""
    (header_row, header), *lines = filled or [(1, [])]
    columns = tuple(map(tidy, header))
    if len(columns) == 1 and any(mark in header[0] for mark in ";\t"):
        raise InputError([Fault("the columns must be separated by commas", table, header_row)])
    twice = sorted({column for column in columns if column and columns.count(column) > 1})
    faults = [Fault("the header has this column twice", table, header_row, column=column) for column in twice]
    rows = []
    for number, line in lines:
        cells = dict(zip(columns, line, strict=False))
        if len(line) > len(columns) and (split := _split_number(line[: len(columns) + 1])):
            place, text = split
            cause = f"the row has more cells than the header; if {text} is one number, write it with no comma"
            faults.append(Fault(cause, table, number, column=columns[place] or None))
        elif stray := [cell for place, cell in enumerate(line) if cell and not any(columns[place : place + 1])]:
            cause = f"{stray[0]!r} is under no header; if a comma belongs to a value, take it out or quote the value"
            faults.append(Fault(cause, table, number))
        rows.append(Row(number, {column: cell for column, cell in cells.items() if cell}))
    if faults:
        raise InputError(faults)
    return Sheet(tuple(filter(None, columns)), tuple(rows))


def _split_number(line: Sequence[str]) -> tuple[int, str] | None:
    """Where a number seems cut at its comma. The cells after it are shifted, even if only into blanks."""
    for place, (left, right) in enumerate(pairwise(line)):
        if re.fullmatch(r"[-+]?[0-9]{1,3},[0-9]+(\.[0-9]*)?\s*(%|bp)?", text := f"{left},{right}"):
            return place, text
    return None


def _filled(table: str, read: Callable[[], list[list[str]]]) -> list[Line]:
    try:
        stripped = ([cell.strip() for cell in line] for line in read())
    except InputError as error:
        raise error.at(table) from None
    return [(number, line) for number, line in enumerate(stripped, 1) if any(line)]
