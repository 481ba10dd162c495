"""Before a trade: what it adds to its netting set's adjustments, and the rate at which it breaks even."""

from collections.abc import Mapping
from datetime import date
from math import fsum

import numpy as np
from attrs import evolve, frozen

from credit_oo.adjustments import KVA, Estimate, raroc_charge
from credit_oo.analysis.exposure import adjustments_for, changes, charges_of, simulation_for
from credit_oo.analysis.run import StageProgress, calibrate, unheard
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Fault, Faults, InputError
from credit_oo.core.fields import replaced
from credit_oo.portfolio import Book, NettingSet, Payments, Settings, Trade
from credit_oo.pricing import Pricer
from credit_oo.simulation import Simulation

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


def what_if(
    trade: Trade, netting_set: NettingSet, simulation: Simulation, settings: Settings | None = None
) -> Increment:
    """Value the set with and without `trade`, on the same paths and dates. `settings` say how it is adjusted."""
    terms, pricer = settings or Settings(), Pricer.of(simulation.market)
    adjustments = adjustments_for(simulation, terms)

    def with_trade(candidate: Trade) -> NettingSet:
        return evolve(netting_set, trades=[*netting_set.trades, candidate])

    exposure = simulation.exposure(with_trade(trade), own=terms.own)
    before = charges_of(adjustments, next(simulation.exposures([netting_set], own=terms.own, like=exposure)))
    added, pv = changes(before, charges_of(adjustments, exposure)), trade.accept(pricer).pv

    def value_at(term: str, level: float) -> float:
        candidate = replaced(trade, **{term: level})
        moved = next(simulation.exposures([with_trade(candidate)], own=terms.own, like=exposure))
        return candidate.accept(pricer).pv + changes(before, charges_of(adjustments, moved))["net"].value

    break_even = None
    if term := _quoted_term(trade, pricer.market.date):
        level, value = float(getattr(trade, term)), pv + added["net"].value
        # The price gives nearly all the slope, and secants then add the adjustments'.
        slope = (replaced(trade, **{term: level + 1e-4}).accept(pricer).pv - pv) / 1e-4
        for _ in range(_MOST_STEPS):
            if not slope:
                break
            if abs(step := -value / slope) < 1e-8:
                break_even = level + step
                break
            found = value_at(term, level := level + step)
            slope, value = (found - value) / step, found
    return Increment(netting_set=netting_set.id, pv=pv, adjustments=FrozenMap(added), break_even=break_even)


@frozen(eq=False, repr=False)
class WhatIf:
    """By candidate, each alone against the book."""

    increments: Mapping[str, Increment]
    warnings: tuple[Fault, ...]
    settings: Settings


def what_if_book(book: Book, progress: StageProgress = unheard) -> WhatIf:
    """Try each of the book's `candidates` in its netting set."""
    if not book.candidates:
        raise InputError([Fault("the book has no such table, with the trades to try", "candidates")])
    calibration, settings = calibrate(book), book.settings
    simulation, sets = simulation_for(calibration.market, settings), {each.id: each for each in book.netting_sets}
    increments, faults, warnings = {}, Faults(), [*book.warnings, *calibration.warnings]
    for place, (holder, trade) in enumerate(book.candidates, 1):
        with faults.gather():
            try:
                increments[trade.id or f"#{place}"] = what_if(trade, sets[holder], simulation, settings)
            except InputError as error:
                ours = ((each, each.table == "trades" and each.subject == trade.id) for each in error.faults)
                raise InputError(evolve(each, table="candidates") if mine else each for each, mine in ours) from None
        progress("Trying candidates", 1 / len(book.candidates))
    faults.raise_any()
    if undeclared := [label for label, each in increments.items() if "kva" not in each.adjustments]:
        cause = "a trade has no regulatory class, so there is no KVA, and the value leaves it out"
        warnings += (Fault(cause, "candidates", subject=label) for label in undeclared)
    elif settings.expected_pnl is not None:
        increments = _with_raroc(increments, book, simulation, settings.expected_pnl)
    return WhatIf(FrozenMap(increments), tuple(warnings), settings)


def _with_raroc(
    increments: Mapping[str, Increment], book: Book, simulation: Simulation, pnl: float
) -> dict[str, Increment]:
    """KVA is the hurdle rate times lifetime capital, so it serves as the measure of capital."""
    settings = book.settings
    kva = KVA(simulation, own=settings.own, capital_ratio=settings.capital_ratio, hurdle_rate=settings.hurdle_rate)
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
