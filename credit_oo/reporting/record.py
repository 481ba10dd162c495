"""The record of a run: what it takes to repeat it, and which files it wrote."""

import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from attrs import asdict, frozen

from credit_oo._version import __version__
from credit_oo.portfolio import Book
from credit_oo.reporting.contents import TABLE_NAMES, Contents

_KEYS_OF_EVERY_VERSION = {"command", "arguments", "version", "libraries", "settings", "sources", "warnings"}


@frozen
class Invocation:
    """How the command line asked for a run."""

    book: Path
    plugins: Sequence[str] = ()
    #: The other flags that bear on the results.
    options: Sequence[str] = ()


def settings_of(book: Book) -> dict[str, Any]:
    """The settings in force, each under its key in the book."""
    market, settings = book.market, book.settings
    found = {"valuation_date": market.date, "currency": market.currency, **asdict(settings, recurse=False)}
    found |= asdict(found.pop("copula"), recurse=False) | {"default_timing": market.default_timing}
    for key in ("own", "funder"):
        found[f"{key}_name"] = (name := found.pop(key)) and name.name
    for word, make in found.pop("adjustments").items():
        found |= {f"{word}_{key}": term for key, term in (make.keywords if isinstance(make, partial) else {}).items()}
    found["pricer"] = market.pricer
    return {key: _plain(value) for key, value in found.items()}


def _plain(value: object) -> object:
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__}"
    return value if value is None or isinstance(value, int | float) else str(value)


def _plugins(given: Sequence[str]) -> list[Mapping[str, str | None]]:
    installed = sorted(entry_points(group="credit_oo.plugins"), key=lambda entry: entry.name)
    found: list[Mapping[str, str | None]] = [
        {"name": each.value, "version": each.dist.version if each.dist else None} for each in installed
    ]
    for name in given:
        file = Path(name if name.endswith(".py") else f"{name}.py")
        found.append(
            {"name": name, "sha256": hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None}
        )
    return found


def write_record(contents: Contents, invocation: Invocation | None, files: Sequence[str], path: Path) -> None:
    """Write the record of a run whose other `files` already lie beside `path`.

    It has no clock time and no output folder, so a repeated run gives the same bytes.
    """
    book, arguments = contents.book, None
    if invocation:
        arguments = [contents.command, str(invocation.book), *invocation.options]
        arguments += (word for key, value in book.overrides.items() for word in ("--set", f"{key}={value}"))
        arguments += (word for plugin in invocation.plugins for word in ("--plugin", plugin))
    record = {
        "command": contents.command,
        "arguments": arguments,
        "version": __version__,
        "libraries": {"python": platform.python_version(), "numpy": np.__version__, "scipy": scipy.__version__},
        "plugins": _plugins(invocation.plugins if invocation else ()),
        "seed": book.settings.seed,
        "settings": settings_of(book),
        "overrides": dict(book.overrides),
        "sources": dict(book.sources),
        "assumed": list(map(str, contents.assumed)),
        "warnings": list(map(str, contents.found.warnings)),
        "files": {name: file_digest(path.with_name(name)) for name in files},
    }
    record["checksum"] = checksum(record)
    text = json.dumps(record, indent=2, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum(record: Mapping[str, Any]) -> str:
    """The SHA-256 of the rest of a record, by which a later run knows that the record has not been edited."""
    rest = {key: value for key, value in record.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(rest).encode()).hexdigest()


def read_record(path: Path) -> dict[str, Any] | None:
    """The record in this file, or None if it is not the record of a run."""
    try:
        record = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError):
        return None
    if not isinstance(record, dict) or not record.keys() >= _KEYS_OF_EVERY_VERSION:
        return None
    is_sound = str(record["command"]) in TABLE_NAMES and isinstance(record.get("files", {}), dict)
    return record if is_sound else None
