"""Finds a book's tables in a folder, a workbook or a mapping. Nothing here knows what a table means.

No table is parsed yet. Each comes as a `Source`, which reads it when it is called.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sized
from functools import cache, partial
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any

from attrs import field, frozen

from credit_oo.core import InputError, limits, squash
from credit_oo.reading.cells.frames import frame_grid
from credit_oo.reading.cells.grids import Grid, HeaderScore, Source
from credit_oo.reading.cells.text_files import check_size, code_page, text_grid, unicode_encoding

#: A folder of CSV tables, an `.xlsx` workbook, or data frames under the names of their tables.
BookSource = str | PathLike[str] | Mapping[str, Any]

_DELIMITED_ENDINGS = (".csv", ".tsv")
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm")
#: Those, and the spreadsheets that we cannot read.
_SPREADSHEET_ENDINGS = (*_WORKBOOK_ENDINGS, ".xls", ".xlsb", ".ods", ".numbers")
#: The bytes of the largest file or sheet that is opened only to see which table it may be.
_LARGEST_TO_LOOK_AT = 2**24
#: A rough figure, so that a frame's size can be compared with a file's.
_BYTES_IN_A_ROW = 1000


@frozen
class Contents:
    """Everything in a folder, a workbook or a mapping that may be a table."""

    #: Each file, sheet or frame, under the name that it has there.
    tables: list[tuple[str, Source]]
    #: The SHA-256 of each file or frame. It fills as they are read.
    hashes: dict[str, str]
    #: The bytes of each file or sheet, under its name in `tables` or in `other_files`.
    sizes: Mapping[str, int] = field(factory=dict)
    #: A folder's files that are not tables to us, by name. One that is text comes with a way to look at it.
    other_files: Mapping[str, Source | None] = field(factory=dict)

    def is_small(self, name: str) -> bool:
        """Whether a table that is not ours costs little to open, for a look at its header."""
        return self.sizes.get(name, 0) <= _LARGEST_TO_LOOK_AT


def find_tables(book: BookSource, table_names: Collection[str]) -> Contents:
    """The contents of a book. `table_names` are the squashed names that one of our tables can have."""
    if isinstance(book, Mapping):
        return _mapping_contents(book)
    if not isinstance(book, str | PathLike):
        raise InputError(
            f"a book is a path, or a mapping from the names of tables to frames, not a {type(book).__name__}"
        )
    path = Path(book)
    if path.is_dir():
        return _folder_contents(path, table_names)
    if not path.is_file() or path.suffix.lower() not in _WORKBOOK_ENDINGS:
        state = "is not a folder of CSV tables or an .xlsx workbook" if path.exists() else "does not exist"
        raise InputError(f"the book {path} {state}")
    return _workbook_contents(path)


def _mapping_contents(frames: Mapping[str, Any]) -> Contents:
    """The tables of a book that is in memory."""
    hashes: dict[str, str] = {}
    sizes = {str(name): _BYTES_IN_A_ROW * len(frame) for name, frame in frames.items() if isinstance(frame, Sized)}
    tables: list[tuple[str, Source]] = [
        (str(name), partial(_read_frame, str(name), frame, hashes)) for name, frame in frames.items()
    ]
    return Contents(tables, hashes, sizes)


def _workbook_contents(path: Path) -> Contents:
    """The sheets of a workbook."""
    from credit_oo.reading.cells.workbooks import Workbook  # a folder need not load the libraries that it uses

    data = _read_bytes(path)
    try:
        workbook = Workbook(data)
        return Contents(workbook.sheets, {path.name: sha256(data).hexdigest()}, workbook.sizes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _folder_contents(path: Path, table_names: Collection[str]) -> Contents:
    """The files of a folder. A .txt file is a table only if it has the name of one of ours."""
    # Hidden files, and the locks that a spreadsheet leaves, are nobody's tables.
    files = sorted(file for file in path.iterdir() if file.name[0] not in ".~" and not file.is_dir())
    named_as_ours = [file for file in files if squash(file.stem) in table_names]
    text_tables = [
        file for file in files if file.suffix.lower() in _DELIMITED_ENDINGS or (_is_txt(file) and file in named_as_ours)
    ]
    saved_as_text = {squash(file.stem) for file in text_tables}
    never_saved_as_text = [
        file
        for file in named_as_ours
        if file.suffix.lower() in _SPREADSHEET_ENDINGS and squash(file.stem) not in saved_as_text
    ]
    others = [file for file in files if file not in text_tables and file not in never_saved_as_text]
    hashes: dict[str, str] = {}

    @cache
    def book_code_page() -> str:
        largest = limits.FILE_SIZE.most * limits.MEGABYTE
        readable = [file for file in text_tables if file in named_as_ours and file.stat().st_size <= largest]
        return code_page([data for data in map(_read_bytes, readable) if not unicode_encoding(data)])

    def text_source(file: Path) -> Source:
        return partial(_read_text, file, book_code_page, hashes)

    tables = [(file.stem, text_source(file)) for file in text_tables]
    tables += [(file.stem, partial(_refuse_spreadsheet, file)) for file in never_saved_as_text]
    sizes = {file.name if file in others else file.stem: file.stat().st_size for file in files if file.is_file()}
    other_files = {file.name: text_source(file) if _is_txt(file) else None for file in others}
    return Contents(tables, hashes, sizes, other_files)


def _is_txt(file: Path) -> bool:
    return file.suffix.lower() == ".txt"


def _read_bytes(file: Path) -> bytes:
    """A file's bytes, unless it is past the limit on size."""
    try:
        limits.FILE_SIZE.check(math.ceil(file.stat().st_size / limits.MEGABYTE), file.name)
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file.name}: {error.strerror}") from None


def _read_frame(name: str, frame: object, hashes: dict[str, str], _: HeaderScore) -> Grid:
    """Read a data frame, and add its hash to `hashes`."""
    grid = frame_grid(frame)
    hashes[name] = sha256(repr(grid.rows).encode(errors="replace")).hexdigest()
    return grid


def _read_text(file: Path, book_code_page: Callable[[], str], hashes: dict[str, str], score: HeaderScore) -> Grid:
    """Read a text file, and add its hash to `hashes`."""
    if not file.is_file():
        raise InputError(f"{file.name} is not a file that can be read")
    data = _read_bytes(file)
    check_size(data)
    hashes[file.name] = sha256(data).hexdigest()
    return text_grid(data, book_code_page, score)


def _refuse_spreadsheet(file: Path, _: HeaderScore) -> Grid:
    """The source of a table that a folder has only as a spreadsheet."""
    raise InputError(f"{file.name} is a spreadsheet, and a folder holds text: save it as CSV, or make one workbook")
