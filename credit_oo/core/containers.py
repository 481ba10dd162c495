"""Small immutable containers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from attrs import frozen

Key = TypeVar("Key")
Value = TypeVar("Value")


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
    """A converter for a field that holds a mapping."""
    return FrozenMap(items)


@frozen(repr=False)
class Table:
    """Rows under named columns. `table["pv"]` is a column, and `None` is a figure that is absent."""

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
        lines = [self.columns, *([_show(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def _show(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}" if abs(cell) >= 100 else f"{cell:.6f}"
    return "" if cell is None else str(cell)
