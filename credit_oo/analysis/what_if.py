"""Before a trade: what it adds to its netting set's adjustments, and the rate at which it breaks even."""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from math import fsum

import numpy as np
from attrs import evolve, frozen

from credit_oo.adjustments import Estimate, raroc_charge
from credit_oo.analysis.display import Displayed
from credit_oo.analysis.exposure import Charges, adjustments_for, changes, charges_of, simulation_for
from credit_oo.analysis.run import StageProgress, adjustment_warnings, calibrate, if_ended, input_warnings, unheard
from credit_oo.analysis.standard_errors import volatility_warnings
from credit_oo.core import Fault, Faults, FrozenMap, InputError, replaced
from credit_oo.portfolio import Book, NettingSet, Payments, Settings, Trade
from credit_oo.pricing import Pricer
from credit_oo.simulation import Exposure, IncrementalCache, Simulation

#: The terms that can be solved for, in order of preference.
_QUOTED_TERMS = ("rate", "spread")
_MOST_STEPS = 12


@frozen(kw_only=True, eq=False)
class Increment:
    """What one more trade brings."""

    netting_set: str
    pv: float
    #: The change in each adjustment, and in their `"net"` sum with signs.
    adjustments: Mapping[str, Estimate]
    #: The trade's rate, or else its spread, at which `value` is zero. Absent if there is none, as for a bond.
    break_even: float | None
    #: What keeps the book's RAROC where it was, if its expected PnL was given.
    raroc_charge: float | None = None
    #: Those of the trade's price, and any that the standard errors cannot be trusted.
    warnings: tuple[Fault, ...] = ()

    @property
    def value(self) -> float:
        """The premium at which the trade breaks even as it stands."""
        return self.pv + self.adjustments["net"].value


def _quoted_term(trade: Trade, today: date) -> str | None:
    """One that repays a principal is bought at a price, so no rate makes it fair at none."""
    payments = (leg for each in trade.legs(today) if type(leg := each.innermost) is Payments)
    if any(leg.amounts[leg.dates > np.datetime64(today)].sum() for leg in payments):
        return None
    return next((each for each in _QUOTED_TERMS if getattr(trade, each, None) is not None), None)


class SimulatedSet:
    """A netting set that has been simulated, and keeps its values for trying one trade after another.

    `settings` say how it is adjusted.
    """

    def __init__(self, netting_set: NettingSet, simulation: Simulation, settings: Settings | None = None) -> None:
        terms, self._id, self._pricer = settings or Settings(), netting_set.id, Pricer.of(simulation.market)
        self._adjustments, self._kept = (
            adjustments_for(simulation, terms),
            IncrementalCache(netting_set, simulation, terms.own),
        )
        self._before: tuple[Exposure, Charges] | None = None

    def add(self, trade: Trade, *, break_even: bool = False) -> Increment:
        """Value the set with and without `trade`, on the same paths and dates. `break_even` takes a few more such."""
        exposure, price = self._kept.with_trade(trade), trade.accept(self._pricer)
        added, term = self._changes(exposure), _quoted_term(trade, self._pricer.market.date) if break_even else None
        rate = self._break_even(trade, term, price.pv + added["net"].value, exposure) if term else None
        return Increment(
            netting_set=self._id,
            pv=price.pv,
            adjustments=FrozenMap(added),
            break_even=rate,
            warnings=(*price.warnings, *if_ended(trade, price), *volatility_warnings(exposure)),
        )

    def _changes(self, exposure: Exposure) -> dict[str, Estimate]:
        alone = self._kept.alone(exposure)
        if not self._before or self._before[0] is not alone:
            self._before = alone, charges_of(self._adjustments, alone)
        return changes(self._before[1], charges_of(self._adjustments, exposure))

    def _break_even(self, trade: Trade, term: str, value: float, like: Exposure) -> float | None:
        level = float(getattr(trade, term))
        # The price gives nearly all the slope, and secants then add the adjustments'.
        slope = (replaced(trade, **{term: level + 1e-4}).accept(self._pricer).pv - trade.accept(self._pricer).pv) / 1e-4
        for _ in range(_MOST_STEPS):
            if not slope:
                break
            if abs(step := -value / slope) < 1e-8:
                return level + step
            trial = replaced(trade, **{term: (level := level + step)})
            found = trial.accept(self._pricer).pv + self._changes(self._kept.with_trade(trial, like))["net"].value
            slope, value = (found - value) / step, found
        return None


def what_if(
    trade: Trade, netting_set: NettingSet, simulation: Simulation, settings: Settings | None = None
) -> Increment:
    """What one trade adds to a netting set, and its break-even rate. For several, keep a `SimulatedSet`."""
    return SimulatedSet(netting_set, simulation, settings).add(trade, break_even=True)


@frozen(eq=False, repr=False)
class WhatIf(Displayed):
    """By candidate, each alone against the book."""

    increments: Mapping[str, Increment]
    warnings: tuple[Fault, ...]
    book: Book


def what_if_book(book: Book, *, progress: StageProgress = unheard) -> WhatIf:
    """Try each of the book's `candidates` in its netting set."""
    if not book.candidates:
        raise InputError([Fault("the book has no such table, with the trades to try", "candidates")])
    calibration, settings = calibrate(book), book.settings
    simulation, sets = simulation_for(calibration.market, settings), {each.id: each for each in book.netting_sets}
    increments, faults = {}, Faults()
    warnings = [*input_warnings(book, calibration), *adjustment_warnings(book, calibration.market, candidates=True)]
    simulated = lru_cache(maxsize=1)(lambda holder: SimulatedSet(sets[holder], simulation, settings))
    for place, (holder, trade) in enumerate(book.candidates, 1):
        with faults.gather():
            try:
                increment = increments[trade.id or f"#{place}"] = simulated(holder).add(trade, break_even=True)
            except InputError as error:
                raise InputError(_as_candidate(fault, trade) for fault in error.faults) from None
            warnings += (_as_candidate(warning, trade) for warning in increment.warnings)
        progress("Trying candidates", 1 / len(book.candidates))
    faults.raise_any()
    # An increment is measured against the set's own trades, so a doubt about their prices is a doubt about it.
    for holder in dict.fromkeys(holder for holder, _ in book.candidates):
        warnings += sets[holder].accept(Pricer.of(calibration.market)).warnings
    if undeclared := [label for label, each in increments.items() if "kva" not in each.adjustments]:
        cause = "a trade has no regulatory class, so there is no KVA, and the value leaves it out"
        warnings += (Fault(cause, "candidates", subject=label) for label in undeclared)
    elif settings.expected_pnl is not None:
        increments = _with_raroc(increments, book, simulation, settings.expected_pnl)
    return WhatIf(FrozenMap(increments), tuple(dict.fromkeys(warnings)), book)


def _as_candidate(fault: Fault, candidate: Trade) -> Fault:
    """A fault at its row of `candidates`, if it is that candidate's. A trade takes itself to be in `trades`."""
    is_its_own = fault.table == "trades" and fault.subject == candidate.id
    return evolve(fault, table="candidates") if is_its_own else fault


def _with_raroc(
    increments: Mapping[str, Increment], book: Book, simulation: Simulation, pnl: float
) -> dict[str, Increment]:
    """KVA is the hurdle rate times lifetime capital, so it serves as the measure of capital."""
    settings = book.settings
    kva = adjustments_for(simulation, settings)["kva"]
    if not (capital := book.accept(kva).value):
        raise InputError(
            [Fault("the book's KVA is zero, so it has no RAROC to keep", "settings", subject="expected_pnl")]
        )

    def charge(each: Increment) -> float:
        added = each.adjustments["kva"].value
        return float(
            raroc_charge(expected_pnl=pnl, capital=capital, added_pnl=fsum([each.value, added]), added_capital=added)
        )

    return {label: evolve(each, raroc_charge=charge(each)) for label, each in increments.items()}
