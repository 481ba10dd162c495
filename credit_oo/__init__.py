"""Credit and counterparty risk: from quotes and trades to prices, exposure and valuation adjustments.

This is the top layer: it offers the most used names of the packages beneath it, and none of them imports it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from credit_oo import _moved, _presentation
from credit_oo._version import __version__ as __version__

if TYPE_CHECKING:
    from credit_oo.adjustments import CVA, DVA, FVA, KVA, Adjustment
    from credit_oo.calibration import Calibrator
    from credit_oo.core import Fault, InputError, Table, Visitor
    from credit_oo.market import Market
    from credit_oo.portfolio import CDS, CSA, IRS, Bond, Book, Call, Counterparty, CreditState, NettingSet, Trade
    from credit_oo.pricing import Pricer
    from credit_oo.reading import read_book
    from credit_oo.simulation import Simulation

__all__ = [
    "CDS",
    "CSA",
    "CVA",
    "DVA",
    "FVA",
    "IRS",
    "KVA",
    "Adjustment",
    "Bond",
    "Book",
    "Calibrator",
    "Call",
    "Counterparty",
    "CreditState",
    "Fault",
    "InputError",
    "Market",
    "NettingSet",
    "Pricer",
    "Simulation",
    "Table",
    "Trade",
    "Visitor",
    "read_book",
]

#: The public names of each package. They load on first use, so that `credit-oo --help` does not wait for numpy.
_PACKAGES = {
    "adjustments": ("CVA", "DVA", "FVA", "KVA", "Adjustment"),
    "calibration": ("Calibrator",),
    "core": ("Fault", "InputError", "Table", "Visitor"),
    "market": ("Market",),
    "portfolio": ("CDS", "CSA", "IRS", "Bond", "Book", "Call", "Counterparty", "CreditState", "NettingSet", "Trade"),
    "pricing": ("Pricer",),
    "reading": ("read_book",),
    "simulation": ("Simulation",),
}


def __getattr__(name: str) -> object:
    """A public name, imported from its package when it is asked for."""
    for package, names in _PACKAGES.items():
        if name in names:
            return getattr(import_module(f"credit_oo.{package}"), name)
    raise AttributeError(f"module 'credit_oo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _load_reporting() -> None:
    """Import `reporting`, which registers how results show themselves."""
    import_module("credit_oo.reporting")


_presentation.register_loader(_load_reporting)
_moved.install()
