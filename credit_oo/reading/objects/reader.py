"""A pass over a book's tables that gathers every fault."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import compress

from credit_oo.core import MONTH_FIRST, Fault, InputError, keyword, nearest, squash
from credit_oo.dates import Index
from credit_oo.market import CreditQuote, RateQuote
from credit_oo.portfolio import Counterparty, Trade
from credit_oo.reading.cells.grids import Source
from credit_oo.reading.cells.headers import score
from credit_oo.reading.cells.other_tables import TABLE_NAMES, likely_table, table_in_other_file
from credit_oo.reading.cells.rows import Parsed, Row
from credit_oo.reading.cells.sheets import Sheet, to_sheet
from credit_oo.reading.cells.sources import BookSource, Found, find_tables
from credit_oo.reading.cells.styles import DateOrder, DecimalMark, Settled, Style, settle, signs_of
from credit_oo.reading.checks.plausibility import Plausibility
from credit_oo.reading.findings import Findings, in_table
from credit_oo.reading.format import GUIDE, TABLES
from credit_oo.reading.objects.defaults import Filled
from credit_oo.reading.objects.records import Built, build, with_columns_of
from credit_oo.reading.outside.treasury import as_treasury_serves, is_treasury_file
from credit_oo.reading.plugins import Plugin, Plugins

#: What an editor that hides endings makes of trades.csv.
_SAVED_AS_TEXT = re.compile(r"trades\.[ct]sv\.txt", re.IGNORECASE)
_EXTENDED_BY = {"trades": Trade, "candidates": Trade, "rates": RateQuote, "credit": CreditQuote}


class Reader(Findings):
    """The tables of one book, and the faults, warnings and assumptions found in them so far."""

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
        #: The book's own.
        self.indices: Mapping[str, Index] = {}
        self.index_rows: dict[str, int] = {}
        #: Tables that could not be read at all. References into them are not worth reporting.
        self.broken: set[str] = set()
        #: For each table, how many rows of each kind and class fill each set of columns.
        self.filled: Counter[Filled] = Counter()
        #: One of the trades that each of those counts is of.
        self.examples: dict[Filled, object] = {}
        self.sheets: dict[str, Sheet] = {}
        self.plausibility = Plausibility()
        #: The warnings about files and sheets that seem to be a table which the book lacks, by that table.
        self._left_out: dict[str, Fault] = {}
        found = find_tables(book, TABLE_NAMES)
        sources, self.hashes = self._ours(found), found.hashes
        for table in (table for table in required if table not in sources):
            self.faults.add(Fault("the book has no such table, and every book needs it", table))
            self.broken.add(table)
        # The counterparties come last, since the other tables show which of its rows are names and not footnotes.
        for table in sorted(sources, key=lambda table: table == "counterparties"):
            self._load(table, sources[table])
        self._signs = {table: signs_of(sheet) for table, sheet in self.sheets.items()}
        self._told = self._style_settings(overrides)

    def _ours(self, found: Found) -> dict[str, Source]:
        """A table that is not ours is passed over with a warning, unless it looks like one that is missing."""
        sources, names, strangers = dict[str, Source](), dict[str, str](), []
        for name, source in sorted(found.tables, key=lambda each: squash(each[0]) not in map(squash, TABLES)):
            table = TABLE_NAMES.get(squash(name))
            if table and table not in sources:
                sources[table], names[table] = source, name
            elif table and (squash(name) == squash(table) or squash(names[table]) != squash(table)):
                self.faults.add(Fault(f"{names[table]!r} and {name!r} are both this table: keep one", table))
            elif squash(name) != squash(GUIDE):
                strangers.append((name, source))
        missing = {squash(table): table for table in TABLES if table not in sources}
        hashed = set(found.hashes)
        for name, source in strangers:
            if match := nearest(squash(name), missing, cutoff=0.75):
                self.faults.add(Fault(f"there is no such table; did you mean {missing[match]}?", name))
                self.broken.add(missing[match])
            elif table := likely_table(name, source if found.is_small(name) else None, sources):
                self._pass_over(name, table, sources, name_for_it=table)
            else:
                self.warnings.append(Fault("this table is not part of a book, and is not read", name))
        for name, text in found.other_files.items():
            if _SAVED_AS_TEXT.fullmatch(name) and "trades" not in sources:
                cause = "a file with this ending is not read, so the book would have no trades: rename it trades.csv"
                self.faults.add(Fault(cause, name))
            elif table := table_in_other_file(name, text if found.is_small(name) else None, sources):
                self._pass_over(name, table, sources, name_for_it=f"{table}.csv, saved as CSV")
        for name in found.hashes.keys() - hashed:  # opened only for its header, and so no source of the book
            del found.hashes[name]
        return sources

    def _pass_over(self, name: str, table: str, present: Collection[str], name_for_it: str) -> None:
        """Warn of a file or a sheet that is not read, though it looks like one of our tables."""
        if table in present:
            cause = f"it is not read, though it looks like more of {table}; if its rows should count, move them there"
        else:
            cause = f"it is not read, so the book has no {table} table; if it is that table, name it {name_for_it}"
            self._left_out[table] = Fault(cause, name)
        self.warnings.append(Fault(cause, name))

    def _load(self, table: str, source: Source) -> None:
        layout = with_columns_of(TABLES[table], self.plugins.of(_EXTENDED_BY.get(table, object)).values())
        try:
            grid = source(partial(score, layout))
            sheet = to_sheet(layout, grid)
            if table == "counterparties" and (names := self._referred_to(sheet.footnotes)):
                sheet = to_sheet(layout, grid, names)
        except InputError as error:
            self.faults.found += error.at(table).faults
            self.broken.add(table)
            return
        self.sheets[table] = as_treasury_serves(sheet) if is_treasury_file(sheet) else sheet
        self.assumed += in_table(table, (*grid.assumed, *sheet.assumed))
        if sheet.broken:
            self.broken.add(table)

    def _referred_to(self, texts: set[str]) -> set[str]:
        """Those of the texts that are a cell of a table that has been loaded."""
        columns = (cells for sheet in self.sheets.values() for _, cells in sheet.columns) if texts else ()
        return {text for cells in columns for text in texts.intersection(cells)}

    def _style_settings(self, overrides: Mapping[str, str]) -> dict[str, Settled]:
        """They are needed before any cell can be read. A fault in one is reported with the other settings."""
        columns = (
            {each.column: cells for each, cells in self.sheets["settings"].columns} if "settings" in self.sheets else {}
        )
        pairs, told = zip(columns.get("key", ()), columns.get("value", ()), strict=False), {}
        for key, value in (*pairs, *overrides.items()):
            with suppress(InputError):
                if (word := keyword(str(key), ("date_order", "decimal_mark"))) == "date_order":
                    told[word] = Settled(order := DateOrder(str(value)), f"date_order is {order}")
                elif word:
                    mark = DecimalMark(str(value).strip())
                    told[word] = Settled("." if mark is DecimalMark.POINT else ",", f"decimal_mark is {mark}")
        return told

    def _style(self, table: str, sheet: Sheet) -> Style:
        own, others = self._signs[table], [each for each in self._signs.items() if each[0] != table]
        alike = [(name, signs.marks) for name, signs in others if self.sheets[name].separator == sheet.separator]
        mark = self._told.get("decimal_mark") or settle(own.marks, alike)
        # Commas between the cells, or a workbook's own numbers, leave no room for a decimal comma unless one shows.
        if not mark and sheet.separator in ("", ",") and not any("," in marks for _, marks in alike):
            mark = Settled(".", "nothing shows a decimal comma")
        order = self._told.get("date_order") or settle(own.orders, [(name, signs.orders) for name, signs in others])
        if is_treasury_file(sheet):  # a spreadsheet that saved it again may have changed its style
            mark = settle(own.marks, ())
            order = settle(own.orders, ()) or Settled(MONTH_FIRST, "the Treasury's are")
        return Style(sheet, mark, order)

    def rows(self, table: str) -> list[Row]:
        """The rows of a table, in plain text and with only the columns that are ours. Ask once for each."""
        if (sheet := self.sheets.get(table)) is None:
            return []
        self.faults.found += in_table(table, sheet.faults)
        self.warnings += in_table(table, sheet.warnings)
        if sheet.broken:
            return []
        style, names = self._style(table, sheet), [heading.column or "" for heading, _ in sheet.columns]
        lines = zip(*(style.column(heading, cells) for heading, cells in sheet.columns), strict=True)
        self.keep_unreadable(in_table(table, style.faults))
        self.warnings += in_table(table, style.warnings)
        self.assumed += in_table(table, style.assumed)
        rows = (dict(compress(zip(names, line, strict=True), line)) for line in lines)
        filled = [Row(number, cells) for number, cells in zip(sheet.numbers, rows, strict=False) if cells]
        self.plausibility.marked_blank[table] = style.marked_blank
        self.plausibility.fractions[table] = {
            heading.text if heading.across else heading.column or "" for heading, _ in sheet.columns if heading.fraction
        }
        # A wide table has rows that are not used, and a setting may be overridden, so their readers check those.
        if not sheet.wide and table != "settings":
            self.plausibility.check(table, filled)
        return filled

    def unique(self, table: str, key: str, noun: str | None = None) -> list[Row]:
        """The rows whose `key` is filled and new."""
        first: dict[str, Row] = {}
        for row in self.rows(table):
            if (name := row.cells.get(key)) is None:
                self.faults.add(Fault("it is blank", table, row.number, column=key))
            elif first.setdefault(name, row) is not row:
                self.faults.add(
                    Fault(f"row {first[name].number} has the same {noun or key}", table, row.number, name, key)
                )
        return list(first.values())

    def build(
        self,
        table: str,
        word: str,
        kind: type[Built],
        cells: Mapping[str, str],
        names: Mapping[str, Counterparty | None],
        what: str,
        **given: object,
    ) -> Built:
        """`records.build`, with a note of the cells that took their defaults. `word` is the table's for the kind."""
        built = build(kind, cells, names, what, self.indices, **given)
        self.filled[table, word, kind, tuple(cells)] += 1
        return built

    def raise_faults(self) -> None:
        """By table and row, which is the order in which to mend them."""
        faults = list(map(self.plausibility.doubts.reworded, self.faults.found))
        # A table that was left out is named with the faults that it may have caused.
        causes = [hint for table, hint in self._left_out.items() if any(table in str(fault) for fault in faults)]
        self.faults.found = [*causes, *faults]
        order = {table: place for place, table in enumerate(TABLES)}
        self.faults.found.sort(key=lambda fault: (order.get(fault.table or "", -1), fault.row or 0))
        self.faults.raise_any()


class Unread(dict[str, Parsed | None]):
    """Stands for a table that could not be read: any key may be in it."""

    def __contains__(self, key: object) -> bool:
        return True

    def __missing__(self, key: str) -> None:
        return None
