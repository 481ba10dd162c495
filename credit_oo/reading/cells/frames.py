"""Reads the tables that a program holds: data frames, lists of rows, and the settings as a mapping.

pandas and Polars are known by their methods, so neither is imported.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from numbers import Integral, Number
from typing import Any

from credit_oo.core import InputError, Table, limits
from credit_oo.reading.cells.grids import Cell, Grid

#: How numpy, pandas and Python print a missing value.
_MISSING = ("nan", "NaT", "<NA>", "None")


def frame_grid(table: Any) -> Grid:
    """The grid of a table that is in memory. Its header is row 1, as in a file."""
    if hasattr(table, "__len__"):
        limits.ROWS.check(len(table), "the table")
    header, rows = _header_and_rows(table)
    return Grid([list(map(_to_cell, row)) for row in (header, *rows)])


def _header_and_rows(table: Any) -> tuple[Sequence[object], Iterable[Iterable[object]]]:
    """The headings and the rows of any kind of table that we accept."""
    if hasattr(table, "itertuples"):
        return _from_pandas(table)
    if hasattr(table, "iter_rows"):  # Polars
        return table.columns, table.iter_rows()
    if isinstance(table, Table):
        return list(table.columns), table.rows
    if isinstance(table, Mapping):
        return ["key", "value"], table.items()
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(key for row in table for key in row))
        return header, ([row.get(key) for key in header] for row in table)
    raise InputError(f"it must be a data frame or a list of dictionaries, not a {type(table).__name__}")


def _from_pandas(frame: Any) -> tuple[Sequence[object], Iterable[Iterable[object]]]:
    """A pandas frame's headings and rows. Its index gives the first columns, unless it only counts the rows."""
    rows = frame.itertuples(index=False, name=None)
    index_is_data = any(frame.index.names) or not all(isinstance(label, Integral) for label in frame.index[:1])
    index_headings = [name or "" for name in frame.index.names] if index_is_data else []
    labels = (label if isinstance(label, tuple) else (label,) for label in frame.index)
    labelled_rows = ((*label[: len(index_headings)], *row) for label, row in zip(labels, rows, strict=True))
    return [*index_headings, *frame.columns], labelled_rows


def _to_cell(value: object) -> Cell:
    """A number or a date stays as it is, a missing value is a blank, and anything else is its text."""
    if isinstance(value, str):
        return str(value)  # a subclass, such as numpy's, becomes a plain string
    if str(value) in _MISSING:
        return ""
    return value if isinstance(value, Number | date) else str(value)
