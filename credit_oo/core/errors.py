"""Errors in the user's input. Each says where the fault is, by table, row and column, and what caused it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from attrs import evolve, frozen

#: A message lists the choices only if there are no more than this.
_MOST_CHOICES_LISTED = 16


@frozen
class Fault:
    """One error or warning about the input, and where it is.

    Parameters
    ----------
    cause : str
        What is wrong, and what to do about it.
    table : str, optional
        The table of the book.
    row : int, optional
        The row, counted as a spreadsheet does: the header is row 1.
    subject : str, optional
        What the row describes, such as a trade's id.
    column : str, optional
        The column, which is also the name of the field.

    Examples
    --------
    >>> print(Fault("must be above zero", "trades", 3, "swap-1", "notional"))
    trades, row 3 (swap-1), column notional: must be above zero
    """

    cause: str
    table: str | None = None
    row: int | None = None
    subject: str | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = ", ".join(filter(None, [self.table, f"row {self.row}" if self.row else ""]))
        named_row = " ".join(filter(None, [row, self.subject and f"({self.subject})"]))
        location = ", ".join(filter(None, [named_row, self.column and f"column {self.column}"]))
        return f"{location}: {self.cause}" if location else self.cause


class InputError(ValueError):
    """The error raised for bad input. It holds all the faults that were found, so that they can be mended together.

    Parameters
    ----------
    faults : str or iterable of Fault
        The faults, or the cause of a single one.
    column : str, optional
        The column at fault, if `faults` is text.

    Attributes
    ----------
    faults : tuple of Fault
        In the order found, without repeats.
    """

    def __init__(self, faults: str | Iterable[Fault], *, column: str | None = None) -> None:
        if isinstance(faults, str):
            faults = [Fault(faults, column=column)]
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def at(
        self,
        table: str | None = None,
        row: int | None = None,
        subject: str | None = None,
        column: str | None = None,
    ) -> "InputError":
        """A copy of the error, with this location given to each fault that names no table yet."""
        return InputError(
            fault
            if fault.table
            else evolve(fault, table=table, row=fault.row or row, subject=subject, column=fault.column or column)
            for fault in self.faults
        )

    def renamed(self, column: str, to: str | None) -> "InputError":
        """A copy of the error, for a table in which `column` goes by the name `to`."""
        return InputError(evolve(fault, column=to) if fault.column == column else fault for fault in self.faults)


class Faults:
    """A collector of faults, so that a user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    def add(self, fault: Fault) -> None:
        self.found.append(fault)

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep the faults of an `InputError` raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.faults)

    def raise_any(self) -> None:
        """Raise one `InputError` with all the faults collected, if there are any."""
        if self.found:
            raise InputError(self.found)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The known word that `word` probably misspells, if one has a similarity of `cutoff` or more, out of 1."""
    by_case = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), by_case, n=1, cutoff=cutoff)
    return by_case[matches[0]] if matches else None


def hint(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the near match, or else a short list of choices."""
    choices = list(known)
    if match := nearest(word, choices):
        return f"; did you mean {match}?"
    return f"; use one of {', '.join(choices)}" if 0 < len(choices) <= _MOST_CHOICES_LISTED else ""
