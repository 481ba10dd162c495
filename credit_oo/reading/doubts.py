"""Warnings about cells that can be read, but probably do not say what was meant."""

from collections.abc import Iterable, Sequence

from attrs import evolve

from credit_oo.core import Fault

#: So many cells of one column get a warning each for the same slip. The rest are counted.
_CELLS_NAMED = 3
_ROWS_LISTED = 8


class Doubts:
    """The doubtful cells of a book. A slip that runs down a whole column gives a few warnings, and not thousands."""

    def __init__(self) -> None:
        self._by_slip: dict[tuple[str, str | None], list[Fault]] = {}
        self._advice: dict[tuple[str | None, int | None, str | None], str] = {}

    def add(self, slip: str, doubt: Fault, *, explains_refusal: bool = False) -> None:
        """Keep a doubt. Those of one table with the same `slip`, which is any label, are counted together."""
        self._by_slip.setdefault((slip, doubt.table), []).append(doubt)
        if explains_refusal:
            self._advice[doubt.table, doubt.row, doubt.column] = doubt.cause

    def reworded(self, fault: Fault) -> Fault:
        """The fault in a doubt's words, if its cell is refused for the reason for which it is doubted.

        A converter refuses a bare number without knowing what it is, so it cannot say that 100 was meant as 100bp.
        """
        advice = self._advice.get((fault.table, fault.row, fault.column), "")
        return evolve(fault, cause=advice) if advice and advice.startswith(fault.cause.partition(";")[0]) else fault

    @property
    def warnings(self) -> list[Fault]:
        return [warning for alike in self._by_slip.values() for warning in first_few(alike)]


def first_few(alike: Sequence[Fault]) -> list[Fault]:
    """The first few of many like faults. The last of them says where the others are."""
    named, others = list(alike[:_CELLS_NAMED]), alike[_CELLS_NAMED:]
    if others:
        count = "1 more cell is" if len(others) == 1 else f"{len(others):,} more cells are"
        rows = row_list(fault.row for fault in others if fault.row)
        named[-1] = evolve(named[-1], cause=f"{named[-1].cause}. {count} like it" + (f", in {rows}" if rows else ""))
    return named


def row_list(numbers: Iterable[int]) -> str:
    """Row numbers in words, such as "rows 4, 5 and 9". A long list is cut short."""
    rows = [str(number) for number in sorted(set(numbers))]
    if len(rows) < 2:
        return f"row {rows[0]}" if rows else ""
    if len(rows) > _ROWS_LISTED:
        rows[_ROWS_LISTED:] = [f"{len(rows) - _ROWS_LISTED:,} more"]
    return f"rows {', '.join(rows[:-1])} and {rows[-1]}"
