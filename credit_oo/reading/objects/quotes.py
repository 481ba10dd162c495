"""Reads the three tables of quotes: `rates`, `credit` and `swaptions`.

Each may be laid out long, with a row for each quote, or wide, with tenors across its header.
"""

from collections.abc import Iterable, Sequence
from datetime import date

from credit_oo.market import CREDIT_QUOTES, RATE_QUOTES, CreditQuote, Quote, RateQuote, SwaptionVolatility
from credit_oo.reading.cells.rows import Row, take_class
from credit_oo.reading.objects.counterparties import read_counterparties
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import Names, look_up
from credit_oo.reading.outside.wide_quotes import WideTable


def read_rates(reader: Reader, today: date | None) -> list[RateQuote]:
    """The quotes of every rate curve."""
    rows = _one_row_for_each_quote(reader, "rates", today)
    quotes = _build_quotes(reader, "rates", rows, RATE_QUOTES, RateQuote, {})
    return [quote for quote in quotes if isinstance(quote, RateQuote)]


def read_credit(
    reader: Reader, today: date | None, currency: str | None, currencies: Sequence[str]
) -> tuple[Names, list[Quote]]:
    """The counterparties and their quotes, which are read together because a vendor's file gives both.

    `currency` is the reporting one, and `currencies` are all that have a rate curve.
    """
    name_rows = reader.unique_rows("counterparties", "name")
    rows = reader.rows("credit")
    vendor_rows = []
    if wide := _wide_table(reader, "credit", rows, today):
        wide.keep_one_row_for_each_name(name_rows, currency, currencies)
        rows = wide.quotes()
        vendor_rows = wide.descriptions()
        reader.plausibility.check("credit", [*vendor_rows, *rows])
    names = read_counterparties(reader, name_rows, vendor_rows)
    return names, _build_quotes(reader, "credit", rows, CREDIT_QUOTES, CreditQuote, names)


def read_swaptions(reader: Reader, today: date | None) -> list[SwaptionVolatility]:
    """The volatilities of swaptions, to which a rate model may be fitted."""
    quotes = []
    for row in _one_row_for_each_quote(reader, "swaptions", today):
        with reader.at("swaptions", row.number), row.as_written():
            quote = reader.build("swaptions", "", SwaptionVolatility, row.cells, {}, "a swaption", row=row.number)
            quotes.append(quote)
    return quotes


def _wide_table(reader: Reader, table: str, rows: list[Row], today: date | None) -> WideTable | None:
    """The table's rows for the valuation date if it is laid out wide, or else `None`."""
    if not rows or not reader.sheets[table].wide:
        return None
    wide = WideTable(reader.sheets[table], rows, reader)
    wide.keep_date(today)
    return wide


def _one_row_for_each_quote(reader: Reader, table: str, today: date | None) -> list[Row]:
    """A table's rows, as they would be if it were laid out long."""
    rows = reader.rows(table)
    if wide := _wide_table(reader, table, rows, today):
        rows = wide.quotes()
        reader.plausibility.check(table, rows)
    return rows


def _build_quotes(
    reader: Reader, table: str, rows: list[Row], built_in: Iterable[type[Quote]], base: type[Quote], names: Names
) -> list[Quote]:
    """A quote for each row. Its `instrument` names one of the `built_in` classes, or a plugin's subclass of `base`."""
    classes = {cls.instrument: cls for cls in built_in} | reader.plugins.of(base)
    quotes: list[Quote] = []
    for row in rows:
        cells = dict(row.cells)
        subject = " ".join(cells[column] for column in ("curve", "name", "instrument", "tenor") if column in cells)
        if "name" in cells:
            # The quotes of a wide row share their name, and so share one fault if it is unknown.
            with reader.at(table, row.number, cells["name"] if row.across else subject, "name"):
                look_up(cells["name"], names, "counterparties")
        with reader.at(table, row.number, subject), row.as_written():
            word, cls = take_class(cells, "instrument", classes)
            quotes.append(reader.build(table, word, cls, cells, names, f"a {word} quote", row=row.number))
    return quotes
