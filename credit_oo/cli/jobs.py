"""What each command does."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TypeVar

import typer
from attrs import field, frozen
from rich.console import Console
from rich.progress import Progress, TaskID

from credit_oo.analysis import (
    Cores,
    StageProgress,
    WorkerError,
    calibrate,
    check_book,
    cluster,
    measure_book,
    price_book,
    run_book,
    what_if_book,
)
from credit_oo.cli.example_book import place_example
from credit_oo.conformance import check_trade
from credit_oo.core import Fault, Faults, InputError
from credit_oo.portfolio import Book
from credit_oo.reading import read_book
from credit_oo.reporting import (
    Contents,
    Found,
    Invocation,
    Written,
    check_out,
    counted,
    create_file,
    is_ascii,
    plain,
    print_measures,
    print_risk,
    print_summary,
    print_what_if,
    shortlist,
    write_contents,
)
from credit_oo.risk import RiskKind, sensitivities

Result = TypeVar("Result", bound=Found)
#: The terminal lists so many errors or warnings. `check` lists them all.
_MOST_FAULTS = 20


def _console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not end the run
        stream.reconfigure(errors="backslashreplace")
    return Console(stderr=stderr, highlight=False, markup=False, emoji=False, soft_wrap=True)


def _list(faults: Sequence[Fault], label: str, style: str, most: int | None) -> None:
    console = _console(stderr=True)
    for fault in faults[:most]:
        console.print(plain(f"{label}: ", style) + plain(fault))
    if most and len(faults) > most:
        console.print(f"and {len(faults) - most:,} more: `credit-oo check` lists them all")


def _list_warnings(warnings: Sequence[Fault], record: Path) -> None:
    """List some warnings of every kind, and say where the rest are."""
    listed = shortlist(warnings, _MOST_FAULTS)
    _list(listed, "warning", "yellow", None)
    if left_out := len(warnings) - len(listed):
        _console(stderr=True).print(plain(f"and {left_out:,} more of the same kinds: {record} lists them all"))


class _StrictError(Exception):
    """There are warnings, and `--strict` allows none."""

    def __init__(self, warnings: Sequence[Fault]) -> None:
        self.warnings = tuple(dict.fromkeys(warnings))


class _AnalysisError(InputError):
    """The faults of a book that could be read. A warning from reading it is often their cause."""

    def __init__(self, faults: Sequence[Fault], warnings: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.warnings = warnings


@contextmanager
def _analysing(book: Book) -> Iterator[None]:
    """Add the book's warnings to an `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise _AnalysisError(error.faults, book.warnings) from None


@contextmanager
def _exit_status(most: int | None = _MOST_FAULTS) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if isinstance(error, _AnalysisError):
            _list(error.warnings, "warning", "yellow", most)
        _list(error.faults, "error", "bold red", most)
        raise typer.Exit(2) from None
    except _StrictError as error:
        _list(error.warnings, "warning", "yellow", None)  # all of them, as no file will hold them
        verdict = Fault(f"--strict stops at {counted(len(error.warnings), 'warning')}, and nothing is written")
        _list([verdict], "error", "bold red", None)
        raise typer.Exit(2) from None
    except (OSError, MemoryError, WorkerError) as error:
        cause = "out of memory: use fewer paths" if isinstance(error, MemoryError) else str(error)
        _list([Fault(cause)], "error", "bold red", most)
        raise typer.Exit(1) from None


@frozen
class Job:
    """A book, and how the command line asks for it to be read."""

    path: Path
    overrides: Sequence[str]
    plugins: Sequence[str]
    scheduler: str | None = None
    workers: int | None = None
    report: bool = field(default=True, kw_only=True)
    #: Whether a warning stops the command.
    strict: bool = field(default=False, kw_only=True)
    #: Whether CSV files start with a byte-order mark.
    bom: bool = field(default=False, kw_only=True)

    def _stop_if_strict(self, warnings: Sequence[Fault]) -> None:
        if self.strict and warnings:
            raise _StrictError(warnings)

    def _read(self) -> Book:
        if wrong := [text for text in self.overrides if "=" not in text]:
            raise InputError(f"--set takes KEY=VALUE, not {wrong[0]!r}")
        return read_book(self.path, settings=dict(text.split("=", 1) for text in self.overrides), plugins=self.plugins)

    def _work(
        self,
        command: str,
        out: Path,
        analyse: Callable[..., Result],
        show: Callable[[Result, Console], None],
        options: Sequence[str] = (),
    ) -> None:
        """Read the book, analyse it and write the results, with a progress bar. Then sum them up."""
        flows = "--flows" in options
        check_out(out, command, self.path, flows=flows, report=self.report)
        errors = _console(stderr=True)
        bar = Progress(console=errors, transient=True, disable=not errors.is_terminal)
        with nullcontext() if bar.disable else bar:  # some versions print an empty line even when disabled
            stages: dict[str, TaskID] = {}

            def advance(stage: str, fraction: float) -> None:
                if stage not in stages:
                    stages[stage] = bar.add_task(stage, total=1)
                bar.advance(stages[stage], fraction)

            advance("Reading", 0)
            book = self._read()
            advance("Reading", 1)
            self._stop_if_strict(book.warnings)  # before the analysis, which takes most of the time
            with _analysing(book):
                found = analyse(book, progress=advance)
            self._stop_if_strict(found.warnings)
            advance("Writing", 0)
            invocation = Invocation(self.path, self.plugins, [*options, "--bom"] if self.bom else options)
            try:
                written = write_contents(
                    Contents(found, flows), out, report=self.report, bom=self.bom, invocation=invocation
                )
            except OSError as error:
                raise OSError(
                    f"cannot write to {out}, so nothing there is replaced: {error.strerror or error}"
                ) from None
        _list_warnings(found.warnings, record=written.files[-1])
        show(found, _console())
        self._describe(written, out)

    def _describe(self, written: Written, out: Path) -> None:
        """Say what was written, and what to do with it."""
        lines = [f"Written to {out}: {', '.join(file.name for file in written.files)}"]
        if written.kept:
            lines.append(f"Files that were in the way, and may hold changes of yours, are now in {written.kept}.")
        if not self.bom and not all(is_ascii(file) for file in written.files if file.suffix == ".csv"):
            lines.append("Some names are not plain ASCII. To see them in Excel, open the workbook, or add --bom.")
        lines += (f"Open {file} for the report." for file in written.files if file.suffix == ".html")
        for line in lines:
            _console().print(plain(line))

    def _shared_out(self, analyse: Callable[..., Result]) -> Callable[..., Result]:
        if self.scheduler and self.workers:
            raise InputError("give --scheduler to join a cluster, or --workers to start one, and not both")

        def on_workers(book: Book, progress: StageProgress) -> Result:
            distributed = self.scheduler or self.workers
            with (
                cluster(scheduler=self.scheduler, workers=self.workers)
                if distributed
                else nullcontext(Cores()) as found
            ):
                return analyse(book, progress=progress, workers=found)

        return on_workers

    def check(self, *, assumed: bool) -> None:
        with _exit_status(most=None):
            book = self._read()
            with _analysing(book):
                warnings = check_book(book)
            _list(book.assumed if assumed else (), "assumed", "dim", None)
            self._stop_if_strict(warnings)
            _list(warnings, "warning", "yellow", None)
            sizes = {"quote": book.quotes, "netting set": book.netting_sets, "trade": book.labelled}
            _console().print(f"No faults: {', '.join(counted(len(items), noun) for noun, items in sizes.items())}.")

    def conform(self) -> None:
        with _exit_status(most=None):
            book, faults = self._read(), Faults()
            if not (firsts := {type(trade): trade for trade in reversed([*book.labelled.values()])}):
                raise InputError([Fault("the book has no trade to check", "trades")])
            with _analysing(book):
                calibration = calibrate(book)
            market = calibration.market
            warnings = (*book.warnings, *calibration.warnings)
            self._stop_if_strict(warnings)
            _list(warnings, "warning", "yellow", None)
            for kind, trade in reversed(firsts.items()):
                with faults.gather():
                    _console().print(plain(f"{kind.__name__} ({trade.id}): {'; '.join(check_trade(trade, market))}."))
            faults.raise_any()

    def compute(self, out: Path, *, simulate: bool, flows: bool = False) -> None:
        with _exit_status():
            command, analyse = ("run", run_book) if simulate else ("price", price_book)
            self._work(command, out, self._shared_out(analyse), print_summary, ["--flows"] * flows)

    def risk(self, out: Path, risks: Sequence[str], *, adjustments: bool) -> None:
        with _exit_status():
            analyse = partial(sensitivities, risks=list(map(RiskKind, risks or RiskKind)), adjustments=adjustments)
            options = [word for risk in risks for word in ("--only", risk)] + ["--prices-only"] * (not adjustments)
            self._work("risk", out, self._shared_out(analyse), print_risk, options)

    def measure(self, out: Path) -> None:
        with _exit_status():
            self._work("measure", out, measure_book, print_measures)

    def what_if(self, out: Path) -> None:
        with _exit_status():
            self._work("what-if", out, what_if_book, print_what_if)

    def init(self, *, example: bool) -> None:
        from credit_oo.reading import write_template

        with _exit_status():
            if self.path.suffix.lower() != ".xlsx":
                raise InputError(f"{self.path} is not the name of a workbook: end it in .xlsx")
            create_file(self.path, partial(write_template, plugins=self.plugins, example=example))
            _console().print(plain(f"Fill in {self.path}, then run: credit-oo run {self.path} --out results"))

    def demo(self, out: Path) -> None:
        book = self.path
        with _exit_status():
            check_out(out, "run", book, report=self.report)
            if not place_example(book):
                raise InputError(
                    f"{book} exists and is not the example, so it is left alone: "
                    f"give another folder, or run it with `credit-oo run {book} --out {out}`"
                )
            note = f"The example book is in {book}. It is illustrative: every name and quote is invented."
            _console().print(plain(note))
        self.compute(out, simulate=True)
