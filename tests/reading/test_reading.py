"""Books: what is read, and how each fault is named."""

from datetime import date

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from credit_oo import CDS, Counterparty, InputError, read_book
from credit_oo.analysis import check_book
from credit_oo.core.fields import to_number
from credit_oo.reading.format import FORMAT_VERSION
from credit_oo.reading.template import write_template


def edit(book, table, old, new):
    file = book / f"{table}.csv"
    text = file.read_text() if file.exists() else ""
    assert old in text
    file.write_text(text.replace(old, new, 1))


def faults(book, **overrides):
    with pytest.raises(InputError) as caught:
        check_book(read_book(book, settings=overrides))
    return caught.value.faults


def test_the_example_is_read_as_written(example):
    book = read_book(example, settings={"Seed": "7", "grid": "6M", "own_name": ""})
    acme = Counterparty("ACME", recovery=0.4, rating="BBB", sector="Industrials")
    assert book.labelled["cedar-cds"] == CDS(
        id="cedar-cds", side="buy", notional=5e6, rate=0.01, maturity="5Y", reference=acme
    )
    assert [len(each.trades) for each in book.netting_sets] == [3, 1, 4]
    assert (book.market.date, book.settings.borrow_spread, book.settings.seed) == (date(2026, 6, 30), 0.007, 7)
    assert (str(book.settings.grid), book.settings.own, book.warnings) == ("6M", None, ())


@pytest.mark.parametrize("text", ["0.0425", "4.25%", "425bp", " 4.25 % ", "4.25e-2", "+.0425", "425BP"])
def test_a_number_means_the_same_in_any_unit(text):
    assert to_number(text) == 0.0425


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "column", "words"),
    [
        ("trades", "2.90%", "2.9", 2, "rate", "write 2.9%"),
        ("trades", "25000000", "lots", 2, "notional", "not a number"),
        ("trades", "25000000", "nan", 2, "notional", "not a number"),
        ("trades", "25000000", "", 2, "notional", "blank"),
        ("trades", "2033-03-15", "03/04/2033", 3, "maturity", "03/04/2033"),
        ("trades", "2033-03-15", "2033-02-30", 3, "maturity", "no such date"),
        ("trades", "2033-03-15", "2020-03-15", 3, "maturity", "not after the start"),
        ("trades", "acme-seasoned", "acme-10y", 3, "id", "row 2 has the same id"),
        ("trades", "irs,ACME-RATES", "irs,ACME-RATE", 2, "netting_set", "did you mean ACME-RATES"),
        ("trades", ",irs,", ",cap,", 2, "type", "use one of bond, call, cds, irs"),
        ("trades", "CEDAR-MIXED,buy,5000000", "CEDAR-MIXED,long,5000000", 7, "side", "of the protection or"),
        ("trades", "25000000", "#REF!", 2, "notional", "mend its formula"),
        ("trades", ",10Y,", ",10,", 2, "maturity", "write 10Y"),
        ("trades", ",10Y,", ",151Y,", 2, "maturity", "from 1D to 150Y"),
        ("trades", "2033-03-15", "48653", 3, "maturity", "a spreadsheet's 2033-03-15"),
        ("trades", "notional", "notional (bushels)", 1, "notional (bushels)", "not a unit"),
        ("trades", ",pay,", ",buy,", 2, "side", "pay, receive"),
        ("trades", ",ACME,\n", ",ACNE,\n", 7, "reference", "did you mean ACME"),
        ("trades", ",ACME,\n", ",ACME,50\n", 7, "strike", "does not apply"),
        ("settings", "seed,1", "funding_policy,efb", None, None, "needs a funder"),
        ("trades", "EVERGREEN", "EVERGRIN", 9, "reference", "did you mean EVERGREEN"),
        ("trades", "EUR-EURIBOR-6M", "EUR-EURIBOR-3M", 2, "index", "no EUR-EURIBOR-3M curve"),
        ("trades", "EUR-EURIBOR-6M", "USD-SOFRA", 2, "index", "did you mean USD-SOFR"),
        ("trades", "2023-03-15,2033-03-15", "2023-02-15,2033-02-15", 3, "index", "EUR-EURIBOR-6M on 2026-02-12"),
        ("trades", "25000000", "25,000,000", 2, "notional", "if 25,000 is one number"),
        ("trades", "2.90%", "2,90%", 2, "rate", "if 2,90% is one number"),
        ("netting_sets", "ACME-RATES,ACME,,,,,", "ACME-RATES,ACME,,,,,,Inc", 2, None, "under no header"),
        ("trades", "notional", "notionel", 1, "notionel", "did you mean notional"),
        ("rates", "EUR-ESTR,swap,1Y", "EUR-ESTER,swap,1Y", 4, "curve", "did you mean EUR-ESTR"),
        ("rates", "swap,1Y", "swap,6M", 4, "tenor", "keep one"),
        ("credit", "52bp", "52", 5, "quote", "write 52bp"),
        ("credit", "120bp", "20bp", 7, "quote", "negative hazard"),
        ("credit", "52bp,", "52bp,1%", 5, "coupon", "does not apply"),
        ("credit", "-2.4%,500bp", "-2.4%,", 10, "coupon", "blank"),
        ("credit", "ACME,cds_par,1Y", "ACMEE,cds_par,1Y", 5, "name", "did you mean ACME"),
        ("counterparties", "ACME,40%", "ACME,40", 3, "recovery", "write 40%"),
        ("counterparties", "BBB,", "QQQ,", 3, "rating", "not a rating"),
        ("netting_sets", ",ACME", ",OURBANK", 2, "counterparty", "our own name"),
        ("settings", "seed", "sead", 8, "key", "did you mean seed"),
        ("settings", "8192", "8.5", 7, "value", "whole number"),
        ("settings", "OURBANK", "US", 4, "value", "not in the counterparties"),
        ("models", "80bp", "0.8", 3, "value", "write 0.8%"),
        ("models", "dividend_yield", "dividend", 6, "parameter", "did you mean dividend_yield"),
        ("correlations", "0.25", "1.25", 2, "value", "from -1 to 1"),
        ("correlations", "EVERGREEN", "OAK", 2, "second", "not in the models"),
        ("fixings", "2.13%\n", "2.13%\nEUR-EURIBOR-6M,2026-03-12,2%\n", 3, "rate", "another fixing"),
    ],
)
def test_one_fault_gives_one_message_with_its_place(example, table, old, new, row, column, words):
    edit(example, table, old, new)
    [fault] = faults(example)
    assert (fault.table, fault.row, fault.column) == (table, row, column)
    assert words in fault.cause


def test_every_fault_is_listed_at_once(example):
    edit(example, "trades", "pay,25000000", "paid,-1")
    edit(example, "credit", "88bp", "x")
    edit(example, "settings", "2026-06-30", "")
    found = [(fault.table, fault.column) for fault in faults(example)]
    assert found == [("settings", None), ("credit", "quote"), ("trades", "side"), ("trades", "notional")]


def test_check_goes_on_past_a_quote_that_cannot_be_fitted(example):
    edit(example, "credit", "120bp", "20bp")
    (example / "fixings.csv").unlink()
    (example / "correlations.csv").unlink()
    edit(example, "models", "hull_white,EUR,mean_reversion,0.03\nhull_white,EUR,volatility,80bp\n", "")
    assert [fault.table for fault in faults(example)] == ["credit", "trades", "trades", "models"]


def test_what_is_not_read_gets_a_warning(example):
    (example / "notes.csv").write_text("anything")
    edit(example, "netting_sets", "im_quantile", "im_quantile,desk")
    edit(example, "fixings", "rate\n", "rate\nEUR-ESTR,2026-06-30,2%\n")
    edit(example, "trades", "2034-06-30", "2026-06-30")
    places = [(each.table, each.row, each.column) for each in check_book(read_book(example))]
    assert places == [
        ("notes", None, None),
        ("fixings", 2, "date"),
        ("netting_sets", None, "desk"),
        ("trades", 13, "maturity"),
    ]


def test_correlations_that_cannot_hold_name_those_at_fault(example):
    stocks = "".join(f"black_scholes,{name},{term},0.5\n" for name in ("ASH", "ELM") for term in ("spot", "volatility"))
    edit(example, "models", "value\n", "value\n" + stocks)
    edit(example, "correlations", "0.25\n", "0.9\nASH,EUR,0.9\nELM,EUR,0.01\n")
    [fault] = faults(example)
    assert "among ASH, EUR, EVERGREEN cannot all hold" in fault.cause


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,type".encode("utf-16")[:-1] + b"\0\0\xd8", "cut short"),
        (b"PK\x03\x04", "a workbook with the name of a text file"),
        (b"id,type\na\0b,irs", "not text"),
        ('id,type\n"a', "cannot read"),
        ("id,id\n", "twice"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(example, content, words):
    (example / "trades.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    [fault] = faults(example)
    assert (fault.table, words in fault.cause) == ("trades", True)


ODD_CELLS = [
    "",
    "0",
    "-1",
    "1e-300",
    "1e17",
    "-99%",
    "-500%",
    "90000%",
    "1D",
    "150Y",
    "2026-07-01",
    "1900-01-01",
    "ACME",
]
ODD_CELLS += ["2199-12-31", "EUR-ISDA", "USD-TREASURY", "bond", "hazard", "cds", "D", "é\x1b[31m", "inf"]


@pytest.mark.slow
@settings(max_examples=50, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.randoms(use_true_random=False), st.sampled_from(ODD_CELLS))
def test_no_cell_gives_a_traceback(example, random, cell):
    file = random.choice(sorted(example.glob("*.csv")))
    before = file.read_text()
    lines = [line.split(",") for line in before.splitlines()]
    line = random.choice(lines)
    line[random.randrange(len(line))] = cell
    file.write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    try:
        found = check_book(read_book(example))
    except InputError as error:
        found = error.faults
        assert found
    finally:
        file.write_text(before)
    assert all(fault.table and fault.cause for fault in found)


@pytest.mark.parametrize(
    ("version", "words"),
    [("2", "upgrade credit-oo"), ("1.1", "upgrade credit-oo"), *((each, "must be 1") for each in ("0", "-1", "one"))],
)
def test_another_format_is_the_only_fault_named(example, version, words):
    edit(example, "settings", "key,value\n", f"key,value\nnew_setting,yes\nFormat version,{version}\n")
    edit(example, "trades", ",irs,", ",new_type,")
    (example / "rates.csv").unlink()
    [fault] = faults(example)
    assert (fault.table, fault.row, fault.subject) == ("settings", 3, "format_version")
    assert words in fault.cause


def test_a_new_workbook_states_the_format_that_a_blank_means(example, tmp_path):
    assert read_book(example, settings={"format_version": 1}) == read_book(example, settings={"format_version": ""})
    write_template(tmp_path / "new.xlsx")
    assert dict(openpyxl.load_workbook(tmp_path / "new.xlsx")["settings"].values)["format_version"] == FORMAT_VERSION


def test_a_default_that_comes_from_another_column_is_listed_in_words():
    tables = {
        "settings": {"valuation_date": "2026-06-30"},
        "indices": [{"name": "EUR-HOUSE", "role": "overnight", "calendar": "TARGET"}],
        "rates": [{"curve": "EUR-HOUSE", "instrument": "zero", "tenor": "5Y", "quote": "2%"}],
    }
    assumed = {fault.column: fault.cause for fault in read_book(tables).assumed if fault.table == "indices"}
    assert assumed["fixed_day_count"] == "blank in 1 row, so day_count"
    assert assumed["fixing_calendar"] == "blank in 1 row, so calendar"
