"""One row of a table, in plain text, and ways to take its cells."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from credit_oo.core import InputError, hint, keyword, tidy

Parsed = TypeVar("Parsed")


class Row(NamedTuple):
    """The cells that are not blank, by column."""

    number: int
    cells: dict[str, str]
    #: The heading over its quote, if it is one cell of a wide table.
    across: str | None = None

    @contextmanager
    def as_written(self) -> Iterator[None]:
        """Faults in the block name the column that the file has."""
        try:
            yield
        except InputError as error:
            raise (
                error.renamed("quote", self.across).renamed("tenor", self.across) if self.across else error
            ) from None


def take(cells: dict[str, str], column: str) -> str:
    """Remove a cell that must not be blank, and give its text."""
    if column not in cells:
        raise InputError("it is blank", column=column)
    return cells.pop(column)


def cell(cells: dict[str, str], column: str, parse: Callable[[str], Parsed]) -> Parsed:
    """`take`, then parse."""
    try:
        return parse(take(cells, column))
    except InputError as error:
        raise error.at(column=column) from None


def choose(cells: dict[str, str], column: str, choices: Mapping[str, type]) -> tuple[str, type]:
    """Remove the cell that says what kind of row this is, and give that word and its class."""
    text = take(cells, column)
    if (word := text if text in choices else keyword(text, choices)) is None:
        raise InputError(f"{text!r} is not known{hint(tidy(text), choices)}", column=column)
    return word, choices[word]
