"""Limits on the size of the input. Each is well above real use, and is checked before the work that it guards."""

from attrs import frozen

from credit_oo.core.errors import InputError


@frozen
class Limit:
    """The `most` of some `unit` that an input may have, and the `remedy` to offer a user who has more."""

    most: int
    unit: str
    remedy: str

    def check(self, size: float, subject: str) -> None:
        """Raise an `InputError` if `size` is over the limit. `subject` is what the message calls the input."""
        if size > self.most:
            raise InputError(f"{subject} has {size:,.0f} {self.unit}, and the limit is {self.most:,}: {self.remedy}")


MEGABYTE = 2**20
FILE_SIZE = Limit(256, "MB", "split the book by counterparty")
UNPACKED_SIZE = Limit(256, "MB when unpacked", "save its tables as a folder of CSV files")
ROWS = Limit(2_000_000, "rows", "split the book by counterparty")
COLUMNS = Limit(16_384, "columns", "take out those that are not needed")
CELLS = Limit(40_000_000, "cells", "take out the columns that are not needed, or split the book")
#: A sheet is held as one rectangle, so a stray cell in a far corner counts.
SHEET_CELLS = Limit(10_000_000, "cells up to its last filled row and column", "clear stray cells, or save it as CSV")
PATHS_BY_DATES = Limit(2_000_000_000, "paths times dates", "set fewer paths, or a coarser grid")
