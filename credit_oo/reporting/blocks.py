"""What a page is made of: sections, each with figures, charts, tables and notes."""

from collections.abc import Callable, Mapping, Sequence
from math import sqrt

from attrs import field, frozen

from credit_oo.core import Table
from credit_oo.reporting.canvas import Chart
from credit_oo.reporting.formats import formats_of, heading

#: A table shows so many rows, and folds the next ones away.
OPEN_ROWS = 15


@frozen
class Card:
    label: str
    figure: str
    remark: str = ""


@frozen
class Listing:
    """A table as it is printed."""

    table: Table
    #: The file that has every row, at full precision.
    file: str
    caption: str = ""
    #: It keeps the page small.
    most: int = 200
    #: Whether the first row is the total.
    total: bool = False
    #: Whether each figure's cell is coloured by its size.
    heat: bool = False

    @property
    def headings(self) -> list[str]:
        first, *rest = self.table.columns
        return [heading(first), *(rest if self.heat else map(heading, rest))]

    @property
    def texts(self) -> list[bool]:
        """For each column, whether it has words rather than figures."""
        rows = self.table.rows[: self.most]
        return [any(isinstance(row[place], str) for row in rows) for place in range(len(self.table.columns))]

    @property
    def rows(self) -> list[list[tuple[str, str]]]:
        """Each cell's text and colour."""
        shown = Table(self.table.columns, self.table.rows[: self.most])
        forms = formats_of(shown)
        largest = max((abs(cell) for row in shown.rows for cell in row if isinstance(cell, float)), default=0)
        return [
            [(form(cell), _colour(cell, largest) if self.heat else "") for form, cell in zip(forms, row, strict=True)]
            for row in shown.rows
        ]


def _colour(cell: object, largest: float) -> str:
    if not isinstance(cell, float) or not cell:
        return ""
    # By the root, or one default would leave every downgrade white. Black text stays legible on the darkest.
    return f"rgb({'42 150 110' if cell > 0 else '224 72 50'}/{0.75 * sqrt(abs(cell) / largest):.2f})"


@frozen
class Section:
    key: str
    title: str
    lead: str = ""
    cards: Sequence[Card] = ()
    #: By name. Each is drawn only when it is asked for.
    charts: Mapping[str, Callable[[], Chart]] = field(factory=dict)
    listings: Sequence[Listing] = ()
    notes: Sequence[str] = ()


def select(table: Table, columns: Sequence[str], *, unless: Sequence[object] = (None,)) -> Table:
    """These columns, less any after the first that has nothing but values in `unless`."""
    present = [column for column in columns if column in table.columns]
    kept = [present[0], *(column for column in present[1:] if any(cell not in unless for cell in table[column]))]
    return Table(tuple(kept), list(zip(*(table[column] for column in kept), strict=True)))


def largest_first(table: Table, column: str) -> Table:
    place = table.columns.index(column)
    return Table(table.columns, sorted(table.rows, key=lambda row: -abs(row[place] or 0)))
