"""Tells how a table writes its numbers and dates: with which decimal mark, and with the day or the month first.

A cell such as 1,000 or 03/04/2035 can be read in two ways. It is settled by a setting, or else by the cells of its
table that can be read only one way, or else by those of the book's other tables. If nothing settles it, it is a fault.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from attrs import evolve, field, frozen

from credit_oo.core import DAY_FIRST, MONTH_FIRST, InputError, Keyword, Numeral, keyword, order_shown, to_numeral
from credit_oo.reading.cells.headers import Heading
from credit_oo.reading.cells.sheets import Sheet

#: A blank, a whole number or an ISO date, each of which is the same in every style.
SAME_IN_EVERY_STYLE = re.compile(r"[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}|")
#: A number such as 0.05, whose point cannot be one between thousands.
FRACTION_WITH_A_POINT = re.compile(r"-?0\.[0-9]+")
MARK_NAMES = {".": "point", ",": "comma"}

#: For each decimal mark, or for each order of dates, the cells that prove it.
Proofs = dict[str, list[str]]


class DateOrder(Keyword):
    """The choices of the setting `date_order`."""

    DAY_FIRST = DAY_FIRST
    MONTH_FIRST = MONTH_FIRST


class DecimalMark(Keyword):
    """The choices of the setting `decimal_mark`. Each may be written as the mark itself."""

    POINT = "point"
    COMMA = "comma"

    @classmethod
    def _missing_(cls, value: object) -> "DecimalMark":
        return cls(MARK_NAMES[value]) if value in MARK_NAMES else super()._missing_(value)


@frozen
class Settled:
    """A decimal mark or an order of dates, and the reason for it in the words of a message."""

    choice: str
    reason: str


@frozen
class Style:
    """How one table is read. Either part is `None` if nothing settles it."""

    decimal_mark: Settled | None
    date_order: Settled | None


@frozen
class Evidence:
    """The cells of one table that can be read in only one style."""

    decimal_marks: Proofs = field(factory=dict)
    date_orders: Proofs = field(factory=dict)


def evidence_in(sheet: Sheet) -> Evidence:
    """What a table's own numbers and dates show of its style."""
    evidence = Evidence()
    for heading, cells in sheet.columns:
        if heading.holds_text(sheet.layout):
            continue
        for text in dict.fromkeys(cell for cell in cells if type(cell) is str):
            if SAME_IN_EVERY_STYLE.fullmatch(text):
                continue
            if FRACTION_WITH_A_POINT.fullmatch(text):
                evidence.decimal_marks.setdefault(".", []).append(text)
            elif numeral := numeral_under(heading, text):
                if len(numeral.marks) == 1:
                    evidence.decimal_marks.setdefault(numeral.marks, []).append(text)
            elif not heading.date_order and (order := order_shown(text)):
                evidence.date_orders.setdefault(order, []).append(text)
    return evidence


def numeral_under(heading: Heading, text: str) -> Numeral | None:
    """The number that a cell spells, if it does. It takes its heading's unit unless it has one."""
    numeral = to_numeral(text)
    return evolve(numeral, unit=heading.unit) if numeral and heading.unit and not numeral.unit else numeral


def settled_by_table(proofs: Proofs) -> Settled | None:
    """The choice that most of a table's own cells prove, if any do."""
    if not proofs:
        return None
    choice = max(proofs, key=lambda choice: len(proofs[choice]))
    return Settled(choice, f"the table has {proofs[choice][0]}")


def _settled_by_others(proofs_by_table: Mapping[str, Proofs]) -> Settled | None:
    """The choice that the book's other tables prove, if they all agree."""
    reasons = {
        choice: f"{table} has {cells[0]}"
        for table, proofs in proofs_by_table.items()
        for choice, cells in proofs.items()
    }
    return Settled(*reasons.popitem()) if len(reasons) == 1 else None


class BookStyles:
    """The style of each of a book's tables, from their cells and from the settings, which `overrides` may change."""

    def __init__(self, sheets: Mapping[str, Sheet], overrides: Mapping[str, str]) -> None:
        self._separators = {table: sheet.separator for table, sheet in sheets.items()}
        self._evidence = {table: evidence_in(sheet) for table, sheet in sheets.items()}
        setting_columns = sheets["settings"].columns if "settings" in sheets else []
        cells = {heading.column: cells for heading, cells in setting_columns}
        settings = zip(cells.get("key", ()), cells.get("value", ()), strict=False)
        self._stated = _stated_style([*settings, *overrides.items()])

    def of(self, table: str) -> Style:
        """The style in which to read a table."""
        return Style(self._decimal_mark(table), self._date_order(table))

    def _decimal_mark(self, table: str) -> Settled | None:
        """Only tables with the same separator count as evidence, as the others were saved by other programs."""
        separator = self._separators[table]
        others = {
            other: evidence.decimal_marks
            for other, evidence in self._evidence.items()
            if other != table and self._separators[other] == separator
        }
        own_proofs = self._evidence[table].decimal_marks
        mark = self._stated.decimal_mark or settled_by_table(own_proofs) or _settled_by_others(others)
        # Commas between the cells, or a workbook's own numbers, leave no room for a decimal comma unless one shows.
        if not mark and separator in ("", ",") and not any("," in proofs for proofs in others.values()):
            return Settled(".", "nothing shows a decimal comma")
        return mark

    def _date_order(self, table: str) -> Settled | None:
        others = {other: evidence.date_orders for other, evidence in self._evidence.items() if other != table}
        own_proofs = self._evidence[table].date_orders
        return self._stated.date_order or settled_by_table(own_proofs) or _settled_by_others(others)


def _stated_style(settings: Iterable[tuple[object, object]]) -> Style:
    """What the settings say of the style, where a later one overrides an earlier.

    These two are needed before any cell can be read. A fault in one is reported later, with the other settings.
    """
    decimal_mark = date_order = None
    for key, value in settings:
        setting = keyword(str(key), ("date_order", "decimal_mark"))
        with suppress(InputError):
            if setting == "date_order":
                order = DateOrder(str(value))
                date_order = Settled(order, f"date_order is {order}")
            elif setting == "decimal_mark":
                mark = DecimalMark(str(value).strip())
                decimal_mark = Settled("." if mark is DecimalMark.POINT else ",", f"decimal_mark is {mark}")
    return Style(decimal_mark, date_order)
