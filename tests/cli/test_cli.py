"""The commands, as a user runs them."""

import csv
import math
import os
import subprocess
import sys
from collections import Counter

import pytest
from typer.testing import CliRunner

from credit_oo import CVA, DVA, FVA, Calibrator, Simulation, __version__, read_book
from credit_oo.cli import app

QUICK = ("--set", "paths=256", "--set", "grid=1Y", "--no-report")


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def table(folder, name):
    with (folder / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_help_and_version_load_no_numerical_library():
    script = "import sys; from credit_oo.cli import app; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
    done = subprocess.run([sys.executable, "-m", "credit_oo", "--version"], capture_output=True, text=True)
    assert done.stdout == f"credit-oo {__version__}\n"
    assert all(name in command("--help").output for name in ("demo", "check", "price", "run", "measure"))


def test_the_demo_writes_the_formats_files_and_they_add_up(tmp_path):
    done = command("demo", tmp_path, *QUICK)
    assert done.exit_code == 0
    assert "illustrative" in done.stdout
    out = tmp_path / "results"
    for name, header in {
        "prices": "id,pv,accrued,par_rate,upfront",
        "survival": "name,date,survival,hazard",
        "exposure": "netting_set,date,epe,ene,pfe",
        "capital": "netting_set,date,ead,capital",
        "xva": "netting_set,pv,cva,dva,fca,fba,colva,mva,kva,treasury,value,cva_stderr",
    }.items():
        assert (out / f"{name}.csv").read_text().startswith(header)
    for row in table(out, "xva"):
        pv, cva, dva, fca, fba, colva, mva, kva, treasury, value = map(float, list(row.values())[1:11])
        assert value == pytest.approx(pv - cva + dva - fca + fba + colva - mva - kva + treasury)
        assert f"{round(cva):,}" in done.stdout
        shares = [each for each in table(out, "xva_by_trade") if each["netting_set"] == row["netting_set"]]
        for key in list(row)[1:11]:
            assert sum(float(each[key]) for each in shares) == pytest.approx(float(row[key]))
    dates = [row["date"] for row in table(out, "exposure") if row["netting_set"] == "BOREAL-RATES"]
    assert dates == [f"{year}-06-30" for year in range(2026, 2035)]
    dates = [row["date"] for row in table(out, "survival") if row["name"] == "DUNLAND"]
    assert dates == sorted(
        [*(f"{year}-06-30" for year in range(2027, 2036)), "2027-03-15", "2028-09-15", "2031-03-15", "2036-06-01"]
    )


@pytest.mark.parametrize("first", ["yes", "no"])
def test_each_setting_reaches_its_adjustment(example, tmp_path, first):
    settings = {"seed": 5, "pfe_quantile": 0.8, "first_to_default": first, "borrow_spread": "1%", "lend_spread": "2bp"}
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    command("run", example, "--out", tmp_path / "out", *QUICK, *flags)
    book = read_book(example)
    simulation = Simulation(book.accept(Calibrator()).market, paths=256, grid="1Y", seed=5, pfe_quantile=0.8)
    netting_set, own, row = book.netting_sets[0], book.counterparties[0], table(tmp_path / "out", "xva")[0]
    funding = netting_set.accept(FVA(simulation, own=own, borrow_spread=0.01, lend_spread=0.0002)).parts
    expected = [netting_set.accept(kind(simulation, own=own, first_to_default=first)) for kind in (CVA, DVA)]
    for key, estimate in zip(("cva", "dva", "fca", "fba"), [*expected, *funding.values()], strict=True):
        assert (float(row[key]), float(row[f"{key}_stderr"])) == (estimate.value, estimate.stderr)
    assert float(table(tmp_path / "out", "exposure")[3]["pfe"]) == simulation.exposure(netting_set).pfe[3]


def test_price_writes_flows_that_sum_to_prices_and_leaves_no_stale_results(example, tmp_path):
    command("run", example, "--out", tmp_path, *QUICK)
    assert command("price", example, "--out", tmp_path, "--flows", "--no-report").exit_code == 0
    assert not (tmp_path / "xva.csv").exists()
    sums = Counter()
    for row in table(tmp_path, "flows"):
        assert float(row["pv"]) == pytest.approx(math.prod(float(row[key]) for key in ("amount", "weight", "discount")))
        sums[row["id"]] += float(row["pv"])
    prices = table(tmp_path, "prices")
    assert sums == pytest.approx({row["id"]: float(row["pv"]) for row in prices})
    assert [row["id"] for row in prices] == [row["id"] for row in table(example, "trades")]
    assert [row["id"] for row in prices if row["upfront"]] == ["cedar-cds", "boreal-hedge"]


def test_faults_give_status_2_and_leave_earlier_results(example, tmp_path):
    out = tmp_path / "out"
    assert command("check", example).stdout == "No faults: 37 quotes, 3 netting sets, 12 trades.\n"
    command("price", example, "--out", out)
    before = (out / "prices.csv").read_bytes()
    for arguments, words in [
        (("check", example, "--set", "paths=[bold]"), "settings (paths): '[bold]' is not a number"),
        (("run", example, "--out", out, "--set", "paths"), "KEY=VALUE"),
        (("run", example, "--out", out, "--set", "valuation_date=2026-10-01"), "lacks EUR-EURIBOR-6M on 2026-09-11"),
        (("run", tmp_path / "nowhere", "--out", out), "does not exist"),
        (("run", out, "--out", tmp_path / "other"), "settings: the book"),
        (("price", example, "--out", example), "other than the book"),
    ]:
        done = command(*arguments)
        assert (done.exit_code, words in done.stderr) == (2, True), done.stderr
    assert (out / "prices.csv").read_bytes() == before


def test_a_folder_that_cannot_be_written_gives_status_1(example):
    done = command("price", example, "--out", example / "rates.csv" / "out")
    assert (done.exit_code, done.stderr.startswith("error: ")) == (1, True)


def test_the_demo_never_overwrites_a_book(example, tmp_path):
    assert command("demo", tmp_path, *QUICK).exit_code == 0
    (example / "trades.csv").write_text("mine")
    assert command("demo", tmp_path).exit_code == 2
    assert (example / "trades.csv").read_text() == "mine"


def test_a_name_that_the_terminal_cannot_show_and_an_empty_file(example, tmp_path):
    (example / "trades.csv").write_text("id,type,side,notional,maturity,rate\nZürich,bond,buy,1,1Y,0\n", "utf-8")
    (example / "fixings.csv").write_text("")
    command = [sys.executable, "-m", "credit_oo", "price", example, "--out", tmp_path / "out", "--no-report"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}, check=True)
    assert rb"Z\xfcrich" in done.stdout
    assert b"warning: fixings: the table is empty" in done.stderr
