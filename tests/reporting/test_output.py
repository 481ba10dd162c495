"""Results as files and in a notebook: whole or absent, with text kept as text, and never in place of a book."""

import csv
import errno
import json
import os
import re
import shutil
import subprocess
import sys
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from typer.testing import CliRunner

from credit_oo import __version__, read_book
from credit_oo.analysis import measure_book, price_book, run_book, what_if_book
from credit_oo.cli import app
from credit_oo.core.containers import FrozenMap
from credit_oo.reporting import write_results
from credit_oo.reporting.csv_file import as_text
from credit_oo.risk import sensitivities

QUICK = {"paths": 64, "grid": "1Y", "loss_scenarios": 1600}
IDS = {"acme-10y": "=1+1", "boreal-7y": "<script>alert(1)</script>", "cedar-cds": "\x1b[2J[bold]", "cedar-call": "007"}


def credit_oo(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def contents(folder):
    return {each.name: each.is_file() and each.read_bytes() for each in folder.iterdir()}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    book = shutil.copytree(files("credit_oo") / "example", tmp_path_factory.mktemp("output") / "book")
    text = (book / "trades.csv").read_text()
    (book / "trades.csv").write_text(re.sub("|".join(IDS), lambda match: IDS[match[0]], text))
    return run_book(read_book(book, settings=QUICK))


@pytest.fixture(scope="module")
def out(results, tmp_path_factory):
    write_results(results, folder := tmp_path_factory.mktemp("out"))
    return folder


def test_the_workbook_has_every_table_with_real_numbers(results, out):
    workbook = openpyxl.load_workbook(out / "results.xlsx")
    for name, table in results.tables().items():
        header, *rows = workbook[name].values
        assert (header, len(rows)) == (tuple(table.columns), len(table))
    for cells, row in zip(workbook["prices"].iter_rows(min_row=2), results.tables()["prices"].rows, strict=True):
        assert [cell.value for cell in cells[1:]] == pytest.approx(row[1:])
        assert (cells[0].data_type, cells[1].number_format) == ("s", "#,##0")
    assert workbook["exposure"]["B2"].value.date() == results.book.market.date


def test_text_stays_text(out, example):
    with (out / "prices.csv").open() as file:
        assert {"'=1+1", "007"} < {row["id"] for row in csv.DictReader(file)}
    page = (out / "report.html").read_text(encoding="utf-8")
    assert ("<script" in page, "\x1b" in page, "&lt;script&gt;alert(1)" in page) == (False, False, True)
    (example / "trades.csv").write_text((example / "trades.csv").read_text().replace("cedar-cds", IDS["cedar-cds"]))
    printed = credit_oo("price", example, "--out", example.parent / "out", "--no-report").output
    assert ("\x1b" in printed, "[2J[bold]" in printed) == (False, True)


@pytest.mark.parametrize(
    ("text", "safe"),
    [("=A1", "'=A1"), ("@SUM(1)", "'@SUM(1)"), ("+x", "'+x"), (" -x", "' -x"), ("a;=1", "a;'=1"), ("-5", "-5")],
)
def test_a_formula_is_disarmed(text, safe):
    assert as_text(text) == safe


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_a_failure_at_any_step_leaves_the_earlier_results(results, out, tmp_path, monkeypatch, failure, owner, step):
    folder, priced = shutil.copytree(out, tmp_path / "out"), evolve(results, netting_sets=None)
    before, real, calls = contents(folder), getattr(owner, step), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == doomed:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(owner, step, failing)
    for doomed in range(1, 10 if step == "fsync" else len(before) + 10):  # noqa: B007
        calls.clear()
        with pytest.raises(type(failure)):
            write_results(priced, folder, report=False)
        assert contents(folder) == before


def test_a_full_disk_is_a_message(example, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    done = credit_oo("price", example, "--out", tmp_path / "out", "--no-report")
    assert (done.exit_code, "nothing there is replaced: No space left" in done.output) == (1, True)
    assert not (tmp_path / "out").exists()


def test_nothing_overwrites_a_book(example, tmp_path):
    (other := tmp_path / "other").mkdir()
    assert credit_oo("init", other / "results.xlsx", "--example").exit_code == 0
    (example / "trades.csv").write_text((example / "trades.csv").read_text().replace("2.90%", "2.91%"))
    before = contents(example), contents(other)
    for arguments in (
        ("price", example, "--out", example),
        ("price", example, "--out", other),
        ("price", other / "results.xlsx", "--out", other),
        ("price", other / "results.xlsx", "--out", example),
        ("demo", tmp_path),
    ):
        assert credit_oo(*arguments).exit_code == 2
    assert (contents(example), contents(other)) == before


@pytest.mark.slow
def test_another_process_repeats_a_run_from_its_record_to_the_byte(example, tmp_path):
    quick = [word for item in QUICK.items() for word in ("--set", "{}={}".format(*item))]
    assert credit_oo("run", example, "--out", tmp_path / "first", "--set", "seed=9", *quick).exit_code == 0
    record = json.loads((tmp_path / "first/run.json").read_text())
    assert (record["version"], record["seed"], record["settings"]["borrow_spread"]) == (__version__, 9, 0.007)
    assert record["sources"]["rates.csv"] == sha256((example / "rates.csv").read_bytes()).hexdigest()
    subprocess.run([sys.executable, "-m", "credit_oo", *record["arguments"], "--out", tmp_path / "second"], check=True)
    assert contents(tmp_path / "first") == contents(tmp_path / "second")
    assert {"prices.csv", "exposure.csv", "xva.csv"} < set(contents(tmp_path / "first"))


def test_commands_share_a_folder_and_leave_nothing_stale(example, tmp_path):
    out = tmp_path / "out"
    for command in ("measure", "price"):
        assert credit_oo(command, example, "--out", out).exit_code == 0
    assert "Views of credit" in (out / "measure-report.html").read_text(encoding="utf-8")
    assert "Prices and credit events" in (out / "report.html").read_text(encoding="utf-8")
    assert credit_oo("price", example, "--out", out, "--no-report").exit_code == 0
    assert {"report.html", "results.xlsx", "run.json"} & contents(out).keys() == {"run.json"}


@pytest.mark.slow
def test_the_report_of_a_thousand_netting_sets_is_small(results, tmp_path):
    sets = {f"SET-{n}-{name}": each for n in range(334) for name, each in results.netting_sets.items()}
    write_results(evolve(results, netting_sets=FrozenMap(sets)), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(page) < 5e6
    assert all(f">{name}<" in page for name in sets)


def test_results_show_themselves_and_go_to_frames(results):
    frame = results.tables()["exposure"].to_frame()
    assert (frame["date"].dtype.kind, frame["epe"].tolist()) == ("M", list(results.tables()["exposure"]["epe"]))
    assert "&lt;script&gt;" in results.tables()["prices"]._repr_html_()
    assert f"{results.price.pv:,.0f}" in results._repr_html_()
    chart = results.charts()["exposure ACME-RATES"]
    assert list(chart.axes[0].lines[1].get_ydata()) == list(results.netting_sets["ACME-RATES"].exposure.table["epe"])
    assert chart._repr_html_().startswith("<svg")
    book = results.book
    for found in (measure_book(book), what_if_book(book), sensitivities(book, adjustments=False)):
        assert all(tag in found._repr_html_() for tag in ("<svg", "<table"))


def test_a_book_with_only_rates_has_a_report(tmp_path):
    rates = [{"curve": "EUR-ESTR", "instrument": "zero", "tenor": "5Y", "quote": "2%"}]
    book = read_book({"rates": rates}, settings={"valuation_date": "2026-06-30"})
    for analyse in (price_book, run_book):
        write_results(analyse(book), tmp_path)
        assert "The book has no trades." in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Valued on 2026-06-30" in measure_book(book)._repr_html_()
