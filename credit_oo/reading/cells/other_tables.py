"""Files and sheets whose names are not those of our tables, and which of our tables each may be."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

from credit_oo.core import InputError, squash
from credit_oo.reading.cells.grids import Cell, Source
from credit_oo.reading.cells.headers import columns_named
from credit_oo.reading.format import TABLES, Layout

#: Each table under its squashed name, its singular and its synonyms.
TABLE_NAMES = {
    squash(spelling): name
    for name, layout in TABLES.items()
    for spelling in (*layout.also, name.removesuffix("s"), name.replace("ies", "y"), name)
}
#: The most words that one of those names has.
_LONGEST_NAME = 3
_FILLER = ("copy", "of", "my", "new", "final", "v", "csv", "txt", "export", "table", "sheet")
#: The endings of files that are for people or are programs, and hold no table.
_NO_DATA = (".pdf", ".doc", ".docx", ".md", ".html", ".png", ".jpg", ".svg", ".log", ".py", ".ipynb", ".sql", ".sh")
#: The header of a table that is not ours is looked for in so many first rows and columns.
_TOP_ROWS, _LEFT_COLUMNS = 12, 200


def likely_table(name: str, source: Source | None, present: Collection[str]) -> str | None:
    """The table that a file or sheet of another name seems to be. `source` is `None` if it is too large to open.

    Its header says most. Its name counts if it is nearly the table's, or has in it that of a table that the book lacks.
    """
    named = _table_among(_words(name))
    return _table_named(name) or (source and _table_by_header(source)) or (None if named in present else named)


def table_in_other_file(name: str, text: Source | None, present: Collection[str]) -> str | None:
    """The table that a file in a format that we do not read seems to be. `text` reads it, if it is a text file.

    A spreadsheet or an export beside the table that was saved from it is no slip.
    """
    if name.lower().endswith(_NO_DATA):
        return None
    table = _table_named(name.partition(".")[0]) or (_table_by_header(text) if text else None)
    return table if text or table not in present else None


def _words(name: str) -> list[str]:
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


def _table_by_header(source: Source) -> str | None:
    """The table whose header the source has, if there is one."""
    with suppress(InputError):
        top = [row[:_LEFT_COLUMNS] for row in source(lambda _: 0).rows[:_TOP_ROWS]]
        fits = {name: max((_fit(layout, row) for row in top), default=0) for name, layout in TABLES.items()}
        return max(fits, key=fits.__getitem__) if any(fits.values()) else None
    return None


def _fit(layout: Layout, row: Iterable[Cell]) -> int:
    """How many of the table's columns the row names. It is 0 unless those are two or more, with all that it needs."""
    columns = columns_named(layout, row)
    return len(columns) if len(columns) > 1 and columns.issuperset(layout.needed) else 0
