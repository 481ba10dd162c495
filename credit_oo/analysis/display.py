"""The base class that gives results their tables, their charts and their display in a notebook."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from credit_oo._presentation import presenter
from credit_oo.core import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Displayed:
    """The results of a command. In a notebook they show as the opening of their report.

    The work is done by the presenter that `credit_oo.reporting` registers, which is loaded on first use.
    """

    __slots__ = ()

    def tables(self) -> Mapping[str, Table]:
        """The tables that the command would write.

        Returns
        -------
        mapping of str to Table
            Each table under the name of its CSV file, without the suffix.
        """
        return presenter().tables(self)

    def charts(self) -> Mapping[str, "Figure"]:
        """The charts of the report.

        Returns
        -------
        mapping of str to matplotlib.figure.Figure
            Each chart by name. It shows itself in a notebook.
        """
        return presenter().charts(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)
