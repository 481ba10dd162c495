"""The tables, columns and settings of a book, as `format.toml` defines them."""

import tomllib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from attrs import evolve, field, frozen

from credit_oo.core import squash


@frozen(kw_only=True)
class Entry:
    """A column or a setting. The head of `format.toml` explains the fields."""

    about: str = ""
    default: str | None = None
    needed: bool = False
    text: bool = False
    also: Sequence[str] = ()
    when: str | None = None
    instead_of_na: str | None = None


@frozen(slots=False)
class Layout:
    """One table."""

    name: str
    about: str
    also: Sequence[str]
    columns: Mapping[str, Entry]
    #: Each column under its squashed name, and under its synonyms'.
    spellings: Mapping[str, str] = field(init=False)

    @spellings.default
    def _spellings(self) -> dict[str, str]:
        synonyms = {squash(each): name for name, entry in self.columns.items() for each in entry.also}
        return synonyms | {squash(name): name for name in self.columns}

    @property
    def needed(self) -> list[str]:
        return [name for name, entry in self.columns.items() if entry.needed]

    def including(self, columns: Mapping[str, Entry]) -> "Layout":
        """With more columns. One that it has already stays as it is."""
        return evolve(self, columns={**self.columns, **{**columns, **self.columns}})


def _entries(section: Mapping[str, Any]) -> dict[str, Entry]:
    return {name: Entry(**terms) for name, terms in section.items()}


#: Of the books that this release reads and writes.
FORMAT_VERSION = 1
_FORMAT = tomllib.loads(files(__package__).joinpath("format.toml").read_text(encoding="utf-8"))
TABLES = {
    name: Layout(
        name, each["about"], each.get("also", ()), _entries(_FORMAT[each.get("like", name)].get("columns", {}))
    )
    for name, each in _FORMAT.items()
}
SETTINGS = _entries(_FORMAT["settings"]["keys"])
#: The sheet of a new workbook that explains the others.
GUIDE = "read me"
