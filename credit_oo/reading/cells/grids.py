"""A table's cells as they were stored, before anything is known of their meaning.

Text files, workbooks and data frames are all read into a `Grid`. Where a workbook knows more about a number than its
value, the cell has one of the small types here: `Percent`, `UnitInFormat` or `UncertainZero`.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from attrs import field, frozen

from credit_oo.core import Fault

#: Text, or a number, date or flag that a workbook or a data frame holds as such. A blank is `""`.
Cell = Any
#: Counts how many of a row's cells are headings of the table that is being read.
HeaderScore = Callable[[Sequence[Cell]], int]
#: The header is looked for among so many first rows.
HEADER_WITHIN = 100
#: The cell that stands in a grid for a formula that was never calculated.
UNCALCULATED = "#UNCALCULATED!"
#: The advice that goes with it.
HOW_TO_CALCULATE = "open the workbook in a spreadsheet, calculate it in full and save it, or write the value itself"


class Percent(float):
    """A workbook's number that is shown in percent, so that no unit in its header applies."""


@frozen
class UnitInFormat:
    """A workbook's number, and a unit that only its format prints: 0.75 under the format 0.00"%" shows as 0.75%."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{Decimal(repr(self.number)).normalize():f}{self.unit}"


class UncertainZero(float):
    """The 0 that a program saved as a formula's result, where it may or may not have calculated it."""


@frozen
class Hidden:
    """The parts of a sheet that a spreadsheet does not show."""

    #: Whether the whole sheet is hidden.
    sheet: bool = False
    #: The hidden rows, numbered from 1.
    rows: frozenset[int] = frozenset()
    #: The ranges of hidden columns, numbered from 0.
    columns: Sequence[range] = ()
    #: Whether the sheet has a filter that is in use.
    filtered: bool = False


@frozen
class Grid:
    """Every cell of one file, sheet or data frame, with its titles and footnotes."""

    #: `rows[0]` is the row that a spreadsheet numbers 1. Rows may differ in length.
    rows: Sequence[Sequence[Cell]]
    #: The character between the cells of a text file. It is empty for a workbook or a data frame.
    separator: str = ""
    #: What had to be inferred in order to read it, such as a code page.
    assumed: Sequence[Fault] = ()
    hidden: Hidden = field(factory=Hidden)


#: Reads one table when it is called. A text file's separator is the one under which a row scores best as the header.
Source = Callable[[HeaderScore], Grid]
#: A row's number, from 1, and its cells.
Line = tuple[int, Sequence[Cell]]


def filled_texts(cells: Sequence[Cell]) -> list[str]:
    """The text of each cell that is not blank."""
    return [text for cell in cells if (text := str(cell).strip())]


def has_content(cells: Sequence[Cell]) -> bool:
    """Whether any cell is not blank."""
    for cell in cells:  # noqa: SIM110, as a generator for each row of a long table is slow
        if not isinstance(cell, str) or cell.strip():
            return True
    return False
