"""What a command found, as the tables and notes that every kind of file is made from."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property

from attrs import evolve, frozen

from credit_oo.analysis import Measures, Results, WhatIf, view_names
from credit_oo.core import Fault, InputError, Table
from credit_oo.portfolio import Book
from credit_oo.reporting import adjustment_tables, totals
from credit_oo.reporting.measures import MEASURE_NAMES, measure_tables, side_by_side
from credit_oo.reporting.tables import NAMES, result_tables
from credit_oo.risk import Sensitivities

Found = Results | Measures | Sensitivities | WhatIf
#: Every table that each command can write. `price` removes those of an earlier `run`.
TABLE_NAMES = {
    "price": NAMES,
    "run": NAMES,
    "measure": MEASURE_NAMES,
    "risk": ("risk", "risk_by_trade"),
    "what-if": ("what_if",),
}
#: A view can take a fit of its own, so a run's report has those of so many names.
MOST_VIEWED = 50


@frozen(eq=False, slots=False)
class Contents:
    found: Found
    flows: bool = False

    @property
    def book(self) -> Book:
        return self.found.book

    @property
    def command(self) -> str:
        if isinstance(self.found, Results):
            return "price" if self.found.netting_sets is None else "run"
        return {Measures: "measure", Sensitivities: "risk", WhatIf: "what-if"}[type(self.found)]

    @cached_property
    def tables(self) -> Mapping[str, Table]:
        """Each under the name of its CSV file."""
        match found := self.found:
            case Results():
                return result_tables(found, flows=self.flows)
            case Measures():
                return measure_tables(found)
            case Sensitivities():
                return {"risk": found.by_netting_set, "risk_by_trade": found.by_trade}
            case WhatIf():
                return {"what_if": adjustment_tables.what_if(found)}

    @cached_property
    def views(self) -> Measures | InputError:
        """Those of a run's largest names. The run did not need them, so a fault in one must not fail it."""
        assert isinstance(self.found, Results)
        try:
            return view_names(self.book, totals.names_by_loss(self.found)[:MOST_VIEWED])
        except InputError as error:
            return error

    @cached_property
    def assumed(self) -> tuple[Fault, ...]:
        """The reader's defaults, and then the run's own choices."""
        return (*self.book.assumed, *map(Fault, _choices(self.found)))

    @property
    def sheets(self) -> Mapping[str, Table]:
        """The tables, with the answer before them and the report's notes after."""
        found, sheets = self.found, dict(self.tables)
        if isinstance(found, Results):
            if found.netting_sets:
                sheets = {"summary": totals.values(found), **sheets}
            if isinstance(views := self.views, Measures) and views.figures:
                name = "views" if len(views.figures) == len(self.book.names) else f"views of {MOST_VIEWED} largest"
                sheets[name] = side_by_side(views)
        for name, notes in (("warnings", found.warnings), ("assumed", self.assumed)):
            sheets[name] = Table((name,), [(str(each),) for each in notes])
        return sheets


def _choices(found: Found) -> Iterator[str]:
    settings = found.book.settings
    if isinstance(found, Results):
        market = found.calibration.market
        for currency in dict.fromkeys(index.currency for index in market.curves):
            curves = [index for index in market.curves if index.currency == currency]
            with suppress(InputError):  # no trade needed to discount in it
                if len(curves) > 1:
                    chosen = evolve(market, currency=currency).discount_index()
                    yield f"discounting: of its {len(curves)} curves, {currency} uses {chosen.name}"
        if found.simulation and found.simulation.paths != settings.paths:
            yield f"paths: {settings.paths:,} is rounded up to {found.simulation.paths:,}, to make equal batches"
        sets = (found.netting_sets or {}).values()
        if sets and not settings.grid:
            counts = " to ".join(f"{n:,}" for n in sorted({f(len(s.exposure.dates) for s in sets) for f in (min, max)}))
            yield f"time grid: each netting set has dates that suit its payments, {counts} of them"
        if not settings.solver and (solvers := sorted({each.nonlinear.solver for each in sets if each.nonlinear})):
            yield f"solver: the nonlinear value is found by {' or '.join(solvers).replace('_', ' ')}"
    elif not settings.grid and found.book.netting_sets and _simulated(found):
        yield "time grid: each netting set has dates that suit its payments"


def _simulated(found: Measures | Sensitivities | WhatIf) -> bool:
    if isinstance(found, Sensitivities):
        return any(each is not None for each in found.by_netting_set["cva"])
    return isinstance(found, WhatIf)
