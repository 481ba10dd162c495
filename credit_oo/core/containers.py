"""Small immutable containers: a mapping that can be pickled, and the table in which results are given."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import frozen

if TYPE_CHECKING:
    import pandas

Key = TypeVar("Key")
Value = TypeVar("Value")
#: A notebook shows so many rows at each end of a long table.
_END_ROWS = 15


class FrozenMap(Mapping[Key, Value]):
    """A read-only copy of a mapping. Unlike `MappingProxyType`, it can be pickled."""

    __slots__ = ("_items",)
    _items: dict[Key, Value]

    def __init__(self, items: Mapping[Key, Value] | Iterable[tuple[Key, Value]] = ()) -> None:
        self._items = dict(items._items if isinstance(items, FrozenMap) else items)

    def __getitem__(self, key: Key) -> Value:
        return self._items[key]

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def __or__(self, other: Mapping[Key, Value]) -> "FrozenMap[Key, Value]":
        return FrozenMap(self._items | dict(other))

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def to_map(items: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A read-only copy of a mapping, as the converter of a field."""
    return FrozenMap(items)


@frozen(repr=False)
class Table:
    """A table of results: rows under named columns. ``table["pv"]`` is a column, as a list.

    Parameters
    ----------
    columns : tuple of str
        The names of the columns.
    rows : sequence of sequences
        One cell for each column. A figure that was not computed is `None`.

    Examples
    --------
    >>> table = Table(("id", "pv"), [("swap", 1250.0), ("bond", 980.5)])
    >>> sum(table["pv"])
    2230.5
    """

    columns: tuple[str, ...]
    rows: Sequence[Sequence[Any]]

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(column)
        position = self.columns.index(column)
        return [row[position] for row in self.rows]

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        lines = [self.columns, *([_cell_text(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def to_frame(self) -> "pandas.DataFrame":
        """The table as a pandas data frame, with dates as timestamps and an absent figure as missing."""
        try:
            import pandas
        except ImportError:
            raise ImportError("a data frame needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(list(self.rows), columns=list(self.columns))
        for column in self.columns:
            cells = [cell for cell in self[column] if cell is not None]
            if not cells:
                frame[column] = frame[column].astype(float)
            elif all(isinstance(cell, date) for cell in cells):
                frame[column] = frame[column].astype("datetime64[s]")
        return frame

    def _repr_html_(self) -> str:
        """The table as a notebook shows it. A long one shows only its two ends."""
        rows = self.rows
        note = ""
        if len(rows) > 2 * _END_ROWS:
            rows = [*rows[:_END_ROWS], ["…"] * len(self.columns), *rows[-_END_ROWS:]]
            note = f"<caption>The first and last {_END_ROWS} of {len(self):,} rows</caption>"
        head = "".join(f"<th>{escape(column)}</th>" for column in self.columns)
        body = "".join(f"<tr>{''.join(f'<td>{escape(_cell_text(cell))}</td>' for cell in row)}</tr>" for row in rows)
        # The classes keep a notebook from reading dollar signs as mathematics.
        start = '<table class="dataframe tex2jax_ignore mathjax_ignore">'
        return f"{start}{note}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def printable(text: object) -> str:
    """The text, with a space for each control character, which a terminal or a page would obey rather than show."""
    line = str(text)
    return line if line.isprintable() else "".join(character if character.isprintable() else " " for character in line)


def _cell_text(cell: object) -> str:
    """A cell as it is displayed: an amount to two decimals, and a rate or other small number to six."""
    if isinstance(cell, float):
        return f"{cell:,.2f}" if abs(cell) >= 100 else f"{cell:.6f}"
    return "" if cell is None else printable(cell)
