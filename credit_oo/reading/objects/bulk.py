"""Builds the trades of a long table quickly: a text that comes again in a column is not converted again."""

from collections.abc import Mapping
from typing import Any

from attrs import NOTHING, Factory, fields

from credit_oo.core import InputError
from credit_oo.dates import Index
from credit_oo.reading.objects.records import Names, build, columns_of


class BulkBuilder:
    """Builds many instances of one of our own classes, doing what its `__init__` does with converted cells reused.

    `what` names an instance in messages, as it does for `records.build`.
    """

    def __init__(self, cls: type, what: str, names: Names, indices: Mapping[str, Index]) -> None:
        self._class = cls
        self._what = what
        self._names = names
        self._indices = indices
        self._columns = columns_of(cls)
        #: By column: the value of each text that has been converted.
        self._converted: dict[str, dict[str, object]] = {name: {} for name in self._columns}
        #: Each field's argument, and the function that writes its slot, which a frozen class does not guard.
        self._setters = [(attribute.alias, getattr(cls, attribute.name).__set__) for attribute in fields(cls)]
        self._defaults = {
            attribute.alias: attribute.converter(attribute.default) if attribute.converter else attribute.default
            for attribute in fields(cls)
            if attribute.default is not NOTHING
        }
        self._post_init = getattr(cls, "__attrs_post_init__", None)

    @staticmethod
    def suits(cls: type) -> bool:
        """Whether a class can be built in this way.

        It must be ours, as only our converters are known to give values that rows can share. Its `__init__` must do no
        more than convert and store its arguments, and then call `__attrs_post_init__`.
        """
        return cls.__module__.startswith("credit_oo.") and all(
            attribute.init and not attribute.validator and not isinstance(attribute.default, Factory)  # type: ignore[arg-type]
            for attribute in fields(cls)
        )

    def __call__(self, cells: Mapping[str, str], *, row: int) -> Any:
        """The instance for one row, or an `InputError` with every fault in its cells."""
        try:
            values = {**self._defaults, "row": row}
            for name, text in cells.items():
                value = self._converted[name].get(text)
                if value is None:
                    value = self._converted[name][text] = self._convert(name, text)
                values[name] = value
            instance: Any = object.__new__(self._class)
            for name, store in self._setters:
                store(instance, values[name])
            if self._post_init:
                self._post_init(instance)
        except (KeyError, InputError):
            # That was the row's first fault: a cell that is refused, missing or out of place. This raises all of them.
            build(self._class, cells, self._names, self._what, self._indices, row=row)
            raise
        return instance

    def _convert(self, name: str, text: str) -> object:
        column = self._columns[name]
        return column.parse(column.resolve(text, self._names, self._indices) if column.refers else text)
