"""The copy of the example book that `demo` runs."""

import hashlib
import os
from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from pathlib import Path

from credit_oo.reporting import create_folder, replace_files

#: The `fingerprint` of the example book of each earlier release.
_EARLIER_EXAMPLES = {
    "3040492d40fb1ea868641852fc2a31417dd40e73e1da5d96a60d1dacc3254400",  # 0.1.0
}


def fingerprint(book: Mapping[str, bytes]) -> str:
    """The SHA-256 of the names and contents of a book's files."""
    return hashlib.sha256(repr(sorted(book.items())).encode()).hexdigest()


def place_example(folder: Path) -> bool:
    """Put the example book in `folder`, unless something else is there, and return whether it is now there.

    The example of an earlier release is replaced, if nobody has changed it.
    """
    example = {file.name: file.read_bytes() for file in files("credit_oo").joinpath("example").iterdir()}
    writers = {name: partial(Path.write_bytes, data=data) for name, data in example.items()}
    if not os.path.lexists(folder):
        create_folder(folder, writers)
        return True
    if not folder.is_dir():
        return False
    present = {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
    if fingerprint(present) in _EARLIER_EXAMPLES:
        replace_files(folder, writers, list(present))
        return True
    return present == example
