"""Tells the notes below and among a table's rows from the rows themselves.

A row at the foot is a note if it starts as notes do ("Source: ..."), is a total, or is one cell of prose. Elsewhere,
only a row that starts with "# " is. Each row that is set aside gets a warning, so no trade is lost in silence.
"""

import re
from collections.abc import Collection, Sequence

from credit_oo.core import Fault, to_numeral
from credit_oo.dates import is_tenor
from credit_oo.reading.cells.grids import Cell, Line, filled_texts
from credit_oo.reading.cells.headers import Heading
from credit_oo.reading.findings import QUOTED_LENGTH
from credit_oo.reading.format import Layout

_COMMENT = "# "
#: How a note starts, however many cells it fills.
_NOTE = re.compile(r"(?:sources?|notes?|nb|quelle|hinweis) ?:|[*#†]+ ", re.IGNORECASE)
#: How a note starts if it is the only cell of its row.
_LONE_NOTE = re.compile(r"[*#†(\[©]|(?:generated|exported|printed|end of|page [0-9])", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand |sub)?totals?:?|sum|summe", re.IGNORECASE)
#: The columns whose cells are the user's own words, and so may start as a note does.
_FREE_TEXT = ("id", "name", "scenario", "netting_set", "counterparty", "reference", "first", "second", "sector")
#: A doubtful row is compared with so many of the rows above it.
_ROWS_COMPARED = 1000
#: The most words in a lone cell that may be a company's name, and in one that may be any other table's id.
_WORDS_IN_A_NAME = 5
_WORDS_IN_AN_ID = 2


class NoteFinder:
    """Finds the notes in the body of one table. A row that starts with one of `names` is no footnote."""

    def __init__(self, layout: Layout, headings: Sequence[Heading], names: Collection[str]) -> None:
        self._layout = layout
        self._names = names
        self._our_headings = {heading.position: heading for heading in headings if heading.column}
        self._needed_positions = [heading.position for heading in headings if heading.column in layout.needed]
        #: A warning for each row that was taken for a note.
        self.warnings: list[Fault] = []
        #: The first cell of each row at the foot that was taken for a note.
        self.footnotes: set[str] = set()

    def without_notes(self, body: list[Line]) -> list[Line]:
        """The rows below the header that are the table's own."""
        end = len(body)
        while end and self._is_footnote(body, end - 1):
            end -= 1
        rows, footnotes = body[:end], body[end:]
        self.footnotes = {filled_texts(cells)[0] for _, cells in footnotes}
        comments = {
            number: cells for number, cells in rows if isinstance(cells[0], str) and cells[0].startswith(_COMMENT)
        }
        for number, cells in [*comments.items(), *footnotes]:
            start = filled_texts(cells)[0]
            cause = f"{start[:QUOTED_LENGTH]!r} is taken for a note, and is not read"
            if start.startswith(_COMMENT) and self._is_full_row(cells, above=()):
                cause += ", though its row is complete; if the row should count, take out the space after the #"
            self.warnings.append(Fault(cause, row=number))
        return [line for line in rows if line[0] not in comments]

    def _is_footnote(self, body: list[Line], index: int) -> bool:
        """Whether a row is a note, given that every row below it is."""
        number, cells = body[index]
        texts = filled_texts(cells)
        start = texts[0]
        # Where a name alone is a whole row, a row of one cell is no sign of a note.
        name_is_a_row = len(self._layout.needed) == 1
        if start in self._names:
            return False
        if _NOTE.match(start):
            return start.startswith(_COMMENT) or not self._is_full_row(cells, above=body[:index])
        if _TOTAL.fullmatch(start):
            needed_cells = [cells[position] for position in self._needed_positions if position < len(cells)]
            return not name_is_a_row and len(filled_texts(needed_cells)) < len(self._needed_positions)
        if len(texts) > 1:
            return False
        if _LONE_NOTE.match(start):
            return True
        after_a_gap = index > 0 and body[index - 1][0] < number - 1
        words = len(start.split())
        if name_is_a_row:
            return after_a_gap and words > _WORDS_IN_A_NAME
        return after_a_gap or words > _WORDS_IN_AN_ID

    def _is_full_row(self, cells: Sequence[Cell], above: Sequence[Line]) -> bool:
        """Whether a row that starts like a note is one of the table's own, such as that of the trade NB:2.

        A note with commas in it fills several cells too. So a full row must also start with one word, as an id is, or
        have a cell that is like the table's data: a number, a tenor, or the same as a cell `above` it.
        """
        ours = self._our_headings
        filled = {position: text for position, cell in enumerate(cells) if (text := str(cell).strip())}
        first = min(filled)
        rest = {position: text for position, text in filled.items() if position != first and position in ours}
        if not rest or any(position not in filled for position in self._needed_positions):
            return False
        if first in ours:
            if ours[first].column not in _FREE_TEXT or filled[first].endswith(":"):
                return False
            if " " not in filled[first] and not any(text.endswith(":") for text in rest.values()):
                return True
        for position, text in rest.items():
            if not ours[position].holds_text(self._layout) and (to_numeral(text) or is_tenor(text)):
                return True
            if any(position < len(row) and row[position] == cells[position] for _, row in above[-_ROWS_COMPARED:]):
                return True
        return False
