"""From a row of text to an attrs class. The class's own fields say which columns it takes, and how."""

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


@frozen
class Column:
    #: `NOTHING` if it must be filled.
    default: object
    #: The type that it holds, if that is only one.
    kind: Any
    #: Whether the class converts the text itself.
    takes_text: bool
    parse: Callable[[Any], object]
    refers: bool = field(init=False)

    @refers.default
    def _refers(self) -> bool:
        return self.kind in (Counterparty, tuple[Counterparty, ...], Index)

    @property
    def required(self) -> bool:
        return self.default is NOTHING

    def resolve(self, text: str, names: Mapping[str, Counterparty | None], indices: Mapping[str, Index]) -> object:
        """What the text stands for, if it refers to another table."""
        if self.kind is Counterparty:
            return look_up(text, names, "counterparties")
        if self.kind == tuple[Counterparty, ...]:
            return tuple(look_up(each.strip(), names, "counterparties") for each in text.split(";") if each.strip())
        return to_index(text, indices) if self.kind is Index else text

    def argument(self, text: str, names: Mapping[str, Counterparty | None], indices: Mapping[str, Index]) -> object:
        resolved = self.resolve(text, names, indices) if self.refers else text
        return resolved if self.takes_text else self.parse(resolved)


@cache
def columns_of(cls: type) -> Mapping[str, Column]:
    hints, columns = get_type_hints(cls, include_extras=True), {}
    for each in fields(cls):
        if each.init and each.name != "row":
            annotation, converts = hints.get(each.name, str), callable(each.converter)
            parse = each.converter if converts else converter_for(annotation) or partial(_unreadable, cls, each.name)
            kinds = choices_of(annotation)
            columns[each.alias] = Column(each.default, kinds[0] if len(kinds) == 1 else None, converts, parse)
    return columns


def with_columns_of(layout: Layout, classes: Iterable[type]) -> Layout:
    """A table's layout, with a column for each field of the classes that plugins bring to it."""
    text_types = (str, Counterparty, tuple[Counterparty, ...])
    return layout.including(
        {name: Entry(text=column.kind in text_types) for cls in classes for name, column in columns_of(cls).items()}
    )


def _unreadable(cls: type, name: str, text: str) -> None:
    raise InputError(f"{cls.__name__}.{name} needs a converter before it can be read from text")


def look_up(name: str, known: Mapping[str, Built | None], table: str) -> Built:
    """`known` has `None` for a row that could not be read."""
    if name not in known:
        raise InputError(f"{name} is not in the {table} table{hint(name, known)}")
    if (found := known[name]) is None:
        raise InputError([])  # that row's own fault is the one to mend
    return found


def build(
    cls: type[Built],
    cells: Mapping[str, str],
    names: Mapping[str, Counterparty | None],
    what: str,
    indices: Mapping[str, Index] = FrozenMap(),
    **given: object,
) -> Built:
    """An instance from the cells, or an error with every fault in them. `what` names it in messages: "a bond"."""
    columns, arguments = columns_of(cast(type, cls)), dict(given)
    with suppress(KeyError, TypeError, ValueError):  # nearly every row is sound, and need not be read twice
        return cls(**given, **{name: columns[name].argument(text, names, indices) for name, text in cells.items()})
    faults, spoilt = Faults(), False
    for name, column in columns.items():
        if column.required and name not in cells and name not in given:
            faults.add(Fault(f"it is blank, and {what} needs it", column=name))
    for name, text in cells.items():
        try:
            if name not in columns:
                raise InputError(f"it does not apply to {what}: leave it blank")
            column = columns[name]
            parsed = column.parse(resolved := column.resolve(text, names, indices))
            # A converter gets the text again, since one of the user's own may not take its own result.
            arguments[name] = resolved if column.takes_text else parsed
        except InputError as error:
            faults.found.extend(error.at(column=name).faults)
            spoilt = True
        except (TypeError, ValueError) as error:  # from a converter of the user's own
            faults.add(Fault(str(error), column=name))
    if faults.found or spoilt:
        raise InputError(faults.found)
    try:
        return cls(**arguments)
    except InputError:
        raise
    except (TypeError, ValueError) as error:  # from a validator of the user's own
        raise InputError(str(error.args[0] if error.args else error)) from None
