"""Reads delimited text, in whatever encoding and with whatever separator it was saved.

The encoding is told by a byte order mark, or else by whether the bytes are valid UTF-16 or UTF-8, or else it is a
Windows code page. The separator is the one under which some row looks most like the table's header.
"""

import codecs
import csv
import io
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from credit_oo.core import Fault, InputError, limits
from credit_oo.reading.cells.grids import HEADER_WITHIN, Grid, HeaderScore

_SEPARATORS = ",;\t|"
#: UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = "cp1252"
#: The code pages in which Windows saves text, in Europe, the Middle East and East Asia.
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)] + ["gbk"]
#: The first bytes of an .xlsx file, which is a zip archive, and of an .xls file.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: So much of a file's start is enough to tell UTF-16 and the separator.
_SAMPLE_SIZE = 2**16
#: More is searched for accented words, which may be few.
_CODE_PAGE_SAMPLE_SIZE = 2**20
#: What old programs put at the end of a file: Ctrl-Z, or null bytes.
_END_PADDING = "\x1a\0"


def check_size(data: bytes) -> None:
    """Refuse a file with too many rows or cells. Only bytes are counted, so such a file is never parsed."""
    limits.ROWS.check(max(data.count(b"\n"), data.count(b"\r")) - 1, "the table")
    if len(data) > limits.CELLS.most:
        limits.CELLS.check(max(data.count(separator.encode()) for separator in _SEPARATORS), "the table")


def unicode_encoding(data: bytes) -> str | None:
    """The name of a file's Unicode encoding, or `None` if its bytes are in a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:_SAMPLE_SIZE]
    if start.count(0) > len(start) / 4:  # in UTF-16, one byte of each Latin letter is zero
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8" if data.isascii() or _decodes(data, "utf-8") else None


def code_page(files: list[bytes]) -> str:
    """The likeliest code page of files that are not Unicode. They share one, so that a name is the same in each."""
    from charset_normalizer import from_bytes  # it is slow to load, and few books need it

    cells = (cell for data in files for cell in re.findall(rb"[^,;\t|\r\n]+", data[:_CODE_PAGE_SAMPLE_SIZE]))
    sample = b" ".join(cell for cell in dict.fromkeys(cells) if not cell.isascii())

    def decodes_all(encoding: str) -> bool:
        return all(_decodes(data, encoding) for data in files)

    # Western names have an accent here and there, where other scripts have runs. Statistics fail on so little text.
    if not re.search(rb"[\x80-\xff]{3}", sample) and decodes_all(_WESTERN):
        return _WESTERN
    likeliest_first = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1)]
    return next(filter(decodes_all, [*likeliest_first, _WESTERN]), "latin-1")


def _decodes(data: bytes, encoding: str) -> bool:
    """Whether the bytes are valid in an encoding."""
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def text_grid(data: bytes, book_code_page: Callable[[], str], score: HeaderScore) -> Grid:
    """The grid of a text file. `book_code_page` gives the encoding to use if the bytes are not Unicode."""
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise InputError("the file is a workbook with the name of a text file: save it as CSV")
    encoding = unicode_encoding(data)
    assumed = []
    if not encoding:
        encoding = book_code_page()
        assumed.append(Fault(f"the file is not Unicode, so it is read as the code page {encoding}"))
    text = _decoded(data, encoding)
    if declaration := re.match(rf'"?sep=([{_SEPARATORS}])"?[{_SEPARATORS}]*\n', text):
        separator = declaration[1]
        text = text[declaration.end() :]  # a spreadsheet does not show or count this line
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _separator_fit(text[:_SAMPLE_SIZE], candidate, score))
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        cause = f"cannot read the row, which may have a stray or an unclosed quotation mark: {error}"
        raise InputError([Fault(cause, row=len(rows) + 1)]) from None
    return Grid(rows, separator, assumed)


def _decoded(data: bytes, encoding: str) -> str:
    """A file's text, with a plain newline at the end of each line."""
    try:
        text = data.decode(encoding).rstrip(_END_PADDING)
    except UnicodeError:
        raise InputError("the file is cut short, or mixes two encodings: save it again as CSV UTF-8") from None
    if "\0" in text:
        raise InputError("the file is not text: save it as CSV UTF-8")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _separator_fit(start: str, separator: str, score: HeaderScore) -> tuple[int, int]:
    """How well a separator splits a file's start: the most headings that a row has, and then the most cells."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=True), HEADER_WITHIN))
    return max(((score(row), len(row)) for row in rows), default=(0, 0))
