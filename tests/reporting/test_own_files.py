"""A command replaces what an earlier run wrote, and nothing else."""

import json
import os
import stat
import sys
import time
from importlib.resources import files
from pathlib import Path

import pytest

from credit_oo import InputError, read_book
from credit_oo.analysis import price_book
from credit_oo.cli import example_book, jobs
from credit_oo.reporting import write_results
from tests.support.small_book import credit_oo, write_small_book

MINE = b"the user's own work\n"
#: A command, and one of the tables that it writes for the small book.
TABLE_OF = {"price": "prices", "run": "xva", "risk": "risk", "what-if": "what_if", "measure": "measures"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs links and POSIX permissions")


@pytest.fixture
def out(tmp_path, monkeypatch):
    """An empty folder for results, beside the folder ``book``."""
    monkeypatch.chdir(tmp_path)
    write_small_book(Path("book"))
    Path("out").mkdir()
    return Path("out")


def into_out(command, *flags):
    return credit_oo(command, "book", "--out", "out", "--no-report", *flags)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def as_released(record_path):
    """Make a record that of version 0.1.0, which did not list its files."""
    record = json.loads(record_path.read_text(encoding="utf-8"))
    del record["files"], record["checksum"]
    record_path.write_text(json.dumps(record))


def set_age(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


@pytest.mark.parametrize("command", TABLE_OF)
def test_a_file_with_a_results_name_stops_the_command_before_any_work(out, command, monkeypatch):
    name = f"{TABLE_OF[command]}.csv"
    (out / name).write_bytes(MINE)
    monkeypatch.setattr(jobs, "read_book", lambda *_, **__: pytest.fail("the book was read"))
    done = into_out(command)
    assert done.exit_code == 2
    assert name in done.output
    assert contents(out) == {name: MINE}


@pytest.mark.parametrize("name", ["report.html", "results.xlsx", "run.json"])
def test_python_and_the_demo_stop_too(out, name):
    results = Path("demo/results")
    results.mkdir(parents=True)
    (results / name).write_bytes(MINE)
    with pytest.raises(InputError, match=f"{name} has the name of a result"):
        write_results(price_book(read_book("book")), results)
    assert credit_oo("demo", "demo").exit_code == 2
    assert contents(results) == {name: MINE}


@pytest.mark.parametrize("command", TABLE_OF)
def test_files_that_the_command_does_not_write_outlast_it(out, command):
    mine = dict.fromkeys(["flows.csv", "report.html", "results.xlsx", "risk-report.html", "notes.txt"], MINE)
    for name in mine:
        (out / name).write_bytes(MINE)
    for _ in range(2):
        assert into_out(command).exit_code == 0
        assert mine.items() < contents(out).items()


@pytest.mark.parametrize("name", ["prices.csv", "run.json"])
def test_a_result_that_the_user_has_edited_is_not_replaced(out, name):
    assert into_out("price").exit_code == 0
    (out / name).write_bytes((out / name).read_bytes().replace(b"seed", b"note").replace(b"id,pv", b"id,value"))
    before = contents(out)
    done = into_out("price")
    assert done.exit_code == 2
    assert f"{name} has been changed" in done.output
    assert contents(out) == before


def test_a_stale_table_goes_unless_the_user_has_edited_it(out):
    assert into_out("run").exit_code == 0
    (out / "xva.csv").write_bytes(MINE)
    assert into_out("price").exit_code == 0
    assert not (out / "exposure.csv").exists()
    assert (out / "xva.csv").read_bytes() == MINE


def test_every_command_can_follow_every_other(out):
    for command in (*reversed(TABLE_OF), *TABLE_OF):
        assert into_out(command).exit_code == 0
    assert {f"{table}.csv" for table in TABLE_OF.values()} < contents(out).keys()
    assert all(path.is_file() and not path.name.startswith(".") for path in out.iterdir())


def test_a_file_that_appears_during_the_run_is_kept_beside_the_results(out, monkeypatch):
    def price_while_the_user_saves(book, **options):
        (out / "prices.csv").write_bytes(MINE)
        return price_book(book, **options)

    monkeypatch.setattr(jobs, "price_book", price_while_the_user_saves)
    done = into_out("price")
    assert done.exit_code == 0
    assert "kept-1" in done.output
    assert contents(out / "kept-1") == {"prices.csv": MINE}
    assert (out / "prices.csv").read_text().startswith("id,pv")


def test_the_results_of_the_released_version_are_replaced(out):
    assert credit_oo("price", "book", "--out", out, "--flows").exit_code == 0
    as_released(out / "run.json")
    assert into_out("price").exit_code == 0
    assert credit_oo("price", "book", "--out", "fresh", "--no-report").exit_code == 0
    assert contents(out) == contents(Path("fresh"))


def test_the_users_files_among_those_of_the_released_version_are_kept(out):
    assert credit_oo("run", "book", "--out", "last year", "--no-report", "--flows").exit_code == 0
    assert into_out("price").exit_code == 0
    brought_in = {name: Path("last year", name).read_bytes() for name in ("xva.csv", "flows.csv")}
    for name in brought_in:
        Path("last year", name).rename(out / name)
    as_released(out / "run.json")
    edited = (out / "prices.csv").read_bytes() + MINE
    (out / "prices.csv").write_bytes(edited)
    set_age(out / "prices.csv", -60)
    assert into_out("price").exit_code == 0
    assert brought_in.items() < contents(out).items()
    assert contents(out / "kept-1") == {"prices.csv": edited}


def test_the_example_of_an_earlier_release_is_replaced_unless_it_was_edited(out, monkeypatch):
    book = Path("book")
    monkeypatch.setattr(example_book, "_EARLIER_EXAMPLES", {example_book.fingerprint(contents(book))})
    edited = write_small_book(Path("edited"), counterparty="Birch")
    before = contents(edited)
    assert not example_book.place_example(edited)
    assert contents(edited) == before
    assert example_book.place_example(book)
    assert contents(book) == contents(files("credit_oo") / "example")


def test_only_our_own_abandoned_hidden_folders_are_removed(out):
    ages = {".writing-a1b2c3d4/new": 86_400, ".writing-e5f6g7h8/new": 0, ".writing-a_thesis/notes": 86_400}
    for name, seconds in ages.items():
        (out / name).mkdir(parents=True)
        set_age(out / name, seconds)
    assert into_out("price").exit_code == 0
    assert {path.name for path in out.glob(".*")} == {".writing-e5f6g7h8", ".writing-a_thesis"}


@posix_only
def test_a_link_is_neither_followed_nor_replaced(out):
    Path("elsewhere.csv").write_bytes(MINE)
    (out / "prices.csv").symlink_to("../elsewhere.csv")
    Path("new.xlsx").symlink_to("nothing yet")
    assert into_out("price").exit_code == 2
    assert credit_oo("init", "new.xlsx").exit_code == 2
    assert contents(out) == {"prices.csv": MINE}
    assert Path("new.xlsx").is_symlink()


@posix_only
def test_results_are_never_in_a_private_folder(out, monkeypatch):
    """On Windows a file takes its folder's permissions when it is made, and keeps them when it is moved."""
    real_fsync, modes = os.fsync, set()

    def noting_modes(descriptor):
        modes.update(stat.S_IMODE(path.stat().st_mode) for path in out.rglob("*") if path.is_dir())
        real_fsync(descriptor)

    monkeypatch.setattr(os, "fsync", noting_modes)
    umask = os.umask(0o002)
    try:
        assert into_out("price").exit_code == 0
    finally:
        os.umask(umask)
    assert modes == {0o775}
    assert {stat.S_IMODE(path.stat().st_mode) for path in out.iterdir()} == {0o664}
