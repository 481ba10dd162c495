"""Arrays that are shared with a user's code, and so must not be written to."""

from typing import Any, TypeVar

from numpy.typing import NDArray

Array = TypeVar("Array", bound=NDArray[Any])


def read_only(array: Array) -> Array:
    """The same array, not a copy, which from now on refuses to be written to."""
    array.flags.writeable = False
    return array
