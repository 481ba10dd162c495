"""100,000 trades from CSV and from a workbook, and each limit's refusal by a whole process under a cap of 1 GB.

python -m tests.benchmarks.reading
"""

import csv
import resource
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from importlib.resources import files
from pathlib import Path

from tests.benchmarks.against_ore import make_book
from tests.benchmarks.timing import timed
from tests.reading.test_limits import PAST_A_LIMIT
from tests.support.saved_forms import save_workbook

# As the command line does, with the collector out of the way.
READ = """import gc, sys, time
gc.set_threshold(200_000, 20, 100)
from credit_oo import read_book
started = time.perf_counter()
book = read_book(sys.argv[1])
print(f"{len(book.labelled):,} trades from {sys.argv[2]}: {time.perf_counter() - started:.2f} s")"""


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = make_book(Path(scratch, "large"), 100_000, 1000)
        tables = {file.stem: list(csv.reader(file.read_text().splitlines())) for file in folder.glob("*.csv")}
        for label, book in (("CSV", folder), ("a workbook", save_workbook(tables, Path(scratch, "large.xlsx")))):
            subprocess.run([sys.executable, "-c", READ, book, label], check=True)
        for spoil, words in PAST_A_LIMIT.items():
            book = spoil(shutil.copytree(files("credit_oo") / "example", Path(scratch, spoil.__name__)))
            command = [sys.executable, "-m", "credit_oo", "run", book, "--out", Path(scratch, "out")]
            cap = partial(resource.setrlimit, resource.RLIMIT_AS, (2**30, 2**30))
            done = timed(
                spoil.__name__, partial(subprocess.run, command, preexec_fn=cap, capture_output=True, text=True)
            )
            assert (done.returncode, words in done.stderr) == (2, True), done.stderr


if __name__ == "__main__":
    main()
