"""Lets results show themselves. This is the one place that reaches up to `reporting`, and only when asked."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from credit_oo.core import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from credit_oo.reporting import Found


class Displayed:
    """What a command finds. In a notebook it shows as the opening of its report."""

    __slots__ = ()

    def tables(self) -> Mapping[str, Table]:
        """The tables that the command would write, each under the name of its CSV file."""
        from credit_oo.reporting import Contents

        return Contents(cast("Found", self)).tables

    def charts(self) -> Mapping[str, "Figure"]:
        """The charts of the report, by name. Each is a matplotlib figure, which shows itself in a notebook."""
        from credit_oo.reporting import charts_of

        return charts_of(cast("Found", self))

    def _repr_html_(self) -> str:
        from credit_oo.reporting import fragment

        return fragment(cast("Found", self))
