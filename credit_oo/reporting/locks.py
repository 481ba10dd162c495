"""File locks between runs. The operating system releases a lock when its process ends, however it ends."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from pathlib import Path
from typing import BinaryIO

_FOLDER_LOCK = ".credit-oo-lock"
#: In seconds. A run holds a folder only while it checks and renames files.
_LONGEST_WAIT = 300.0
_RETRY_INTERVAL = 0.02


class Lock(Enum):
    """The outcome of an attempt to lock a file."""

    TAKEN = auto()
    BUSY = auto()
    #: Some network drives have no locks.
    UNSUPPORTED = auto()


def try_lock(file: BinaryIO) -> Lock:
    """Lock an open file, without waiting, until it is closed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return Lock.BUSY if error.errno in (errno.EAGAIN, errno.EACCES) else Lock.UNSUPPORTED
    return Lock.TAKEN


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Keep other runs from changing `folder` during the block. The lock's file is removed afterwards."""
    path = folder / _FOLDER_LOCK
    file = _wait_for_lock(path)
    try:
        yield
    finally:
        # Windows cannot remove an open file. Elsewhere it must go while it is locked, or the next holder's might.
        if sys.platform == "win32":
            file.close()
        with suppress(OSError):
            path.unlink()
        file.close()


def _wait_for_lock(path: Path) -> BinaryIO:
    """The file at `path`, open and locked."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        file = path.open("ab")
        with suppress(FileNotFoundError):
            # The previous holder may have removed the file since it was opened, and then its lock guards nothing.
            if try_lock(file) is not Lock.BUSY and os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
        time.sleep(_RETRY_INTERVAL)
    raise TimeoutError(f"another run has been changing {path.parent} for {_LONGEST_WAIT:.0f} seconds")
