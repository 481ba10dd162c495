"""Tables that a program holds: data frames, lists of rows, and the settings as a mapping."""

from collections.abc import Mapping
from datetime import date
from numbers import Integral, Number
from typing import Any

from credit_oo.core import InputError, Table, limits
from credit_oo.reading.cells.grids import Cell, Grid

_ABSENT = ("nan", "NaT", "<NA>", "None")


def frame_grid(table: Any) -> Grid:
    """The header is row 1, as in a file."""
    if hasattr(table, "__len__"):
        limits.ROWS.check(len(table), "the table")
    if hasattr(table, "itertuples"):  # pandas
        labelled = any(table.index.names) or not all(isinstance(each, Integral) for each in table.index[:1])
        labels = [name or "" for name in table.index.names] if labelled else []
        keys = (key if isinstance(key, tuple) else (key,) for key in table.index)
        header = [*labels, *table.columns]
        rows: Any = ((*key[: len(labels)], *row) for key, row in zip(keys, table.itertuples(False, None), strict=True))
    elif hasattr(table, "iter_rows"):  # Polars
        header, rows = table.columns, table.iter_rows()
    elif isinstance(table, Table):
        header, rows = list(table.columns), table.rows
    elif isinstance(table, Mapping):
        header, rows = ["key", "value"], table.items()
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(key for row in table for key in row))
        rows = ([row.get(key) for key in header] for row in table)
    else:
        raise InputError(f"it must be a data frame or a list of dictionaries, not a {type(table).__name__}")
    return Grid([list(map(_cell, row)) for row in (header, *rows)])


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return str(value)
    return "" if str(value) in _ABSENT else value if isinstance(value, Number | date) else str(value)
