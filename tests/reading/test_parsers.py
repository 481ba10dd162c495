"""Properties of the number, date and table parsers: the right value or a refusal, and never a traceback."""

import csv
import io
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings, strategies as st

from credit_oo import InputError, read_book
from credit_oo.core.fields import to_date, to_number, to_rate
from credit_oo.dates.tenors import to_frequency, to_term
from credit_oo.reading.format import SETTINGS, TABLES

MANY = settings(max_examples=100)
BASE = {
    "settings": {"valuation_date": "2026-06-30"},
    "rates": [{"curve": "EUR-ESTR", "instrument": "zero", "tenor": "5Y", "quote": "2%"}],
}
HEADER = ["id", "type", "side", "rate", "notional", "maturity"]
AMOUNTS = st.integers(1, 10**13).flatmap(lambda n: st.integers(0, 4).map(lambda places: Decimal(n).scaleb(-places)))
DATES = st.dates(date(2027, 1, 1), date(2069, 12, 31))
STYLES = st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", "."), ("", ",")])
PATTERNS = st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%y", "%d %b %Y", "%Y/%m/%d"])


@pytest.fixture(scope="module")
def read_trades(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (folder / "rates.csv").write_text("curve,instrument,tenor,quote\nEUR-ESTR,zero,5Y,2%\n")

    def read(data):
        (folder / "trades.csv").write_bytes(data)
        return read_book(folder, settings=BASE["settings"]).trades

    return read


def saved(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([HEADER, *rows])
    return text.getvalue()


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("5%", 0.05), ("150 bps", 0.015), ("10m", 1e7), ("(1,000)", -1000), ("1.5bn", 1.5e9), ("250k", 250_000)],
        *[
            ("\N{MINUS SIGN}2.5 %", -0.025),
            ("1 234,5", 1234.5),
            ("12,34,567", 1234567),
            ("EUR 1'000", 1000),
            ("5-", -5),
        ],
    ],
)
def test_numbers_as_they_are_typed(text, number):
    assert to_number(text) == number


@pytest.mark.parametrize("text", ["1,00,0", "1.2.3", "--5", "(5", "5%%", "1 2", "1_000", "0x10", "5-6", "inf", "1e400"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        to_number(text)


@MANY
@given(AMOUNTS, st.sampled_from([("", 0), ("%", -2), (" bps", -4), ("k", 3)]), st.sampled_from(["{}", "-{}", "({})"]))
def test_a_number_comes_back_exactly(amount, unit, sign):
    number = float(amount.scaleb(unit[1])) * (1 if sign == "{}" else -1)
    assert to_number(sign.format(f"{amount:f}{unit[0]}")) == number


@MANY
@given(st.one_of(st.text("0123456789.,-+()% /:eEmMbpYyTZ'", max_size=14), st.text(max_size=12)))
def test_any_text_is_read_or_refused(text):
    for parse in (to_number, to_rate, to_date, to_term, to_frequency):
        with suppress(InputError):
            assert (found := parse(text)) == found  # which a NaN is not


@MANY
@given(st.lists(st.tuples(AMOUNTS, DATES), min_size=1, max_size=4), STYLES, PATTERNS, st.sampled_from(";\t"))
def test_a_table_in_any_one_style_is_read_rightly_or_says_how_to_settle_it(
    read_trades, rows, style, pattern, separator
):
    marks = {44: style[0], 46: style[1]}
    cells = [[n, "bond", "buy", "3%", f"{x:,f}".translate(marks), d.strftime(pattern)] for n, (x, d) in enumerate(rows)]
    try:
        found = [(each.notional, each.maturity) for each in read_trades(saved(cells, separator).encode())]
    except InputError as error:
        found = {fault.cause.split(" set ")[-1].split()[0] for fault in error.faults}
    assert found in ([(float(x), d) for x, d in rows], {"date_order"}, {"decimal_mark"}, {"date_order", "decimal_mark"})


@MANY
@given(
    st.lists(st.text("abcXYZé019 ,;\t\"'|=-", min_size=1, max_size=9).map("t{}x".format), min_size=1, unique=True),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_ids_come_back_as_they_were(read_trades, ids, separator, encoding):
    text = saved([[each, "bond", "buy", "3%", "100", "5Y"] for each in ids], separator)
    assert [each.id for each in read_trades(text.encode(encoding))] == ids


@MANY
@given(st.lists(st.tuples(st.integers(0, 120), st.integers(0, 3), st.binary(max_size=3)), min_size=1, max_size=3))
def test_damaged_bytes_give_no_traceback(read_trades, damage):
    data = saved([[each, "bond", "buy", "3%", "1,000.5", "2030-01-02"] for each in "ab"], ",").encode()
    for place, lost, added in damage:
        data = data[:place] + added + data[place + lost :]
    try:
        places = ["trades"] * len(read_trades(data))
    except InputError as error:
        places = [fault.table for fault in error.faults]
    assert set(places) <= {"trades"}


@MANY
@given(st.sampled_from(sorted(TABLES.keys() - {"settings"})), st.data())
def test_any_cells_under_a_tables_header_give_no_traceback(table, data):
    cells = st.sampled_from(
        ["", None, 0, 1.5, -1, "5%", "5Y", "A", "D", "bond", "EUR-ESTR", date(2026, 1, 1), True, "x"]
    )
    columns = [*TABLES[table].columns, "1Y", "5Y"] if TABLES[table].columns else ["from", "A", "D"]
    header = data.draw(st.lists(st.sampled_from(columns), unique=True)) + TABLES[table].needed * data.draw(
        st.booleans()
    )
    rows = data.draw(st.lists(st.fixed_dictionaries(dict.fromkeys(header, cells)), max_size=3))
    try:
        faults = read_book(BASE | {table: rows}).warnings
    except InputError as error:
        faults = error.faults
    assert all(fault.table and fault.cause for fault in faults)


@pytest.mark.parametrize("key", [key for key, entry in SETTINGS.items() if entry.default and " " not in entry.default])
def test_a_settings_stated_default_is_the_one_in_force(key):
    stated = SETTINGS[key].default
    stated = SETTINGS[stated.strip("`")].default if stated.startswith("`") else stated
    given, usual = read_book(BASE, settings={key: stated}), read_book(BASE)
    assert given == usual or (key == "sector_correlation" and float(stated) == usual.settings.copula.asset_correlation)
