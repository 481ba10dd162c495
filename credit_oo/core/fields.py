"""Converters for attrs fields, and the helpers for frozen classes that are rows of a book.

Each converter takes the value itself or the text of a cell, and validates it, so that one check serves both Python and
the book. A bad value raises an `InputError`.
"""

import math
import re
from collections.abc import Callable
from datetime import date
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from typing import Any, ClassVar, Self, TypeVar

import attrs
from attrs import Attribute, field, frozen

from credit_oo.core.date_text import read_date
from credit_oo.core.errors import Fault, InputError, hint
from credit_oo.core.numerals import UNITS, to_numeral
from credit_oo.core.words import keyword

Frozen = TypeVar("Frozen")

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "wahr", "vrai", "ja", "oui"), True),
    **dict.fromkeys(("no", "n", "false", "0", "falsch", "faux", "nein", "non"), False),
}
#: No amount on any desk is this large, and sums and squares of smaller ones cannot overflow.
_LARGEST = 1e18


def to_number(value: float | str) -> float:
    """A finite number. `5%` and `500bp` mean 0.05, `10m` is ten million, and `1,000` is a thousand."""
    if type(value) is float:
        number = value
    elif isinstance(value, str):
        number = float(value) if _PLAIN_NUMBER.fullmatch(value) else _number_and_unit(value)[0]
    else:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except TypeError:
            number = math.nan
    if not abs(number) <= _LARGEST:
        raise InputError(f"{value!r} is not a number between -{_LARGEST:g} and {_LARGEST:g}")
    return number


@lru_cache(maxsize=65536)
def _number_and_unit(text: str) -> tuple[float, int]:
    """The value of a number written with separators or a unit, and the power of ten of that unit."""
    if (numeral := to_numeral(text)) is None:
        raise InputError(f"{text!r} is not a number; write it like 1000000, 0.05, 5% or 500bp")
    return numeral.value(numeral.marks[0]), UNITS.get(numeral.unit, 0)


def to_ratio(value: float | str, doubt_from: float, unit: str = "%") -> float:
    """A fraction. Text with no unit is refused from `doubt_from` up, where a unit was probably left off."""
    number = to_number(value)
    if isinstance(value, str) and abs(number) >= doubt_from and _number_and_unit(value)[1] >= 0:
        raise InputError(f"{bare_means(number)}; write {number:g}{unit}, or {100 * number:g}% if that is meant")
    return number


def bare_means(number: float) -> str:
    """The start of a message about a fraction that was written with no unit."""
    return f"a bare {number:g} means {100 * number:g}%"


def to_price(value: float | str) -> float:
    """A bond's price per 100 of face value. `99.5%` means 99.5."""
    percent = isinstance(value, str) and _number_and_unit(value)[1] == -2
    return positive(round(100 * to_number(value), 12) if percent else to_number(value))


def to_years(value: float | str) -> float:
    """A length of time above zero. `6M` is half a year, and not six million."""
    if match := re.fullmatch(r"(.*?) ?(?:(m|mo|months?)|y|yrs?|years?)", str(value).strip(), re.IGNORECASE):
        return to_positive(match[1]) / (12 if match[2] else 1)
    return to_positive(value)


def to_rate(value: float | str) -> float:
    """A rate as a fraction. Text of 1 or more with no unit is refused, since `5` was probably meant as 5%."""
    return to_ratio(value, doubt_from=1)


def positive(number: float) -> float:
    """The number, if it is above zero."""
    if number <= 0:
        raise InputError(f"must be above zero, not {number:g}")
    return number


def not_negative(number: float) -> float:
    """The number, if it is zero or more."""
    if number < 0:
        raise InputError(f"must not be negative, and is {number:g}")
    return number


def to_positive(value: float | str) -> float:
    """A number above zero."""
    return positive(to_number(value))


def to_not_negative(value: float | str) -> float:
    """A number that is zero or more."""
    return not_negative(to_number(value))


def to_recovery(value: float | str) -> float:
    """A recovery rate: at least 0, and below 1."""
    recovery = to_rate(value)
    if not 0 <= recovery < 1:
        raise InputError(f"a recovery rate is at least 0 and below 100%, not {recovery:.0%}")
    return recovery


def to_share(value: float | str) -> float:
    """A fraction from 0 to 1."""
    share = to_number(value)
    if not 0 <= share <= 1:
        raise InputError(f"must be from 0 to 1, not {share:g}")
    return share


def to_share_rate(value: float | str) -> float:
    """A fraction from 0 to 1, read as `to_rate` reads it, so that a bare `1` in a cell is refused."""
    return to_share(to_rate(value))


def to_quantile(value: float | str) -> float:
    """A confidence level, strictly between 0 and 1."""
    quantile = to_rate(value)
    if not 0 < quantile < 1:
        raise InputError(f"must be between 0 and 1, not {quantile:g}")
    return quantile


def to_count(value: int | str) -> int:
    """A whole number that is zero or more. One too long for a float, such as a seed, keeps all its digits."""
    number = to_not_negative(value)
    if not number.is_integer():
        raise InputError(f"must be a whole number, not {value}")
    return int(value) if isinstance(value, int) or str(value).isdecimal() else int(number)


def to_flag(value: bool | str) -> bool:
    """True or false, from a yes or a no in English, German or French."""
    flag = _FLAGS.get(str(value).strip().lower())
    if flag is None:
        raise InputError(f"must be yes or no, not {value!r}")
    return flag


def to_text(value: str) -> str:
    """Text that is not blank, without the spaces around it."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be text, not {value!r}")
    return value.strip()


def to_currency(value: str) -> str:
    """A three-letter currency code, in capitals."""
    code = to_text(value).upper()
    if not re.fullmatch("[A-Z]{3}", code):
        raise InputError(f"{value!r} is not a three-letter currency code")
    return code


def to_date(value: date | str) -> date:
    """A date in the years 1900 to 2199."""
    if type(value) is date and 1900 <= value.year < 2200:
        return value
    text = str(value).strip()
    day = read_date(text)
    if not 1900 <= day.year < 2200:
        raise InputError(f"{text} is not in the years 1900 to 2199")
    return day


class Keyword(StrEnum):
    """An enum of words, which it takes in any case or spacing, or as a synonym.

    The error for any other suggests one.
    """

    @classmethod
    def _missing_(cls, value: object) -> Self:
        if word := keyword(str(value), cls):
            return cls(word)
        raise InputError(f"{str(value)!r} is not known{hint(str(value), cls)}")


def named(cls: type, fields: "list[Attribute[Any]]") -> "list[Attribute[Any]]":
    """An attrs field transformer, which makes the error of each field's converter name that field as its column."""

    def naming(convert: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
        def converter(value: Any) -> Any:
            try:
                return convert(value)
            except InputError as error:
                raise error.at(column=name) from None

        return converter

    return [
        attribute.evolve(converter=naming(attribute.converter, attribute.alias or attribute.name))
        if callable(attribute.converter) and not attribute.inherited
        else attribute
        for attribute in fields
    ]


def replaced(instance: Frozen, **changes: object) -> Frozen:
    """A copy of an attrs object, with some fields changed to values that are known to be valid.

    A user's class is copied through its constructor, so that its validators run and its derived fields are worked out
    again. The package's own classes have no derived field, and skip their converters, which is far quicker.
    """
    kind: type = type(instance)
    aliases = _aliases(kind)
    if unknown := changes.keys() - aliases.keys():
        raise TypeError(f"{kind.__name__} has no field {', '.join(sorted(unknown))}")
    if _needs_constructor(kind):
        copy: Frozen = attrs.evolve(instance, **{aliases[name]: value for name, value in changes.items()})  # type: ignore[misc]
    else:
        copy = object.__new__(kind)
        for name in aliases:
            object.__setattr__(copy, name, changes[name] if name in changes else getattr(instance, name))
    # A subclass may hold more than its fields. A cached property is left to be worked out again.
    for name, value in getattr(instance, "__dict__", {}).items():
        if not isinstance(getattr(kind, name, None), cached_property):
            vars(copy).setdefault(name, value)
    return copy


@cache
def _aliases(kind: type) -> dict[str, str]:
    """By the name of each field of an attrs class, the name of its argument in the constructor."""
    return {field.name: field.alias for field in attrs.fields(kind)}


@cache
def _needs_constructor(kind: type) -> bool:
    """Whether a class is a user's, with a constructor that attrs wrote. Any other may take arguments that we lack."""
    if kind.__module__.startswith("credit_oo."):
        return False
    author = next(parent for parent in kind.__mro__ if "__init__" in vars(parent))
    return "__attrs_attrs__" in vars(author) and "__attrs_init__" not in vars(author)


@frozen(kw_only=True)
class Record:
    """An object that can be a row of a book. It keeps the row's number, for messages only."""

    table: ClassVar[str]
    row: int | None = field(default=None, eq=False, repr=False)

    @property
    def subject(self) -> str | None:
        """The name by which a message refers to this row, such as a trade's id."""
        return None

    def fault(self, cause: str, column: str | None = None) -> Fault:
        """A `Fault` at this row."""
        return Fault(cause, self.table, self.row, self.subject, column)

    def blame(self, error: InputError, column: str | None = None) -> InputError:
        """A copy of the `error`, with its faults located at this row."""
        return error.at(self.table, self.row, self.subject, column)
