"""A pass over a book's tables that gathers every fault."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from credit_oo.core.errors import Fault, Faults, InputError, hint, nearest
from credit_oo.dates import Index
from credit_oo.reading.files import Line, Row, find_tables, tidy, to_sheet
from credit_oo.reading.plugins import Plugin, Plugins

Parsed = TypeVar("Parsed")

TABLES = (
    "settings",
    "rates",
    "counterparties",
    "credit",
    "netting_sets",
    "trades",
    "models",
    "correlations",
    "default_correlations",
    "candidates",
    "fixings",
    "events",
    "rating_spreads",
    "transitions",
    "rating_history",
    "firms",
    "equity_values",
    "default_history",
    "covariates",
    "intensity_coefficients",
    "spread_history",
    "indices",
    "swaptions",
)
_REQUIRED = ("settings", "rates")


class Reader:
    """The tables of one book, and the faults and warnings found in them so far."""

    def __init__(self, path: Path, plugins: Iterable[Plugin] | Plugin, required: Collection[str] = _REQUIRED) -> None:
        self.faults, self.plugins = Faults(), Plugins(plugins)
        self.warnings = list(self.plugins.warnings)
        #: The book's own.
        self.indices: Mapping[str, Index] = {}
        self._tables = find_tables(path)
        #: Tables that could not be read at all. References into them are not worth reporting.
        self.broken = {table for table in required if table not in self._tables}
        for table in sorted(self.broken):
            self.faults.add(Fault(f"the book {path} has no such table, and every book needs it", table))
        for table in self._tables:
            if table not in TABLES:
                self._stranger(table, TABLES, self._tables, Fault("", table), "table")

    def lines(self, table: str) -> list[Line]:
        """A table's cells as they stand, for one whose header is not a list of our columns."""
        return self._tables[table]() if table in self._tables else []

    def rows(self, table: str, columns: Collection[str], required: Collection[str] = ()) -> list[Row]:
        """The rows of a table, with only its known `columns`. It has none if it lacks a `required` one."""
        if table not in self._tables:
            return []
        before = len(self.faults.found)
        with self.faults.gather():
            sheet = to_sheet(table, self.lines(table))
            if not sheet.columns and table not in _REQUIRED:
                self.warnings.append(Fault("the table is empty, without even a header", table))
            for column in sheet.columns:
                if column not in columns:
                    self._stranger(column, columns, sheet.columns, Fault("", table, column=column), "column")
            if len(self.faults.found) == before and (sheet.rows or table in _REQUIRED):
                for column in required:
                    if column not in sheet.columns:
                        self.faults.add(Fault("the header lacks this column", table, column=column))
        if len(self.faults.found) > before:
            self.broken.add(table)
            return []
        return [Row(row.number, {k: cell for k, cell in row.cells.items() if k in columns}) for row in sheet.rows]

    @contextmanager
    def at(self, table: str, row: int | None, subject: str | None = None, column: str | None = None) -> Iterator[None]:
        """Keep the faults raised in the block, placed at this row."""
        try:
            yield
        except InputError as error:
            self.faults.found.extend(error.at(table, row, subject, column).faults)

    def _stranger(self, word: str, known: Collection[str], present: Collection[str], place: Fault, kind: str) -> None:
        """A name that is not ours is passed over with a warning, unless it looks like one that is missing."""
        if match := nearest(word, [name for name in known if name not in present], cutoff=0.75):
            self.faults.add(Fault(f"there is no such {kind}; did you mean {match}?", place.table, column=place.column))
        else:
            self.warnings.append(
                Fault(f"this {kind} is not part of a book, and is not read", place.table, column=place.column)
            )


def take(cells: dict[str, str], column: str) -> str:
    """Remove a cell that must not be blank, and give its text."""
    if column not in cells:
        raise InputError("it is blank", column=column)
    return cells.pop(column)


def cell(cells: dict[str, str], column: str, parse: Callable[[str], Parsed]) -> Parsed:
    """`take`, then parse."""
    try:
        return parse(take(cells, column))
    except InputError as error:
        raise error.at(column=column) from None


def choose(cells: dict[str, str], column: str, choices: Mapping[str, type]) -> tuple[str, type]:
    """Remove the cell that says what kind of row this is, and give that word and its class."""
    word = tidy(take(cells, column))
    if word not in choices:
        raise InputError(f"{word!r} is not known{hint(word, choices)}", column=column)
    return word, choices[word]


def unique(reader: Reader, table: str, rows: list[Row], key: str) -> list[Row]:
    """The rows whose `key` is filled and new."""
    first: dict[str, Row] = {}
    for row in rows:
        if (name := row.cells.get(key)) is None:
            reader.faults.add(Fault("it is blank", table, row.number, column=key))
        elif first.setdefault(name, row) is not row:
            reader.faults.add(Fault(f"row {first[name].number} has the same {key}", table, row.number, name, key))
    return list(first.values())


class Unread(dict[str, Parsed | None]):
    """Stands for a table that could not be read: any key may be in it."""

    def __contains__(self, key: object) -> bool:
        return True

    def __missing__(self, key: str) -> None:
        return None
