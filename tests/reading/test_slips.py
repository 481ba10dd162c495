"""A slip that reads as something else gets a message, and the same book without the slip gets none."""

import csv
import io
import math
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from credit_oo import InputError, read_book
from credit_oo.analysis import price_book
from credit_oo.reading.checks.quantities import QUANTITIES
from credit_oo.reading.format import SETTINGS, TABLES

BASE = {
    "settings": "key,value\nvaluation_date,2026-06-30\ncurrency,EUR",
    "rates": "curve,instrument,tenor,quote\nEUR-ESTR,zero,5Y,2%\nUSD-SOFR,zero,5Y,4%\nJPY-TONA,zero,5Y,0.5%",
    "counterparties": "name\nAlder\nBirch",
}
BOND = "id,type,side,notional,start,maturity,frequency,rate\nb1,bond,buy,1000000,2026-06-30,2027-06-30,1Y,"
SWAP = "id,type,side,notional,maturity,index,rate,spread\ns1,irs,pay,1000000,5Y,EUR-ESTR,"
CROSS = "id,type,side,notional,maturity,index,other_index,other_notional"
CREDIT = "name,instrument,tenor,quote,coupon\nAlder,"
MODELS = "model,name,parameter,value\n"
CSA = "id,counterparty,collateralised,"


def rows_of(tables):
    return {name: list(csv.reader(io.StringIO(text))) for name, text in (BASE | tables).items()}


def typed(cell):
    """As a spreadsheet or a data frame holds the cell."""
    return float(cell) if re.fullmatch(r"-?[0-9.]+", cell) else cell


def as_folder(tables, tmp_path):
    folder = tmp_path / f"book{len(list(tmp_path.iterdir()))}"
    folder.mkdir()
    for name, text in (BASE | tables).items():
        (folder / (name if "." in name else f"{name}.csv")).write_text(text + "\n", encoding="utf-8")
    return folder


def as_workbook(tables, tmp_path, finish=lambda workbook, sheets: None):
    path = tmp_path / f"book{len(list(tmp_path.iterdir()))}.xlsx"
    with xlsxwriter.Workbook(path) as workbook:
        sheets = {name: workbook.add_worksheet(name) for name in BASE | tables}
        for name, rows in rows_of(tables).items():
            for number, row in enumerate(rows):
                sheets[name].write_row(number, 0, map(typed, row))
        finish(workbook, sheets)
    return path


def as_frames(tables, _):
    return {
        name: pd.DataFrame([list(map(typed, row)) for row in body], columns=header)
        for name, (header, *body) in rows_of(tables).items()
    }


def warnings_of(book):
    return "\n".join(map(str, read_book(book).warnings))


def value_of(book):
    return sum(price_book(read_book(book)).tables()["prices"].to_frame()["pv"][:1])


def pair(name, spot, volatility="9%"):
    return f"{MODELS}black_scholes,{name},spot,{spot}\nblack_scholes,{name},volatility,{volatility}"


def cir(**changes):
    parameters = {"kappa": "0.3", "theta": "2%", "sigma": "0.1", "initial": "2%"} | changes
    return MODELS + "\n".join(f"cir,Alder,{name},{value}" for name, value in parameters.items())


#: A table with a gap, the slip and the right cell to put in the gap, and what the warning says.
SLIPS = [
    ("trades", BOND + "{}", "0.75", "0.0075", r"row 2 \(b1\), column rate: a bare 0.75 means 75%.*write 0.75%"),
    ("trades", BOND + "{}", "500%", "5%", "rate: 500% is read as it stands"),
    ("trades", SWAP + "{},", "0.125", "0.05", "write 0.125%, or 12.5% if"),
    ("trades", SWAP + "{},", "-0.3", "-0.003", "write -0.3%"),
    ("trades", SWAP + "2%,{}", "0.05", "5%", "column spread: a bare 0.05"),
    ("trades", SWAP + "2%,{}", "0.25", "0.0025", "column spread: a bare 0.25"),
    ("trades", CROSS + ",other_spread\nx,xccy,pay,1,5Y,EUR-ESTR,USD-SOFR,1,{}", "-0.2", "-20bp", "other_spread"),
    ("trades", CROSS + ",other_rate\nx,xccy,pay,1,5Y,EUR-ESTR,JPY-TONA,170,{}", "0.1", "0.001", "other_rate"),
    ("trades", "id,type,side,notional,maturity,reference,rate\nc,cds,buy,1,5Y,Alder,{}", "0.25", "0.05", "a CDS"),
    ("rates", "curve,instrument,tenor,quote\nEUR-ESTR,swap,5Y,{}", "0.25", "0.11", "column quote: a bare 0.25"),
    ("rates", "curve,instrument,1Y,5Y\nEUR-ESTR,swap,0.05%,{}", "0.1", "0.001", "column 5Y: a bare 0.1"),
    ("rates", "curve,instrument,tenor,quote\nEUR-ESTR,discount,5Y,{}", "90.5", "0.905", "write 90.5%"),
    ("rates", "curve,instrument,tenor,quote,coupon\nEUR-ESTR,bond,5Y,99,{}", "0.5", "0.005", "column coupon"),
    ("credit", CREDIT + "cds_par,5Y,{},", "0.45", "0.0045", "write 0.45%, or 45%"),
    ("credit", CREDIT + "cds_par,5Y,{},", "8", "27500bp", "write 8bp or 8%"),
    ("credit", CREDIT + "cds_par,5Y,{},", "0.012bp", "120bp", "far below.*write 120bp"),
    ("credit", CREDIT + "hazard,5Y,{},", "2", "0.02", "write 2%"),
    ("credit", CREDIT + "zero_spread,5Y,{},", "0.8", "0.008", "write 0.8%"),
    ("credit", CREDIT + "cds_upfront,5Y,{},100bp", "-0.75", "0.35", "an upfront"),
    ("credit", CREDIT + "bond,5Y,{},3%", "0.995", "99.5", "per 100; write 99.5"),
    ("counterparties", "name,recovery (%)\nAlder,{}", "0.4", "40", "0.4% is read as 0.4%.*write 40%"),
    ("fixings", "index,date,rate\nJPY-TONA,2026-06-01,{}", "0.077", "0.00077", "write 0.077%"),
    ("netting_sets", CSA + "collateral_spread\nN,Alder,yes,{}", "-0.1", "-0.001", "write -0.1%"),
    ("netting_sets", CSA + "posted_spread\nN,Alder,yes,{}", "0.05", "5bp", "write 0.05%"),
    ("settings", BASE["settings"] + "\nBorrow Spread,{}", "0.5", "0.005", r"\(borrow_spread\), column value"),
    ("settings", BASE["settings"] + "\nlend_spread,{}", "0.1", "10bp", "write 0.1%"),
    ("rating_spreads", "rating,spread\nCCC,0.25\nAA,{}", "0.35", "0.0035", r"^rating_spreads, row 3[^\n]*$"),
    ("firms", "name,equity,debt,equity_volatility,drift\nAlder,1,1,30%,{}", "0.5", "0.05", "column drift"),
    ("firms", "name,equity,debt,equity_volatility\nAlder,1,1,{}", "8", "0.8", "write 8%"),
    ("spread_history", "name,date,market_spread,actuarial_spread\nAlder,2026-01-05,{},1%", "1.2", "1.2%", "1.2%"),
    ("models", cir(theta="{}"), "0.8", "0.008", r"\(Alder theta\)"),
    ("models", cir(sigma="{}"), "12", "0.12", "write 12%"),
    ("models", pair("XYZ", 50, "30%") + "\nblack_scholes,XYZ,dividend_yield,{}", "0.5", "0.005", "write 0.5%"),
    ("models", MODELS + "hull_white,EUR,volatility,1%\nhull_white,EUR,mean_reversion,{}", "3", "0.03", "write 3%"),
    # One kind of volatility for the other
    ("models", MODELS + "hull_white,EUR,mean_reversion,0\nHW,EUR,vol,{}", "20%", "0.012", "normal.*lognormal"),
    ("swaptions", "index,expiry,tenor,quote\nEUR-ESTR,1Y,5Y,{}", "30%", "150bp", "normal.*lognormal"),
    ("swaptions", "index,expiry,5Y,10Y\nEUR-ESTR,1Y,80bp,{}", "0.08", "0.008", "column 10Y.*lognormal"),
    ("swaptions", "index,expiry,tenor,quote\nEUR-ESTR,1Y,5Y,{}", "0.8bp", "0.8%", "far below"),
    ("models", pair("XYZ", 50, "{}"), "80bp", "0.8", "lognormal.*normal volatility, divide"),
    ("models", pair("EURUSD", 1.15, "{}"), "0.009", "0.09", "lognormal"),
    ("models", pair("EURDKK", 7.46, "{}"), "0.7", "0.7%", "write 0.7%"),
    # A pair upside down
    ("models", pair("{0}", 170), "JPYEUR", "EURJPY", "1 JPY costs 170 EUR.*write 0.00588235, or name the pair EURJPY"),
    ("models", pair("USDJPY", "{}"), "0.0067", "149", "upside down"),
    ("models", pair("GBPUSD", "{}"), "0.77", "1.05", "upside down"),
    ("models", pair("{0}", 1.15), "USDEUR", "EURUSD", "upside down"),
    ("models", pair("EURGBP", "{}"), "1.17", "0.97", "upside down"),
    # A mark for a blank, where a blank is a figure
    ("netting_sets", CSA + "threshold_them\nN,Alder,yes,{}", "n/a", "-", "threshold_them: n/a.*means 0.*unlimited"),
    ("netting_sets", CSA + "threshold_us\nN,Alder,{},NULL", "yes", "no", "threshold_us: NULL"),
    ("netting_sets", CSA + "mta,mpor_days\nN,Alder,yes,n/a,{}", "N/A", "", "means 14"),
    ("counterparties", "name,rating,recovery\nAlder,n/a,{}", "-", "", "recovery: - .*means 40%"),
    ("settings", BASE["settings"] + "\nhurdle_rate,{}", "n/a", "", "means 10%"),
    ("events", "scenario,event,name,value\nS,default,Alder,{}", "n/a", "", "the name's recovery"),
    ("trades", "id,type,side,notional,maturity,rate,issuer\nb,bond,buy,1,5Y,0,{}", "n/a", "", "risk free"),
    # One name in two spellings
    ("counterparties", "name\nAlder\n{}", "ALDER", "Alder 2", "'ALDER' and 'Alder' in row 2 are read as two"),
    ("counterparties", "name\nSociété Générale S.A.\n{}", "Societe  Generale", "Generali", "two names"),
    ("counterparties", "name\nMüller & Co\n{}", "Mueller and Company", "Müller AG", "two names"),
    ("counterparties", "name\nAlder Ltd.\n{}", "Alder Limited", "Alder plc", "two names"),
    ("counterparties", "name\nBBB\nBBB+\nN1.1\nN11\n{}", "bbb+", "BBB-", r"'bbb\+' and 'BBB\+'"),
    ("counterparties", "name,sector\nAlder,Energy\nBirch,{}", "energy", "Energy", "two sectors"),
    ("netting_sets", "id,counterparty\nNS-1,Alder\n{},Alder", "ns 1", "NS-2", "two netting sets"),
    ("trades", BOND + "1%\n{},bond,buy,1,,5Y,,1%", "B1", "b2", "two trades"),
    ("events", "scenario,event,name\nBust,default,Alder\n{},default,Birch", "bust", "Bust", "two scenarios"),
    ("rating_history", "name,date,rating\nElm,2020-01-06,A\n{},2021-01-06,D", "ELM", "Elm", "two names"),
]


@pytest.mark.parametrize("saved", [as_folder, as_workbook, as_frames])
@pytest.mark.parametrize(("table", "text", "slip", "right", "words"), SLIPS, ids=[f"{s[0]} {s[2]}" for s in SLIPS])
def test_a_slip_is_doubted_and_the_right_cell_is_not(tmp_path, saved, table, text, slip, right, words):
    warnings = warnings_of(saved({table: text.format(slip)}, tmp_path))
    assert warnings.startswith(f"{table}, row ")
    assert re.search(words, warnings)
    assert not warnings_of(saved({table: text.format(right)}, tmp_path))


def test_each_quantity_is_of_a_real_column():
    for table, columns in QUANTITIES.items():
        assert columns.keys() - {"recovery"} <= TABLES[table].columns.keys()
    assert QUANTITIES["settings"]["value"].keys() <= SETTINGS.keys()


def test_a_doubted_figure_is_used_as_written(tmp_path):
    assert value_of(as_folder({"trades": BOND + "0.75"}, tmp_path)) == pytest.approx(1_750_000 * math.exp(-0.02))


@pytest.mark.parametrize(
    "tables",
    [
        {"rates": "curve,instrument,tenor,quote\nEUR-ESTR,zero,5Y,45%", "trades": SWAP + "0.42,"},
        {"rates": "curve,instrument,tenor,quote (decimal)\nEUR-ESTR,zero,5Y,0.45", "trades": BOND + "0.5"},
        {"counterparties": "name,rating\nAlder,Caa2", "credit": CREDIT + "cds_par,5Y,0.45,"},
        {"credit": CREDIT + "cds_par,1Y,6000bp,\nAlder,cds_par,5Y,0.45,"},
        {"settings": "key,value\nvaluation_date,2001-06-29\ncurrency,EUR", "models": pair("EURUSD", 0.85)},
    ],
)
def test_the_rest_of_the_book_can_make_a_figure_usual(tmp_path, tables):
    assert not warnings_of(as_folder(tables, tmp_path))


def test_only_the_settings_and_the_rows_in_use_are_doubted(tmp_path):
    tables = {"settings": BASE["settings"] + "\nborrow_spread,0.5"}
    tables["credit"] = "name,date,5Y\nAlder,2026-06-29,0.9\nAlder,2026-06-30,0.009"
    folder = as_folder(tables, tmp_path)
    assert not read_book(folder, settings={"borrow_spread": "0.5%"}).warnings
    (doubt,) = read_book(folder, settings={"borrow_spread": 0.4}).warnings
    assert str(doubt).startswith("settings (borrow_spread), column value: a bare 0.4")


def test_a_slip_down_a_whole_column_is_counted(tmp_path):
    trades = BOND + "0.5" + "".join(f"\nt{number},bond,buy,1,,5Y,,0.5" for number in range(999))
    warnings = read_book(as_folder({"trades": trades}, tmp_path)).warnings
    assert [warning.row for warning in warnings] == [2, 3, 4]
    assert "997 more cells are like it, in rows 5, 6," in warnings[-1].cause


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"models": MODELS + "hull_white,EUR,mean_reversion,0\nhull_white,EUR,volatility,80"}, "write 80bp"),
        ({"swaptions": "index,expiry,tenor,quote\nEUR-ESTR,1Y,5Y,0.3"}, "normal.*lognormal"),
        ({"trades": SWAP + "2%,25"}, "write 25bp"),
        ({"trades": BOND + "5"}, "write 5%, or 500%"),
    ],
)
def test_a_refusal_suggests_the_likely_unit(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        read_book(as_folder(tables, tmp_path))


FORWARD = "id,type,side,notional,maturity,reference,strike\nf,"


@pytest.mark.parametrize(
    ("trade", "slip", "right"),
    [
        (FORWARD + "fx_forward,buy,1,1Y,EURUSD,{}", "0.87", "0.97"),
        (FORWARD + "fx_forward,buy,1,1Y,USDEUR,{}", "1.16", "0.86"),
        (FORWARD + "fx_forward,buy,1,1Y,USDJPY,{}", "0.0068", "147"),
        (FORWARD + "put,buy,1,1Y,EURJPY,{}", "0.006", "85"),
        (CROSS + "\nx,cross_currency_swap,pay,1m,5Y,EUR-ESTR,JPY-TONA,{}", "5900", "150m"),
    ],
)
def test_a_trades_rate_is_compared_with_the_spot(tmp_path, trade, slip, right):
    models = pair("EURUSD", 1.15) + pair("EURJPY", 170).replace(MODELS, "\n")
    assert "upside down" in warnings_of(as_folder({"models": models, "trades": trade.format(slip)}, tmp_path))
    assert not warnings_of(as_folder({"models": models, "trades": trade.format(right)}, tmp_path))


FIXINGS = "index,date,rate\nEUR-ESTR,2026-06-01,2%"


@pytest.mark.parametrize(
    "name",
    [
        "fixings.csv.txt",
        "fixings.json",
        "fixings.csv.bak",
        "Copy of fixings (2)",
        "London fixings June",
        "Book1",
        "export.txt",
    ],
)
def test_a_table_under_another_name(tmp_path, name):
    book = read_book(as_folder({name: FIXINGS}, tmp_path))
    assert re.fullmatch(f"{re.escape(name)}: it is not read, so the book has no fixings table.*", str(*book.warnings))
    assert len(book.sources) == len(BASE)


@pytest.mark.parametrize("saved", [as_folder, as_workbook, as_frames])
def test_a_second_part_of_a_table(tmp_path, saved):
    tables = {"trades": BOND + "1%", "Sheet2": BOND + "2%"}
    assert "Sheet2: it is not read, though it looks like more of trades" in warnings_of(saved(tables, tmp_path))


def test_files_that_are_no_tables_are_passed_over(tmp_path):
    others = dict.fromkeys(("trades.csv.bak", "trades.xlsx", "rates.pdf", "model notes.txt", "README.txt"), "words")
    assert not warnings_of(as_folder({"trades": BOND + "1%", **others}, tmp_path))


def test_a_book_is_not_valued_without_its_misnamed_trades(tmp_path):
    with pytest.raises(InputError, match=r"trades\.csv\.txt: .*rename it trades\.csv"):
        read_book(as_folder({"trades.csv.txt": BOND + "1%"}, tmp_path))


def test_a_misnamed_table_is_named_with_the_faults_that_it_causes(tmp_path):
    trades = "id,type,netting_set,side,notional,maturity,rate\nb,bond,N,buy,1,5Y,0"
    with pytest.raises(InputError, match=r"(?s)^netting_sets\.csv\.txt: it is not read.*N is not in"):
        read_book(as_folder({"netting_sets.csv.txt": "id,counterparty\nN,Alder", "trades": trades}, tmp_path))


@pytest.mark.parametrize(
    ("hide", "words"),
    [
        (lambda sheet: sheet.set_row(2, options={"hidden": True}), "trades, row 3: row 3 is hidden, and is read"),
        (lambda sheet: sheet.set_column(6, 7, options={"hidden": True}), "column rate: the column is hidden"),
        (lambda sheet: sheet.hide(), "trades: the sheet is hidden"),
        (lambda sheet: sheet.very_hidden(), "trades: the sheet is hidden"),
        (
            lambda sheet: (
                sheet.autofilter("A1:H3"),
                sheet.filter_column(0, "x == b1"),
                sheet.set_row(2, options={"hidden": True}),
            ),
            "hidden by a filter",
        ),
        (lambda sheet: (sheet.set_row(9, options={"hidden": True}), sheet.set_column(9, 99, 0)), None),
    ],
)
def test_what_is_hidden_is_read_with_a_warning(tmp_path, hide, words):
    path = as_workbook({"trades": BOND + "1%\nb2,bond,buy,1,,5Y,,1%"}, tmp_path, lambda _, tabs: hide(tabs["trades"]))
    assert len(read_book(path).trades) == 2
    assert words in warnings_of(path) if words else not warnings_of(path)


def with_format(tmp_path, place, number, code, trades=BOND + "0"):
    def finish(workbook, sheets):
        sheets["trades"].write_number(place, number, workbook.add_format({"num_format": code}))

    return as_workbook({"trades": trades}, tmp_path, finish)


@pytest.mark.parametrize(
    ("number", "code"),
    [(0.75, '0.00"%"'), (0.75, r"0.00\ \%;[Red]\-0.00\ \%"), (75, '#,##0" bps"_)'), (75, 'General"bp"')],
)
def test_a_unit_in_the_format_is_read_as_shown(tmp_path, number, code):
    path = with_format(tmp_path, "H2", number, code)
    assert value_of(path) == pytest.approx(1_007_500 * math.exp(-0.02))
    assert f"row 2, column rate: the cell holds {number}, and only its format" in warnings_of(path)


def test_a_format_that_scales_or_repeats_the_header_adds_no_unit(tmp_path):
    assert read_book(with_format(tmp_path, "D2", 2.5, '0.0"m"')).trades[0].notional == 2_500_000
    for code in ('0.0,,"m"', '#,##0,"k"', '"EUR "#,##0', '#,##0" EUR"', "[$€-407]#,##0"):
        book = read_book(with_format(tmp_path, "D2", 2_500_000, code))
        assert (book.trades[0].notional, book.warnings) == (2_500_000, ())
    book = read_book(with_format(tmp_path, "H2", 75, '0"bp"', BOND.replace("rate", "rate (bp)")))
    assert (book.trades[0].rate, book.warnings) == (0.0075, ())


def with_formulas(tmp_path, **formulas):
    def finish(_, sheets):
        for place, (formula, result) in formulas.items():
            sheets["trades"].write_formula(place, formula, None, result)

    return as_workbook({"trades": BOND + "0"}, tmp_path, finish)


def as_a_spreadsheet_saves(path):
    """Without the request to calculate on opening."""
    saved = path.with_name(f"saved-{path.name}")
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(saved, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(b' fullCalcOnLoad="1"', b""))
    return saved


@pytest.mark.parametrize("formula", ["=5/100", "=D2*5%/D2", "=VLOOKUP(A2,rates!A:D,4)"])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, formula):
    by_xlsxwriter = with_formulas(tmp_path, H2=(formula, 0))
    openpyxl.load_workbook(by_xlsxwriter).save(by_openpyxl := tmp_path / "openpyxl.xlsx")
    for path in (by_xlsxwriter, by_openpyxl):
        with pytest.raises(InputError, match=r"^trades, row 2, column rate: .*never calculated"):
            read_book(path)


def test_a_calculated_zero_is_a_zero(tmp_path):
    for path in (
        as_a_spreadsheet_saves(with_formulas(tmp_path, H2=("=MAX(-D2,0)", 0))),
        with_formulas(tmp_path, H2=("=D2-$D$2", 0)),
    ):
        assert (read_book(path).trades[0].rate, warnings_of(path)) == (0, "")
    assert read_book(with_formulas(tmp_path, H2=("=5/100", 0.05))).trades[0].rate == 0.05
    with pytest.raises(InputError, match="never calculated"):
        read_book(as_a_spreadsheet_saves(with_formulas(tmp_path, H2=("=5/100", 0))))


def test_a_programs_zero_beside_its_other_results_is_only_doubted(tmp_path):
    path = with_formulas(tmp_path, D2=("=10*10", 100), H2=("=MAX(-D2,0)", 0))
    assert "column rate: its formula is read as the 0 that a program saved" in warnings_of(path)


def with_column(text, heading, cell):
    header, row = text.split("\n")
    return f"{header},{heading}\n{row},{cell}"


@pytest.mark.parametrize("saved", [as_folder, as_workbook, as_frames])
@pytest.mark.parametrize(
    ("table", "heading", "term", "no_term"),
    [
        ("trades", "Floor", "0", "none"),
        ("trades", "CallDate", "2027-01-04", ""),
        ("trades", "Amortisation", "linear", "bullet"),
        ("trades", "leverage", "10", "1.0"),
        ("trades", "Upfront fee", "25000", "0"),
        ("trades", "Trade status", "Terminated", "Live"),
        ("trades", "active", "no", "yes"),
        ("trades", "comment", "was cancelled on Monday", "hedge of the loan"),
        ("counterparties", "LGD", "0.75", ""),
        ("netting_sets", "haircut", "2%", "0%"),
        ("netting_sets", "netting enforceable", "no", "yes"),
        ("swaptions", "vol type", "Black", "normal"),
    ],
)
def test_a_column_that_would_change_the_row_has_its_cell_named(tmp_path, saved, table, heading, term, no_term):
    text = {
        "trades": BOND + "1%",
        "counterparties": "name\nAlder",
        "netting_sets": "id,counterparty\nN,Alder",
        "swaptions": "index,expiry,tenor,quote\nEUR-ESTR,1Y,5Y,80bp",
    }[table]
    (warning,) = read_book(saved({table: with_column(text, heading, term)}, tmp_path)).warnings
    assert (warning.table, warning.row, warning.column) == (table, 2, heading)
    assert repr(term) in warning.cause
    assert not any(
        each.row for each in read_book(saved({table: with_column(text, heading, no_term)}, tmp_path)).warnings
    )


def test_a_column_of_notes_is_no_warning(tmp_path):
    book = read_book(as_folder({"trades": with_column(BOND + "1%", "Notes", "ask Jo")}, tmp_path))
    assert not book.warnings
    assert "trades, column Notes: this column holds notes, and is not read" in map(str, book.assumed)


def test_a_vendors_own_columns_are_only_listed(tmp_path):
    credit = "Ticker,Spread5y,Recovery,CompositeLevelRecovery,DocClause\nAlder,0.83%,40%,Entity Tier,XR14"
    assert not any(warning.row for warning in read_book(as_folder({"credit": credit}, tmp_path)).warnings)


def test_a_cancelled_trade_is_not_valued(tmp_path):
    with pytest.raises(InputError, match="trades, row 2, column Status: the trade is Cancelled"):
        read_book(as_folder({"trades": with_column(BOND + "1%", "Status", "Cancelled")}, tmp_path))


@pytest.mark.parametrize(
    ("cells", "words"), [("Alder,", "no exposure to Alder"), ("BIRCH,N", "counterparty is Alder"), ("alder,N", None)]
)
def test_a_trades_own_counterparty_must_be_its_netting_sets(tmp_path, cells, words):
    tables = {
        "netting_sets": "id,counterparty\nN,Alder",
        "trades": with_column(SWAP + "2%,", "Cpty,netting_set", cells),
    }
    doubts = [warning.cause for warning in read_book(as_folder(tables, tmp_path)).warnings if warning.row]
    assert [words in doubt for doubt in doubts] == ([True] if words else [])


@pytest.mark.parametrize("saved", [as_folder, as_workbook, as_frames])
@pytest.mark.parametrize("name", ["NB:2", "Note: 2031", "* 2", "Source:A"])
def test_a_full_row_is_no_note(tmp_path, saved, name):
    tables = {"counterparties": f"name,recovery\nAlder,40%\n{name},30%"}
    tables["netting_sets"] = f"id,counterparty\nN,Alder\n{name},Alder"
    tables["trades"] = f"{BOND}1%\n{name},bond,buy,1,,5Y,,1%"
    book = read_book(saved(tables, tmp_path))
    assert (len(book.counterparties), len(book.netting_sets), len(book.trades), book.warnings) == (2, 2, 2, ())


@pytest.mark.parametrize("note", ["Source: Bloomberg, Reuters", "Source:,Bloomberg", "# b2,bond,buy,1,,5Y,,1%"])
def test_a_note_with_commas_is_still_a_note(tmp_path, note):
    book = read_book(as_folder({"trades": f"{BOND}1%\n{note}"}, tmp_path))
    assert len(book.trades) == 1
    assert "is taken for a note" in str(*book.warnings)


@pytest.mark.parametrize("name", ["NB: Bank", "Printed Circuits", "(Old) Alder"])
def test_a_name_that_another_table_uses_is_no_note(tmp_path, name):
    tables = {"counterparties": f"name\nAlder\n{name}\nSource: Legal", "netting_sets": f"id,counterparty\nN,{name}"}
    assert list(read_book(as_folder(tables, tmp_path)).names) == ["Alder", name]


def test_a_vendors_file_with_two_spellings(tmp_path):
    tables = {"counterparties": "name", "credit": "Ticker,5Y,Recovery\nAlder,1%,40%\nALDER,2%,40%"}
    assert "credit, row 3 (ALDER), column name" in warnings_of(as_folder(tables, tmp_path))


def test_sheets_with_no_table_are_passed_over(tmp_path):
    def finish(workbook, _):
        workbook.add_worksheet("Blank")
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=rates!$D$2:$D$3"})
        workbook.add_chartsheet("Picture").set_chart(chart)

    assert warnings_of(as_workbook({}, tmp_path, finish)).count("is not part of a book") == 2


def test_an_index_with_no_curve_is_named(tmp_path):
    warnings = warnings_of(as_folder({"indices": "name,role,calendar\nEUR-ESTER,overnight,TARGET"}, tmp_path))
    assert warnings.startswith("indices, row 2 (EUR-ESTER): it is not used")


def test_a_correlation_may_name_a_pair_either_way_up(tmp_path):
    models = pair("EURUSD", 1.15) + "\nhull_white,EUR,mean_reversion,0\nhull_white,EUR,volatility,80bp"
    book = read_book(as_folder({"models": models, "correlations": "first,second,value\nEUR,USDEUR,0.3"}, tmp_path))
    assert list(map(abs, book.market.correlations.values())) == [0.3]


def test_a_forward_takes_its_pairs_spot_days(tmp_path):
    models = pair("EURUSD", 1.15) + "\nblack_scholes,EURUSD,spot_days,0"
    book = read_book(as_folder({"models": models, "trades": FORWARD + "fx_forward,buy,1,1Y,EURUSD,1.2"}, tmp_path))
    assert book.trades[0].spot_days == 0
