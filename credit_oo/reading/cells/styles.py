"""How a table writes its numbers and dates, and its cells in one plain style.

A cell such as 1,000 or 03/04/2035 is settled by a setting, or else by the cells of its table that can be read only
one way, or else by those of the book's other tables. If nothing settles it, it is a fault.
"""

import re
from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache, partial

from attrs import evolve, frozen

from credit_oo.core import (
    DAY_FIRST,
    MONTH_FIRST,
    UNITS,
    Fault,
    InputError,
    Keyword,
    Numeral,
    order_shown,
    read_date,
    to_numeral,
)
from credit_oo.reading.cells.grids import HOW_TO_CALCULATE, UNCALCULATED, Cell, Percent, UncertainZero, UnitInFormat
from credit_oo.reading.cells.headers import Heading
from credit_oo.reading.cells.sheets import Sheet
from credit_oo.reading.findings import first_few

_NO_STYLE = re.compile(r"[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}|")
_POINTED = re.compile(r"-?0\.[0-9]+")
DASHES = frozenset(("-", "--", "\N{EN DASH}", "\N{EM DASH}"))
_BLANKS = DASHES | {"n/a", "N/A", "n.a.", "NULL", "null"}
_ERROR = re.compile(r"#(?:N/A\b.*|NV|[A-Z/0]{3,12}[!?]|#+)")
_INVISIBLE = " \t\n\r\u00a0\u200b\u200e\u200f\u202f\u3000\ufeff"
_MARKS = {".": "point", ",": "comma"}


class DateOrder(Keyword):
    DAY_FIRST = DAY_FIRST
    MONTH_FIRST = MONTH_FIRST


class DecimalMark(Keyword):
    POINT = "point"
    COMMA = "comma"

    @classmethod
    def _missing_(cls, value: object) -> "DecimalMark":
        return cls(_MARKS[value]) if value in _MARKS else super()._missing_(value)


@frozen
class Signs:
    """For each decimal mark and each order of dates, the cells of a table that prove it."""

    marks: dict[str, list[str]]
    orders: dict[str, list[str]]


def signs_of(sheet: Sheet) -> Signs:
    found = Signs({}, {})
    for heading, cells in sheet.columns:
        for text in () if sheet.is_text(heading) else dict.fromkeys(each for each in cells if type(each) is str):
            if _NO_STYLE.fullmatch(text):
                continue
            if _POINTED.fullmatch(text):
                found.marks.setdefault(".", []).append(text)
            elif numeral := _numeral(text, heading):
                if len(numeral.marks) == 1:
                    found.marks.setdefault(numeral.marks, []).append(text)
            elif not heading.order and (order := order_shown(text)):
                found.orders.setdefault(order, []).append(text)
    return found


def _numeral(text: str, heading: Heading) -> Numeral | None:
    numeral = to_numeral(text)
    return evolve(numeral, unit=heading.unit) if numeral and heading.unit and not numeral.unit else numeral


@frozen
class Settled:
    """A decimal mark or an order of dates, and why."""

    choice: str
    reason: str


def settle(own: dict[str, list[str]], others: Iterable[tuple[str, dict[str, list[str]]]]) -> Settled | None:
    """By most of the table's own cells, or else by the other tables, if they all agree."""
    if own:
        choice = max(own, key=lambda each: len(own[each]))
        return Settled(choice, f"the table has {own[choice][0]}")
    shown = {choice: f"{table} has {cells[0]}" for table, signs in others for choice, cells in signs.items()}
    return Settled(*shown.popitem()) if len(shown) == 1 else None


class Style:
    """Rewrites one table's cells as plain text, and keeps what it had to assume or refuse."""

    def __init__(self, sheet: Sheet, mark: Settled | None, order: Settled | None) -> None:
        self._sheet, self._mark, self._order = sheet, mark, order
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        #: By column: the rows that have a mark such as n/a for a blank, each with its mark.
        self.marked_blank: dict[str, dict[int, str]] = {}
        self._assumed: dict[str, Fault] = {}
        self._currency = False

    @property
    def assumed(self) -> list[Fault]:
        return list(self._assumed.values())

    def column(self, heading: Heading, cells: Iterable[Cell]) -> list[str]:
        plain, refused, is_text = dict[str, str](), dict[str, str](), self._sheet.is_text(heading)
        self._currency, cells = heading.currency, list(cells)
        needed = (entry := self._sheet.layout.columns.get(heading.column or "")) and entry.needed
        marks: dict[str, str] = {}
        for cell in dict.fromkeys(each for each in cells if type(each) is str):
            plain[cell] = text = cell.strip(_INVISIBLE)
            if text in _BLANKS and not (is_text and needed):
                plain[cell], marks[cell] = "", text
            elif text == UNCALCULATED:
                refused[cell] = f"the cell shows {text} here, as its formula was never calculated: {HOW_TO_CALCULATE}"
            elif text[:1] == "#" and _ERROR.fullmatch(text):
                refused[cell] = f"the cell shows {text}: mend its formula, then calculate and save the file again"
            elif text and not is_text:
                try:
                    plain[cell] = self._plain(text, heading)
                except InputError as error:
                    refused[cell] = str(error)
        name = heading.text if heading.across else heading.column
        for number, cell in zip(self._sheet.numbers, cells, strict=True) if refused else ():
            if type(cell) is str and cell in refused:
                self.faults.append(Fault(refused[cell], row=number, column=name))
        if marks:
            numbered = zip(self._sheet.numbers, cells, strict=True)
            self.marked_blank[heading.column or ""] = {
                number: marks[cell] for number, cell in numbered if cell in marks
            }
        cells = self._as_shown(heading, name, cells) if not self._sheet.separator else cells
        if self._currency:
            cause = "a currency sign is not read: amounts are in the row's currency, or else the reporting one"
            self.warnings.append(Fault(cause, column=name))
        typed = lru_cache(maxsize=None, typed=True)(partial(_typed, heading.unit))
        return [plain[cell] if type(cell) is str else typed(cell) for cell in cells]

    def _as_shown(self, heading: Heading, name: str | None, cells: list[Cell]) -> list[Cell]:
        """A workbook's cells, with a warning for each whose stored number is not all that there is to know of it."""
        kinds = set(map(type, cells))
        if UncertainZero in kinds:
            cause = (
                f"its formula is read as the 0 that a program saved, perhaps with no calculation: {HOW_TO_CALCULATE}"
            )
            numbered = zip(self._sheet.numbers, cells, strict=True)
            self.warnings += first_few(
                [Fault(cause, row=number, column=name) for number, cell in numbered if type(cell) is UncertainZero]
            )
        if UnitInFormat not in kinds:
            return cells
        shown, doubts = list(cells), []
        for place, cell in enumerate(cells):
            if type(cell) is not UnitInFormat:
                continue
            if self._sheet.is_text(heading) or UNITS[cell.unit] == UNITS.get(heading.unit):
                shown[place] = cell.number
            elif cell.number and self._sheet.layout.columns:  # a matrix is the same in percent or in fractions
                cause = (
                    f"the cell holds {cell.number:.12g}, and only its format adds the {cell.unit}; it is read as "
                    f"shown, {cell}. Write {cell} in the cell, or ({cell.unit}) in the header"
                )
                doubts.append(Fault(cause, row=self._sheet.numbers[place], column=name))
        self.warnings += first_few(doubts)
        return shown

    def _plain(self, text: str, heading: Heading) -> str:
        if _NO_STYLE.fullmatch(text):
            return text + heading.unit * text.isdecimal()
        if self._mark and self._mark.choice == "." and _POINTED.fullmatch(text):
            return text + heading.unit
        if numeral := _numeral(text, heading):
            self._currency |= numeral.currency
            return numeral.bare(self._mark_of(text, numeral)) + numeral.unit
        shown, order = order_shown(text), Settled(heading.order, "its header says so") if heading.order else self._order
        if shown is None or not order:
            if shown == "" and "." in text:
                self._assumed.setdefault("dots", Fault(f"a date with dots, such as {text}, has its day first"))
            return text
        if shown and shown != order.choice:
            raise InputError(f"{text} is {_words(shown)}, but {order.reason}, which is not: write it as YYYY-MM-DD")
        if not shown and "." in text and order.choice == MONTH_FIRST and "." not in order.reason:
            raise InputError(f"dots suggest that {text} has its day first, but {order.reason}: write it as YYYY-MM-DD")
        if not shown:
            self._assumed.setdefault("order", Fault(f"{text} is read {_words(order.choice)}, as {order.reason}"))
        return read_date(text, order.choice).isoformat()

    def _mark_of(self, text: str, numeral: Numeral) -> str:
        marks, settled = numeral.marks, self._mark
        if len(marks) == 1:
            if settled and settled.choice != marks:
                raise InputError(f"{text} is written for a decimal {_MARKS[marks]}, but {settled.reason}: use one mark")
            return marks
        if not numeral.doubtful:
            return "."
        if not settled:
            one, other = (numeral.bare(each) for each in marks)
            raise InputError(f"{text} may be {one} or {other}: set decimal_mark to point or comma")
        if (mark := settled.choice) == "," or "," in text or self._sheet.separator not in ("", ","):
            self._assumed.setdefault("mark", Fault(f"{text} is read as {numeral.bare(mark)}, as {settled.reason}"))
        return mark


def _words(order: str) -> str:
    return order.replace("_", " ")


def _typed(unit: str, cell: Cell) -> str:
    if type(cell) is Percent:
        return f"{Decimal(repr(cell)).scaleb(2):f}%"
    if type(cell) is UnitInFormat:
        return str(cell) if cell.number else "0"
    if isinstance(cell, float) and cell.is_integer():
        return f"{int(cell)}{unit}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    text = str(cell).strip()
    return text + unit if unit and to_numeral(text) else text
