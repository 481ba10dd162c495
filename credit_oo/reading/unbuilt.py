"""The parts of the book format that the product does not compute. They are refused by name, never ignored."""

from collections.abc import Callable

from credit_oo.core.errors import InputError, not_built
from credit_oo.core.fields import to_flag, to_number

#: What a setting or column is for, how to read it, and the one value that asks for nothing.
Unbuilt = tuple[str, Callable[[str], object], object]

SETTINGS: dict[str, Unbuilt] = {
    "mpor_flows": ("collateral", str.lower, "paid"),
    "funding_policy": ("a treasury funding policy", str.lower, "spreads"),
    "funder_name": ("a treasury funding policy", str, None),
    "capital_ratio": ("KVA", str, None),
    "hurdle_rate": ("KVA", str, None),
    "nonlinear": ("the nonlinear value", to_flag, False),
    "close_out": ("the nonlinear value", str.lower, "risk_free"),
    "hedge_funding": ("the nonlinear value", str.lower, "repo"),
}
NETTING_SET_COLUMNS: dict[str, Unbuilt] = {
    "collateralised": ("collateral", to_flag, False),
    "threshold_them": ("collateral", to_number, 0),
    "threshold_us": ("collateral", to_number, 0),
    "mta": ("collateral", to_number, 0),
    "mpor_days": ("collateral", to_number, 14),
    "collateral_spread": ("collateral", to_number, 0),
    "rehypothecation": ("collateral", to_flag, True),
    "im_quantile": ("initial margin", str, None),
    "cleared": ("central clearing", to_flag, False),
}


def refuse_if_asked(unbuilt: Unbuilt, text: str) -> None:
    what, read, idle = unbuilt
    if read(text) != idle:
        raise InputError(f"{not_built(what)}, so {text} cannot be used")
