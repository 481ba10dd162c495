"""Finds a book's tables in a folder, a workbook or a mapping. Nothing here knows what a table means."""

from collections.abc import Callable, Collection, Mapping, Sized
from functools import cache, partial
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any

from attrs import field, frozen

from credit_oo.core import InputError, limits, squash
from credit_oo.reading.cells.frames import frame_grid
from credit_oo.reading.cells.grids import Grid, Score, Source
from credit_oo.reading.cells.text_files import check_size, code_page, text_grid, unicode_encoding

#: A folder of CSV tables, an `.xlsx` workbook, or data frames under the names of their tables.
BookSource = str | PathLike[str] | Mapping[str, Any]

_DELIMITED = (".csv", ".tsv")
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
_LARGEST_TO_LOOK_AT = 2**24
#: Roughly, so that a frame's size can be compared with a file's.
_BYTES_IN_A_ROW = 1000


@frozen
class Found:
    #: Each under the name that it has there.
    tables: list[tuple[str, Source]]
    #: The SHA-256 of each file or frame. It fills as they are read.
    hashes: dict[str, str]
    #: The bytes of each file or sheet, under its table's name there.
    sizes: Mapping[str, int] = field(factory=dict)
    #: A folder's files that are not tables to us, by name. One that is text comes with a way to look at it.
    other_files: Mapping[str, Source | None] = field(factory=dict)

    def is_small(self, name: str) -> bool:
        """Whether a table that is not ours costs little to open, for a look at its header."""
        return self.sizes.get(name, 0) <= _LARGEST_TO_LOOK_AT


def find_tables(book: BookSource, ours: Collection[str]) -> Found:
    """`ours` are the squashed names that a table can have."""
    if isinstance(book, Mapping):
        hashes: dict[str, str] = {}
        sizes = {str(name): _BYTES_IN_A_ROW * len(frame) for name, frame in book.items() if isinstance(frame, Sized)}
        return Found(
            [(str(name), partial(_frame, str(name), each, hashes)) for name, each in book.items()], hashes, sizes
        )
    if not isinstance(book, str | PathLike):
        raise InputError(
            f"a book is a path, or a mapping from the names of tables to frames, not a {type(book).__name__}"
        )
    if (path := Path(book)).is_dir():
        return _folder(path, ours)
    if not path.is_file() or path.suffix.lower() not in _SPREADSHEETS[:2]:
        state = "is not a folder of CSV tables or an .xlsx workbook" if path.exists() else "does not exist"
        raise InputError(f"the book {path} {state}")
    from credit_oo.reading.cells.workbooks import Workbook

    data = _bytes(path)
    try:
        workbook = Workbook(data)
        return Found(workbook.sheets, {path.name: sha256(data).hexdigest()}, workbook.sizes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _frame(name: str, frame: object, hashes: dict[str, str], _: Score) -> Grid:
    grid = frame_grid(frame)
    hashes[name] = sha256(repr(grid.rows).encode(errors="replace")).hexdigest()
    return grid


def _bytes(file: Path) -> bytes:
    try:
        limits.FILE_SIZE.check(-(-file.stat().st_size // limits.MEGABYTE), file.name)
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file.name}: {error.strerror}") from None


def _folder(path: Path, ours: Collection[str]) -> Found:
    # Hidden files, and the locks that a spreadsheet leaves, are nobody's tables.
    files = sorted(file for file in path.iterdir() if file.name[0] not in ".~" and not file.is_dir())
    named = [file for file in files if squash(file.stem) in ours]
    texts = [file for file in files if file.suffix.lower() in _DELIMITED + (".txt",) * (file in named)]
    hashes: dict[str, str] = {}

    @cache
    def book_code_page() -> str:
        small = [
            file for file in texts if file in named and file.stat().st_size <= limits.FILE_SIZE.most * limits.MEGABYTE
        ]
        return code_page([data for data in map(_bytes, small) if not unicode_encoding(data)])

    tables: list[tuple[str, Source]] = [(file.stem, partial(_text, file, book_code_page, hashes)) for file in texts]
    saved = {squash(file.stem) for file in texts}
    unsaved = [file for file in named if file.suffix.lower() in _SPREADSHEETS and squash(file.stem) not in saved]
    tables += [(file.stem, partial(_not_text, file)) for file in unsaved]
    others = [file for file in files if file not in texts and file not in unsaved]
    sizes = {file.name if file in others else file.stem: file.stat().st_size for file in files if file.is_file()}
    looks: dict[str, Source | None] = {
        file.name: partial(_text, file, book_code_page, hashes) if file.suffix.lower() == ".txt" else None
        for file in others
    }
    return Found(tables, hashes, sizes, looks)


def _text(file: Path, fallback: Callable[[], str], hashes: dict[str, str], score: Score) -> Grid:
    if not file.is_file():
        raise InputError(f"{file.name} is not a file that can be read")
    check_size(data := _bytes(file))
    hashes[file.name] = sha256(data).hexdigest()
    return text_grid(data, fallback, score)


def _not_text(file: Path, _: Score) -> Grid:
    raise InputError(f"{file.name} is a spreadsheet, and a folder holds text: save it as CSV, or make one workbook")
