"""The examples in the README and the manual run, and print what they say."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

from credit_oo.reading.format import TABLES
from docs.refresh import PART, refreshed

ROOT = Path(__file__).parent.parent
EXAMPLE = re.compile(r"^```pycon\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = {page.name: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
WITH_EXAMPLES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted(ROOT.glob("credit_oo/**/*.py"))
    if ">>>" in file.read_text(encoding="utf-8")
]


@pytest.fixture(autouse=True)
def _after_the_demo(example, tmp_path, monkeypatch):
    """The examples read the book that `credit-oo demo` leaves."""
    monkeypatch.chdir(tmp_path)
    Path("credit-oo-demo").mkdir()
    example.rename("credit-oo-demo/book")


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if EXAMPLE.search(text)])
def test_the_examples_on_a_page(page):
    source = "\n".join(EXAMPLE.findall(PAGES[page]))
    examples = doctest.DocTestParser().get_doctest(source, {"__name__": "__main__"}, page, page, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_a_modules_docstrings(module):
    outcome = doctest.testmod(import_module(module), optionflags=doctest.NORMALIZE_WHITESPACE)
    assert outcome.attempted
    assert not outcome.failed


def test_the_pages_on_the_book_and_the_results_are_what_the_code_defines():
    assert [part[2] for part in PART.finditer(PAGES["book.md"])] == list(TABLES)
    for name in ("book.md", "results.md"):
        assert PAGES[name] == refreshed(PAGES[name]), "run: python -m docs.refresh"
