"""Array types, and the means of keeping an array read-only in a frozen object."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from credit_oo.core.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Dates: TypeAlias = NDArray[np.datetime64]
#: A float, an array of floats, or a symbol in a proof. A formula gives back the kind that it was given.
Real: TypeAlias = Any
Array = TypeVar("Array", bound=NDArray[Any])

_CALENDAR_TYPES = (dt.date, dt.timedelta, np.datetime64, np.timedelta64)


def _refuse_dates(values: object) -> None:
    """Refuse dates and durations, which numpy would read as a count of days or nanoseconds."""
    if isinstance(values, list | tuple) or hasattr(values, "dtype"):
        array = np.asarray(values)
        if array.dtype.kind not in "MmO":
            return
        elements: Iterable[object] = array.flat
    else:
        elements = [values]
    for element in elements:
        if isinstance(element, _CALENDAR_TYPES):
            raise InputError(
                f"{element} is a date or a duration, where a number is needed. Curves and models take "
                "times in years from the valuation date: use market.time(...) to turn a date into one"
            )


def to_time(time: Real) -> Real:
    """A time in years, or an array of them, as `to_real` gives it. A date or a duration is refused."""
    if isinstance(time, float) or (type(time) is np.ndarray and time.dtype.kind == "f"):
        return time
    _refuse_dates(time)
    return to_real(time)


def to_real(values: Real) -> Real:
    """The values in a form that arithmetic works on.

    A list becomes an array; a number, array or symbol is left alone.
    """
    return np.array(values, dtype=float) if isinstance(values, list | tuple | range) else values


def to_floats(values: ArrayLike) -> Floats:
    """A read-only copy of finite numbers, as an array of at least one dimension."""
    try:
        array = np.array(to_time(values), dtype=float, ndmin=1)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{values!r} is not a list of numbers") from None
    if not (math.isfinite(values) if type(values) is float else np.isfinite(array).all()):
        raise InputError("every number must be finite")
    array.flags.writeable = False
    return array


def to_dates(values: object) -> Dates:
    """A read-only copy of dates, as an array of days of at least one dimension."""
    try:
        array = np.array(values, dtype="datetime64[D]", ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{values!r} is not a list of dates") from None
    if np.isnat(array).any():
        raise InputError("a date is missing")
    array.flags.writeable = False
    return array


def read_only(array: Array) -> Array:
    """The same array, not a copy, which from now on refuses to be written to."""
    array.flags.writeable = False
    return array


class ReadOnlyArrays:
    """A base for an attrs class whose arrays must stay read-only, which numpy forgets when it pickles or copies one.

    The class locks them itself when it is made: by `to_floats`, or by calling `lock_arrays`.
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return _restore_locked, (type(self), self.__getstate__())


def _restore_locked(cls: type, state: object) -> object:
    """Rebuild a pickled or copied `ReadOnlyArrays` from its state."""
    instance: Any = object.__new__(cls)
    instance.__setstate__(state)
    lock_arrays(instance)
    return instance


def lock_arrays(instance: attrs.AttrsInstance) -> None:
    """Make read-only each array that an attrs object holds in a field, directly or as a value of a mapping."""
    for field in attrs.fields(type(instance)):
        value = getattr(instance, field.name)
        for array in value.values() if isinstance(value, Mapping) else [value]:
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
