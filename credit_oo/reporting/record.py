"""The record of a run, ``run.json``: what it takes to repeat the run, and which files it wrote."""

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

#: A JSON file with all these keys is taken for the record of a run.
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
    market = book.market
    by_key = {"valuation_date": market.date, "currency": market.currency, **asdict(book.settings, recurse=False)}
    by_key |= asdict(by_key.pop("copula"), recurse=False)
    by_key["default_timing"] = market.default_timing
    for role in ("own", "funder"):
        party = by_key.pop(role)
        by_key[f"{role}_name"] = party.name if party else None
    for adjustment, make in by_key.pop("adjustments").items():
        if isinstance(make, partial):
            by_key |= {f"{adjustment}_{key}": term for key, term in make.keywords.items()}
    by_key["pricer"] = market.pricer
    return {key: _for_json(value) for key, value in by_key.items()}


def _for_json(value: object) -> object:
    """A setting's value as JSON can hold it. A class is given by its full name."""
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__}"
    return value if value is None or isinstance(value, int | float) else str(value)


def _plugins(requested: Sequence[str]) -> list[Mapping[str, str | None]]:
    """The installed plugins with their versions, and then the `requested` ones with the digests of their files."""
    installed = sorted(entry_points(group="credit_oo.plugins"), key=lambda entry: entry.name)
    plugins: list[Mapping[str, str | None]] = [
        {"name": entry.value, "version": entry.dist.version if entry.dist else None} for entry in installed
    ]
    for name in requested:
        file = Path(name if name.endswith(".py") else f"{name}.py")
        plugins.append({"name": name, "sha256": file_digest(file) if file.is_file() else None})
    return plugins


def write_record(contents: Contents, invocation: Invocation | None, files: Sequence[str], path: Path) -> None:
    """Write the record of a run whose other `files` already lie beside `path`.

    It has no clock time and no output folder, so a repeated run gives the same bytes.
    """
    book = contents.book
    arguments = None
    if invocation:
        arguments = [contents.command, str(invocation.book), *invocation.options]
        for key, value in book.overrides.items():
            arguments += ["--set", f"{key}={value}"]
        for plugin in invocation.plugins:
            arguments += ["--plugin", plugin]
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
        "warnings": list(map(str, contents.results.warnings)),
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
