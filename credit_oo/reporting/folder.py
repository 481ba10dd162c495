"""Changes to a folder that happen whole or not at all, and never to a book."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from credit_oo.core import InputError
from credit_oo.reporting.locks import folder_lock
from credit_oo.reporting.ownership import sheet_names
from credit_oo.reporting.scratch import Scratch, scratch_in

#: Writes one file, at the path that it is given.
Writer = Callable[[Path], object]
#: Any two of these make a book, and no result has such a name.
_BOOK_TABLES = {"settings", "rates", "credit", "trades", "counterparties", "netting_sets"}


def _is_book(path: Path) -> bool:
    """Whether a folder or a workbook holds a book's tables."""
    if path.is_dir():
        names = [file.stem for file in path.iterdir() if file.suffix.lower() == ".csv"]
    elif path.suffix == ".xlsx":
        names = sheet_names(path)
    else:
        return False
    return len(_BOOK_TABLES & {"_".join(name.lower().split()) for name in names}) > 1


def check_folder(out: Path, book: Path | None, names: Collection[str] = ()) -> None:
    """Refuse a folder in which files of these names would replace, or mix with, `book` or any other book."""
    if not os.path.lexists(out):
        nearest = next(parent for parent in out.absolute().parents if os.path.lexists(parent))
        if not nearest.is_dir():
            raise NotADirectoryError(f"cannot write to {out}, as {nearest} is not a folder")
        return
    book_paths = []
    if book and book.exists():
        book_paths = [book, *book.iterdir()] if book.is_dir() else [book]
    if not out.is_dir() or (book_paths and out.samefile(book_paths[0])):
        raise InputError(f"the results need a folder other than the book, and {out} is not one")
    if _is_book(out):
        raise InputError(f"{out} holds a book's tables: give the results a folder of their own")
    for path in (out / name for name in names if (out / name).is_file()):
        if any(source.exists() and path.samefile(source) for source in book_paths) or _is_book(path):
            raise InputError(f"the results would replace the book in {path}: rename it, or give another folder")


@contextmanager
def _on_signals(handler: Callable[[int, object], object], *numbers: int) -> Iterator[None]:
    """Handle these signals with `handler` during the block."""
    # Only the main thread may set handlers, and only it is interrupted.
    is_main_thread = threading.current_thread() is threading.main_thread()
    previous_handlers = {}
    for number in numbers:
        if is_main_thread and signal.getsignal(number) is not None:
            previous_handlers[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, previous in previous_handlers.items():
            signal.signal(number, previous)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off an interrupt or a termination until the block is over."""
    received: list[int] = []
    try:
        with _on_signals(lambda number, _: received.append(number), signal.SIGINT, signal.SIGTERM):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


def write_durably(write: Writer, path: Path) -> None:
    """Write a file, and wait until it is on the disk. Some disks admit to being full only then."""
    write(path)
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def staged(writers: Mapping[str, Writer], parent: Path) -> Iterator[Scratch]:
    """A hidden folder in `parent` with the files complete, so that renaming is all that is left to do.

    If `parent` has to be made, it is removed again after a failure.
    """
    is_fresh = not parent.exists()
    parent.mkdir(parents=True, exist_ok=True)
    # By default a termination skips the clearing up. An exit does not, and a shell reads 128 + n as signal n.
    fatal = [signal.SIGTERM] if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL else []
    try:
        with _on_signals(lambda number, _: sys.exit(128 + number), *fatal), scratch_in(parent) as scratch:
            for name, write in writers.items():
                write_durably(write, scratch.new / name)
            yield scratch
    except BaseException:
        if is_fresh:
            with suppress(OSError):
                parent.rmdir()
        raise


def create_folder(folder: Path, writers: Mapping[str, Writer]) -> None:
    """Make a new folder, which appears with all its files or not at all."""
    with staged(writers, folder.parent) as scratch:
        scratch.new.rename(folder)


def replace_files(folder: Path, writers: Mapping[str, Writer], replaced: Sequence[str]) -> None:
    """Write new files in the place of the `replaced` ones, or else leave the folder as it was."""
    with staged(writers, folder) as scratch, folder_lock(folder), uninterrupted():
        scratch.swap(list(writers), replaced, kept=())


def create_file(path: Path, write: Writer) -> None:
    """Make a new file, which appears whole or not at all, and never in the place of another."""
    refusal = InputError(f"{path} exists, so it is left alone: give another name")
    if os.path.lexists(path):
        raise refusal
    with staged({path.name: write}, path.parent) as scratch, uninterrupted():
        try:
            path.touch(exist_ok=False)  # claims the name, even against another process
        except FileExistsError:
            raise refusal from None
        (scratch.new / path.name).replace(path)
