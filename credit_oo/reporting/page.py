"""The HTML report: one page that needs no network and runs no script. Its template is ``page.html``."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

from attrs import frozen
from jinja2 import Environment, StrictUndefined

from credit_oo._version import __version__
from credit_oo.analysis import Measures, Results, WhatIf
from credit_oo.core import Fault, printable
from credit_oo.reporting.blocks import OPEN_ROWS, Section
from credit_oo.reporting.canvas import Chart
from credit_oo.reporting.contents import CommandResults, Contents
from credit_oo.reporting.formats import clipped, counted
from credit_oo.reporting.other_sections import measure_sections, risk_sections, what_if_sections
from credit_oo.reporting.run_sections import run_sections
from credit_oo.reporting.warning_list import shortlist

_TITLES = {
    "price": "Prices and credit events",
    "run": "Value after counterparty risk",
    "measure": "Views of credit",
    "risk": "Sensitivities",
    "what-if": "One more trade",
}
#: The most warnings or assumptions that the page lists.
_MOST_NOTES = 500
#: So many warnings are in plain sight, and the rest are folded away.
_OPEN_WARNINGS = 10


def _findings(contents: Contents) -> Iterator[Section]:
    """The sections with a command's figures, in their order."""
    match results := contents.results:
        case Results():
            return run_sections(results, contents)
        case Measures():
            return measure_sections(results, contents.tables)
        case WhatIf():
            return what_if_sections(results, contents.tables["what_if"])
    return risk_sections(results)


def _sections(contents: Contents) -> Iterator[Section]:
    """The findings, then the assumptions. Warnings are not a section of this kind: they head the page."""
    yield from _findings(contents)
    lead = "Every default that stood in for a blank, and each choice that was made in reading or running the book."
    yield Section("assumed", "Assumed", lead, notes=list(map(str, contents.assumed)))


def _facts(contents: Contents) -> list[str]:
    """The phrases under the title: the date, the currency, and the size of the book and of its simulation."""
    book = contents.book
    facts = [
        f"Valued on {book.market.date}",
        f"amounts in {book.market.currency}",
        counted(len(book.labelled), "trade"),
    ]
    if isinstance(contents.results, Results) and (simulation := contents.results.simulation):
        facts += [counted(len(book.netting_sets), "netting set"), f"{simulation.paths:,} paths, seed {simulation.seed}"]
    return facts


@frozen
class _Warnings:
    """A run's warnings, as the head of the page lists them."""

    count: int
    #: The warnings in plain sight, which include one of each kind.
    open: Sequence[Fault]
    #: The warnings that a click unfolds.
    folded: Sequence[Fault]

    @classmethod
    def of(cls, warnings: Sequence[Fault]) -> Self:
        """Split a run's warnings into those in sight and those folded away."""
        in_sight = dict.fromkeys(shortlist(warnings, _OPEN_WARNINGS))
        folded = [warning for warning in shortlist(warnings, _MOST_NOTES) if warning not in in_sight]
        return cls(len(warnings), list(in_sight), folded)


def _without_controls(value: object) -> object:
    """A value on its way into the page, with no control characters, unless it is the page's own markup."""
    return printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value


@cache
def _macros() -> Any:
    """The template's macros, compiled once."""
    environment = Environment(
        finalize=_without_controls, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"clipped": clipped, "counted": counted}
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    variables = {"style": style, "open_rows": OPEN_ROWS, "most_notes": _MOST_NOTES, "version": __version__}
    return environment.from_string(template, variables).module


def write_page(contents: Contents, path: Path) -> None:
    """Write the whole report to a file."""
    sections = list(_sections(contents))
    warnings = _Warnings.of(contents.results.warnings)
    page = _macros().page(_TITLES[contents.command], _facts(contents), sections, warnings)
    path.write_text(page, encoding="utf-8", errors="replace")


def fragment(results: CommandResults) -> str:
    """The report's first section as HTML, for a notebook."""
    contents = Contents(results)
    return str(_macros().fragment(_facts(contents), next(_findings(contents)), _Warnings.of(results.warnings)))


def charts_of(results: CommandResults) -> dict[str, Chart]:
    """Draw every chart of the report, by name."""
    return {name: draw() for section in _findings(Contents(results)) for name, draw in section.charts.items()}
