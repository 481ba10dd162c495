"""Delimited text, in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from credit_oo.core import Fault, InputError, limits
from credit_oo.reading.cells.grids import HEADER_WITHIN, Grid, Score

_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)] + ["gbk"]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE = 2**16


def check_size(data: bytes) -> None:
    """By counting bytes, so that a file past a limit is never parsed."""
    limits.ROWS.check(max(data.count(b"\n"), data.count(b"\r")) - 1, "the table")
    if len(data) > limits.CELLS.most:
        limits.CELLS.check(max(data.count(each.encode()) for each in _SEPARATORS), "the table")


def unicode_encoding(data: bytes) -> str | None:
    """`None` if the bytes are in a code page."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    start = data[:_SAMPLE]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with suppress(UnicodeError):
        data.isascii() or data.decode()
        return "utf-8"
    return None


def code_page(files: list[bytes]) -> str:
    """One for all of a book's files, so that a name is the same in each."""
    from charset_normalizer import from_bytes

    words = dict.fromkeys(word for data in files for word in re.findall(rb"[^,;\t|\r\n]+", data[: 16 * _SAMPLE]))
    sample = b" ".join(word for word in words if not word.isascii())
    # Western names have an accent here and there, where other scripts have runs. Statistics fail on so little text.
    if not re.search(rb"[\x80-\xff]{3}", sample) and all(_decodes(data, _WESTERN) for data in files):
        return _WESTERN
    found = (match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1))
    return next((each for each in (*found, _WESTERN) if all(_decodes(data, each) for data in files)), "latin-1")


def _decodes(data: bytes, encoding: str) -> bool:
    with suppress(UnicodeError):
        data.decode(encoding)
        return True
    return False


def text_grid(data: bytes, fallback: Callable[[], str], score: Score) -> Grid:
    """`fallback` gives the code page to use if the bytes are not Unicode."""
    if data.startswith(_WORKBOOKS):
        raise InputError("the file is a workbook with the name of a text file: save it as CSV")
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding or fallback()).rstrip("\x1a\0")
    except UnicodeError:
        raise InputError("the file is cut short, or mixes two encodings: save it again as CSV UTF-8") from None
    if "\0" in text:
        raise InputError("the file is not text: save it as CSV UTF-8")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(rf'"?sep=([{_SEPARATORS}])"?[{_SEPARATORS}]*\n', text):
        separator, text = declared[1], text[declared.end() :]  # a spreadsheet does not show or count this line
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each, score))
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(lines)
    except csv.Error as error:
        cause = f"cannot read the row, which may have a stray or an unclosed quotation mark: {error}"
        raise InputError([Fault(cause, row=len(rows) + 1)]) from None
    notes = [] if encoding else [Fault(f"the file is not Unicode, so it is read as the code page {fallback()}")]
    return Grid(rows, separator, notes)


def _fit(start: str, separator: str, score: Score) -> tuple[int, int]:
    """The most headings that a row has with this separator, and then the most cells."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=True), HEADER_WITHIN))
    return max(((score(row), len(row)) for row in rows), default=(0, 0))
