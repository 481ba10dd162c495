"""Tells which of our tables each file or sheet is, and reports those that are none.

A table is known by its name, its singular or a synonym. A file or sheet of any other name is not read. If its name or
its header suggests one of our tables, the warning says so, since a table left out would change the results unseen.
"""

import re
from collections.abc import Collection, Iterable

from credit_oo.core import Fault, InputError, nearest, squash
from credit_oo.reading.cells.grids import Cell, Source
from credit_oo.reading.cells.headers import columns_named
from credit_oo.reading.cells.sources import Contents
from credit_oo.reading.findings import Findings
from credit_oo.reading.format import GUIDE, TABLES, Layout

#: Each table under its squashed name, its singular and its synonyms.
TABLE_NAMES = {
    squash(spelling): name
    for name, layout in TABLES.items()
    for spelling in (*layout.also, name.removesuffix("s"), name.replace("ies", "y"), name)
}
#: The most words that one of those names has.
_LONGEST_NAME = 3
#: Words that a copy or an export adds to a file's name.
_FILLER = ("copy", "of", "my", "new", "final", "v", "csv", "txt", "export", "table", "sheet")
#: The endings of files that are for people or are programs, and hold no table.
_NO_DATA = (".pdf", ".doc", ".docx", ".md", ".html", ".png", ".jpg", ".svg", ".log", ".py", ".ipynb", ".sql", ".sh")
#: What an editor that hides endings makes of trades.csv.
_TRADES_SAVED_AS_TEXT = re.compile(r"trades\.[ct]sv\.txt", re.IGNORECASE)
#: The header of a table that is not ours is looked for in so many first rows and columns.
_TOP_ROWS = 12
_LEFT_COLUMNS = 200
#: How alike, from 0 to 1, a name must be to that of a missing table to be taken for a misspelling of it.
_LIKE_A_TABLE = 0.75


class TableMatch:
    """The contents of a book, matched with our tables. Faults and warnings go to `findings`."""

    def __init__(self, contents: Contents, findings: Findings) -> None:
        self._contents = contents
        self._findings = findings
        #: The source of each table that the book has.
        self.sources: dict[str, Source] = {}
        #: The tables that the book seems to have under a misspelt name, which is a fault.
        self.misspelt: set[str] = set()
        #: For each table that the book lacks, the warning about a file or sheet that seems to be it.
        self.left_out: dict[str, Fault] = {}
        unknown = self._match_by_name()
        hashed_before = set(contents.hashes)
        for name, source in unknown:
            self._report_unknown_table(name, source)
        for name, text in contents.other_files.items():
            self._report_other_file(name, text)
        for name in contents.hashes.keys() - hashed_before:  # opened only for its header, and so no source of the book
            del contents.hashes[name]

    def _match_by_name(self) -> list[tuple[str, Source]]:
        """Fill `sources`, and give what is left over. A table's own name comes before a synonym."""
        our_names = set(map(squash, TABLES))
        name_in_book: dict[str, str] = {}
        unknown = []
        for name, source in sorted(self._contents.tables, key=lambda entry: squash(entry[0]) not in our_names):
            table = TABLE_NAMES.get(squash(name))
            if table and table not in self.sources:
                self.sources[table] = source
                name_in_book[table] = name
            elif table and (squash(name) == squash(table) or squash(name_in_book[table]) != squash(table)):
                cause = f"{name_in_book[table]!r} and {name!r} are both this table: keep one"
                self._findings.faults.add(Fault(cause, table))
            elif squash(name) != squash(GUIDE):
                unknown.append((name, source))
        return unknown

    def _report_unknown_table(self, name: str, source: Source) -> None:
        """Report a CSV file, a sheet or a frame whose name is not that of a table."""
        missing = {squash(table): table for table in TABLES if table not in self.sources}
        if match := nearest(squash(name), missing, cutoff=_LIKE_A_TABLE):
            self._findings.faults.add(Fault(f"there is no such table; did you mean {missing[match]}?", name))
            self.misspelt.add(missing[match])
        elif table := _likely_table(name, source if self._contents.is_small(name) else None, self.sources):
            self._warn_of_likely_table(name, table, right_name=table)
        else:
            self._findings.warnings.append(Fault("this table is not part of a book, and is not read", name))

    def _report_other_file(self, name: str, text: Source | None) -> None:
        """Report a file in a format that we do not read, if it seems to be a table."""
        if _TRADES_SAVED_AS_TEXT.fullmatch(name) and "trades" not in self.sources:
            cause = "a file with this ending is not read, so the book would have no trades: rename it trades.csv"
            self._findings.faults.add(Fault(cause, name))
        elif table := _table_in_other_file(name, text if self._contents.is_small(name) else None, self.sources):
            self._warn_of_likely_table(name, table, right_name=f"{table}.csv, saved as CSV")

    def _warn_of_likely_table(self, name: str, table: str, right_name: str) -> None:
        """Warn of a file or a sheet that is not read, though it looks like one of our tables."""
        if table in self.sources:
            cause = f"it is not read, though it looks like more of {table}; if its rows should count, move them there"
        else:
            cause = f"it is not read, so the book has no {table} table; if it is that table, name it {right_name}"
            self.left_out[table] = Fault(cause, name)
        self._findings.warnings.append(Fault(cause, name))


def _likely_table(name: str, source: Source | None, present: Collection[str]) -> str | None:
    """The table that a file or sheet of another name seems to be. `source` is `None` if it is too large to open.

    A name that is nearly the table's says most, and then the header. A longer name with a table's in it counts only if
    the book lacks that table.
    """
    if table := _table_named(name) or _table_by_header(source):
        return table
    table = _table_among(_words(name))
    return None if table in present else table


def _table_in_other_file(name: str, text: Source | None, present: Collection[str]) -> str | None:
    """The table that a file in a format that we do not read seems to be. `text` reads it, if it is a text file.

    A spreadsheet or an export beside the table that was saved from it is no slip.
    """
    if name.lower().endswith(_NO_DATA):
        return None
    table = _table_named(name.partition(".")[0]) or _table_by_header(text)
    return table if text or table not in present else None


def _words(name: str) -> list[str]:
    """The words of a name, in lower case and without its numbers: `NettingSets_2` has "netting" and "sets"."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _table_named(name: str) -> str | None:
    """The table whose name this is, but for numbers and such words as a copy gets: `trades (1)`, `Copy of trades`."""
    return TABLE_NAMES.get("".join(word for word in _words(name) if word not in _FILLER))


def _table_among(words: list[str]) -> str | None:
    """The table whose name is among the words, as in `London netting sets`."""
    for length in range(_LONGEST_NAME, 0, -1):
        for start in range(len(words) - length + 1):
            if table := TABLE_NAMES.get("".join(words[start : start + length])):
                return table
    return None


def _table_by_header(source: Source | None) -> str | None:
    """The table whose header the source has, if it can be read and has one."""
    if source is None:
        return None
    try:
        grid = source(lambda _: 0)  # with no table in mind, the separator is the one that gives most cells
    except InputError:
        return None
    top = [row[:_LEFT_COLUMNS] for row in grid.rows[:_TOP_ROWS]]
    fits = {name: max((_header_fit(layout, row) for row in top), default=0) for name, layout in TABLES.items()}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else None


def _header_fit(layout: Layout, row: Iterable[Cell]) -> int:
    """How many of the table's columns the row names. It is 0 unless those are two or more, with all that it needs."""
    columns = columns_named(layout, row)
    return len(columns) if len(columns) > 1 and columns.issuperset(layout.needed) else 0
