"""Run credit-oo and ORE side by side on one generated book, each as a whole process.

    python -m tests.benchmarks.against_ore [--trades 1000] [--netting-sets 10] [--peer-python PATH]

ORE comes with the `peers` extra. Peak memory is read from the operating system, so this needs Linux or macOS.
"""

import argparse
import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import megabytes

HERE = Path(__file__).parent


def measure(*command):
    """The wall seconds and peak megabytes of one process."""
    started = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(process.args)} ended with status {process.returncode}")
    return time.perf_counter() - started, megabytes(usage)


def compare(books, out):
    """Run two books in turn, five times, and print the median time of each."""
    runs = [[measure(sys.executable, "-m", "credit_oo", "run", "--out", out, book) for book in books] for _ in range(5)]
    seconds = [statistics.median(each[place][0] for each in runs) for place in (0, 1)]
    for place, book in enumerate(books):
        print(f"{book.name:18}{seconds[place]:8.2f} s{max(each[place][1] for each in runs):8.0f} MB")
    print(f"{seconds[1] / seconds[0]:.1f} times as long")


def total_cva(results):
    with (results / "xva.csv").open(newline="") as file:
        return sum(float(row["cva"]) for row in csv.DictReader(file))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trades", type=int, default=1000)
    parser.add_argument("--netting-sets", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=5, help="runs of credit-oo, whose median time is reported")
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter that has ORE")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        book, ours, theirs = (Path(scratch, name) for name in ("book", "ours", "theirs"))
        sizes = ("--trades", args.trades, "--netting-sets", args.netting_sets)
        measure(sys.executable, HERE / "make_book.py", *sizes, book)
        runs = [measure(sys.executable, "-m", "credit_oo", "run", book, "--out", ours) for _ in range(args.repeats)]
        seconds, memory = statistics.median(run[0] for run in runs), max(run[1] for run in runs)
        peer_seconds, peer_memory = measure(
            args.peer_python, HERE / "ore_peer.py", book, "--out", theirs, "--engine", "amccg"
        )
        cva, peer_cva = total_cva(ours), total_cva(theirs)
    print(f"{'':12}{'seconds':>10}{'peak MB':>10}{'total CVA':>14}")
    print(f"{'credit-oo':12}{seconds:10.2f}{memory:10.0f}{cva:14,.0f}")
    print(f"{'ORE AMC-CG':12}{peer_seconds:10.2f}{peer_memory:10.0f}{peer_cva:14,.0f}")
    print(f"{peer_seconds / seconds:.1f} times as fast; CVA differs by {cva / peer_cva - 1:+.2%}")


if __name__ == "__main__":
    main()
