"""Array types, and converters that make an array safe to keep in a frozen object."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from credit_oo.core.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Dates: TypeAlias = NDArray[np.datetime64]
#: A float, an array of floats, or a symbol in a proof. A formula gives back the kind that it was given.
Real: TypeAlias = Any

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
    """A list becomes an array. A number, an array or a symbol is left alone."""
    return np.array(values, dtype=float) if isinstance(values, list | tuple | range) else values


def to_floats(values: ArrayLike) -> Floats:
    """A read-only copy, with at least one dimension."""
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
    """A read-only copy, with at least one dimension."""
    try:
        array = np.array(values, dtype="datetime64[D]", ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{values!r} is not a list of dates") from None
    if np.isnat(array).any():
        raise InputError("a date is missing")
    array.flags.writeable = False
    return array
