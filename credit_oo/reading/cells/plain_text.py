"""Rewrites a table's cells in the one plain style that the converters of fields read.

A number gets a decimal point, no separators, and its heading's unit: 1.234,5 under `quote (bp)` becomes 1234.5bp. A
date whose order is settled becomes YYYY-MM-DD, and a mark such as n/a becomes a blank. Each distinct text of a column
is rewritten only once, so a long table costs little.
"""

import re
from collections.abc import Sequence
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache, partial
from itertools import compress

from credit_oo.core import MONTH_FIRST, UNITS, Fault, InputError, Numeral, order_shown, read_date, to_numeral
from credit_oo.reading.cells.grids import HOW_TO_CALCULATE, UNCALCULATED, Cell, Percent, UncertainZero, UnitInFormat
from credit_oo.reading.cells.headers import Heading
from credit_oo.reading.cells.rows import Row
from credit_oo.reading.cells.sheets import Sheet
from credit_oo.reading.cells.styles import (
    FRACTION_WITH_A_POINT,
    MARK_NAMES,
    SAME_IN_EVERY_STYLE,
    Settled,
    Style,
    numeral_under,
)
from credit_oo.reading.findings import first_few

DASHES = frozenset(("-", "--", "\N{EN DASH}", "\N{EM DASH}"))
_BLANK_MARKS = DASHES | {"n/a", "N/A", "n.a.", "NULL", "null"}
#: What a spreadsheet shows for a formula that failed, or for a column that is too narrow.
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A\b.*|NV|[A-Z/0]{3,12}[!?]|#+)")
#: Spaces, and the characters of no width that come with pasted text.
_INVISIBLE = " \t\n\r\u00a0\u200b\u200e\u200f\u202f\u3000\ufeff"


class PlainText:
    """Rewrites one table's cells as plain text, and keeps what it had to assume or refuse."""

    def __init__(self, sheet: Sheet, style: Style) -> None:
        self._sheet = sheet
        self._decimal_mark = style.decimal_mark
        self._date_order = style.date_order
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        #: By column: the rows that have a mark such as n/a for a blank, each with its mark.
        self.marked_blank: dict[str, dict[int, str]] = {}
        #: The first assumption on each topic.
        self._assumed: dict[str, Fault] = {}
        self._column_names_currency = False

    @property
    def assumed(self) -> list[Fault]:
        """One example of each way in which an ambiguous cell was read."""
        return list(self._assumed.values())

    def rows(self) -> list[Row]:
        """The table's rows, each with only the cells that are ours and not blank. A row with none is left out."""
        sheet = self._sheet
        names = [heading.column or "" for heading in sheet.headings]
        lines = zip(*(self._column(heading, cells) for heading, cells in sheet.columns), strict=True)
        filled_cells = (dict(compress(zip(names, line, strict=True), line)) for line in lines)
        return [Row(number, cells) for number, cells in zip(sheet.row_numbers, filled_cells, strict=False) if cells]

    def _column(self, heading: Heading, cells: Sequence[Cell]) -> list[str]:
        """The plain text of each cell of a column."""
        self._column_names_currency = heading.names_currency
        plain = self._rewrite_texts(heading, cells)
        if not self._sheet.separator:  # only a workbook has formulas and number formats
            cell_types = set(map(type, cells))
            if UncertainZero in cell_types:
                self._warn_of_uncertain_zeros(heading, cells)
            if UnitInFormat in cell_types:
                cells = self._settle_units_in_formats(heading, cells)
        if self._column_names_currency:
            cause = "a currency sign is not read: amounts are in the row's currency, or else the reporting one"
            self.warnings.append(Fault(cause, column=heading.label))
        value_as_text = lru_cache(maxsize=None, typed=True)(partial(_value_as_text, heading.unit))
        return [plain[cell] if type(cell) is str else value_as_text(cell) for cell in cells]

    def _rewrite_texts(self, heading: Heading, cells: Sequence[Cell]) -> dict[str, str]:
        """The plain form of each distinct text in a column. One that is refused stays as it is, and gets a fault."""
        is_text = heading.holds_text(self._sheet.layout)
        may_be_blank = not (is_text and heading.column in self._sheet.layout.needed)  # an id may be "-"
        plain: dict[str, str] = {}
        refusals: dict[str, str] = {}
        blank_marks: dict[str, str] = {}
        for cell in dict.fromkeys(cell for cell in cells if type(cell) is str):
            text = plain[cell] = cell.strip(_INVISIBLE)
            if text in _BLANK_MARKS and may_be_blank:
                plain[cell] = ""
                blank_marks[cell] = text
            elif text == UNCALCULATED:
                refusals[cell] = f"the cell shows {text} here, as its formula was never calculated: {HOW_TO_CALCULATE}"
            elif text[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(text):
                refusals[cell] = f"the cell shows {text}: mend its formula, then calculate and save the file again"
            elif text and not is_text:
                try:
                    plain[cell] = self._plain_number_or_date(text, heading)
                except InputError as error:
                    refusals[cell] = str(error)
        if refusals:
            for number, cause in self._by_row(cells, refusals).items():
                self.faults.append(Fault(cause, row=number, column=heading.label))
        if blank_marks:
            self.marked_blank[heading.column or ""] = self._by_row(cells, blank_marks)
        return plain

    def _by_row(self, cells: Sequence[Cell], by_text: dict[str, str]) -> dict[int, str]:
        """What `by_text` has for each row's cell, under the row's number."""
        numbered = zip(self._sheet.row_numbers, cells, strict=True)
        return {number: by_text[cell] for number, cell in numbered if type(cell) is str and cell in by_text}

    def _warn_of_uncertain_zeros(self, heading: Heading, cells: Sequence[Cell]) -> None:
        cause = f"its formula is read as the 0 that a program saved, perhaps with no calculation: {HOW_TO_CALCULATE}"
        numbered = zip(self._sheet.row_numbers, cells, strict=True)
        rows = [number for number, cell in numbered if type(cell) is UncertainZero]
        self.warnings += first_few([Fault(cause, row=number, column=heading.label) for number in rows])

    def _settle_units_in_formats(self, heading: Heading, cells: Sequence[Cell]) -> list[Cell]:
        """A workbook's cells, where the format of some prints a unit.

        If the heading has the same unit, or the column is text, the bare number is used. Otherwise the cell is read as
        it is shown, with a warning.
        """
        layout = self._sheet.layout
        settled = list(cells)
        doubts = []
        for index, cell in enumerate(cells):
            if type(cell) is not UnitInFormat:
                continue
            if heading.holds_text(layout) or UNITS[cell.unit] == UNITS.get(heading.unit):
                settled[index] = cell.number
            elif cell.number and not layout.is_matrix:  # a matrix is the same in percent or in fractions
                cause = (
                    f"the cell holds {cell.number:.12g}, and only its format adds the {cell.unit}; it is read as "
                    f"shown, {cell}. Write {cell} in the cell, or ({cell.unit}) in the header"
                )
                doubts.append(Fault(cause, row=self._sheet.row_numbers[index], column=heading.label))
        self.warnings += first_few(doubts)
        return settled

    def _plain_number_or_date(self, text: str, heading: Heading) -> str:
        """A cell's text in the plain style. The two commonest forms are tried first, as they need no parsing."""
        if SAME_IN_EVERY_STYLE.fullmatch(text):
            return text + heading.unit if text.isdecimal() else text
        if self._decimal_mark and self._decimal_mark.choice == "." and FRACTION_WITH_A_POINT.fullmatch(text):
            return text + heading.unit
        if numeral := numeral_under(heading, text):
            self._column_names_currency |= numeral.currency
            return numeral.bare(self._decimal_mark_of(text, numeral)) + numeral.unit
        return self._plain_date(text, heading)

    def _plain_date(self, text: str, heading: Heading) -> str:
        """A date such as 03/04/2035 as YYYY-MM-DD, if its order is settled. Any other text stays as it is."""
        own_order = order_shown(text)  # it is empty if the date can be read both ways
        if own_order is None:
            return text
        order = Settled(heading.date_order, "its header says so") if heading.date_order else self._date_order
        has_dots = "." in text
        if not order:
            if not own_order and has_dots:
                self._assumed.setdefault("dots", Fault(f"a date with dots, such as {text}, has its day first"))
            return text
        advice = "write it as YYYY-MM-DD"
        if not own_order:
            if has_dots and order.choice == MONTH_FIRST and "." not in order.reason:
                raise InputError(f"dots suggest that {text} has its day first, but {order.reason}: {advice}")
            self._assumed.setdefault("order", Fault(f"{text} is read {_in_words(order.choice)}, as {order.reason}"))
        elif own_order != order.choice:
            raise InputError(f"{text} is {_in_words(own_order)}, but {order.reason}, which is not: {advice}")
        return read_date(text, order.choice).isoformat()

    def _decimal_mark_of(self, text: str, numeral: Numeral) -> str:
        """The decimal mark with which to read a number. It must not contradict the table's."""
        possible = numeral.marks
        settled = self._decimal_mark
        if len(possible) == 1:
            if settled and settled.choice != possible:
                mark_name = MARK_NAMES[possible]
                raise InputError(f"{text} is written for a decimal {mark_name}, but {settled.reason}: use one mark")
            return possible
        if not numeral.doubtful:
            return "."
        if not settled:
            one_reading, other_reading = (numeral.bare(mark) for mark in possible)
            raise InputError(f"{text} may be {one_reading} or {other_reading}: set decimal_mark to point or comma")
        mark = settled.choice
        goes_without_saying = mark == "." and "," not in text and self._sheet.separator in ("", ",")
        if not goes_without_saying:
            self._assumed.setdefault("mark", Fault(f"{text} is read as {numeral.bare(mark)}, as {settled.reason}"))
        return mark


def _in_words(date_order: str) -> str:
    return date_order.replace("_", " ")


def _value_as_text(unit: str, cell: Cell) -> str:
    """The plain text of a cell that was stored as a number, a date or a flag. `unit` is that of its heading."""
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
