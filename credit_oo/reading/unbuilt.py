"""The parts of the book format that the product does not compute. They are refused by name, never ignored."""

from collections.abc import Callable

from credit_oo.core.errors import InputError, not_built
from credit_oo.core.fields import to_flag

#: What a setting or column is for, how to read it, and the one value that asks for nothing.
Unbuilt = tuple[str, Callable[[str], object], object]

SETTINGS: dict[str, Unbuilt] = {
    "nonlinear": ("the nonlinear value", to_flag, False),
    "close_out": ("the nonlinear value", str.lower, "risk_free"),
    "hedge_funding": ("the nonlinear value", str.lower, "repo"),
}


def refuse_if_asked(unbuilt: Unbuilt, text: str) -> None:
    what, read, idle = unbuilt
    if read(text) != idle:
        raise InputError(f"{not_built(what)}, so {text} cannot be used")
