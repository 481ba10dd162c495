"""Whole processes: start-up, sensitivities against one run, the standard error, and books of up to 100,000 swaps.

python -m tests.benchmarks.scale
"""

import statistics
import sys
import tempfile
from pathlib import Path

from credit_oo import read_book
from credit_oo.analysis import run_book
from tests.benchmarks.against_ore import make_book, measure, ours


def median(work, *arguments, repeats=5):
    runs = [work(*arguments) for _ in range(repeats)]
    return statistics.median(seconds for seconds, _ in runs), max(memory for _, memory in runs)


def main():
    print(f"--help {median(ours, '--help')[0]:.2f} s")
    for statement in ("import credit_oo", "from credit_oo import IRS, Pricer"):
        print(f"{statement} {median(measure, sys.executable, '-c', statement)[0]:.2f} s")
    with tempfile.TemporaryDirectory() as scratch:
        out, times = Path(scratch, "out"), {}
        book = make_book(Path(scratch, "1000"))
        run, risk = (median(ours, command, book, "--out", out)[0] for command in ("run", "risk"))
        print(f"1,000 swaps: run {run:.2f} s, and every sensitivity {risk:.2f} s, which is {risk / run:.1f} runs")
        cva = run_book(read_book(book, settings={"paths": "", "grid": ""})).total("cva")
        print(f"at default settings, total CVA has a standard error of {cva.stderr / cva.value:.3%}")
        for trades, repeats in ((10_000, 3), (100_000, 1)):
            book = make_book(Path(scratch, str(trades)), trades, trades // 100)
            times[trades], memory = median(ours, "run", book, "--out", out, repeats=repeats)
            print(f"{trades:,} swaps: {times[trades]:.1f} s and {memory:,.0f} MB", flush=True)
        print(f"ten times the swaps take {times[100_000] / times[10_000]:.1f} times as long")


if __name__ == "__main__":
    main()
