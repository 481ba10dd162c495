"""A table as a CSV file that a spreadsheet can open safely."""

import csv
import re
from pathlib import Path

from credit_oo.core import Table
from credit_oo.reporting.formats import escaped

#: The start of a cell that a spreadsheet would run as a formula. Where commas are decimal marks, a semicolon starts a
#: new cell too.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[-=+@\uff0b\uff0d\uff1d\uff20])")
#: A signed number, which starts as a formula does but is harmless.
_NUMERAL = re.compile(r"[-+][0-9]+(\.[0-9]+)?")


def as_text(text: str) -> str:
    """The text with its control characters escaped, and an apostrophe before what a spreadsheet would run."""
    return text if _NUMERAL.fullmatch(text) else _FORMULA.sub("'", escaped(text))


def write_csv(table: Table, path: Path, *, bom: bool = False) -> None:
    """Write the table in UTF-8.

    Excel needs a byte-order mark (`bom`) to know the encoding. It is not the default, as a program that reads plain
    UTF-8 takes the mark for a part of the first column's name.
    """
    rows = [table.columns, *table.rows]
    texts = {cell for row in rows for cell in row if isinstance(cell, str)}
    changed = {text: safe for text in texts if (safe := as_text(text)) != text}
    if changed:
        rows = [[changed.get(cell, cell) for cell in row] for row in rows]
    with path.open("w", newline="", encoding="utf-8-sig" if bom else "utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def is_ascii(path: Path) -> bool:
    """Whether a file is plain ASCII, which reads the same with or without a byte-order mark."""
    with path.open("rb") as file:
        return all(block.isascii() for block in iter(lambda: file.read(1 << 20), b""))
