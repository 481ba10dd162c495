"""Warnings are hard to miss: they head the report, and `--strict` makes them exit status 2."""

import openpyxl
import pytest
import typer

from credit_oo.cli import app
from credit_oo.core.errors import Fault
from credit_oo.reporting.warning_list import shortlist
from tests.support.small_book import credit_oo, write_small_book

WRITING = ["price", "run", "risk", "measure", "what-if"]


@pytest.fixture
def book(tmp_path):
    return write_small_book(tmp_path / "book")


def add_unknown_column(book):
    (book / "counterparties.csv").write_text("name,favourite_colour\nAlder,green\n")


def test_every_command_that_reads_a_book_has_the_flag():
    commands = typer.main.get_command(app).commands
    without = [name for name, command in commands.items() if "strict" not in [flag.name for flag in command.params]]
    assert without == ["init"]


@pytest.mark.parametrize("command", ["check", "conform", *WRITING])
def test_a_warning_is_exit_status_2_and_leaves_the_earlier_results(book, tmp_path, command):
    out = tmp_path / "out"
    arguments = [command, book, *(["--out", out, "--no-report"] if command in WRITING else [])]
    assert credit_oo(*arguments, "--strict").exit_code == 0
    before = {path: path.read_bytes() for path in out.glob("*")}
    add_unknown_column(book)
    done = credit_oo(*arguments, "--strict")
    assert done.exit_code == 2
    assert "favourite_colour" in done.stderr
    assert {path: path.read_bytes() for path in out.glob("*")} == before
    done = credit_oo(*arguments)
    assert done.exit_code == 0
    assert "favourite_colour" in done.stderr


def test_a_warning_from_the_analysis_counts_too(book, tmp_path):
    (book / "trades.csv").write_text("id,type,side,notional,maturity,rate\nz,bond,buy,100,1Y,2%\n")
    for table in ("netting_sets", "candidates"):
        (book / f"{table}.csv").unlink()
    done = credit_oo("run", book, "--out", tmp_path / "out", "--strict")
    assert done.exit_code == 2
    assert "netting set" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("command", ["check", "conform", *WRITING])
def test_a_later_error_does_not_hide_the_warnings_from_reading(book, tmp_path, command):
    add_unknown_column(book)
    (book / "credit.csv").write_text("name,instrument,tenor,quote\nAlder,cds_par,1Y,900bp\nAlder,cds_par,2Y,20bp\n")
    done = credit_oo(command, book, *(["--out", tmp_path / "out"] if command in WRITING else []))
    assert done.exit_code == 2
    assert done.stderr.index("favourite_colour") < done.stderr.index("error: ")


def test_warnings_come_before_the_first_figure_of_the_report(book, tmp_path):
    add_unknown_column(book)
    assert credit_oo("price", book, "--out", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "favourite_colour" in page.split("<section")[1]
    assert openpyxl.load_workbook(tmp_path / "out/results.xlsx").active.title == "warnings"


def test_a_common_kind_of_warning_does_not_hide_a_rare_one():
    common = [Fault(f"it matured {days} days ago", "trades") for days in range(100)]
    rare = Fault("the pair may be upside down", "fx")
    assert shortlist([*common, rare], 3) == [*common[:2], rare]
