"""What each command does."""

import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import typer
from rich.console import Console
from rich.progress import Progress, TaskID

from credit_oo.analysis import check_book, measure_book, price_book, run_book, what_if_book
from credit_oo.analysis.run import StageProgress
from credit_oo.core.errors import Fault, InputError
from credit_oo.portfolio import Book
from credit_oo.reading import read_book
from credit_oo.reporting import write_measures, write_results, write_what_if
from credit_oo.reporting.summary import counted, plain, print_measures, print_summary, print_what_if

#: `check` lists them all.
_MOST_FAULTS = 20


def _console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not end the run
        stream.reconfigure(errors="backslashreplace")
    return Console(stderr=stderr, highlight=False, markup=False, soft_wrap=True)


def _list(faults: Sequence[Fault], label: str, style: str, most: int | None) -> None:
    console = _console(stderr=True)
    for fault in faults[:most]:
        console.print(plain(f"{label}: ", style) + plain(fault))
    if most and len(faults) > most:
        console.print(f"and {len(faults) - most:,} more: `credit-oo check` lists them all")


@contextmanager
def _exit_status(most: int | None = _MOST_FAULTS) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _list(error.faults, "error", "bold red", most)
        raise typer.Exit(2) from None
    except (OSError, MemoryError) as error:
        cause = str(error) if isinstance(error, OSError) else "out of memory: use fewer paths"
        _list([Fault(cause)], "error", "bold red", most)
        raise typer.Exit(1) from None


def _read(path: Path, overrides: Sequence[str]) -> Book:
    if wrong := [text for text in overrides if "=" not in text]:
        raise InputError(f"--set takes KEY=VALUE, not {wrong[0]!r}")
    return read_book(path, settings=dict(text.split("=", 1) for text in overrides))


def check(path: Path, overrides: Sequence[str]) -> None:
    with _exit_status(most=None):
        book = _read(path, overrides)
        _list(check_book(book), "warning", "yellow", None)
        sizes = {"quote": book.quotes, "netting set": book.netting_sets, "trade": book.labelled}
        _console().print(f"No faults: {', '.join(counted(len(items), noun) for noun, items in sizes.items())}.")


@contextmanager
def _working(path: Path, out: Path, overrides: Sequence[str]) -> Iterator[tuple[Book, StageProgress]]:
    """The book, and what moves the progress bar."""
    if out.exists() and (not out.is_dir() or (path.exists() and out.samefile(path))):
        raise InputError(f"--out must be a folder other than the book, and {out} is not")
    errors = _console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        stages: dict[str, TaskID] = {}

        def advance(stage: str, fraction: float) -> None:
            if stage not in stages:
                stages[stage] = bar.add_task(stage, total=1)
            bar.advance(stages[stage], fraction)

        advance("Reading", 0)
        book = _read(path, overrides)
        advance("Reading", 1)
        yield book, advance


def _say_written(out: Path, written: Sequence[Path]) -> None:
    _console().print(plain(f"Written to {out}: {', '.join(file.name for file in written)}"))


def compute(path: Path, out: Path, overrides: Sequence[str], *, simulate: bool, flows: bool = False) -> None:
    with _exit_status():
        with _working(path, out, overrides) as (book, advance):
            results = (run_book if simulate else price_book)(book, advance)
        written = write_results(results, out, flows=flows)
        _list(results.warnings, "warning", "yellow", _MOST_FAULTS)
        print_summary(results, _console())
        _say_written(out, written)


def measure(path: Path, out: Path, overrides: Sequence[str]) -> None:
    with _exit_status():
        with _working(path, out, overrides) as (book, advance):
            measures = measure_book(book, advance)
        written = write_measures(measures, out)
        _list(measures.warnings, "warning", "yellow", _MOST_FAULTS)
        print_measures(measures, _console())
        _say_written(out, written)


def what_if(path: Path, out: Path, overrides: Sequence[str]) -> None:
    with _exit_status():
        with _working(path, out, overrides) as (book, advance):
            found = what_if_book(book, advance)
        written = write_what_if(found, out)
        _list(found.warnings, "warning", "yellow", _MOST_FAULTS)
        print_what_if(found, _console())
        _say_written(out, written)


def demo(folder: Path, overrides: Sequence[str]) -> None:
    book = folder / "book"
    with _exit_status():
        example = {file.name: file.read_bytes() for file in files("credit_oo").joinpath("example").iterdir()}
        if not book.exists():
            book.mkdir(parents=True)
            for name, content in example.items():
                (book / name).write_bytes(content)
        elif not book.is_dir() or example != {f.name: f.read_bytes() for f in book.iterdir() if f.is_file()}:
            raise InputError(
                f"{book} exists and is not the example, so it is left alone: "
                f"give another folder, or run it with `credit-oo run {book} --out {folder / 'results'}`"
            )
        _console().print(plain(f"The example book is in {book}. It is illustrative: every name and quote is invented."))
    compute(book, folder / "results", overrides, simulate=True)
