"""A table's cells as they were stored, before anything is known of their meaning."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from attrs import field, frozen

from credit_oo.core import Fault

#: Text, or a number, date or flag that a workbook or a data frame holds as such. A blank is `""`.
Cell = Any
#: How many of a row's cells are headings of the table in hand.
Score = Callable[[Sequence[Cell]], int]
#: The header is among so many first rows.
HEADER_WITHIN = 100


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


#: Stands in a grid for a formula that was never calculated.
UNCALCULATED = "#UNCALCULATED!"
HOW_TO_CALCULATE = "open the workbook in a spreadsheet, calculate it in full and save it, or write the value itself"


@frozen
class Hidden:
    """What a spreadsheet does not show of a sheet."""

    sheet: bool = False
    #: Numbered from 1.
    rows: frozenset[int] = frozenset()
    #: Ranges of columns, numbered from 0.
    columns: Sequence[range] = ()
    #: Whether the sheet has a filter that is in use.
    filtered: bool = False


@frozen
class Grid:
    """`rows[0]` is row 1."""

    rows: Sequence[Sequence[Cell]]
    #: Between the cells of a text file.
    separator: str = ""
    #: What had to be inferred in order to read it.
    assumed: Sequence[Fault] = ()
    hidden: Hidden = field(factory=Hidden)


#: Reads one table. The score tells a text file's separator.
Source = Callable[[Score], Grid]
