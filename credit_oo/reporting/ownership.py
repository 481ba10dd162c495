"""Which files in a folder an earlier run wrote, and so may be replaced.

A run's record lists the SHA-256 of each of its files. A file is the run's only while it still has that digest.
The records of version 0.1.0 have no such list, so their files are known by their form and their age.
"""

import os
from collections.abc import Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any

from credit_oo.reporting.contents import TABLE_NAMES
from credit_oo.reporting.record import checksum, file_digest, read_record
from credit_oo.reporting.tables import PRICED_NAMES

PAGE = "report.html"
WORKBOOK = "results.xlsx"
RECORD = "run.json"
#: The files that every command writes beside its tables.
COMPANIONS = (PAGE, WORKBOOK, RECORD)
#: The commands that use the companions' plain names while no other has them, and otherwise put their own name first.
GUESTS = ("measure", "risk", "what-if")

#: How each table of 0.1.0 begins. A plugin's adjustments may add columns after these.
_RELEASED_HEADERS = {
    "prices": "id,pv,accrued,par_rate,upfront,credit_spread",
    "survival": "name,date,survival,hazard,measure",
    "curves": "curve,date,discount,zero,forward",
    "residuals": "curve,instrument,tenor,pillar,quote,fitted,residual",
    "parameters": "model,name,parameter,value",
    "event_pnl": "scenario,id,pnl,kind",
    "scenario_pnl": "scenario,name,pnl",
    "migration_pnl": "name,rating,pnl",
    "rating_chain": "from,to,one_year,rate,one_year_from_rates,five_years",
    "rating_estimates": "estimator,from,to,moves,exposure,estimate,lower,upper",
    "flows": "id,leg,start,end,date,amount,weight,discount,pv,currency,fx",
    "exposure": "netting_set,date,epe,ene,pfe,epe_stderr,ene_stderr",
    "xva": "netting_set,pv,cva,dva,fca,fba,colva,mva,kva,treasury,value,cva_stderr",
    "xva_by_trade": "id,netting_set,pv,cva,dva,fca,fba,colva,mva,kva,treasury",
    "capital": "netting_set,date,ead,capital,default_capital,cva_capital",
    "funding": "netting_set,fca_credit,mva_credit,treasury_dva,fba_credit,treasury_cva",
    "event_xva": "scenario,netting_set,cva,dva,fca,fba,colva,mva,kva,treasury",
    "portfolio_loss": "name,quantile,expected_loss,var,expected_shortfall,var_stderr,expected_shortfall_stderr",
    "loss_distribution": "quantile,loss,stderr",
    "risk": "netting_set,risk,name,instrument,tenor,bump,pv,cva,dva,fva",
    "risk_by_trade": "id,risk,name,instrument,tenor,bump,pv",
    "what_if": "id,netting_set,pv,cva,dva,fca,fba,colva,mva,kva,treasury",
    "measures": "name,cds_spread_5y,actuarial_spread_5y,immediate_intensity,expected_time_to_default",
    "view_curves": "name,view,date,survival,hazard,intensity,measure",
    "bond_fits": "name,maturity,coupon,quote,fitted,error",
    "view_parameters": "model,name,parameter,value",
    "rank_correlations": "first,second,names,correlation",
    "spread_regressions": "probability,names,intercept,slope,r_squared,intercept_stderr,slope_stderr,risk_premium",
}
#: How the report of 0.1.0 ends.
_RELEASED_FOOTER = b"run.json has what it takes to repeat this run.</footer>"


class Origin(Enum):
    """Where the file with a result's name came from."""

    ABSENT = auto()
    #: An earlier run wrote it, and it has not changed.
    OURS = auto()
    #: Version 0.1.0 wrote it, but it is newer than its record: it was either edited or copied.
    DOUBTFUL = auto()
    #: An earlier run wrote a file of this name, with other contents.
    EDITED = auto()
    #: No run is known to have written it. So it is with every link and folder.
    FOREIGN = auto()


class EarlierRuns:
    """The runs that have left their records in a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        #: By the prefix of the record's name.
        self._records: dict[str, Mapping[str, Any]] = {}
        for prefix in ("", *(f"{guest}-" for guest in GUESTS)):
            record = read_record(folder / (prefix + RECORD))
            if record and prefix in ("", f"{record['command']}-"):
                self._records[prefix] = record

    @property
    def plain_named(self) -> str | None:
        """The command whose record is `run.json`, with no prefix."""
        return self._records[""]["command"] if "" in self._records else None

    def origin(self, name: str) -> Origin:
        """Where the folder's file of this name came from."""
        path = self._folder / name
        if not os.path.lexists(path):
            return Origin.ABSENT
        if path.is_symlink() or not path.is_file():
            return Origin.FOREIGN
        verdicts = {self._origin_by_record(path, prefix) for prefix in self._records}
        for origin in (Origin.OURS, Origin.DOUBTFUL, Origin.EDITED):
            if origin in verdicts:
                return origin
        return Origin.FOREIGN

    def _origin_by_record(self, path: Path, prefix: str) -> Origin:
        """What one record says of a file."""
        record = self._records[prefix]
        # A record lists its companions without their prefix, which changes as commands come to share the folder.
        listed_names = {prefix + name: name for name in COMPANIONS}
        listed_names |= {f"{table}.csv": f"{table}.csv" for table in TABLE_NAMES[record["command"]]}
        name = listed_names.get(path.name)
        if name is None:
            return Origin.FOREIGN
        if "files" not in record:
            if not (_was_asked_for(record, name) and _has_released_form(path, name)):
                return Origin.FOREIGN
            # The record was written after every other file.
            recorded_at = (self._folder / (prefix + RECORD)).stat().st_mtime_ns
            return Origin.OURS if path.stat().st_mtime_ns <= recorded_at else Origin.DOUBTFUL
        if name == RECORD:
            return Origin.OURS if record.get("checksum") == checksum(record) else Origin.EDITED
        if name not in record["files"]:
            return Origin.FOREIGN
        return Origin.OURS if record["files"][name] == file_digest(path) else Origin.EDITED


def _was_asked_for(record: Mapping[str, Any], name: str) -> bool:
    """Whether the run of this record, of version 0.1.0, could have written the file of this name."""
    if name == "flows.csv":
        # A call from Python records no arguments.
        return not isinstance(record["arguments"], list) or "--flows" in record["arguments"]
    if record["command"] == "price":
        return name in COMPANIONS or name.removesuffix(".csv") in PRICED_NAMES
    return True


def _has_released_form(path: Path, name: str) -> bool:
    """Whether the file looks as the result of this name did in version 0.1.0."""
    if name == RECORD:
        return True
    if name == PAGE:
        return _RELEASED_FOOTER in path.read_bytes()
    if name == WORKBOOK:
        return sheet_names(path)[-2:] == ["warnings", "assumed"]
    header = _RELEASED_HEADERS.get(path.stem, "").encode()
    with path.open("rb") as file:
        return bool(header) and file.read(len(header)) == header


def sheet_names(path: Path) -> list[str]:
    """The names of a workbook's sheets, or none if the file is not a workbook."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file).sheet_names
    except CalamineError:
        return []
