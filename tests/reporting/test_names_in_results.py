"""Users' names in the results: accents survive, and control characters do not."""

import codecs
import csv
import unicodedata

import openpyxl
import pytest

from credit_oo.reporting.csv_file import as_text
from tests.support.small_book import credit_oo, write_small_book


def controls_in(text):
    return {character for character in text if unicodedata.category(character) in ("Cc", "Cf")} - {"\n"}


def test_csv_files_are_plain_utf8_unless_a_mark_is_asked_for(tmp_path):
    book = write_small_book(tmp_path / "book", counterparty="Société Générale")
    unmarked = credit_oo("price", book, "--out", tmp_path / "plain", "--no-report")
    marked = credit_oo("price", book, "--out", tmp_path / "marked", "--no-report", "--bom")
    assert "--bom" in unmarked.output
    assert "--bom" not in marked.output
    with (tmp_path / "plain/survival.csv").open(encoding="utf-8") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {"Société Générale"}
    for path in (tmp_path / "plain").glob("*.csv"):
        assert (tmp_path / "marked" / path.name).read_bytes() == codecs.BOM_UTF8 + path.read_bytes()


@pytest.mark.parametrize("command", ["run", "risk", "measure"])
def test_no_control_character_reaches_a_file_or_the_terminal(tmp_path, command):
    book = write_small_book(tmp_path / "book", counterparty="Al\x1b[2J\x07d\x9b\u202eer")
    done = credit_oo(command, book, "--out", tmp_path / "out")
    assert done.exit_code == 0
    assert not controls_in(done.output)
    for path in (tmp_path / "out").iterdir():
        if path.suffix == ".xlsx":
            text = "".join(str(cell) for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row)
        else:
            text = path.read_text(encoding="utf-8")
        assert not controls_in(text), path.name


def test_names_that_differ_only_in_control_characters_stay_different():
    names = ["a b", "a\tb", "a\nb", "a\rb", "a\x00b"]
    assert list(map(as_text, names)) == ["a b", r"a\tb", r"a\nb", r"a\rb", r"a\x00b"]
