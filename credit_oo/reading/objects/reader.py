"""The state of one pass over a book: its tables, and everything found wrong with them so far.

The function that reads a table asks the `Reader` for its rows, and builds each inside ``with reader.at(...)``. A fault
there is kept and reading goes on, so that the user learns of all the faults at once.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import partial

from credit_oo.core import Fault, InputError
from credit_oo.dates import Index
from credit_oo.market import CreditQuote, RateQuote
from credit_oo.models import Model
from credit_oo.portfolio import Trade
from credit_oo.reading.cells.grids import Source
from credit_oo.reading.cells.headers import header_score
from credit_oo.reading.cells.other_tables import TABLE_NAMES, TableMatch
from credit_oo.reading.cells.plain_text import PlainText
from credit_oo.reading.cells.rows import Row
from credit_oo.reading.cells.sheets import Sheet, to_sheet
from credit_oo.reading.cells.sources import BookSource, find_tables
from credit_oo.reading.cells.styles import BookStyles
from credit_oo.reading.checks.plausibility import Plausibility
from credit_oo.reading.findings import Findings, in_table
from credit_oo.reading.format import TABLES
from credit_oo.reading.objects.defaults import RowShape
from credit_oo.reading.objects.records import Built, Names, build, with_columns_of
from credit_oo.reading.outside.treasury import is_treasury_file, treasury_style, with_yields_in_percent
from credit_oo.reading.plugins import Plugin, Plugins

#: The tables to which a plugin's classes add their fields as columns, each with the base of those classes.
_EXTENDED_BY = {"trades": Trade, "candidates": Trade, "rates": RateQuote, "credit": CreditQuote}


class Reader(Findings):
    """The tables of one book, and the faults, warnings and assumptions found in them so far.

    Making one loads every table into a `Sheet`. `overrides` are the settings that replace the book's own, and it is a
    fault if one of the `required` tables is missing.
    """

    def __init__(
        self,
        book: BookSource,
        plugins: Iterable[Plugin] | Plugin,
        overrides: Mapping[str, str],
        required: Collection[str] = (),
    ) -> None:
        super().__init__()
        self.plugins = Plugins(plugins)
        self.warnings += self.plugins.warnings
        self.plausibility = Plausibility(self.plugins.of(Model))
        #: The indices that the book itself defines, and the row of each, once their table has been read.
        self.indices: Mapping[str, Index] = {}
        self.index_rows: dict[str, int] = {}
        #: The number of rows of each shape, and one trade of each, from which the defaults in use are listed.
        self.row_counts: Counter[RowShape] = Counter()
        self.example_trades: dict[RowShape, object] = {}

        contents = find_tables(book, TABLE_NAMES)
        match = TableMatch(contents, self)
        self._left_out = match.left_out
        #: The SHA-256 of each file or frame that was read.
        self.hashes = contents.hashes
        #: The tables that could not be read at all. References into them are not worth reporting.
        self.broken = set(match.misspelt)
        for table in required:
            if table not in match.sources:
                self.faults.add(Fault("the book has no such table, and every book needs it", table))
                self.broken.add(table)
        self.sheets: dict[str, Sheet] = {}
        # The counterparties come last, since the other tables show which of its rows are names and not footnotes.
        for table in sorted(match.sources, key=lambda table: table == "counterparties"):
            self._load(table, match.sources[table])
        self._styles = BookStyles(self.sheets, overrides)

    def _load(self, table: str, source: Source) -> None:
        """Read one table into `sheets`, or else keep its fault and mark it as broken."""
        layout = TABLES[table]
        if table in _EXTENDED_BY:
            layout = with_columns_of(layout, self.plugins.of(_EXTENDED_BY[table]).values())
        try:
            grid = source(partial(header_score, layout))
            sheet = to_sheet(layout, grid)
            if table == "counterparties" and (names := self._in_other_tables(sheet.footnotes)):
                sheet = to_sheet(layout, grid, names)
        except InputError as error:
            self.faults.found += error.at(table).faults
            self.broken.add(table)
            return
        self.sheets[table] = with_yields_in_percent(sheet) if is_treasury_file(sheet) else sheet
        self.assumed += in_table(table, (*grid.assumed, *sheet.assumed))
        if sheet.broken:
            self.broken.add(table)

    def _in_other_tables(self, texts: set[str]) -> set[str]:
        """Those of the texts that are a cell of a table that has been loaded."""
        if not texts:
            return set()
        columns = (cells for sheet in self.sheets.values() for _, cells in sheet.columns)
        return {text for cells in columns for text in texts.intersection(cells)}

    def rows(self, table: str) -> list[Row]:
        """The rows of a table, in plain text and with only the columns that are ours.

        This also reports the table's faults and warnings, so ask only once for each table.
        """
        sheet = self.sheets.get(table)
        if sheet is None:
            return []
        self.faults.found += in_table(table, sheet.faults)
        self.warnings += in_table(table, sheet.warnings)
        if sheet.broken:
            return []
        plain = PlainText(sheet, treasury_style(sheet) if is_treasury_file(sheet) else self._styles.of(table))
        rows = plain.rows()
        self.keep_unreadable(in_table(table, plain.faults))
        self.warnings += in_table(table, plain.warnings)
        self.assumed += in_table(table, plain.assumed)
        self.plausibility.marked_blank[table] = plain.marked_blank
        self.plausibility.fractions[table] = {heading.label or "" for heading in sheet.headings if heading.fraction}
        # A wide table has rows that are not used, and a setting may be overridden, so their readers check those.
        if not sheet.wide and table != "settings":
            self.plausibility.check(table, rows)
        return rows

    def unique_rows(self, table: str, key: str, noun: str | None = None) -> list[Row]:
        """The rows whose `key` column is filled and new. Any other is a fault, which calls the key `noun`."""
        first_rows: dict[str, Row] = {}
        for row in self.rows(table):
            name = row.cells.get(key)
            if name is None:
                self.faults.add(Fault("it is blank", table, row.number, column=key))
            elif first_rows.setdefault(name, row) is not row:
                cause = f"row {first_rows[name].number} has the same {noun or key}"
                self.faults.add(Fault(cause, table, row.number, name, key))
        return list(first_rows.values())

    def build(
        self,
        table: str,
        word: str,
        cls: type[Built],
        cells: Mapping[str, str],
        names: Names,
        what: str,
        **supplied: object,
    ) -> Built:
        """Do `records.build`, and count the row for the list of defaults.

        `word` is the table's word for the class, or is empty if the table has only one.
        """
        built = build(cls, cells, names, what, self.indices, **supplied)
        self.row_counts[table, word, cls, tuple(cells)] += 1
        return built

    def raise_faults(self) -> None:
        """Raise every fault, if there are any. They go by table and row, which is the order in which to mend them."""
        faults = list(map(self.plausibility.doubts.reworded, self.faults.found))
        # A table that was left out is named with the faults that it may have caused.
        causes = [warning for table, warning in self._left_out.items() if any(table in str(fault) for fault in faults)]
        rank = {table: position for position, table in enumerate(TABLES)}
        self.faults.found = sorted(
            [*causes, *faults], key=lambda fault: (rank.get(fault.table or "", -1), fault.row or 0)
        )
        self.faults.raise_any()
