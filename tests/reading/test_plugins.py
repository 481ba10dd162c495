"""Classes from a user's file, or from an installed package, in a book."""

import csv
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from credit_oo import InputError, read_book
from credit_oo.analysis import price_book, run_book
from credit_oo.cli import app

OUTSIDE = Path(__file__).parents[1] / "outside"
FILE = OUTSIDE / "desk_extras.py"


@pytest.fixture
def book(example):
    """One receivable from ACME, due in 1,095 days."""
    (example / "trades.csv").write_text(
        "id,type,netting_set,side,notional,maturity\nowed,receivable,ACME-RATES,buy,1000000,2029-06-29\n"
    )
    (example / "events.csv").write_text("scenario,event,name,value\nwide,widening,ACME,1%\n")
    with (example / "settings.csv").open("a") as file:
        file.write("loss_scenarios,16\n")
    return example


@pytest.mark.slow
def test_an_installed_package_brings_its_trade_type_and_its_adjustment(book, tmp_path):
    install = [
        "pip",
        "install",
        "--quiet",
        "--no-index",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        OUTSIDE,
    ]
    subprocess.run([sys.executable, "-m", *install], check=True)
    run = [
        "credit_oo",
        "run",
        book,
        "--out",
        tmp_path / "out",
        "--set",
        "bank_levy_rate=20bp",
        "--set",
        "paths=256",
        "--no-report",
    ]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-m", *run], env=environment, capture_output=True, text=True, check=True)
    with (tmp_path / "out" / "xva.csv").open() as file:
        row = {key: float(text) for key, text in list(next(csv.DictReader(file)).items())[1:-3] if text}
    assert row["bank_levy"] == pytest.approx(0.002 * 3 * row["pv"], rel=1e-3)
    assert row["value"] == pytest.approx(row["pv"] - row["cva"] - row["fca"] - row["bank_levy"])
    assert "- Bank levy" in done.stdout
    with pytest.raises(InputError, match="'receivable' is not known"):
        read_book(book)


def test_the_flag_loads_a_file_and_conform_checks_its_type(book):
    done = CliRunner().invoke(app, ["conform", str(book), "--plugin", str(FILE)])
    assert (done.exit_code, done.stdout.startswith("Receivable (owed): its flows sum")) == (0, True)


def test_a_pricer_and_a_calibrator_serve_the_whole_run_once_the_settings_name_them(book):
    (book / "correlations.csv").unlink()
    settings = {"paths": 256, "own_name": ""}
    plain = price_book(read_book(book, settings=settings, plugins=FILE)).price.pv
    results = run_book(
        read_book(book, settings={**settings, "pricer": "haircut", "calibrator": "five_percent"}, plugins=FILE)
    )
    assert results.price.pv == pytest.approx(0.9 * plain)
    cva, wider = (0.6 * 0.9 * plain * -math.expm1(-3 * hazard) for hazard in (0.05, 0.05 + 0.01 / 0.6))
    assert results.total("cva").value == pytest.approx(cva, rel=1e-3)
    assert results.adjustment_moves["wide"]["ACME-RATES"]["cva"].value == pytest.approx(wider - cva, rel=1e-3)


def test_a_new_kind_of_quote(book):
    (book / "events.csv").unlink()
    rows = [row for row in (book / "credit.csv").read_text().splitlines() if not row.startswith("ACME")]
    (book / "credit.csv").write_text("\n".join([*rows, "ACME,pd,730D,4%"]))
    market = price_book(read_book(book, plugins=[FILE])).calibration.market
    assert market.survival_curve("ACME").survival(2.0) == pytest.approx(0.96)


def test_a_book_never_names_code(book):
    for setting in ({"plugin": "os"}, {"pricer": "os.system"}):
        with pytest.raises(InputError, match=r"no such setting|no plugin that is loaded"):
            read_book(book, settings=setting, plugins=FILE)


def test_a_users_type_takes_the_word_of_one_of_ours_and_a_broken_plugin_is_named(example, tmp_path):
    (tmp_path / "json.py").write_text("from credit_oo import Trade\nclass Put(Trade): pass\n")
    assert "put is that of json_" in str(read_book(example, plugins=tmp_path / "json.py").warnings[0])
    (tmp_path / "broken.py").write_text("1 / 0")
    for plugin, words in (
        (tmp_path / "broken.py", "ZeroDivision"),
        ("no_such_module", "No module"),
        (int, "not a trade"),
    ):
        with pytest.raises(InputError, match=words):
            read_book(example, plugins=[plugin])
