"""Writing the results."""

import csv
import tempfile
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from credit_oo.analysis import Measures, Results, WhatIf
from credit_oo.core.containers import Table
from credit_oo.reporting import adjustment_tables
from credit_oo.reporting.measures import MEASURE_NAMES, measure_tables
from credit_oo.reporting.tables import NAMES, result_tables
from credit_oo.risk import Sensitivities


def write_results(results: Results, folder: str | PathLike[str], *, flows: bool = False) -> list[Path]:
    """Write each table as a CSV file, at full precision, and give their paths.

    The files of an earlier run are replaced, or removed, only once all the new ones are written.
    """
    return _write(result_tables(results, flows=flows), NAMES, Path(folder))


def write_measures(measures: Measures, folder: str | PathLike[str]) -> list[Path]:
    """The same for the measures. Their files can share a folder with a run's."""
    return _write(measure_tables(measures), MEASURE_NAMES, Path(folder))


def write_what_if(found: WhatIf, folder: str | PathLike[str]) -> list[Path]:
    return _write({"what_if": adjustment_tables.what_if(found)}, ["what_if"], Path(folder))


def write_risk(found: Sensitivities, folder: str | PathLike[str]) -> list[Path]:
    tables = {"risk": found.by_netting_set, "risk_by_trade": found.by_trade}
    return _write(tables, list(tables), Path(folder))


def _write(tables: Mapping[str, Table], names: Iterable[str], out: Path) -> list[Path]:
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".writing-") as scratch:
        for name, table in tables.items():
            with Path(scratch, name).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, lineterminator="\n").writerows([table.columns, *table.rows])
        for name in names:
            if name in tables:
                Path(scratch, name).replace(out / f"{name}.csv")
            else:
                (out / f"{name}.csv").unlink(missing_ok=True)
    return [out / f"{name}.csv" for name in tables]
