"""A program, or a book, that works with one release works with the next."""

import csv
from importlib import import_module
from pathlib import Path

import pytest

from credit_oo import read_book
from credit_oo._moved import moved_modules
from credit_oo.analysis import check_book
from tests.public_face import breaks, broken, command_face, file_face, pinned, python_face

HERE = Path(__file__).parent


def test_the_public_face_is_whole_pinned_and_documented():
    rest = command_face() | file_face()
    for pin in (HERE / "public_face.txt", HERE / "released" / "public_face.txt"):
        assert broken(python_face(inherited=True) | rest, pin) == []
    assert python_face(inherited=False) | rest == pinned(), "run: python -m tests.public_face"

    def page(name):
        return (HERE.parent / "docs" / name).read_text(encoding="utf-8")

    commands, results = page("command-line.md"), page("results.md")
    for key, words in rest.items():
        kind, name = key.split()
        if kind == "command":
            assert name in commands
            assert all(f"`{word.rstrip('=')}" in commands or word == "--out" for word in words if word.startswith("--"))
        elif kind == "writes":
            assert all(f"| `{table}.csv` |" in results and f"result {table}" in rest for table in words[1:])
    assert [column for column in rest["result measures"][1:] if f"`{column}`" not in page("measures.md")] == ["name"]


def test_a_public_name_still_imports_from_the_module_that_defined_it_in_the_release():
    for line in (HERE / "released" / "modules.txt").read_text(encoding="utf-8").splitlines():
        module, *names = line.split()
        assert [getattr(import_module(module), name).__name__ for name in names] == names
    for former, present in moved_modules().items():
        assert not hasattr(import_module(former), "NoSuchName")
        assert all(import_module(module).__file__ for module in present)
    assert python_face(inherited=False).items() <= pinned().items()  # none has hidden a public name
    with pytest.raises(ModuleNotFoundError):
        import_module("credit_oo.models.no_such_module")


@pytest.mark.parametrize(
    ("new", "causes"),
    [
        ("a b= * c d=", []),
        ("a= b= c= * d= e=", []),
        ("a * c d=", ["b is gone"]),
        ("a b= * c d", ["d is now required"]),
        ("a * b= c d=", ["the order has changed"]),
        ("b= a * c d=", ["the order has changed"]),
    ],
)
def test_what_counts_as_a_break(new, causes):
    assert breaks(["a", "b=", "*", "c", "d="], new.split()) == causes


@pytest.mark.parametrize("folder", sorted((HERE / "books").iterdir()), ids=lambda folder: folder.name)
def test_a_book_of_each_format_version_opens_whole(folder):
    def rows(table):
        with (folder / f"{table}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    book = read_book(folder)
    # A table or a column that was passed over would be a warning. The one that is due is for a CDS with no cir rows.
    assert [(warning.subject, "no cir rows" in warning.cause) for warning in check_book(book)] == [("cedar-cds", True)]
    assert set(book.sources) == {file.name for file in folder.glob("*.csv")}
    assert len(book.quotes) == len(rows("rates")) + len(rows("credit"))
    assert list(book.names) == [row["name"] for row in rows("counterparties")]
    assert [each.id for each in book.netting_sets] == [row["id"] for row in rows("netting_sets")]
    assert {key: trade.notional for key, trade in book.labelled.items()} == {
        row["id"]: float(row["notional"]) for row in rows("trades")
    }
    assert len(book.candidates) == len(rows("candidates"))
    assert sum(len(each.events) for each in book.scenarios) == len(rows("events"))
