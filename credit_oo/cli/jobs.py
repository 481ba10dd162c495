"""What each command does: read the book, analyse it, write the results and sum them up."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from attrs import field, frozen
from rich.console import Console

from credit_oo.analysis import (
    Cores,
    StageProgress,
    calibrate,
    check_book,
    cluster,
    measure_book,
    price_book,
    run_book,
    what_if_book,
)
from credit_oo.cli.example_book import place_example
from credit_oo.cli.terminal import (
    StrictError,
    analysing,
    console,
    exit_status,
    list_faults,
    list_warnings,
    progress_bars,
    say,
)
from credit_oo.conformance import check_trade
from credit_oo.core import Fault, Faults, InputError
from credit_oo.portfolio import Book
from credit_oo.reading import read_book, write_template
from credit_oo.reporting import (
    CommandResults,
    Contents,
    Invocation,
    Written,
    check_out,
    counted,
    create_file,
    is_ascii,
    print_measures,
    print_risk,
    print_summary,
    print_what_if,
    write_contents,
)
from credit_oo.risk import RiskKind, sensitivities

Result = TypeVar("Result", bound=CommandResults)


@frozen
class Job:
    """A book's path, and the flags that say how to read it and run it. Each public method is a command."""

    path: Path
    #: The settings to override, each as KEY=VALUE.
    overrides: Sequence[str]
    plugins: Sequence[str]
    #: The address of a Dask cluster to join, or else the number of workers of one to start.
    scheduler: str | None = None
    workers: int | None = None
    #: Whether to write the HTML report and the workbook.
    report: bool = field(default=True, kw_only=True)
    #: Whether a warning stops the command.
    strict: bool = field(default=False, kw_only=True)
    #: Whether CSV files start with a byte-order mark.
    bom: bool = field(default=False, kw_only=True)

    def _stop_if_strict(self, warnings: Sequence[Fault]) -> None:
        """End the command if there are warnings and ``--strict`` was given."""
        if self.strict and warnings:
            raise StrictError(warnings)

    def _read(self) -> Book:
        """Read the book, with the overrides and the plugins."""
        if malformed := [text for text in self.overrides if "=" not in text]:
            raise InputError(f"--set takes KEY=VALUE, not {malformed[0]!r}")
        return read_book(self.path, settings=dict(text.split("=", 1) for text in self.overrides), plugins=self.plugins)

    def _work(
        self,
        command: str,
        out: Path,
        analyse: Callable[..., Result],
        show: Callable[[Result, Console], None],
        options: Sequence[str] = (),
    ) -> None:
        """Read the book, `analyse` it, write the results to `out`, and `show` their summary.

        `options` are the command's own flags, for the run's record.
        """
        flows = "--flows" in options
        check_out(out, command, self.path, flows=flows, report=self.report)
        with progress_bars() as advance:
            advance("Reading", 0)
            book = self._read()
            advance("Reading", 1)
            self._stop_if_strict(book.warnings)  # before the analysis, which takes most of the time
            with analysing(book):
                results = analyse(book, progress=advance)
            self._stop_if_strict(results.warnings)
            advance("Writing", 0)
            written = self._write(Contents(results, flows), out, options)
        list_warnings(results.warnings, record=written.files[-1])
        show(results, console())
        self._describe(written, out)

    def _write(self, contents: Contents, out: Path, options: Sequence[str]) -> Written:
        """Write the results, with a record of how the command line asked for them."""
        invocation = Invocation(self.path, self.plugins, [*options, "--bom"] if self.bom else options)
        try:
            return write_contents(contents, out, report=self.report, bom=self.bom, invocation=invocation)
        except OSError as error:
            raise OSError(f"cannot write to {out}, so nothing there is replaced: {error.strerror or error}") from None

    def _describe(self, written: Written, out: Path) -> None:
        """Say what was written, and what to do with it."""
        lines = [f"Written to {out}: {', '.join(file.name for file in written.files)}"]
        if written.kept:
            lines.append(f"Files that were in the way, and may hold changes of yours, are now in {written.kept}.")
        if not self.bom and not all(is_ascii(file) for file in written.files if file.suffix == ".csv"):
            lines.append("Some names are not plain ASCII. To see them in Excel, open the workbook, or add --bom.")
        lines += (f"Open {file} for the report." for file in written.files if file.suffix == ".html")
        for line in lines:
            say(line)

    def _on_workers(self, analyse: Callable[..., Result]) -> Callable[..., Result]:
        """The analysis, made to run on the workers that the flags ask for: a Dask cluster, or else the cores."""
        if self.scheduler and self.workers:
            raise InputError("give --scheduler to join a cluster, or --workers to start one, and not both")

        def on_workers(book: Book, progress: StageProgress) -> Result:
            if not (self.scheduler or self.workers):
                return analyse(book, progress=progress, workers=Cores())
            with cluster(scheduler=self.scheduler, workers=self.workers) as workers:
                return analyse(book, progress=progress, workers=workers)

        return on_workers

    def check(self, *, assumed: bool) -> None:
        """List every fault and warning of the book, and with `assumed` every default too."""
        with exit_status(most=None):
            book = self._read()
            with analysing(book):
                warnings = check_book(book)
            if assumed:
                list_faults(book.assumed, "assumed")
            self._stop_if_strict(warnings)
            list_faults(warnings, "warning")
            sizes = {"quote": book.quotes, "netting set": book.netting_sets, "trade": book.labelled}
            say(f"No faults: {', '.join(counted(len(items), noun) for noun, items in sizes.items())}.")

    def conform(self) -> None:
        """Run the conformance check on the first trade of each type."""
        with exit_status(most=None):
            book = self._read()
            # Backwards, so that each type's first trade is the one that stays.
            first_of_type = {type(trade): trade for trade in reversed([*book.labelled.values()])}
            if not first_of_type:
                raise InputError([Fault("the book has no trade to check", "trades")])
            with analysing(book):
                calibration = calibrate(book)
            market = calibration.market
            warnings = (*book.warnings, *calibration.warnings)
            self._stop_if_strict(warnings)
            list_faults(warnings, "warning")
            faults = Faults()
            for kind, trade in reversed(first_of_type.items()):
                with faults.gather():
                    say(f"{kind.__name__} ({trade.id}): {'; '.join(check_trade(trade, market))}.")
            faults.raise_any()

    def compute(self, out: Path, *, simulate: bool, flows: bool = False) -> None:
        """Price the book, and with `simulate` run all of it."""
        with exit_status():
            command = "run" if simulate else "price"
            analyse = run_book if simulate else price_book
            options = ["--flows"] if flows else []
            self._work(command, out, self._on_workers(analyse), print_summary, options)

    def risk(self, out: Path, risks: Sequence[str], *, adjustments: bool) -> None:
        """Compute the sensitivities to these kinds of risk, or to all if none is named."""
        with exit_status():
            analyse = partial(sensitivities, risks=list(map(RiskKind, risks or RiskKind)), adjustments=adjustments)
            options = [word for risk in risks for word in ("--only", risk)]
            if not adjustments:
                options.append("--prices-only")
            self._work("risk", out, self._on_workers(analyse), print_risk, options)

    def measure(self, out: Path) -> None:
        """Take every view of each name's credit."""
        with exit_status():
            self._work("measure", out, measure_book, print_measures)

    def what_if(self, out: Path) -> None:
        """Try each of the book's candidate trades."""
        with exit_status():
            self._work("what-if", out, what_if_book, print_what_if)

    def init(self, *, example: bool) -> None:
        """Write a workbook to fill in, empty or with the `example` book."""
        with exit_status():
            if self.path.suffix.lower() != ".xlsx":
                raise InputError(f"{self.path} is not the name of a workbook: end it in .xlsx")
            create_file(self.path, partial(write_template, plugins=self.plugins, example=example))
            say(f"Fill in {self.path}, then run: credit-oo run {self.path} --out results")

    def demo(self, out: Path) -> None:
        """Write the example book, and run it."""
        book = self.path
        with exit_status():
            check_out(out, "run", book, report=self.report)
            if not place_example(book):
                raise InputError(
                    f"{book} exists and is not the example, so it is left alone: "
                    f"give another folder, or run it with `credit-oo run {book} --out {out}`"
                )
            note = f"The example book is in {book}. It is illustrative: every name and quote is invented."
            say(note)
        self.compute(out, simulate=True)
