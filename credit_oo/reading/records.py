"""From a row of text to an attrs class. The class's own fields say which columns it takes, and how."""

from collections.abc import Callable, Mapping
from datetime import date
from enum import Enum
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_type_hints

from attrs import NOTHING, fields, frozen

from credit_oo.core.errors import Fault, Faults, InputError, hint
from credit_oo.core.fields import to_count, to_date, to_flag, to_number
from credit_oo.portfolio import Counterparty

Built = TypeVar("Built")

_BY_ANNOTATION: dict[type, Callable[[str], object]] = {
    float: to_number,
    int: to_count,
    bool: to_flag,
    date: to_date,
    str: str,
}


@frozen
class Column:
    required: bool
    #: Whether the cell names a counterparty.
    is_name: bool
    #: Whether the class converts the text itself.
    takes_text: bool
    parse: Callable[[str], object]


@cache
def columns_of(cls: type) -> Mapping[str, Column]:
    hints, columns = get_type_hints(cls), {}
    for field in fields(cls):
        if field.init and field.name != "row":
            kinds = [
                kind for kind in get_args(hints.get(field.name)) or [hints.get(field.name)] if kind is not type(None)
            ]
            parse = (
                field.converter if callable(field.converter) else _parser(cls, field.name, kinds[0] if kinds else str)
            )
            columns[field.alias] = Column(
                field.default is NOTHING, kinds == [Counterparty], callable(field.converter), parse
            )
    return columns


def _parser(cls: type, name: str, kind: Any) -> Callable[[str], object]:
    def parse(text: str) -> object:
        if isinstance(kind, type) and issubclass(kind, Enum):
            return kind(text)
        if kind not in _BY_ANNOTATION:
            raise InputError(f"{cls.__name__}.{name} needs a converter before it can be read from text")
        return _BY_ANNOTATION[kind](text)

    return parse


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
    **given: object,
) -> Built:
    """An instance from the cells, or an error with every fault in them. `what` names it in messages: "a bond"."""
    columns, arguments = columns_of(cast(type, cls)), dict(given)
    faults, spoilt = Faults(), False
    for name, column in columns.items():
        if column.required and name not in cells and name not in given:
            faults.add(Fault(f"it is blank, and {what} needs it", column=name))
    for name, text in cells.items():
        try:
            if name not in columns:
                raise InputError(f"it does not apply to {what}: leave it blank")
            column = columns[name]
            parsed = look_up(text, names, "counterparties") if column.is_name else column.parse(text)
            # A converter gets the text again, since one of the user's own may not take its own result.
            arguments[name] = text if column.takes_text and not column.is_name else parsed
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
