"""The commands and their flags. The work is imported only when one runs, so that `--help` is quick."""

import atexit
import gc
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from credit_oo._version import __version__

if TYPE_CHECKING:
    from credit_oo.cli.jobs import Job

app = typer.Typer(
    help="Prices, exposure, valuation adjustments and credit events, from a book of quotes and trades.",
    epilog="Exit status: 0 done, 2 the input is at fault or --strict met a warning, 130 interrupted, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

BookPath = Annotated[Path, typer.Argument(metavar="BOOK", help="A folder of CSV tables, or an .xlsx workbook.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting. Repeat it for more."),
]
Plugins = Annotated[
    list[str] | None,
    typer.Option(
        "--plugin", metavar="MODULE", help="A module or a .py file with your own classes. Repeat it for more."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Share the netting sets out on this Dask cluster.")
]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Start a Dask cluster of N workers on loopback.")
]
Flows = Annotated[bool, typer.Option("--flows", help="Also write flows.csv, with every flow of every trade.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the HTML report and the workbook.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Treat warnings as errors: exit with status 2, and write no results.")
]
Bom = Annotated[
    bool, typer.Option("--bom", help="Start each CSV file with a byte-order mark, so that Excel shows accented names.")
]


def _show_version(asked: bool) -> None:
    """Print the version and exit, if ``--version`` was given."""
    if asked:
        typer.echo(f"credit-oo {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass  # it only carries the options that come before any command


def _job(
    book: Path,
    overrides: list[str] | None,
    plugins: list[str] | None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    no_report: bool = False,
    strict: bool = False,
    bom: bool = False,
) -> "Job":
    """Tune the process for a run, load the numerical code, and give the job that the flags describe."""
    # Threads only slow matrix products this small, and each core has a process. This must be set before numpy loads.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Loading and reading make many objects that last, and the collector would keep going over them.
    gc.set_threshold(200_000, 20, 100)
    # It would go over them all again as Python ends, which is a tenth of a short run.
    atexit.register(gc.freeze)
    from credit_oo.cli.jobs import Job

    return Job(book, overrides or [], plugins or [], scheduler, workers, report=not no_report, strict=strict, bom=bom)


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path("credit-oo-demo"),
    overrides: Overrides = None,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """Write the example book to DIR/book, and run it into DIR/results."""
    job = _job(folder / "book", overrides, None, no_report=no_report, strict=strict, bom=bom)
    job.demo(folder / "results")


@app.command()
def init(
    workbook: Annotated[Path, typer.Argument(metavar="[FILE]", help="It must not exist yet.")] = Path("book.xlsx"),
    example: Annotated[bool, typer.Option("--example", help="Fill it with the example book.")] = False,
    plugins: Plugins = None,
) -> None:
    """Write a workbook to fill in, with notes and drop-down lists."""
    job = _job(workbook, None, plugins)
    job.init(example=example)


@app.command()
def check(
    book: BookPath,
    overrides: Overrides = None,
    plugins: Plugins = None,
    assumed: Annotated[
        bool, typer.Option("--assumed", help="Also list every default that stands in for a blank.")
    ] = False,
    strict: Strict = False,
) -> None:
    """List every fault in the book. Simulates and writes nothing."""
    job = _job(book, overrides, plugins, strict=strict)
    job.check(assumed=assumed)


@app.command()
def price(
    book: BookPath,
    out: Out,
    overrides: Overrides = None,
    plugins: Plugins = None,
    flows: Flows = False,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """Calibrate the curves, price the trades and apply the events, with no simulation."""
    job = _job(book, overrides, plugins, no_report=no_report, strict=strict, bom=bom)
    job.compute(out, simulate=False, flows=flows)


@app.command()
def run(
    book: BookPath,
    out: Out,
    overrides: Overrides = None,
    plugins: Plugins = None,
    flows: Flows = False,
    scheduler: Scheduler = None,
    workers: WorkerCount = None,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """All of price, then exposure, every adjustment, and the portfolio's credit loss."""
    job = _job(
        book, overrides, plugins, scheduler=scheduler, workers=workers, no_report=no_report, strict=strict, bom=bom
    )
    job.compute(out, simulate=True, flows=flows)


@app.command()
def risk(
    book: BookPath,
    out: Out,
    overrides: Overrides = None,
    plugins: Plugins = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="RISK", help="rate, credit, recovery, spot, volatility or jump_to_default."),
    ] = None,
    prices_only: Annotated[bool, typer.Option("--prices-only", help="Leave out the adjustments.")] = False,
    scheduler: Scheduler = None,
    workers: WorkerCount = None,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """Sensitivities of price, CVA, DVA and FVA to each quote, and the jump to default."""
    job = _job(
        book, overrides, plugins, scheduler=scheduler, workers=workers, no_report=no_report, strict=strict, bom=bom
    )
    job.risk(out, only or [], adjustments=not prices_only)


@app.command()
def measure(
    book: BookPath,
    out: Out,
    overrides: Overrides = None,
    plugins: Plugins = None,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """Show each name's credit as CDS, bonds, equity, accounts and ratings see it. Needs no trades."""
    job = _job(book, overrides, plugins, no_report=no_report, strict=strict, bom=bom)
    job.measure(out)


@app.command("what-if")
def what_if(
    book: BookPath,
    out: Out,
    overrides: Overrides = None,
    plugins: Plugins = None,
    no_report: NoReport = False,
    strict: Strict = False,
    bom: Bom = False,
) -> None:
    """Try each trade of the candidates table: what it adds to the adjustments, and its break-even rate."""
    job = _job(book, overrides, plugins, no_report=no_report, strict=strict, bom=bom)
    job.what_if(out)


@app.command()
def conform(book: BookPath, overrides: Overrides = None, plugins: Plugins = None, strict: Strict = False) -> None:
    """Run the conformance check on the first trade of each type in the book."""
    job = _job(book, overrides, plugins, strict=strict)
    job.conform()
