"""The choice of the curve that discounts a currency."""

from collections.abc import Iterable

from credit_oo.core import InputError
from credit_oo.dates import Index, Role


def discounting_index(indices: Iterable[Index], currency: str, *, cds: bool = False) -> Index:
    """The one of `indices` whose curve discounts `currency`, or an `InputError` if there is none, or no clear choice.

    It is the overnight index, or else the only other. The ISDA curve discounts a `cds`, and all else if it is alone.
    """
    candidates = [index for index in indices if index.currency == currency]
    isda = [index for index in candidates if index.role is Role.ISDA]
    overnight = [index for index in candidates if index.role is Role.OVERNIGHT]
    others = [index for index in candidates if index.role is not Role.ISDA]
    choices = isda if cds and isda else overnight or others or isda
    if not choices:
        raise InputError(f"there is no {currency} curve: add its quotes to the rates table")
    if len(choices) > 1:
        names = " and ".join(index.name for index in choices)
        remedy = "keep one of them" if choices is isda else "add the overnight curve, or keep one of them"
        raise InputError(f"{names} could each discount {currency}: {remedy}")
    return choices[0]
