"""A workbook to fill in: a sheet for each table, a note on each heading, and drop-down lists."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from importlib.resources import files
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from credit_oo.core import InputError, to_date, to_number
from credit_oo.dates import INDICES, Index
from credit_oo.events import Event
from credit_oo.market import CREDIT_QUOTES, RATE_QUOTES, CreditQuote, RateQuote
from credit_oo.models import Exit
from credit_oo.portfolio import CSA, Counterparty, Settings, Trade
from credit_oo.reading.format import FORMAT_VERSION, GUIDE, SETTINGS, TABLES, Entry
from credit_oo.reading.objects.credit_events import EVENTS
from credit_oo.reading.objects.market import MODELS
from credit_oo.reading.objects.records import columns_of, with_columns_of
from credit_oo.reading.objects.settings import KEYWORDS
from credit_oo.reading.plugins import Plugin, Plugins

#: The rows that get formats and lists.
_ROWS = 5000
_YES_OR_NO = ["yes", "no"]
_MATRIX = ["from", "AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D", "NR"]
#: Columns whose choices are the first column of another sheet.
_REFERS = {
    ("credit", "name"): "counterparties",
    ("netting_sets", "counterparty"): "counterparties",
    ("events", "name"): "counterparties",
    ("trades", "netting_set"): "netting_sets",
    ("candidates", "netting_set"): "netting_sets",
}
_FIRST = ("settings", "rates", "counterparties", "credit", "netting_sets", "trades", "models")
_INTRODUCTION = (
    "Fill in the sheets that you need, and leave the others empty. settings and rates are always needed.",
    "Point at a heading for its meaning and its default. A blank cell takes its default.",
    "Write a rate as 5%, 500bp or 0.05, and a maturity as a date or as a tenor such as 5Y.",
    "credit-oo check FILE lists every fault. credit-oo run FILE --out results writes the report.",
)


def _words(text: str) -> str:
    return re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text).replace("`", "")


def _note(entry: Entry) -> str:
    parts = (entry.about, "needed" * entry.needed, entry.default and f"if blank: {entry.default}")
    return _words("\n".join(filter(None, parts)))


def _choices_of(kinds: Iterable[type]) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {}
    for name, column in (item for kind in kinds for item in columns_of(kind).items()):
        kind = getattr(column.kind, "__origin__", column.kind)  # past an annotation's converter
        if isinstance(kind, type) and issubclass(kind, Enum):
            found.setdefault(name, {}).update(dict.fromkeys(map(str, kind)))
        elif kind in (bool, Index):
            found.setdefault(name, {}).update(dict.fromkeys(_YES_OR_NO if kind is bool else INDICES))
    return {name: list(words) for name, words in found.items()}


def _choices(plugins: Plugins) -> dict[str, dict[str, list[str]]]:
    """By table and column. The settings' are by key."""
    trades = _choices_of(plugins.of(Trade).values()) | {"type": list(plugins.of(Trade))}
    quotes = {
        table: _choices_of(kinds) | {"instrument": [*(kind.instrument for kind in kinds), *plugins.of(base)]}
        for table, kinds, base in (("rates", RATE_QUOTES, RateQuote), ("credit", CREDIT_QUOTES, CreditQuote))
    }
    return quotes | {
        "settings": _choices_of([Settings]) | {key: list(map(str, words)) for key, words in KEYWORDS.items()},
        "counterparties": _choices_of([Counterparty]),
        "netting_sets": _choices_of([CSA]) | {"collateralised": _YES_OR_NO},
        "trades": trades,
        "candidates": trades,
        "models": {"model": list(MODELS)},
        "indices": _choices_of([Index]),
        "swaptions": {"index": list(INDICES)},
        "fixings": {"index": list(INDICES)},
        "events": {"event": [*EVENTS, *plugins.of(Event)]},
        "intensity_coefficients": {"exit": list(map(str, Exit))},
    }


def _example(table: str) -> list[dict[str, str]]:
    file = files("credit_oo").joinpath("example", f"{table}.csv")
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines())) if file.is_file() else []


def write_template(path: Path, plugins: Iterable[Plugin] = (), *, example: bool = False) -> None:
    loaded, data = Plugins(plugins), io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        template, choices = _Template(book), _choices(loaded)
        for table in dict.fromkeys((*_FIRST, *TABLES)):
            layout = with_columns_of(
                TABLES[table], loaded.of(Trade).values() if table in ("trades", "candidates") else ()
            )
            rows, columns = _example(table) if example else [], layout.columns
            if table == "settings":
                values = {row["key"]: row["value"] for row in rows} | {"format_version": str(FORMAT_VERSION)}
                rows = [{"key": key, "value": values.get(key, "")} for key in SETTINGS]
            sheet = template.table(table, columns or dict.fromkeys(rows[0] if rows else _MATRIX, Entry()), rows)
            if table == "settings":
                template.annotate_settings(sheet, choices[table])
            for place, column in enumerate(columns):
                other = _REFERS.get((table, column))
                source = f"={other}!$A$2:$A${_ROWS}" if other else choices.get(table, {}).get(column)
                template.drop_down(sheet, source, place, 1, _ROWS)
    path.write_bytes(data.getvalue())


class _Template:
    def __init__(self, book: Any) -> None:
        self._book, self._lists = book, dict[tuple[str, ...], str]()
        self._needed = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1f3a5f"})
        self._optional = book.add_format({"bold": True, "bg_color": "#dfe7f1"})
        self._formats = {each: book.add_format({"num_format": each}) for each in ("@", "0.00##%", "yyyy-mm-dd")}
        self._guide = guide = book.add_worksheet(GUIDE)
        guide.set_column(0, 0, 24)
        guide.set_column(1, 1, 120)
        guide.set_column(3, 60, None, None, {"hidden": True})  # the lists' choices
        lines = [("A credit-oo book", ""), *(("", each) for each in _INTRODUCTION), ("", "")]
        lines += [(name, _words(TABLES[name].about)) for name in dict.fromkeys((*_FIRST, *TABLES))]
        for row, (name, about) in enumerate(lines):
            if name in TABLES:
                guide.write_url(row, 0, f"internal:{name}!A1", string=name)
            elif name:
                guide.write(row, 0, name, self._needed)
            guide.write(row, 1, about)

    def table(self, name: str, columns: Mapping[str, Entry], rows: Sequence[Mapping[str, str]]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for place, (column, entry) in enumerate(columns.items()):
            # As text, an id such as 007 or 1E5 stays as it is typed.
            width = max(13, len(column) + 3, *(len(row.get(column, "")) + 3 for row in rows))
            sheet.set_column(place, place, width, self._formats["@"] if entry.text else None)
            sheet.write_string(0, place, column, self._needed if entry.needed else self._optional)
            if note := _note(entry):
                sheet.write_comment(0, place, note, {"width": 300, "height": 40 + len(note) // 2})
            for number, row in enumerate(rows, 1):
                if text := row.get(column):
                    sheet.write(number, place, *((text, None) if entry.text else self._typed(text)))
        return sheet

    def _typed(self, text: str) -> tuple[object, Any]:
        with suppress(InputError):
            if "-" in text[1:]:
                return to_date(text), self._formats["yyyy-mm-dd"]
            if not text[-1].isalpha():  # 6M is a tenor
                return to_number(text), self._formats["0.00##%"] if text.endswith("%") else None
        return text, None

    def annotate_settings(self, sheet: Any, choices: Mapping[str, list[str]]) -> None:
        for row, (key, entry) in enumerate(SETTINGS.items(), 1):
            if note := _note(entry):
                sheet.write_comment(row, 0, note, {"width": 300, "height": 40 + len(note) // 2})
            self.drop_down(sheet, choices.get(key), 1, row, row)

    def drop_down(self, sheet: Any, source: str | list[str] | None, column: int, first: int, last: int) -> None:
        """It suggests and does not forbid, since synonyms and a book's own indices are good too."""
        if isinstance(source, list):  # a list in the rule itself is limited to 255 characters
            if (words := tuple(source)) not in self._lists:
                self._guide.write_column(0, place := 3 + len(self._lists), words)
                self._lists[words] = f"='{GUIDE}'!{xl_range_abs(0, place, len(words) - 1, place)}"
            source = self._lists[words]
        if source:
            rule = {"validate": "list", "source": source, "show_error": False}
            sheet.data_validation(first, column, last, column, rule)
