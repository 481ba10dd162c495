"""Reads the sheets of an `.xlsx` workbook, which is a zip archive of XML parts.

Calamine reads the values. It shows an error or an uncalculated formula as a blank, does not say which numbers are
in percent or what is hidden, and holds a sheet as one rectangle. So each sheet's XML is searched for those too.
The search is by regular expressions on the bytes, since parsing a long sheet's XML would be slow.
"""

import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from credit_oo.core import CURRENCY, UNITS, InputError, limits
from credit_oo.reading.cells.formulas import arithmetic
from credit_oo.reading.cells.grids import (
    UNCALCULATED,
    Cell,
    Grid,
    HeaderScore,
    Hidden,
    Percent,
    Source,
    UncertainZero,
    UnitInFormat,
)

#: A cell's column and row, in its opening tag.
_ADDRESS = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,7})"')
#: The same, for a cell whose tag does not close at once.
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,7})"[^>/]*>')
#: Cells of one column that are merged: the column, the first row and the last.
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})"')
#: A formula whose saved result is missing, empty or 0. One that is shared with an earlier cell has no text.
_FORMULA_WITHOUT_RESULT = re.compile(
    rb"<f(?: [^>]*)?(?:/>|>(?P<formula>[^<]*)</f>)\s*(?P<result><v ?/>|<v>(?P<zero>0)?</v>)?\s*</c>"
)
#: A formula whose saved result is anything else.
_FORMULA_WITH_RESULT = re.compile(rb"</f>\s*<v>(?!0?</v>)")
#: The attribute of a cell that shows an error, and the text of that error, which is within so many bytes after it.
_ERROR_CELL = re.compile(b' t="e"')
_ERROR_TEXT = re.compile(rb"v>(#[^<]*)<")
_ERROR_TEXT_WITHIN = 10_000
#: The attribute of a row or a column that is hidden, or has no height or width.
_HIDDEN = re.compile(rb' (?:hidden="(?:1|true)"|ht="0(?:\.0+)?"|width="0(?:\.0+)?")')
#: What a number format prints as it is: text in quotes, a character after a backslash, and a "currency" in brackets.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|[_*].|\[[^]]*]')
#: The two ways in which XML says yes.
_TRUE = ("1", "true")
#: A spreadsheet rounds a difference this small to 0.
_ROUNDS_TO_ZERO = 1e-7
#: The ids of the number formats 0% and 0.00%, which a workbook does not spell out.
_BUILT_IN_PERCENT = ("9", "10")


@contextmanager
def _errors_as_faults() -> Iterator[None]:
    """A context that turns the errors of a damaged or unusual workbook into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError) as error:
        raise InputError(f"it cannot be read as a workbook, and may be damaged or have a password: {error}") from None
    except (KeyError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"it is not an .xlsx workbook as a spreadsheet saves one: {error}") from None


class Workbook:
    """A workbook, from its bytes. Its sheets are read only when they are asked for."""

    def __init__(self, data: bytes) -> None:
        with _errors_as_faults():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(part.file_size for part in self._archive.infolist())
            limits.UNPACKED_SIZE.check(math.ceil(unpacked / limits.MEGABYTE), "the workbook")
            if damaged_part := self._archive.testzip():  # which also holds each part to its stated size
                raise zipfile.BadZipFile(damaged_part)
            self._parts = self._sheet_parts()
            self._percent_styles, self._unit_styles = self._styles_with_units()
            sheets = self._elements("xl/workbook.xml", "{*}sheets/{*}sheet")
            self._hidden_sheets = {sheet.get("name") for sheet in sheets if sheet.get("state", "visible") != "visible"}
            self._awaits_calculation = any(map(_awaits_calculation, self._elements("xl/workbook.xml", "{*}calcPr")))
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @property
    def sheets(self) -> list[tuple[str, Source]]:
        """The name and the source of each sheet."""
        return [(name, partial(self._grid, name)) for name in self._parts]

    @property
    def sizes(self) -> dict[str, int]:
        """The bytes of each sheet, once unpacked."""
        by_part = {part.filename: part.file_size for part in self._archive.infolist()}
        return {name: by_part.get(part, 0) for name, part in self._parts.items()}

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        """The elements at a path in one XML part of the archive."""
        return ElementTree.fromstring(self._archive.read(part)).findall(path)

    def _sheet_parts(self) -> dict[str, str]:
        """The part of the archive that holds each sheet, by the sheet's name."""
        links = self._elements("xl/_rels/workbook.xml.rels", "{*}Relationship")
        targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
        return {
            sheet.attrib["name"]: targets[link]
            for sheet in self._elements("xl/workbook.xml", "{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }

    def _styles_with_units(self) -> tuple[list[bytes], dict[str, list[bytes]]]:
        """The numbers of the styles that are in percent, and of those that only print a unit, by that unit."""
        part = "xl/styles.xml"
        if part not in self._archive.namelist():
            return [], {}
        formats = self._elements(part, ".//{*}numFmt")
        codes = {element.get("numFmtId"): element.get("formatCode", "") for element in formats}
        # A % in quotes, or after a backslash, is only printed.
        custom_percent = [key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_].', "", code)]
        percent_styles = []
        unit_styles: dict[str, list[bytes]] = {}
        for number, style in enumerate(self._elements(part, "{*}cellXfs/{*}xf")):
            format_id = style.get("numFmtId")
            if format_id in (*_BUILT_IN_PERCENT, *custom_percent):
                percent_styles.append(b"%d" % number)
            elif unit := _printed_unit(codes.get(format_id, "")):
                unit_styles.setdefault(unit, []).append(b"%d" % number)
        return percent_styles, unit_styles

    @cached_property
    def _saves_results(self) -> bool:
        """Whether any formula in the workbook has a result other than 0, so that its writer calculated some."""
        with _errors_as_faults():
            return any(_FORMULA_WITH_RESULT.search(self._archive.read(part)) for part in self._parts.values())

    def _grid(self, name: str, _: HeaderScore) -> Grid:
        """One sheet's values, with what its XML adds to them."""
        with _errors_as_faults():
            xml = self._archive.read(self._parts[name])
            _check_extent(xml)
            rows: list[list[Cell]] = self._values.get_sheet_by_name(name).to_python(skip_empty_area=False)
        self._mark_uncalculated(xml, rows)
        _convert_styled(xml, rows, self._percent_styles, Percent)
        for unit, styles in self._unit_styles.items():
            _convert_styled(xml, rows, styles, partial(UnitInFormat, unit=unit))
        _mark_errors(xml, rows)
        _fill_merged_cells(xml, rows)
        return Grid(rows, hidden=_hidden_parts(xml, sheet=name in self._hidden_sheets))

    def _mark_uncalculated(self, xml: bytes, rows: list[list[Cell]]) -> None:
        """Mark the formulas that were never calculated.

        openpyxl saves no result for a formula. XlsxWriter saves 0, and asks for the workbook to be calculated when it
        is opened. A spreadsheet takes that request away when it saves, so its own zeros are true.
        """
        # The text of each formula whose saved result is 0, by its row and column.
        zeros: dict[tuple[int, int], str] = {}
        for match in _FORMULA_WITHOUT_RESULT.finditer(xml):
            start = xml.rfind(b"<c ", 0, match.start())
            if not (address := _ADDRESS.search(xml, start, match.start())):
                continue
            row, column = _row_and_column(address)
            gave_empty_text = match["result"] and b' t="str"' in xml[start : match.start()]
            gave_false = b' t="b"' in xml[start : match.start()]
            if not match["zero"] and not gave_empty_text:
                _put(rows, row, column, UNCALCULATED)
            elif match["zero"] and not gave_false:
                zeros[row, column] = (match["formula"] or b"").decode(errors="replace")

        def number_at(reference: str) -> float | None:
            if not (address := _ADDRESS.fullmatch(b' r="%s"' % reference.encode())):
                return None
            row, column = _row_and_column(address)
            cell = rows[row][column] if 0 <= row < len(rows) and column < len(rows[row]) else None
            return cell if type(cell) in (int, float) and (row, column) not in zeros else None

        for (row, column), formula in zeros.items():
            # Some spreadsheets save a program's zeros again without calculating, so arithmetic is always checked.
            value = arithmetic(formula, number_at)
            if value is None and self._awaits_calculation:
                _put(rows, row, column, UncertainZero() if self._saves_results else UNCALCULATED)
            elif value is not None and abs(value) > _ROUNDS_TO_ZERO:
                _put(rows, row, column, UNCALCULATED)


def _awaits_calculation(properties: ElementTree.Element) -> bool:
    """Whether a workbook's calculation properties say that its saved results may not be those of its formulas."""
    return properties.get("fullCalcOnLoad") in _TRUE or (
        properties.get("calcMode") == "manual" and properties.get("calcOnSave", "1") not in _TRUE
    )


def _printed_unit(code: str) -> str | None:
    """The unit that a number format prints after a number, unless it also scales the number to that unit."""
    # A format has up to four sections, split by the semicolons outside its literals. The first is for positive numbers.
    positive = _LITERAL.sub(lambda literal: literal[0].replace(";", ""), code).split(";")[0]
    # The literals are masked by as many other characters, so that the place of the digits is that in `positive`.
    masked = _LITERAL.sub(lambda literal: "\0" * len(literal[0]), positive).replace("General", "0" * len("General"))
    digits = re.search(r"[0#?][0#?.,]*", masked)
    if not digits or re.search(r",(?:\.|$)", digits[0]):  # each comma at the end divides by a thousand
        return None
    printed = _LITERAL.sub(lambda literal: "".join(filter(None, literal.groups())), positive[digits.end() :])
    printed = re.sub(rf"{CURRENCY}|p\.a\.|[ )]", "", printed, flags=re.IGNORECASE).lower()
    return printed if printed in UNITS else None


def _convert_styled(xml: bytes, rows: list[list[Cell]], styles: list[bytes], convert: Callable[[float], Cell]) -> None:
    """Convert each number that has one of these styles."""
    if not styles:
        return
    for row, column, _ in _cells_matching(xml, re.compile(b' s="(?:%s)"' % b"|".join(styles))):
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = convert(rows[row][column])


def _mark_errors(xml: bytes, rows: list[list[Cell]]) -> None:
    """Put the text of each error, such as #DIV/0!, in place of the blank that Calamine gives."""
    for row, column, end in _cells_matching(xml, _ERROR_CELL):
        shown = _ERROR_TEXT.search(xml, end, end + _ERROR_TEXT_WITHIN)
        _put(rows, row, column, shown[1].decode(errors="replace") if shown else "#ERROR!")


def _fill_merged_cells(xml: bytes, rows: list[list[Cell]]) -> None:
    """Copy a cell that is merged down its column into each row that it covers."""
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = _column_index(letters)
        merged = rows[int(first) - 1 : int(last)]
        if merged and column < len(merged[0]):
            for cells in merged[1:]:
                cells[column] = merged[0][column]


def _hidden_parts(xml: bytes, *, sheet: bool) -> Hidden:
    """The rows and columns that are hidden, or have been shrunk to nothing. `sheet` says if all of it is hidden."""
    # A search for plain bytes is far quicker, and nearly every sheet has none of these.
    if not any(sign in xml for sign in (b' hidden="1', b' hidden="t', b' ht="0', b' width="0')):
        return Hidden(sheet)
    rows = set()
    columns = []
    for match in _HIDDEN.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, match.start()) : xml.find(b">", match.start())]
        numbers = {key: int(number) for key, number in re.findall(rb' (r|min|max)="([0-9]{1,7})"', tag)}
        if re.match(rb"<(?:\w+:)?row ", tag) and b"r" in numbers:
            rows.add(numbers[b"r"])
        elif re.match(rb"<(?:\w+:)?col ", tag) and numbers.keys() >= {b"min", b"max"}:
            columns.append(range(numbers[b"min"] - 1, numbers[b"max"]))
    return Hidden(sheet, frozenset(rows), columns, filtered=bool(rows) and b"filterColumn" in xml)


def _column_index(letters: bytes) -> int:
    """A column's index from its letters, which count in base 26: A is 0, and AA is 26."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _row_and_column(address: re.Match[bytes]) -> tuple[int, int]:
    """The row and the column, both from 0, of a match of `_ADDRESS`."""
    return int(address[2]) - 1, _column_index(address[1])


def _cells_matching(xml: bytes, attribute: re.Pattern[bytes]) -> Iterator[tuple[int, int, int]]:
    """The row and column, from 0, of each cell whose tag has this attribute, and where in the XML that ends."""
    for match in attribute.finditer(xml):
        start = xml.rfind(b"<", 0, match.start())
        if address := _ADDRESS.search(xml, start, xml.find(b">", start)):
            row, column = _row_and_column(address)
            yield row, column, match.end()


def _put(rows: list[list[Cell]], row: int, column: int, cell: Cell) -> None:
    """Set a cell, which may lie outside the rectangle that Calamine read."""
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell


def _check_extent(xml: bytes) -> None:
    """Refuse a sheet whose rectangle has too many cells, before Calamine makes room for them all."""
    # Nearly every sheet ends before column AA and row 300,000, which shows without a look at each cell.
    if not re.search(rb' r="(?:[A-Z]{2}|[A-Z](?:[3-9][0-9]{5}|[0-9]{7}))', xml):
        return
    height = width = 0
    for letters, row in map(re.Match.groups, _FILLED_CELL.finditer(xml)):
        if int(row) > height or _column_index(letters) >= width:
            height = max(height, int(row))
            width = max(width, _column_index(letters) + 1)
            limits.SHEET_CELLS.check(height * width, "the sheet")
