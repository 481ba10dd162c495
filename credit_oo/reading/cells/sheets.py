"""From a grid to a table: its header is found, and titles, empty rows and footnotes are set aside."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise, zip_longest

from attrs import define, evolve, field

from credit_oo.core import Fault, limits, nearest, to_numeral
from credit_oo.dates import is_tenor
from credit_oo.reading.cells.grids import HEADER_WITHIN, Cell, Grid, Hidden
from credit_oo.reading.cells.headers import Heading, columns_named, is_wide, read_header, score
from credit_oo.reading.cells.other_columns import OtherColumn, is_note, lost_terms, void_trades
from credit_oo.reading.findings import row_list
from credit_oo.reading.format import Entry, Layout

#: A row's number, and its cells.
Line = tuple[int, Sequence[Cell]]
#: The column of a transition matrix that has the ratings.
LABELS = "from"

_DATED = {"date": Entry(also=("as of", "as of date", "valuation date"))}
#: What a vendor's file has beside its quotes.
_VENDORS = {
    "credit": {
        "recovery": Entry(also=("recovery rate",)),
        "rating": Entry(text=True, also=("AvRating",)),
        "sector": Entry(text=True),
        "tier": Entry(text=True, also=("seniority",)),
    }
}
_NOTE = re.compile(r"(?:sources?|notes?|nb|quelle|hinweis) ?:|[*#†]+ ", re.IGNORECASE)
_LONE_NOTE = re.compile(r"[*#†(\[©]|(?:generated|exported|printed|end of|page [0-9])", re.IGNORECASE)
#: The columns whose cells are the user's own words, and so may start as a note does.
_FREE_TEXT = ("id", "name", "scenario", "netting_set", "counterparty", "reference", "first", "second", "sector")
_ROWS_COMPARED = 1000
_TOTAL = re.compile(r"(?:grand |sub)?totals?:?|sum|summe", re.IGNORECASE)


@define
class Sheet:
    """One table as it was found, a column at a time."""

    layout: Layout
    separator: str
    #: Each column that we read, with its cell in each row.
    columns: list[tuple[Heading, Sequence[Cell]]] = field(factory=list)
    #: The columns that we do not read.
    others: list[OtherColumn] = field(factory=list)
    numbers: list[int] = field(factory=list)
    #: The first cell of each row at its foot that was taken for a note.
    footnotes: set[str] = field(factory=set)
    faults: list[Fault] = field(factory=list)
    warnings: list[Fault] = field(factory=list)
    assumed: list[Fault] = field(factory=list)
    #: Whether its rows cannot be trusted, so that their own faults would only confuse.
    broken: bool = False

    @property
    def wide(self) -> bool:
        return bool(self.layout.columns) and any(heading.across for heading, _ in self.columns)

    def is_text(self, heading: Heading) -> bool:
        return not heading.across and (heading.column == LABELS or self.layout.columns[heading.column or ""].text)


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if (text := str(cell).strip())]


def _has_content(cells: Sequence[Cell]) -> bool:
    for cell in cells:  # noqa: SIM110, as a generator for each row of a long table is slow
        if not isinstance(cell, str) or cell.strip():
            return True
    return False


def to_sheet(layout: Layout, grid: Grid, names: Collection[str] = ()) -> Sheet:
    """The table in a grid. A row that starts with one of `names` is no footnote, however it looks."""
    limits.COLUMNS.check(max(map(len, grid.rows), default=0), "the table")
    lines = [(number, cells) for number, cells in enumerate(grid.rows, 1) if _has_content(cells)]
    if not lines:
        return Sheet(layout, grid.separator, warnings=[Fault("the table is empty, without even a header")])
    top = max(range(min(len(lines), HEADER_WITHIN)), key=lambda place: score(layout, lines[place][1]))
    (number, header), wide = lines[top], is_wide(layout, lines[top][1])
    sheet = Sheet(layout.including(_DATED | _VENDORS.get(layout.name, {})) if wide else layout, grid.separator)
    headings, faults = read_header(sheet.layout, header, wide=wide)
    sheet.faults += [evolve(fault, row=number) for fault in faults]
    for above, cells in lines[:top]:
        if len(_filled(cells)) >= max(len(layout.needed), 2):
            sheet.warnings.append(Fault(f"it is above the header, which is row {number}, and is not read", row=above))
    body = _without_notes(sheet, [line for line in lines[top + 1 :] if line[1] != header], headings, names)
    if not layout.columns and body:
        headings = _with_labels(headings, body)
    _check_header(sheet, headings, number, wide=wide, empty=not body)
    _check_widths(sheet, headings, len(header), body)
    width = max((each.place for each in headings), default=0) + 1
    columns = list(zip_longest(*(cells[:width] for _, cells in body), fillvalue=""))
    columns += [("",) * len(body)] * (width - len(columns))
    sheet.columns = [(each, columns[each.place]) for each in headings if each.column]
    sheet.numbers = [number for number, _ in body]
    at_fault = {fault.column for fault in sheet.faults}
    sheet.others = [
        OtherColumn(
            heading.text, columns[heading.place], min(columns_named(sheet.layout, [heading.text]), default=None)
        )
        for heading in headings
        if not heading.column and heading.text not in at_fault
    ]
    _check_other_columns(sheet)
    _check_hidden(sheet, grid.hidden)
    return sheet


def _with_labels(headings: list[Heading], body: list[Line]) -> list[Heading]:
    """A matrix's first column has the ratings, whatever its header, and even with none."""
    first = min(next(place for place, cell in enumerate(cells) if str(cell).strip()) for _, cells in body)
    return [Heading(place=first, text=LABELS, column=LABELS), *(each for each in headings if each.place > first)]


def _without_notes(sheet: Sheet, body: list[Line], headings: list[Heading], names: Collection[str]) -> list[Line]:
    needed = [each.place for each in headings if each.column in sheet.layout.needed]
    # Where a name alone is a whole row, a row of one cell is no sign of a note.
    names_alone = len(sheet.layout.needed) == 1

    def is_footnote(place: int) -> bool:
        (number, cells), texts = body[place], _filled(body[place][1])
        if texts[0] in names:
            return False
        if _NOTE.match(texts[0]):
            return texts[0].startswith("# ") or not _is_full_row(sheet, headings, cells, body[:place])
        if _TOTAL.fullmatch(texts[0]):
            return not names_alone and len(_filled([cells[each] for each in needed if each < len(cells)])) < len(needed)
        apart, words = place > 0 and body[place - 1][0] < number - 1, len(texts[0].split())
        sentence = apart and words > 5 if names_alone else apart or words > 2
        return len(texts) == 1 and (sentence or bool(_LONE_NOTE.match(texts[0])))

    end = len(body)
    while end and is_footnote(end - 1):
        end -= 1
    sheet.footnotes = {_filled(cells)[0] for _, cells in body[end:]}
    comments = {number for number, cells in body[:end] if isinstance(cells[0], str) and cells[0].startswith("# ")}
    for number, cells in [*(line for line in body[:end] if line[0] in comments), *body[end:]]:
        cause = f"{_filled(cells)[0][:40]!r} is taken for a note, and is not read"
        if _filled(cells)[0].startswith("# ") and _is_full_row(sheet, headings, cells, ()):
            cause += ", though its row is complete; if the row should count, take out the space after the #"
        sheet.warnings.append(Fault(cause, row=number))
    return [line for line in body[:end] if line[0] not in comments]


def _is_full_row(sheet: Sheet, headings: list[Heading], cells: Sequence[Cell], above: Sequence[Line]) -> bool:
    """Whether a row that starts like a note is one of the table's own, such as that of the trade NB:2.

    A note with commas in it fills several cells too. So a full row must also have a cell that is like the table's data.
    """
    filled = {place: text for place, cell in enumerate(cells) if (text := str(cell).strip())}
    ours = {heading.place: heading for heading in headings if heading.column}
    first = min(filled)
    if first in ours and ours[first].column not in _FREE_TEXT:
        return False
    if any(place not in filled for place, heading in ours.items() if heading.column in sheet.layout.needed):
        return False
    rest = {place: text for place, text in filled.items() if place != first and place in ours}
    if not rest or (first in ours and filled[first].endswith(":")):
        return False
    if " " not in filled[first] and not any(text.endswith(":") for text in rest.values()) and first in ours:
        return True
    return any(
        (not sheet.is_text(ours[place]) and bool(to_numeral(text) or is_tenor(text)))
        or any(place < len(row) and row[place] == cells[place] for _, row in above[-_ROWS_COMPARED:])
        for place, text in rest.items()
    )


def _check_header(sheet: Sheet, headings: list[Heading], number: int, *, wide: bool, empty: bool) -> None:
    present, at_fault = {each.column for each in headings}, {fault.column for fault in sheet.faults}
    strangers = [each.text for each in headings if not each.column and each.text not in at_fault]
    for column in [] if wide or empty else [column for column in sheet.layout.needed if column not in present]:
        match = nearest(column, strangers, cutoff=0.5)
        cause = "the header lacks this column" + (f"; is it {match!r}?" if match else "")
        sheet.faults.append(Fault(cause, row=number, column=column))
        sheet.broken = True


def _check_other_columns(sheet: Sheet) -> None:
    """A column that would change a row has its cells named. Any other is only listed, and a column of notes quietly."""
    table, harmless = sheet.layout.name, []
    ours = {heading.column: cells for heading, cells in sheet.columns}
    for column in sheet.others:
        sheet.faults += void_trades(table, column, sheet.numbers)
        if lost := lost_terms(table, column, sheet.numbers, ours.get(column.synonym_of, ())):
            sheet.warnings += lost
        elif is_note(column):
            sheet.assumed.append(Fault("this column holds notes, and is not read", column=column.heading))
        else:
            harmless.append(column.heading)
    if len(harmless) > 3:
        sheet.warnings.append(Fault(f"these columns are not part of a book, and are not read: {', '.join(harmless)}"))
    else:
        sheet.warnings += [Fault("this column is not part of a book, and is not read", column=x) for x in harmless]


def _check_hidden(sheet: Sheet, hidden: Hidden) -> None:
    """What a workbook hides is read like the rest, and the user is told."""
    if hidden.sheet and sheet.numbers:
        sheet.warnings.append(Fault("the sheet is hidden, and is read all the same; unhide it, or delete it"))
    if rows := hidden.rows.intersection(sheet.numbers):
        how, undo = ("hidden by a filter", "clear the filter") if hidden.filtered else ("hidden", "unhide the rest")
        verb = "is" if len(rows) == 1 else "are"
        cause = f"{row_list(rows)} {verb} {how}, and {verb} read all the same; delete what should not count, and {undo}"
        sheet.warnings.append(Fault(cause, row=min(rows)))
    for heading, cells in sheet.columns:
        if any(heading.place in span for span in hidden.columns) and _has_content(cells):
            cause = "the column is hidden, and is read all the same; unhide it, or delete it"
            sheet.warnings.append(Fault(cause, column=heading.text if heading.across else heading.column))


def _check_widths(sheet: Sheet, headings: list[Heading], width: int, body: list[Line]) -> None:
    """A cell past the header's end shows that a separator was part of a value. One under a blank heading is a note."""
    by_place = {each.place: each for each in headings}
    usual = max(width, min((len(cells) for _, cells in body), default=0))
    unheaded, notes = [place for place in range(width if sheet.separator else usual) if place not in by_place], []
    for number, cells in body:
        stray = _filled(cells[width:]) if sheet.separator and len(cells) > width else []
        if sheet.separator == "," and (stray or len(cells) > usual) and (split := _split_number(cells[: width + 1])):
            cause = f"the row has more cells than the header; if {split[1]} is one number, put it in quotation marks"
            sheet.faults.append(
                Fault(cause, row=number, column=(split[0] in by_place and by_place[split[0]].column) or None)
            )
            sheet.broken = True
        elif stray:
            cause = f"{stray[0]!r} is under no header; if a separator belongs to a value, put it in quotation marks"
            sheet.faults.append(Fault(cause, row=number))
            sheet.broken = True
        elif unheaded and _has_content([cells[place] for place in unheaded if place < len(cells)]):
            notes.append(number)
    if notes:
        sheet.warnings.append(Fault(f"{len(notes)} rows have a cell under no header, which is not read", row=notes[0]))


def _split_number(cells: Sequence[str]) -> tuple[int, str] | None:
    """Where a number seems cut at its comma. The cells after it are shifted, even if only into blanks."""
    for place, (left, right) in enumerate(pairwise(cells)):
        if re.fullmatch(r"[-+]?[0-9]{1,3},[0-9]+(\.[0-9]*)?\s*(%|bps?)?", text := f"{left},{right}"):
            return place, text
    return None
