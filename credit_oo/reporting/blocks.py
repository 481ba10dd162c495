"""The building blocks of the report: sections, each with headline figures, charts, tables and notes."""

from collections.abc import Callable, Mapping, Sequence
from math import sqrt

from attrs import field, frozen

from credit_oo.core import Table
from credit_oo.reporting.canvas import Chart
from credit_oo.reporting.formats import formats_of, heading

#: A table shows so many rows, and folds the next ones away.
OPEN_ROWS = 15
#: The colours of a heat map's gains and losses, in CSS.
_GAIN_RGB = "42 150 110"
_LOSS_RGB = "224 72 50"
#: The opacity of the largest figure's cell, on which black text is still legible.
_MOST_OPACITY = 0.75


@frozen
class Card:
    """A headline figure, already formatted, with a label above it and a remark below."""

    label: str
    figure: str
    remark: str = ""


@frozen
class Listing:
    """A table as the report prints it."""

    table: Table
    #: The file that has every row, at full precision.
    file: str
    caption: str = ""
    #: The most rows to print, which keeps the page small.
    most: int = 200
    #: Whether the first row is the total.
    total: bool = False
    #: Whether each figure's cell is coloured by its size.
    heat: bool = False

    @property
    def headings(self) -> list[str]:
        """Each column's heading. The columns of a heat map are ratings, which stay as they are."""
        first, *rest = self.table.columns
        return [heading(first), *(rest if self.heat else map(heading, rest))]

    @property
    def is_text(self) -> list[bool]:
        """For each column, whether it has words rather than figures."""
        rows = self.table.rows[: self.most]
        return [any(isinstance(row[index], str) for row in rows) for index in range(len(self.table.columns))]

    @property
    def rows(self) -> list[list[tuple[str, str]]]:
        """Each cell's text and colour."""
        shown = Table(self.table.columns, self.table.rows[: self.most])
        formats = formats_of(shown)
        largest = max((abs(cell) for row in shown.rows for cell in row if isinstance(cell, float)), default=0)
        return [
            [
                (as_text(cell), _colour(cell, largest) if self.heat else "")
                for as_text, cell in zip(formats, row, strict=True)
            ]
            for row in shown.rows
        ]


def _colour(cell: object, largest: float) -> str:
    """The CSS background of a heat map's cell, or nothing for a blank or a zero."""
    if not isinstance(cell, float) or not cell:
        return ""
    # By the square root, or one default would leave every downgrade white.
    opacity = _MOST_OPACITY * sqrt(abs(cell) / largest)
    return f"rgb({_GAIN_RGB if cell > 0 else _LOSS_RGB}/{opacity:.2f})"


@frozen
class Section:
    """One section of the report. `key` is its anchor in the page, and `lead` is its opening paragraph."""

    key: str
    title: str
    lead: str = ""
    cards: Sequence[Card] = ()
    #: By name, the function that draws each chart, so that none is drawn until it is needed.
    charts: Mapping[str, Callable[[], Chart]] = field(factory=dict)
    listings: Sequence[Listing] = ()
    notes: Sequence[str] = ()


def select(table: Table, columns: Sequence[str], *, unless: Sequence[object] = (None,)) -> Table:
    """The table with only these columns. After the first, one that has only values in `unless` is dropped too."""
    present = [column for column in columns if column in table.columns]
    kept = [present[0], *(column for column in present[1:] if any(cell not in unless for cell in table[column]))]
    return Table(tuple(kept), list(zip(*(table[column] for column in kept), strict=True)))


def largest_first(table: Table, column: str) -> Table:
    """The table sorted by the absolute size of one column, in descending order."""
    index = table.columns.index(column)
    return Table(table.columns, sorted(table.rows, key=lambda row: -abs(row[index] or 0)))
