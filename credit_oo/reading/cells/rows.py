"""One row of a table in plain text, and ways to take its cells.

The three `take` functions remove the cell that they read. What is left of the row can then go to a class whole.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from credit_oo.core import InputError, hint, keyword, tidy

Parsed = TypeVar("Parsed")


class Row(NamedTuple):
    """One row of a table, with its numbers and dates in the plain style that converters read."""

    #: The row's number, as a spreadsheet shows it.
    number: int
    #: The cells that are not blank, by column.
    cells: dict[str, str]
    #: If the row was made from one cell of a table with tenors across, the heading over that cell.
    across: str | None = None

    @contextmanager
    def as_written(self) -> Iterator[None]:
        """A context whose faults name the column that the file has: a wide table has no `quote` and no `tenor`."""
        try:
            yield
        except InputError as error:
            if not self.across:
                raise
            raise error.renamed("quote", self.across).renamed("tenor", self.across) from None


def take(cells: dict[str, str], column: str) -> str:
    """Remove a cell that must not be blank, and give its text."""
    if column not in cells:
        raise InputError("it is blank", column=column)
    return cells.pop(column)


def take_parsed(cells: dict[str, str], column: str, parse: Callable[[str], Parsed]) -> Parsed:
    """Remove a cell that must not be blank, and give its value. A fault names the column."""
    try:
        return parse(take(cells, column))
    except InputError as error:
        raise error.at(column=column) from None


def take_class(cells: dict[str, str], column: str, classes: Mapping[str, type]) -> tuple[str, type]:
    """Remove the cell that says what kind of row this is, such as `irs`, and give that word and its class."""
    text = take(cells, column)
    word = text if text in classes else keyword(text, classes)
    if word is None:
        raise InputError(f"{text!r} is not known{hint(tidy(text), classes)}", column=column)
    return word, classes[word]
