"""Builds many rows of one class quickly: a text that comes again in a column is not converted again."""

from collections.abc import Mapping
from typing import Any

from attrs import NOTHING, Factory, fields

from credit_oo.dates import Index
from credit_oo.portfolio import Counterparty
from credit_oo.reading.objects.records import columns_of


class Bulk:
    """Does what the class's `__init__` does. For a row at fault it raises, and `records.build` says why."""

    def __init__(self, kind: type, names: Mapping[str, Counterparty | None], indices: Mapping[str, Index]) -> None:
        self._kind, self._columns, self._tables = kind, columns_of(kind), (names, indices)
        self._seen: dict[str, dict[str, object]] = {name: {} for name in self._columns}
        self._setters = [(each.alias, getattr(kind, each.name).__set__) for each in fields(kind)]
        self._defaults = {
            each.alias: each.converter(each.default) if each.converter else each.default
            for each in fields(kind)
            if each.default is not NOTHING
        }
        self._check = getattr(kind, "__attrs_post_init__", id)

    @staticmethod
    def suits(kind: type) -> bool:
        """Only our own converters are known to give what rows can share."""
        return kind.__module__.startswith("credit_oo.") and all(
            each.init and not each.validator and not isinstance(each.default, Factory)  # type: ignore[arg-type]
            for each in fields(kind)
        )

    def __call__(self, cells: Mapping[str, str], row: int) -> Any:
        values = {**self._defaults, "row": row}
        for name, text in cells.items():
            if (value := self._seen[name].get(text)) is None:
                column = self._columns[name]
                value = self._seen[name][text] = column.parse(
                    column.resolve(text, *self._tables) if column.refers else text
                )
            values[name] = value
        built: Any = object.__new__(self._kind)
        for name, store in self._setters:
            store(built, values[name])
        self._check(built)
        return built
