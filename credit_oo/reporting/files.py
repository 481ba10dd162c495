"""Writing results into a folder: which files, under which names, and in the place of which earlier ones.

Besides its tables, every command writes three *companion* files: the report, the workbook and the record. ``price``
and ``run`` always give those their plain names. The other commands are *guests*: if the plain names are taken, they
put their own name first, as in ``risk-report.html``.
"""

import os
import shutil
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from attrs import frozen

from credit_oo.analysis import Results
from credit_oo.core import Fault, InputError
from credit_oo.reporting.contents import TABLE_NAMES, CommandResults, Contents
from credit_oo.reporting.csv_file import write_csv
from credit_oo.reporting.folder import Writer, check_folder, staged, uninterrupted, write_durably
from credit_oo.reporting.locks import folder_lock
from credit_oo.reporting.ownership import COMPANIONS, GUESTS, PAGE, RECORD, WORKBOOK, EarlierRuns, Origin
from credit_oo.reporting.record import Invocation, write_record
from credit_oo.reporting.scratch import Scratch, clear_abandoned
from credit_oo.reporting.tables import PRICED_NAMES

_WHY_NOT_REPLACED = {
    Origin.EDITED: "has been changed since an earlier run wrote it",
    Origin.FOREIGN: "has the name of a result, but no record in the folder shows that a run wrote it",
}


@frozen
class Written:
    """What a run has put in its folder."""

    files: list[Path]
    #: The subfolder with the files that were in the way and may be the user's, if there were any.
    kept: Path | None


def write_results(
    results: CommandResults, folder: str | PathLike[str], *, flows: bool = False, report: bool = True, bom: bool = False
) -> list[Path]:
    """Write each table as a CSV file, then `report.html`, `results.xlsx` and `run.json`.

    The files of an earlier run are replaced, or removed, only once all the new ones are written.

    Parameters
    ----------
    results
        What `run_book`, `price_book`, `measure_book`, `what_if_book` or `sensitivities` returned.
    folder : path
        It is made if it does not exist.
    flows : bool
        Whether to write `flows.csv` too, with every flow of every trade.
    report : bool
        Whether to write the report and the workbook.
    bom : bool
        Whether each CSV file starts with a byte-order mark, which Excel needs to show accented names.

    Returns
    -------
    list of Path
        The files that were written.

    Raises
    ------
    InputError
        If a result would replace a book, or a file that is not as an earlier run wrote it. Nothing is then written.
    """
    if flows and not isinstance(results, Results):
        raise InputError("only the results of run_book and price_book have flows")
    contents = Contents(results, flows)
    check_out(Path(folder), contents.command, flows=flows, report=report)
    return write_contents(contents, Path(folder), report=report, bom=bom).files


class _Naming:
    """The names that a command's files take in a folder, given the runs that are there already."""

    def __init__(self, out: Path, command: str) -> None:
        self.command = command
        self.earlier = EarlierRuns(out)
        owner = self.earlier.plain_named
        is_taken = owner != command and any(os.path.lexists(out / name) for name in COMPANIONS)
        self.prefix = f"{command}-" if command in GUESTS and is_taken else ""
        #: The guest that has the plain names, if it must give them up to `price` or `run`.
        self.displaced = owner if owner in GUESTS and command not in GUESTS else None

    def in_folder(self, name: str) -> str:
        """The name that one of the command's files has in the folder."""
        return self.prefix + name if name in COMPANIONS else name

    def renames(self) -> dict[str, str]:
        """The new name of each file of the displaced guest, by its present one."""
        if not self.displaced:
            return {}
        ours = (name for name in COMPANIONS if self.earlier.origin(name) is Origin.OURS)
        return {name: f"{self.displaced}-{name}" for name in ours}

    def superseded(self) -> list[str]:
        """Every name under which an earlier result is out of date once the command has run. Records come first."""
        guest = self.command if self.command in GUESTS else self.displaced
        prefixes = dict.fromkeys((self.prefix, f"{guest}-" if guest else ""))
        companions = [prefix + name for name in reversed(COMPANIONS) for prefix in prefixes]
        return [*companions, *(f"{table}.csv" for table in TABLE_NAMES[self.command])]


def _possible_files(command: str, *, flows: bool, report: bool) -> list[str]:
    """Every file that the command may write, whatever the book holds."""
    tables = PRICED_NAMES if command == "price" else [name for name in TABLE_NAMES[command] if name != "flows"]
    files = [f"{table}.csv" for table in tables]
    if flows:
        files.append("flows.csv")
    return [*files, *(COMPANIONS if report else [RECORD])]


def check_out(out: Path, command: str, book: Path | None = None, *, flows: bool = False, report: bool = True) -> None:
    """Raise an `InputError` if the command's files in `out` would harm a book, or replace a file that no run wrote.

    What a killed run left in the folder is put right first.
    """
    possible = _possible_files(command, flows=flows, report=report)
    check_folder(out, book)
    if not out.exists():
        return
    with folder_lock(out):
        clear_abandoned(out)
        naming = _Naming(out, command)
        check_folder(out, book, naming.superseded())
        names = [*map(naming.in_folder, possible), *naming.renames().values()]
        origins = {name: naming.earlier.origin(name) for name in names}
    advice = "so it is left alone: move it, delete it, or give the results another folder"
    faults = [
        Fault(f"{out / name} {_WHY_NOT_REPLACED[origin]}, {advice}")
        for name, origin in origins.items()
        if origin in _WHY_NOT_REPLACED
    ]
    if faults:
        raise InputError(faults)


def write_contents(
    contents: Contents, out: Path, *, report: bool, bom: bool = False, invocation: Invocation | None = None
) -> Written:
    """Write the files, or else leave `out` as it was. Call `check_out` before the work that computes the contents."""
    writers: dict[str, Writer] = {
        f"{name}.csv": partial(write_csv, table, bom=bom) for name, table in contents.tables.items()
    }
    if report:  # only these need matplotlib, Jinja and XlsxWriter, which are slow to load
        from credit_oo.reporting.page import write_page
        from credit_oo.reporting.workbook import write_workbook

        writers[PAGE] = partial(write_page, contents)
        writers[WORKBOOK] = partial(write_workbook, contents.sheets, contents.book.market.date)
    writers[RECORD] = partial(write_record, contents, invocation, list(writers))
    with staged(writers, out) as scratch, folder_lock(out), uninterrupted():
        clear_abandoned(out)
        return _put_in_place(scratch, list(writers), _Naming(out, contents.command))


def _put_in_place(scratch: Scratch, names: Sequence[str], naming: _Naming) -> Written:
    """Swap the staged files for the earlier results. The record goes first and comes last.

    A file of the user's that has come into the way since `check_out` is kept, so that the run's work is not lost.
    """
    out = scratch.path.parent
    own_files = [naming.in_folder(name) for name in names]
    for name, own_file in zip(names, own_files, strict=True):
        (scratch.new / name).rename(scratch.new / own_file)
    renames = naming.renames()
    for name, new_name in renames.items():
        write_durably(partial(_copy_with_time, out / name), scratch.new / new_name)
    incoming = [*renames.values(), *own_files]
    replaced = []
    kept = []
    for name in naming.superseded():
        origin = naming.earlier.origin(name)
        if origin is Origin.OURS:
            replaced.append(name)
        elif origin is Origin.DOUBTFUL or (origin is not Origin.ABSENT and name in incoming):
            kept.append(name)
    kept_folder = scratch.swap(incoming, replaced, kept)
    return Written([out / name for name in own_files], kept_folder)


def _copy_with_time(source: Path, target: Path) -> None:
    """Copy a file with its time of change, by which the results of 0.1.0 are told from later edits."""
    shutil.copyfile(source, target)
    status = source.stat()
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))
