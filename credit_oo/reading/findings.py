"""What reading a book has to tell its user: faults, warnings and assumptions.

A fault stops the book from being read, and all of them are raised together at the end. A warning is about something
that was read but is doubtful, or was left out. An assumption says what was inferred where the book was silent.
Each is a `Fault`, which names a table, a row, a column and a cause.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from types import TracebackType

from attrs import evolve, frozen

from credit_oo.core import Fault, Faults, InputError

#: A cell's table, row and column.
CellAddress = tuple[str | None, int | None, str | None]

#: A message quotes so many characters of a cell at most.
QUOTED_LENGTH = 40
#: So many cells of one column get a warning each for the same slip. The rest are counted.
_CELLS_NAMED = 3
#: A message lists so many row numbers at most.
_ROWS_LISTED = 8


class Findings:
    """The faults, warnings and assumptions found in one book so far."""

    def __init__(self) -> None:
        self.faults = Faults()
        self.warnings: list[Fault] = []
        self.assumed: list[Fault] = []
        self._unreadable_cells: set[CellAddress] = set()

    def at(
        self, table: str, row: int | None, subject: str | None = None, column: str | None = None
    ) -> AbstractContextManager[None]:
        """A context that catches an `InputError` and keeps its faults, placed at this row.

        The rest of the block is skipped, and reading goes on after it. `subject` is what the row is about, such as a
        trade's id.
        """
        return _FaultCatcher(self, (table, row, subject, column))

    def keep(self, error: InputError) -> None:
        """Keep an error's faults, except those of cells that have been reported as unreadable."""
        self.faults.found += [fault for fault in error.faults if address_of(fault) not in self._unreadable_cells]

    def keep_unreadable(self, faults: Sequence[Fault]) -> None:
        """Keep the faults of cells whose text cannot be read, so that no converter reports those cells again."""
        self.faults.found += faults
        self._unreadable_cells.update(map(address_of, faults))


@frozen
class _FaultCatcher(AbstractContextManager[None]):
    """The context that `Findings.at` gives."""

    findings: Findings
    #: The table, the row, the subject and the column.
    location: tuple[str, int | None, str | None, str | None]

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if not isinstance(error, InputError):
            return False
        self.findings.keep(error.at(*self.location))
        return True


class Doubts:
    """Warnings about cells that can be read, but probably do not say what was meant.

    A slip that runs down a whole column gives a few warnings, and not thousands.
    """

    def __init__(self) -> None:
        self._by_slip: dict[tuple[str, str | None], list[Fault]] = {}
        self._advice: dict[CellAddress, str] = {}

    def add(self, slip: str, doubt: Fault, *, explains_refusal: bool = False) -> None:
        """Keep a doubt. Those of one table with the same `slip`, which is any label, are counted together.

        With `explains_refusal`, its words replace a converter's if that refuses the same cell: see `reworded`.
        """
        self._by_slip.setdefault((slip, doubt.table), []).append(doubt)
        if explains_refusal:
            self._advice[address_of(doubt)] = doubt.cause

    def reworded(self, fault: Fault) -> Fault:
        """The fault in a doubt's words, if its cell is refused for the reason for which it is doubted.

        A converter refuses a bare number without knowing what it is, so it cannot say that 100 was meant as 100bp.
        """
        advice = self._advice.get(address_of(fault))
        reason = fault.cause.partition(";")[0]
        return evolve(fault, cause=advice) if advice and advice.startswith(reason) else fault

    @property
    def warnings(self) -> list[Fault]:
        """The first few doubts of each kind."""
        return [warning for alike in self._by_slip.values() for warning in first_few(alike)]


def address_of(fault: Fault) -> CellAddress:
    """The cell that a fault is about."""
    return fault.table, fault.row, fault.column


def in_table(table: str, faults: Iterable[Fault]) -> list[Fault]:
    """The same faults, placed in a table."""
    return [evolve(fault, table=table) for fault in faults]


def first_few(alike: Sequence[Fault]) -> list[Fault]:
    """The first few of many like faults. The last of them says where the others are."""
    named = list(alike[:_CELLS_NAMED])
    if others := alike[_CELLS_NAMED:]:
        count = "1 more cell is" if len(others) == 1 else f"{len(others):,} more cells are"
        rows = row_list(fault.row for fault in others if fault.row)
        where = f", in {rows}" if rows else ""
        named[-1] = evolve(named[-1], cause=f"{named[-1].cause}. {count} like it{where}")
    return named


def row_list(numbers: Iterable[int]) -> str:
    """Row numbers in words, such as "rows 4, 5 and 9". A long list is cut short."""
    rows = [str(number) for number in sorted(set(numbers))]
    if len(rows) < 2:
        return f"row {rows[0]}" if rows else ""
    if len(rows) > _ROWS_LISTED:
        rows[_ROWS_LISTED:] = [f"{len(rows) - _ROWS_LISTED:,} more"]
    return f"rows {', '.join(rows[:-1])} and {rows[-1]}"
