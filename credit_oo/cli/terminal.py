"""What a command says on the terminal: its progress, its warnings and errors, and its exit status."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

import typer
from rich.console import Console
from rich.progress import Progress, TaskID

from credit_oo.analysis import StageProgress, WorkerError
from credit_oo.core import Fault, InputError
from credit_oo.portfolio import Book
from credit_oo.reporting import counted, plain, shortlist

#: The terminal lists so many errors or warnings. `check` lists them all.
_MOST_FAULTS = 20
#: The exit status when the input is at fault, and after any other failure.
_BAD_INPUT = 2
_FAILURE = 1
_STYLES = {"error": "bold red", "warning": "yellow", "assumed": "dim"}


class StrictError(Exception):
    """The error when there are warnings, and ``--strict`` allows none."""

    def __init__(self, warnings: Sequence[Fault]) -> None:
        self.warnings = tuple(dict.fromkeys(warnings))


class _AnalysisError(InputError):
    """The faults of a book that could be read, with the warnings from reading it, which are often their cause."""

    def __init__(self, faults: Sequence[Fault], warnings: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.warnings = warnings


def console(*, stderr: bool = False) -> Console:
    """A console on standard output or standard error, which prints text as it is."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not end the run
        stream.reconfigure(errors="backslashreplace")
    return Console(stderr=stderr, highlight=False, markup=False, emoji=False, soft_wrap=True)


def say(line: str) -> None:
    """Print a line to standard output. It may hold users' text."""
    console().print(plain(line))


def list_faults(faults: Sequence[Fault], label: str, most: int | None = None) -> None:
    """Print faults to standard error, each after its label: error, warning or assumed. Beyond `most`, count them."""
    errors = console(stderr=True)
    for fault in faults[:most]:
        errors.print(plain(f"{label}: ", _STYLES[label]) + plain(fault))
    if most and len(faults) > most:
        errors.print(f"and {len(faults) - most:,} more: `credit-oo check` lists them all")


def list_warnings(warnings: Sequence[Fault], record: Path) -> None:
    """Print some warnings of every kind, and say that the rest are in the run's `record`."""
    listed = shortlist(warnings, _MOST_FAULTS)
    list_faults(listed, "warning")
    if left_out := len(warnings) - len(listed):
        console(stderr=True).print(plain(f"and {left_out:,} more of the same kinds: {record} lists them all"))


@contextmanager
def progress_bars() -> Iterator[StageProgress]:
    """A progress callback that draws a bar for each stage during the block, if standard error is a terminal."""
    errors = console(stderr=True)
    bars = Progress(console=errors, transient=True, disable=not errors.is_terminal)
    stages: dict[str, TaskID] = {}

    def advance(stage: str, fraction: float) -> None:
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=1)
        bars.advance(stages[stage], fraction)

    with nullcontext() if bars.disable else bars:  # some versions print an empty line even when disabled
        yield advance


@contextmanager
def analysing(book: Book) -> Iterator[None]:
    """Add the book's warnings to an `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise _AnalysisError(error.faults, book.warnings) from None


@contextmanager
def exit_status(most: int | None = _MOST_FAULTS) -> Iterator[None]:
    """Turn an expected error in the block into a list of at `most` so many faults, and an exit status."""
    try:
        yield
    except InputError as error:
        if isinstance(error, _AnalysisError):
            list_faults(error.warnings, "warning", most)
        list_faults(error.faults, "error", most)
        raise typer.Exit(_BAD_INPUT) from None
    except StrictError as error:
        list_faults(error.warnings, "warning")  # all of them, as no file will hold them
        verdict = Fault(f"--strict stops at {counted(len(error.warnings), 'warning')}, and nothing is written")
        list_faults([verdict], "error")
        raise typer.Exit(_BAD_INPUT) from None
    except (OSError, MemoryError, WorkerError) as error:
        cause = "out of memory: use fewer paths" if isinstance(error, MemoryError) else str(error)
        list_faults([Fault(cause)], "error", most)
        raise typer.Exit(_FAILURE) from None
