"""The registry through which results show themselves, as tables, charts and HTML.

Results are defined in `analysis` and `risk`. The code that shows them is in `reporting`, a higher layer, which they
may not import. So the dependency is inverted:

1. `reporting` calls `register_presenter` as it loads.
2. The root package, which Python runs before any module inside it, calls `register_loader` with a function that
   loads `reporting`.
3. A result calls `presenter`, which runs that function if nothing is registered yet.

The root package imports this module, so it must stay free of numpy: ``credit-oo --help`` does not wait for that.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol


class Presenter(Protocol):
    """What turns the results of any command into tables, charts and HTML."""

    def tables(self, results: Any) -> Mapping[str, Any]:
        """Each `Table` of the results, under the name of its CSV file."""

    def charts(self, results: Any) -> Mapping[str, Any]:
        """Each matplotlib figure of the results' report, by name."""

    def html(self, results: Any) -> str:
        """The opening of the results' report, for a notebook."""


_presenter: Presenter | None = None
_loader: Callable[[], object] | None = None


def register_presenter(implementation: Presenter) -> None:
    """Set how results show themselves."""
    global _presenter
    _presenter = implementation


def register_loader(loader: Callable[[], object]) -> None:
    """Set the function to call when a presenter is first needed. It must lead to a call of `register_presenter`."""
    global _loader
    _loader = loader


def presenter() -> Presenter:
    """The registered presenter, which is loaded on first use."""
    if _presenter is None and _loader is not None:
        _loader()
    if _presenter is None:
        raise RuntimeError("results cannot show themselves until credit_oo.reporting is imported")
    return _presenter
