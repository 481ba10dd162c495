"""How results show themselves: the work behind their ``tables()``, their ``charts()`` and their notebook display."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from credit_oo.core import Table
from credit_oo.reporting.contents import CommandResults, Contents

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ReportPresenter:
    """The presenter that gives results the tables and the charts of their report.

    The page's module is imported only when it is needed, so that tables do not wait for matplotlib and Jinja.
    """

    def tables(self, results: CommandResults) -> Mapping[str, Table]:
        """Each table, under the name of its CSV file."""
        return Contents(results).tables

    def charts(self, results: CommandResults) -> Mapping[str, "Figure"]:
        """Each chart of the report, by name."""
        from credit_oo.reporting.page import charts_of

        return charts_of(results)

    def html(self, results: CommandResults) -> str:
        """The report's first section, for a notebook."""
        from credit_oo.reporting.page import fragment

        return fragment(results)
