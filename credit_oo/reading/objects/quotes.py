"""The tables of quotes: rates, credit and swaptions, laid out long or wide."""

from collections.abc import Mapping, Sequence
from datetime import date

from credit_oo.market import CREDIT_QUOTES, RATE_QUOTES, CreditQuote, Quote, RateQuote, SwaptionVolatility
from credit_oo.reading.cells.rows import Row, choose
from credit_oo.reading.objects.names import Names, read_names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import look_up
from credit_oo.reading.outside.wide_quotes import WideTable


def _wide(reader: Reader, table: str, rows: list[Row], today: date | None) -> WideTable | None:
    if not rows or not reader.sheets[table].wide:
        return None
    wide = WideTable(reader.sheets[table], rows, reader)
    wide.on(today)
    return wide


def _long(reader: Reader, table: str, today: date | None) -> list[Row]:
    wide = _wide(reader, table, rows := reader.rows(table), today)
    if wide:
        rows = wide.quotes()
        reader.plausibility.check(table, rows)
    return rows


def read_rates(reader: Reader, today: date | None) -> list[RateQuote]:
    quotes = _quotes(reader, "rates", _long(reader, "rates", today), RATE_QUOTES, RateQuote, {})
    return [each for each in quotes if isinstance(each, RateQuote)]


def read_credit(
    reader: Reader, today: date | None, currency: str | None, currencies: Sequence[str]
) -> tuple[Names, list[Quote]]:
    """The names and their quotes, which a vendor's file gives together. `currencies` are those that have a curve."""
    names = reader.unique("counterparties", "name")
    if wide := _wide(reader, "credit", rows := reader.rows("credit"), today):
        wide.choose(names, currency, currencies)
        rows = wide.quotes()
        reader.plausibility.check("credit", [*wide.descriptions(), *rows])
    read = read_names(reader, names, wide.descriptions() if wide else [])
    return read, _quotes(reader, "credit", rows, CREDIT_QUOTES, CreditQuote, read)


def _quotes(
    reader: Reader, table: str, rows: list[Row], kinds: Sequence[type[Quote]], base: type[Quote], names: Names
) -> list[Quote]:
    choices: Mapping[str, type] = {kind.instrument: kind for kind in kinds} | reader.plugins.of(base)
    quotes: list[Quote] = []
    for row in rows:
        cells = dict(row.cells)
        subject = " ".join(cells[column] for column in ("curve", "name", "instrument", "tenor") if column in cells)
        if "name" in cells:
            with reader.at(table, row.number, cells["name"] if row.across else subject, "name"):
                look_up(cells["name"], names, "counterparties")
        with reader.at(table, row.number, subject), row.as_written():
            word, kind = choose(cells, "instrument", choices)
            quotes.append(reader.build(table, word, kind, cells, names, f"a {word} quote", row=row.number))
    return quotes


def read_swaptions(reader: Reader, today: date | None) -> list[SwaptionVolatility]:
    quotes = []
    for row in _long(reader, "swaptions", today):
        with reader.at("swaptions", row.number), row.as_written():
            quotes.append(
                reader.build("swaptions", "", SwaptionVolatility, row.cells, {}, "a swaption", row=row.number)
            )
    return quotes
