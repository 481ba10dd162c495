"""Builds an attrs class from a row of text. The class's own fields say which columns it takes, and how.

A field's converter takes a cell's text as well as a value, so one validation serves Python and the book. A field with
no converter gets the one for its annotation. A field that holds a `Counterparty` or an `Index` is looked up by name.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar, cast, get_type_hints

from attrs import NOTHING, field, fields, frozen

from credit_oo.core import Fault, Faults, FrozenMap, InputError, hint
from credit_oo.dates import Index, to_index
from credit_oo.portfolio import Counterparty, choices_of, converter_for
from credit_oo.reading.format import Entry, Layout

Built = TypeVar("Built")
#: The counterparties, by name. One whose row is at fault is `None`.
Names = Mapping[str, Counterparty | None]

#: The type of a field that holds several names, which a cell separates by semicolons.
_BASKET = tuple[Counterparty, ...]


@frozen
class Column:
    """How one field of a class is read from a cell."""

    #: The field's default, or `NOTHING` if the cell must be filled.
    default: object
    #: The type that the field holds, or `None` if it may hold several.
    kind: Any
    #: Whether the class converts the text itself. If not, it is handed what `parse` gives.
    takes_text: bool
    #: The field's converter.
    parse: Callable[[Any], object]
    #: Whether the cell names a row of another table.
    refers: bool = field(init=False)

    @refers.default
    def _refers(self) -> bool:
        return self.kind in (Counterparty, _BASKET, Index)

    @property
    def required(self) -> bool:
        """Whether the field has no default."""
        return self.default is NOTHING

    def resolve(self, text: str, names: Names, indices: Mapping[str, Index]) -> object:
        """The counterparty, basket or index that the text names. In any other column it is the text itself."""
        if self.kind is Counterparty:
            return look_up(text, names, "counterparties")
        if self.kind == _BASKET:
            return tuple(look_up(name.strip(), names, "counterparties") for name in text.split(";") if name.strip())
        return to_index(text, indices) if self.kind is Index else text

    def argument(self, text: str, names: Names, indices: Mapping[str, Index]) -> object:
        """What the class's constructor is handed for a cell."""
        resolved = self.resolve(text, names, indices) if self.refers else text
        return resolved if self.takes_text else self.parse(resolved)


@cache
def columns_of(cls: type) -> Mapping[str, Column]:
    """The columns that an attrs class takes: one for each argument of its constructor, except the row's number."""
    annotations = get_type_hints(cls, include_extras=True)
    columns = {}
    for attribute in fields(cls):
        if not attribute.init or attribute.name == "row":
            continue
        annotation = annotations.get(attribute.name, str)
        has_converter = callable(attribute.converter)
        if has_converter:
            parse = attribute.converter
        else:
            parse = converter_for(annotation) or partial(_refuse_text, cls, attribute.name)
        kinds = choices_of(annotation)
        kind = kinds[0] if len(kinds) == 1 else None
        columns[attribute.alias] = Column(attribute.default, kind, has_converter, parse)
    return columns


def with_columns_of(layout: Layout, classes: Iterable[type]) -> Layout:
    """A table's layout, with a column for each field of the classes that plugins bring to it."""
    text_types = (str, Counterparty, _BASKET)
    return layout.including(
        {name: Entry(text=column.kind in text_types) for cls in classes for name, column in columns_of(cls).items()}
    )


def _refuse_text(cls: type, name: str, text: str) -> None:
    """Stands for the converter of a field whose type we cannot read."""
    raise InputError(f"{cls.__name__}.{name} needs a converter before it can be read from text")


class UnreadTable(dict[str, Built | None]):
    """Stands for the rows of a table that could not be read. Any key may be in it, so no reference is reported."""

    def __contains__(self, key: object) -> bool:
        return True

    def __missing__(self, key: str) -> None:
        return None


def look_up(name: str, rows: Mapping[str, Built | None], table: str) -> Built:
    """What another table has under a name. `rows` has `None` for a row that could not be read."""
    if name not in rows:
        raise InputError(f"{name} is not in the {table} table{hint(name, rows)}")
    built = rows[name]
    if built is None:
        raise InputError([])  # that row's own fault is the one to mend
    return built


def build(
    cls: type[Built],
    cells: Mapping[str, str],
    names: Names,
    what: str,
    indices: Mapping[str, Index] = FrozenMap(),
    **supplied: object,
) -> Built:
    """An instance of a class from a row's cells, or an `InputError` with every fault in them.

    `what` names the thing in messages, as "a bond" does. `supplied` are further arguments, which are not cells.
    """
    columns = columns_of(cast(type, cls))
    # Nearly every row is sound. Only one that is not is read again, a cell at a time, to find all of its faults.
    with suppress(KeyError, TypeError, ValueError):
        return cls(**supplied, **{name: columns[name].argument(text, names, indices) for name, text in cells.items()})

    faults = Faults()
    for name, column in columns.items():
        if column.required and name not in cells and name not in supplied:
            faults.add(Fault(f"it is blank, and {what} needs it", column=name))
    arguments = dict(supplied)
    refused = False  # a cell that refers to a row at fault is refused with no fault of its own
    for name, text in cells.items():
        try:
            if name not in columns:
                raise InputError(f"it does not apply to {what}: leave it blank")
            column = columns[name]
            resolved = column.resolve(text, names, indices)
            parsed = column.parse(resolved)
            # A converter gets the text again, since one of the user's own may not take its own result.
            arguments[name] = resolved if column.takes_text else parsed
        except InputError as error:
            faults.found.extend(error.at(column=name).faults)
            refused = True
        except (TypeError, ValueError) as error:  # from a converter of the user's own
            faults.add(Fault(str(error), column=name))
    if faults.found or refused:
        raise InputError(faults.found)
    try:
        return cls(**arguments)
    except InputError:
        raise
    except (TypeError, ValueError) as error:  # from a validator of the user's own
        raise InputError(str(error.args[0] if error.args else error)) from None
