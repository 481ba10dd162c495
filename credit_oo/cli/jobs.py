"""What each command does."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

import typer
from attrs import frozen
from rich.console import Console
from rich.progress import Progress, TaskID

from credit_oo.analysis import Cores, check_book, cluster, measure_book, price_book, run_book, what_if_book
from credit_oo.analysis.run import StageProgress, calibrate
from credit_oo.analysis.workers import WorkerError
from credit_oo.conformance import check_trade
from credit_oo.core.errors import Fault, Faults, InputError
from credit_oo.portfolio import Book
from credit_oo.reading import read_book
from credit_oo.reporting import write_measures, write_results, write_risk, write_what_if
from credit_oo.reporting.summary import counted, plain, print_measures, print_risk, print_summary, print_what_if
from credit_oo.risk import RiskKind, sensitivities

Found = TypeVar("Found")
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
    except (OSError, MemoryError, WorkerError) as error:
        cause = "out of memory: use fewer paths" if isinstance(error, MemoryError) else str(error)
        _list([Fault(cause)], "error", "bold red", most)
        raise typer.Exit(1) from None


def _report(out: Path, written: Sequence[Path], warnings: Sequence[Fault], show: Callable[[Console], None]) -> None:
    _list(warnings, "warning", "yellow", _MOST_FAULTS)
    show(_console())
    _console().print(plain(f"Written to {out}: {', '.join(file.name for file in written)}"))


@frozen
class Job:
    """A book, and how the command line asks for it to be read."""

    path: Path
    overrides: Sequence[str]
    plugins: Sequence[str]
    scheduler: str | None = None
    workers: int | None = None

    def _read(self) -> Book:
        if wrong := [text for text in self.overrides if "=" not in text]:
            raise InputError(f"--set takes KEY=VALUE, not {wrong[0]!r}")
        return read_book(self.path, settings=dict(text.split("=", 1) for text in self.overrides), plugins=self.plugins)

    def _work(self, out: Path, analyse: Callable[[Book, StageProgress], Found]) -> Found:
        """Read the book and analyse it, with a progress bar."""
        if out.exists() and (not out.is_dir() or (self.path.exists() and out.samefile(self.path))):
            raise InputError(f"--out must be a folder other than the book, and {out} is not")
        errors = _console(stderr=True)
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
            stages: dict[str, TaskID] = {}

            def advance(stage: str, fraction: float) -> None:
                if stage not in stages:
                    stages[stage] = bar.add_task(stage, total=1)
                bar.advance(stages[stage], fraction)

            advance("Reading", 0)
            book = self._read()
            advance("Reading", 1)
            return analyse(book, advance)

    def _shared_out(self, analyse: Callable[..., Found]) -> Callable[[Book, StageProgress], Found]:
        if self.scheduler and self.workers:
            raise InputError("give --scheduler to join a cluster, or --workers to start one, and not both")

        def on_workers(book: Book, progress: StageProgress) -> Found:
            distributed = self.scheduler or self.workers
            with (
                cluster(scheduler=self.scheduler, workers=self.workers)
                if distributed
                else nullcontext(Cores()) as found
            ):
                return analyse(book, progress, workers=found)

        return on_workers

    def check(self) -> None:
        with _exit_status(most=None):
            book = self._read()
            _list(check_book(book), "warning", "yellow", None)
            sizes = {"quote": book.quotes, "netting set": book.netting_sets, "trade": book.labelled}
            _console().print(f"No faults: {', '.join(counted(len(items), noun) for noun, items in sizes.items())}.")

    def conform(self) -> None:
        with _exit_status(most=None):
            book, faults = self._read(), Faults()
            if not (firsts := {type(trade): trade for trade in reversed([*book.labelled.values()])}):
                raise InputError([Fault("the book has no trade to check", "trades")])
            market = calibrate(book).market
            for kind, trade in reversed(firsts.items()):
                with faults.gather():
                    _console().print(plain(f"{kind.__name__} ({trade.id}): {'; '.join(check_trade(trade, market))}."))
            faults.raise_any()

    def compute(self, out: Path, *, simulate: bool, flows: bool = False) -> None:
        with _exit_status():
            results = self._work(out, self._shared_out(run_book if simulate else price_book))
            _report(out, write_results(results, out, flows=flows), results.warnings, partial(print_summary, results))

    def risk(self, out: Path, risks: Sequence[str], *, adjustments: bool) -> None:
        with _exit_status():
            analyse = partial(sensitivities, risks=list(map(RiskKind, risks or RiskKind)), adjustments=adjustments)
            found = self._work(out, self._shared_out(analyse))
            _report(out, write_risk(found, out), found.warnings, partial(print_risk, found))

    def measure(self, out: Path) -> None:
        with _exit_status():
            found = self._work(out, measure_book)
            _report(out, write_measures(found, out), found.warnings, partial(print_measures, found))

    def what_if(self, out: Path) -> None:
        with _exit_status():
            found = self._work(out, what_if_book)
            _report(out, write_what_if(found, out), found.warnings, partial(print_what_if, found))

    def demo(self, out: Path) -> None:
        book = self.path
        with _exit_status():
            example = {file.name: file.read_bytes() for file in files("credit_oo").joinpath("example").iterdir()}
            if not book.exists():
                book.mkdir(parents=True)
                for name, content in example.items():
                    (book / name).write_bytes(content)
            elif not book.is_dir() or example != {f.name: f.read_bytes() for f in book.iterdir() if f.is_file()}:
                raise InputError(
                    f"{book} exists and is not the example, so it is left alone: "
                    f"give another folder, or run it with `credit-oo run {book} --out {out}`"
                )
            note = f"The example book is in {book}. It is illustrative: every name and quote is invented."
            _console().print(plain(note))
        self.compute(out, simulate=True)
