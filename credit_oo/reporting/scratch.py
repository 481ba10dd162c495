"""The hidden folder in which a run writes its files, and from which it swaps them into place.

It lies inside the folder that it serves, so that each move is a rename. It holds:

- ``lock``, which the run keeps locked for as long as it lives;
- ``new/``, the files that are to come;
- ``earlier/``, the files that they replace, which are deleted with the hidden folder;
- ``kept/``, files that were in the way and may be the user's, which are never deleted;
- ``journal.json``, which exists only while a swap is unfinished, and tells how to undo it.
"""

import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from attrs import frozen

from credit_oo.reporting.locks import Lock, folder_lock, try_lock

_PREFIX = ".writing-credit-oo-"
#: Version 0.1.0 took no lock, so its folder counts as abandoned once nothing in it has changed for this many seconds.
_UNLOCKED_LIFETIME = 3600.0
_UNLOCKED_NAME = re.compile(r"\.writing-[a-z0-9_]{8}")


@frozen
class Scratch:
    """One run's hidden folder. Hold the `folder_lock` of its parent to `swap` or `undo`."""

    path: Path

    @property
    def new(self) -> Path:
        """Where the files that are to come are written."""
        return self.path / "new"

    @property
    def _journal(self) -> Path:
        return self.path / "journal.json"

    def swap(self, incoming: Sequence[str], replaced: Sequence[str], kept: Collection[str]) -> Path | None:
        """Move the `incoming` files into the parent folder, in order, or else leave that folder as it was.

        First the `replaced` files go, for good, and the `kept` ones go to a new subfolder, which is returned.
        """
        out = self.path.parent
        try:
            self._begin(incoming)
            for shelf, names in (("earlier", replaced), ("kept", kept)):
                (self.path / shelf).mkdir()
                for name in names:
                    (out / name).replace(self.path / shelf / name)
            for name in incoming:
                (self.new / name).replace(out / name)
            kept_folder = _make_visible(self.path / "kept", out) if kept else None
            self._journal.unlink()
        except BaseException:
            self.undo()
            raise
        return kept_folder

    def _begin(self, incoming: Sequence[str]) -> None:
        """Write the journal, which tells each incoming file from one that the user may later put in its place."""
        draft = self.path / "journal.draft"
        with draft.open("w", encoding="utf-8") as file:
            json.dump({name: _stamp(self.new / name) for name in incoming}, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._journal)

    def undo(self) -> None:
        """Undo an unfinished swap, if there is one. If this is cut short too, it can be done again."""
        if not self._journal.exists():
            return
        out = self.path.parent
        for name, stamp in reversed(json.loads(self._journal.read_bytes()).items()):
            if not (self.new / name).exists() and _stamp(out / name) == stamp:
                (out / name).replace(self.new / name)
        for shelf in filter(Path.exists, (self.path / "earlier", self.path / "kept")):
            for file in list(shelf.iterdir()):
                if not os.path.lexists(out / file.name):
                    file.replace(out / file.name)
            if any(shelf.iterdir()):  # the user has since put something in their place
                _make_visible(shelf, out)
        self._journal.unlink()

    def remove(self) -> None:
        """Delete the hidden folder, unless it holds files that an unfinished swap has yet to put back."""
        if not self._journal.exists():
            shutil.rmtree(self.path, ignore_errors=True)


def _stamp(path: Path) -> list[int] | None:
    """A file's size and time of change, which a rename preserves and an edit does not."""
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    return [status.st_size, status.st_mtime_ns]


def _make_visible(shelf: Path, out: Path) -> Path:
    """Rename a folder to the first of ``kept-1``, ``kept-2``, ... that is free in `out`."""
    candidates = (out / f"kept-{number}" for number in count(1))
    return shelf.rename(next(path for path in candidates if not os.path.lexists(path)))


@contextmanager
def scratch_in(parent: Path) -> Iterator[Scratch]:
    """A new hidden folder in `parent`, which is removed after the block."""
    scratch = Scratch(parent / f"{_PREFIX}{secrets.token_hex(8)}")
    with ExitStack() as stack:
        stack.callback(scratch.remove)
        with folder_lock(parent):  # or another run might see the folder before it is locked, and take it for abandoned
            clear_abandoned(parent)
            # Not by `tempfile`: on Windows, a file moved out of its private folder stays private.
            scratch.new.mkdir(parents=True)
            try_lock(stack.enter_context((scratch.path / "lock").open("ab")))
        yield scratch


def clear_abandoned(parent: Path) -> None:
    """Remove the hidden folders of runs that were killed, after undoing any swap that they left unfinished.

    The caller holds the `folder_lock` of `parent`.
    """
    for path in list(parent.glob(".writing-*")):
        # It may be another user's, or its run may be removing it at this moment.
        with suppress(PermissionError, FileNotFoundError):
            if path.is_dir() and not path.is_symlink() and _is_abandoned(path):
                Scratch(path).undo()
                Scratch(path).remove()


def _is_abandoned(path: Path) -> bool:
    """Whether this is a hidden folder of ours whose run has ended."""
    if path.name.startswith(_PREFIX):
        with (path / "lock").open("ab") as file:
            return try_lock(file) is Lock.TAKEN
    # Those of 0.1.0 hold `new`, and the temporary files of a workbook.
    other_than_temporary = [entry.name for entry in path.iterdir() if not entry.name.startswith("tmp")]
    if not _UNLOCKED_NAME.fullmatch(path.name) or other_than_temporary != ["new"]:
        return False
    last_change = max(entry.lstat().st_mtime for entry in path.rglob("*"))
    return time.time() - last_change > _UNLOCKED_LIFETIME
