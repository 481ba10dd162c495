"""However a run is ended, its workers end too, and the next run clears up after it."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.support.small_book import credit_oo, write_small_book

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals")]

#: In seconds. It only keeps a failing test from hanging: the workers here would otherwise never finish.
PATIENCE = 120

#: The command line, on two cores, with work on the paths that never ends. Each worker leaves a file as it begins.
ENDLESS_RUN = """
import os, pathlib, signal, time
from credit_oo.analysis import exposure
from credit_oo.cli import app

def endless(shared, block):
    pathlib.Path(f"worker-{os.getpid()}").touch()
    while True:
        time.sleep(0.05)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits "ignore"
    os.sched_getaffinity = lambda _: {0, 1}
    exposure._adjust_block = endless
    app()
"""

#: The command line, which stops just before its Nth call of a function, until the file "go on" appears.
PAUSING_RUN = """
import os, pathlib, sys, time
from credit_oo.cli import app

name, calls_left = sys.argv.pop(1), int(sys.argv.pop(1))
real = getattr(os, name)

def pausing(*arguments):
    global calls_left
    calls_left -= 1
    if calls_left == 0:
        pathlib.Path("paused").touch()
        while not pathlib.Path("go on").exists():
            time.sleep(0.05)
    return real(*arguments)

setattr(os, name, pausing)
app()
"""


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_small_book(Path("book"))


@contextmanager
def started(program, *arguments):
    """The program, in a process group of its own, of which nothing is left after the block."""
    Path("program.py").write_text(program)
    with Path("printed").open("w") as printed:
        command = [sys.executable, "program.py", *arguments]
        run = subprocess.Popen(command, stdout=printed, stderr=printed, start_new_session=True)
    try:
        yield run
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        run.wait()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, Path("printed").read_text()
        time.sleep(0.05)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("flags", [[], ["--workers", "2"]], ids=["forked", "dask"])
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.kill, signal.SIGINT, 130),
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, -signal.SIGTERM),
        (os.kill, signal.SIGKILL, -signal.SIGKILL),
    ],
    ids=["interrupt", "ctrl-c", "terminate", "kill"],
)
def test_busy_workers_end_with_the_run(flags, send, number, status):
    with started(ENDLESS_RUN, "run", "book", "--out", "out", *flags) as run:
        wait_until(lambda: len(list(Path().glob("worker-*"))) == 2)
        workers = psutil.Process(run.pid).children(recursive=True)
        send(run.pid, number)
        assert run.wait(PATIENCE) == status
        wait_until(lambda: all(map(has_ended, workers)))
    assert "Traceback" not in Path("printed").read_text()
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("function", "call"),
    [("fsync", "2"), ("replace", "3"), ("replace", "10")],
    ids=["writing", "removing the old files", "moving the new ones in"],
)
def test_the_next_run_undoes_what_a_killed_one_left(function, call):
    assert credit_oo("price", "book", "--out", "out", "--no-report").exit_code == 0
    before = contents("out")
    with started(PAUSING_RUN, function, call, "run", "book", "--out", "out", "--no-report"):
        wait_until(Path("paused").exists)
    assert list(Path("out").glob(".writing-*"))
    # This run stops at a fault, so what is in the folder afterwards is what it has put back.
    assert credit_oo("price", "no such book", "--out", "out").exit_code == 2
    assert contents("out") == before


def test_a_run_that_is_still_writing_is_left_alone():
    with started(PAUSING_RUN, "fsync", "2", "run", "book", "--out", "out", "--no-report") as run:
        wait_until(Path("paused").exists)
        assert credit_oo("price", "book", "--out", "out", "--no-report").exit_code == 0
        Path("go on").touch()
        assert run.wait(PATIENCE) == 0
    assert credit_oo("run", "book", "--out", "alone", "--no-report").exit_code == 0
    assert contents("out") == contents("alone")


def test_a_run_that_is_terminated_while_writing_clears_up_itself():
    with started(PAUSING_RUN, "fsync", "2", "price", "book", "--out", "out", "--no-report") as run:
        wait_until(Path("paused").exists)
        run.terminate()
        assert run.wait(PATIENCE) == 128 + signal.SIGTERM
    assert not Path("out").exists()
