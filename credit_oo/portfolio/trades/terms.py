"""Fields that are converted and checked by their annotations alone."""

from collections.abc import Callable, Iterable
from datetime import date
from enum import Enum
from inspect import get_annotations
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, dataclass_transform, get_args, get_origin, get_type_hints

from attrs import Attribute, field, frozen
from attrs.converters import optional

from credit_oo.core import (
    InputError,
    named,
    to_count,
    to_currency,
    to_date,
    to_flag,
    to_number,
    to_positive,
    to_rate,
    to_text,
)
from credit_oo.dates import Index, Roll, Tenor, to_floating_index, to_tenor, to_term
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.trades.trade import Side, to_protection_side

Terms = TypeVar("Terms")

#: A number above zero.
Positive = Annotated[float, to_positive]
#: A fraction, `"5%"` or `"500bp"`. A bare 5 in a book is refused as doubtful.
Rate = Annotated[float, to_rate]
Currency = Annotated[str, to_currency]
#: `buy` or `sell`. Long and short are refused, as they may be of the credit.
ProtectionSide = Annotated[Side, to_protection_side]
#: A maturity, as a tenor or as a date.
Term = Tenor | date


def _to_names(names: Iterable[Counterparty]) -> tuple[Counterparty, ...]:
    if not (found := tuple(map(to_counterparty, names))) or len({name.name for name in found}) < len(found):
        raise InputError("needs one name or more, and each only once")
    return found


_CONVERTERS: dict[frozenset[Any], Callable[[Any], Any]] = {
    frozenset(kinds): convert
    for *kinds, convert in (
        (float, to_number),
        (int, to_count),
        (bool, to_flag),
        (str, to_text),
        (date, to_date),
        (Tenor, to_tenor),
        (Tenor, date, to_term),
        (Roll, Roll),
        (Index, to_floating_index),
        (Counterparty, to_counterparty),
        (tuple[Counterparty, ...], _to_names),
    )
}


def choices_of(annotation: Any) -> list[Any]:
    """The types of a union, less `None`."""
    kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    return [kind for kind in kinds if kind is not NoneType]


def converter_for(annotation: Any) -> Callable[[Any], Any] | None:
    """What reads a value of this type from itself or from text, if we know."""
    kinds = choices_of(annotation)
    convert = _CONVERTERS.get(frozenset(kinds))
    if len(kinds) == 1 and get_origin(kinds[0]) is Annotated:
        convert = next(filter(callable, kinds[0].__metadata__), None) or converter_for(get_args(kinds[0])[0])
    elif len(kinds) == 1 and isinstance(kinds[0], type) and issubclass(kinds[0], Enum):
        convert = kinds[0]
    return optional(convert) if convert and NoneType in get_args(annotation) else convert


def _converted(cls: type, fields: "list[Attribute[Any]]") -> "list[Attribute[Any]]":
    hints, declared = get_type_hints(cls, include_extras=True), get_annotations(cls)
    own = [
        each.evolve(converter=each.converter or converter_for(hints[each.name])) if each.name in declared else each
        for each in fields
    ]
    return named(cls, own)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(field,))
def terms(cls: type[Terms]) -> type[Terms]:
    """Make a class frozen and keyword-only, with each field converted and checked as its annotation says."""
    return frozen(kw_only=True, field_transformer=_converted)(cls)
