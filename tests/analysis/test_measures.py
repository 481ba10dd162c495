"""The views side by side, and each as a name's curve."""

import csv
import math

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import norm
from typer.testing import CliRunner

from credit_oo import CVA, Bond, Calibrator, Counterparty, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import check_book, measure_book, price_book
from credit_oo.calibration import EquityView, RatingView
from credit_oo.cli import app
from credit_oo.events import RatingMigration
from credit_oo.models import Merton


def write(book, **tables):
    for name, text in tables.items():
        (book / f"{name}.csv").write_text(text)
    return book


def with_source(example, source, premium=""):
    """Only DUNLAND has bonds, so it gets a firm and accounts as well."""
    for table, row in (
        ("firms", "DUNLAND,500,45%,1000,1000,"),
        ("covariates", "DUNLAND,leverage,0.2\nDUNLAND,profitability,0"),
    ):
        with (example / f"{table}.csv").open("a") as file:
            file.write(f"{row}\n")
    header = "name,recovery,rating,recovery_model,curve_source,risk_premium\n"
    return write(
        example,
        counterparties=f"{header}OURBANK\nACME,,BBB\nBOREAL,,BB-\nCEDAR,,A\nDUNLAND,45%,BBB+,treasury,{source},{premium}\n",
    )


def test_the_command_writes_the_formats_columns_and_blanks_what_it_lacks(example, tmp_path):
    for table in ("trades", "candidates", "netting_sets", "events"):
        (example / f"{table}.csv").unlink()
    done = CliRunner().invoke(app, ["measure", str(example), "--out", str(tmp_path / "out")])
    assert (done.exit_code, done.stderr, "120bp" in done.stdout) == (0, "", True)
    with (tmp_path / "out" / "measures.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert ",".join(rows["ACME"]).startswith(
        "name,cds_spread_5y,actuarial_spread_5y,immediate_intensity,expected_time_to_default,asset_value,"
        "asset_volatility,distance_to_default,merton_pd,rating_pd_1y,rating_pd_5y"
    )
    assert float(rows["ACME"]["rating_pd_1y"]) == pytest.approx(0.2 / 93.9)
    assert (rows["ACME"]["immediate_intensity"], rows["DUNLAND"]["cds_spread_5y"]) == ("", "")
    figures = measure_book(read_book(example)).figures
    assert {name: {k: float(v) for k, v in list(row.items())[1:] if v} for name, row in rows.items()} == figures
    assert (tmp_path / "out" / "bond_fits.csv").read_text().count("DUNLAND") == 4


def test_a_drift_makes_the_distance_physical(example):
    figures = measure_book(read_book(example)).figures["BOREAL"]
    assets, volatility = figures["asset_value"], figures["asset_volatility"]
    assert figures["kmv_distance"] == pytest.approx(math.log(assets / 1.65e9) / volatility)
    assert figures["merton_pd"] == pytest.approx(norm.sf(figures["kmv_distance"] + 0.09 / volatility - volatility / 2))
    firm = Merton(asset_value=assets, asset_volatility=volatility, debt=1.65e9, rate=0.09)
    assert figures["merton_pd_first_passage"] == pytest.approx(firm.first_passage_probability())
    assert figures["debt_value"] == pytest.approx(assets - 6.5e8)


def test_histories_reach_their_figures(example):
    write(
        example,
        firms="name,debt\nACME,1e-6\n",
        equity_values="name,date,equity\nACME,2026-06-30,100\nACME,2024-06-30,100\nACME,2025-06-30,120\nACME,2026-07-01,1\n",
        default_history="distance,defaults,firms\n1,10,100\n3,1,100\n",
        spread_history="name,date,market_spread,actuarial_spread\n"
        + "".join(f"ACME,2026-06-{26 + n},{math.exp(2.0**-n) / 100},1%\n" for n in (3, 0, 1, 2)),
    )
    measures = measure_book(read_book(example))
    acme, cedar = measures.figures["ACME"], measures.figures["CEDAR"]
    assert acme["asset_volatility"] == acme["iterated_asset_volatility"] == pytest.approx(math.log(1.2) * math.sqrt(2))
    assert (acme["asset_value"], acme["default_frequency"]) == pytest.approx((100, 0.01))
    assert (acme["mean_log_ratio"], acme["ar_slope"]) == pytest.approx((15 / 32, 0.5))
    assert acme["spread_by_ar"] == pytest.approx(acme["actuarial_spread_5y"] * math.exp(1 / 16))
    assert cedar["spread_by_mean"] == pytest.approx(cedar["actuarial_spread_5y"] * math.exp(15 / 32))
    assert "spread_by_ar" not in cedar
    assert [(each.table, each.row) for each in measures.warnings] == [("equity_values", 5)]


def test_a_sounder_successor_lowers_the_spread(example):
    write(example, counterparties="name,successor\nOURBANK\nACME\nBOREAL,CEDAR\nCEDAR\nDUNLAND\n")
    figures = measure_book(read_book(example)).figures["BOREAL"]
    assert figures["actuarial_spread_with_successor"] < figures["actuarial_spread_5y"]


def test_ratings_rank_by_their_notches_with_no_matrix(example):
    write(example, counterparties="name,rating\nOURBANK,A1\nACME,A-\nBOREAL,A\nCEDAR,A\nDUNLAND\n")
    book = read_book(example)
    measures = measure_book(evolve(book, market=evolve(book.market, transitions=None)))
    [found] = [each for each in measures.correlations if (each.first, each.second) == ("cds", "rating")]
    assert not measures.views["rating"]
    assert found.correlation == pytest.approx(np.corrcoef([1, 3, 4, 2], [1, 4, 2.5, 2.5])[0, 1])


def test_views_are_compared_across_names(example):
    measures = measure_book(read_book(example))
    found = {(each.first, each.second): each.correlation for each in measures.correlations}
    assert found["cds", "equity"] == pytest.approx(1)
    rated = [each for each in measures.figures.values() if "cds_spread_5y" in each]
    yearly = [1 - (1 - each["rating_pd_5y"]) ** 0.2 for each in rated]
    slope, intercept = np.polyfit(yearly, [each["cds_spread_5y"] for each in rated], 1)
    line = measures.regressions[-1]
    assert (line.slope, line.intercept, line.risk_premium) == pytest.approx((slope, intercept, slope / 0.6375))


@pytest.mark.parametrize(
    ("source", "column", "premium"),
    [
        ("nelson_siegel", "bond_pd_1y", ""),
        ("merton", "merton_pd", ""),
        ("actuarial", "actuarial_pd_1y", ""),
        ("actuarial", "actuarial_pd_1y", 2),
        ("rating", "rating_pd_1y", 3),
    ],
)
def test_a_netting_sets_cva_runs_on_each_source(example, source, column, premium):
    book = read_book(with_source(example, source, premium))
    results = price_book(book)
    market, loan = results.calibration.market, Bond(side="buy", notional=1e6, rate=0, maturity="1Y")
    cva = NettingSet("N", book.names["DUNLAND"], [loan]).accept(CVA(Simulation(market, paths=256)))
    default = 1 - (1 - measure_book(book).figures["DUNLAND"][column]) ** (premium or 1)
    assert cva.value == pytest.approx(0.55 * default * loan.accept(Pricer(market)).pv, rel=2e-3)
    physical = source in ("actuarial", "rating")
    flagged = any("no risk premium" in each.cause for each in results.warnings)
    measure = "risk_neutral" if not physical else "physical_with_premium" if premium else "physical"
    assert (results.tables()["survival"]["measure"][-1], flagged) == (measure, physical and not premium)
    assert results.ladder.pnl["DUNLAND"]["BBB+"] == 0 != results.ladder.pnl["DUNLAND"]["BB"]


def test_a_rating_curve_migrates_to_the_new_ratings(example):
    book = read_book(with_source(example, "rating"))
    after = RatingMigration("DUNLAND", "B").apply(book, book.accept(Calibrator()).market)
    assert after.market.credit["DUNLAND"].default_probability(1.0) == pytest.approx(4 / 87.9, rel=1e-3)


def test_a_merton_curve_follows_later_maturities_of_the_debt(example):
    book = read_book(example)
    calibration = book.accept(EquityView())
    figures, rate = calibration.views["BOREAL"].figures, calibration.market.discount_curve().integral(5.0) / 5
    firm = Merton(
        asset_value=figures["asset_value"],
        asset_volatility=figures["asset_volatility"],
        debt=1.65e9,
        rate=rate,
        horizon=5,
    )
    assert calibration.market.credit["BOREAL"].default_probability(5.0) == pytest.approx(firm.default_probability())
    with pytest.raises(InputError, match="RatingView needs a rating"):
        Counterparty("X").accept(RatingView(evolve(book.market), book.quotes))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"firms": "name,equity,debt\nACME,1,1\n"}, "firms, row 2 .ACME., column equity_volatility: it is blank"),
        ({"firms": "name,equity,equity_volatility,debt\nACME,1,38,1\n"}, "write 38%"),
        ({"firms": "name,equity,equity_volatility,debt,long_debt\nACME,1,0.3,1,1\n"}, "and not both"),
        ({"equity_values": "name,date,equity\nOURBANK,2026-01-01,1\n"}, "needs a row in the firms table"),
        (
            {"equity_values": "name,date,equity\nACME,2026-01-01,1\nACME,2026-01-01,2\n"},
            "row 2 has the same name and date",
        ),
        ({"covariates": "name,variable,value\nACME,leverage,1\n"}, "covariates .ACME.*lacks profitability"),
        ({"covariates": "name,variable,value\nACNE,leverage,1\n"}, "did you mean ACME"),
        ({"default_history": "distance,defaults\n1,0\n"}, "no firm in the data defaulted"),
        (
            {"counterparties": "name,curve_source\nOURBANK,merton\nACME\nBOREAL\nCEDAR\nDUNLAND\n"},
            "needs a row in the firms",
        ),
        (
            {"counterparties": "name,risk_premium\nOURBANK,2\nACME\nBOREAL\nCEDAR\nDUNLAND\n"},
            "applies only to a curve_source",
        ),
    ],
)
def test_faults_in_equity_and_accounts(example, tables, words):
    with pytest.raises(InputError, match=words):
        check_book(read_book(write(example, **tables)))


def test_a_stale_spread_history_is_warned_of(example):
    rows = "".join(f"ACME,2026-03-{10 + n},{level}%,1%\n" for n, level in enumerate((2, 3, 2.5, 4)))
    book = read_book(write(example, spread_history="name,date,market_spread,actuarial_spread\n" + rows))
    [warning] = measure_book(book).warnings
    assert "it ends on 2026-03-13" in warning.cause
