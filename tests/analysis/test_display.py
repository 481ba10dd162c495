"""Results show themselves with no import of `reporting` by the user, which only a fresh process can show."""

import pickle
import subprocess
import sys
from importlib.resources import files

from credit_oo import read_book
from credit_oo.analysis import price_book

_SHOW_UNPICKLED = """
import pickle, sys
results = pickle.load(sys.stdin.buffer)
assert "credit_oo.reporting" not in sys.modules
assert len(results.tables()["prices"]) == len(results.book.labelled)
assert "matplotlib" not in sys.modules
assert "survival" in results.charts()
assert "Valued on" in results._repr_html_()
"""


def test_unpickled_results_show_themselves_in_a_fresh_process():
    results = price_book(read_book(files("credit_oo") / "example"))
    process = subprocess.run([sys.executable, "-c", _SHOW_UNPICKLED], input=pickle.dumps(results), capture_output=True)
    assert process.returncode == 0, process.stderr.decode()
