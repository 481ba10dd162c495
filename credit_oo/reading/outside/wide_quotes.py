"""Quotes laid out wide, with tenors across the header: a vendor's CDS file, the Treasury's yields, or one's own."""

from collections.abc import Sequence
from datetime import date

from credit_oo.core import Fault, InputError, to_date
from credit_oo.reading.cells.rows import Row, cell
from credit_oo.reading.cells.sheets import Sheet
from credit_oo.reading.findings import Findings
from credit_oo.reading.outside.treasury import is_treasury_file

_SENIOR = "SNRFOR"
#: The columns of a vendor's file that describe the name, and not its quotes.
_OF_THE_NAME = ("recovery", "rating", "sector")


class WideTable:
    """One row for each curve, and perhaps for each day, tier and currency. It says what it leaves out."""

    def __init__(self, sheet: Sheet, rows: list[Row], findings: Findings) -> None:
        self.rows, self._sheet, self._table = rows, sheet, sheet.layout.name
        self._columns = {heading.column for heading, _ in sheet.columns}
        self._findings = findings
        self._implied: dict[str, str] = {}
        if is_treasury_file(sheet):
            self._implied = {"curve": "USD-TREASURY", "instrument": "par_yield"}
            self._assume("it has the US Treasury's layout, so it is read as USD-TREASURY par yields in percent")
        elif self._table == "credit" and "instrument" not in self._columns:
            self._implied = {"instrument": "cds_par"}
            self._assume("it has tenors across and no instrument column, so its quotes are read as cds_par")
        for column in sheet.layout.needed:
            if column not in (*self._columns, *self._implied, "tenor", "quote"):
                cause = "the header has tenors across, and lacks this column"
                self._findings.faults.add(Fault(cause, self._table, column=column))
                self.rows = []

    def _assume(self, cause: str) -> None:
        self._findings.assumed.append(Fault(cause, self._table))

    def _keep(self, rows: Sequence[Row], why_not: str) -> None:
        kept = {row.number for row in rows}
        if left := [row.number for row in self.rows if row.number not in kept]:
            self._findings.warnings.append(Fault(f"{len(left)} rows are not used, as {why_not}", self._table, left[0]))
        self.rows = list(rows)

    def on(self, today: date | None) -> None:
        """Keep the rows of the valuation date. No other day's quotes stand in for them."""
        if "date" not in self._columns:
            return
        by_day: dict[date, list[Row]] = {}
        for row in self.rows:
            try:
                by_day.setdefault(cell(row.cells, "date", to_date), []).append(row)
            except InputError as error:
                self._findings.keep(error.at(self._table, row.number))
        if today and by_day and today not in by_day:
            near = min(by_day, key=lambda day: abs(day - today))
            cause = f"no row is for the valuation date {today}; the nearest is for {near}"
            self._findings.faults.add(Fault(cause, self._table, by_day[near][0].number, column="date"))
        self.rows = by_day.get(today, []) if today else []

    def choose(self, names: list[Row], currency: str | None, currencies: Sequence[str]) -> None:
        """Of a name's rows, keep the senior unsecured one, and then the one in the reporting currency."""
        if "recovery" in self._columns:  # a vendor's file has far more names than a book needs
            if listed := {row.cells["name"] for row in names}:
                rows = [row for row in self.rows if row.cells.get("name") in listed]
                self._keep(rows, "their names are not in the counterparties table")
            rows = [row for row in self.rows if row.cells.get("currency", "").upper() in ("", *currencies)]
            self._keep(rows, "their currencies have no rate curve")
        for column, wanted in (("tier", _SENIOR), ("currency", currency)):
            best = [row for row in self.rows if row.cells.get(column, "").upper() == wanted]
            numbers, served = {row.number for row in best}, {row.cells.get("name") for row in best}
            rows = [row for row in self.rows if row.number in numbers or row.cells.get("name") not in served]
            self._keep(rows, f"their names have another whose {column} is {wanted}")
        first: dict[tuple[str | None, ...], Row] = {}
        for row in self.rows:
            name = row.cells.get("name")
            if (earlier := first.setdefault((name, row.cells.get("instrument")), row)) is not row:
                cause = f"row {earlier.number} is for the same name: keep one"
                self._findings.faults.add(Fault(cause, self._table, row.number, name, "name"))
        self.rows = list(first.values())

    def descriptions(self) -> list[Row]:
        """What each row says of its name, if the table has such columns."""
        rows = [row for row in self.rows if "name" in row.cells] if self._columns & {*_OF_THE_NAME} else []
        return [
            Row(row.number, {key: row.cells[key] for key in ("name", *_OF_THE_NAME) if key in row.cells})
            for row in rows
        ]

    def quotes(self) -> list[Row]:
        """A row for each quote, as if they had been laid out long."""
        tenors = {heading.column or "": heading.text for heading, _ in self._sheet.columns if heading.across}
        quotes = []
        for row in self.rows:
            shared = {key: text for key, text in row.cells.items() if key not in (*tenors, *_OF_THE_NAME, "tier")}
            quotes += [
                Row(row.number, {**self._implied, **shared, "tenor": tenor, "quote": row.cells[tenor]}, heading)
                for tenor, heading in tenors.items()
                if tenor in row.cells
            ]
        return quotes
