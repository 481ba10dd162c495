"""Gathers one netting set's profiles as the days go by, and keeps no path."""

import math
from collections.abc import Mapping

import numpy as np

from credit_oo.core.arrays import Floats, Real
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.simulation.brownian import BATCHES
from credit_oo.simulation.capital import RegulatoryExposure
from credit_oo.simulation.credit import Given
from credit_oo.simulation.exposure import Exposure, Figure, Party, Profile, Tilt
from credit_oo.simulation.grid import Grid
from credit_oo.simulation.margin import Amount, Margin, MarginCalls
from credit_oo.simulation.paths import Day
from credit_oo.simulation.revaluation import Revaluation
from credit_oo.simulation.valuation import Allocate, Valuation

_OWED = {Party.THEM: Figure.OWED_BY_THEM, Party.US: Figure.OWED_BY_US}
_FUNDED = (Figure.BORROWED, Figure.LENT, Figure.MARGIN_POSTED)
_NO_MARGIN = Margin(Amount(0.0), Amount(0.0), Amount(0.0))


def _wanted(dependent: frozenset[Party]) -> list[tuple[Figure, Tilt]]:
    """Every figure as it is and while both parties survive, and those that a party's hazard rate weighs."""
    wanted = [(figure, Tilt(survivors)) for figure in Figure for survivors in (frozenset(), dependent)]
    for party, figure in _OWED.items():
        for survivors in (dependent, dependent & {party}):
            wanted += [(figure, Tilt(survivors)), *[(figure, Tilt(survivors, party))] * (party in dependent)]
    wanted += [(figure, Tilt(dependent, Party.US)) for figure in _FUNDED if Party.US in dependent]
    return list(dict.fromkeys(wanted))


class Recorder:
    def __init__(
        self,
        netting_set: NettingSet,
        own: Counterparty | None,
        revaluation: Revaluation,
        grid: Grid,
        quantile: float,
        *,
        paid: bool,
    ) -> None:
        self._netting_set, self._revaluation, self._grid, self._quantile = netting_set, revaluation, grid, quantile
        self._csa, credit = netting_set.margining, revaluation.credit
        lag = self._csa.mpor_days if self._csa else 0
        self._withheld_days = 0 if paid else lag
        names = {Party.THEM: netting_set.counterparty.name, **({Party.US: own.name} if own else {})}
        self._dependent = {party: name for party, name in names.items() if credit.is_random(name)}
        self._contagious = {party: name for party, name in names.items() if name in credit.contagious}
        self._regulatory = RegulatoryExposure(netting_set, revaluation.market)

        self._rows = {day: row for row, day in enumerate(grid.days.tolist())}
        #: For each day on which margin is called, the exposure days that it serves.
        self._served: dict[int, list[int]] = {}
        for day in self._rows if self._csa else ():
            self._served.setdefault(max(day - lag, 0), []).append(day)
        self.days = self._rows.keys() | self._served.keys()
        self._calls = MarginCalls(self._csa, revaluation) if self._csa else None
        self._margins: dict[int, tuple[Margin, dict[Party, Amount]]] = {}

        self._same_as = self._duplicates()
        self._wanted = _wanted(frozenset(self._dependent))
        distinct = dict.fromkeys((self._same_as[figure], tilt) for figure, tilt in self._wanted)
        shape = len(self._rows), revaluation.trades
        self._profiles = {key: Profile(np.zeros((shape[0], BATCHES)), np.zeros(shape)) for key in distinct}
        self._pfe, self._ead = np.zeros(shape[0]), np.zeros(shape[0])

    def _duplicates(self) -> dict[Figure, Figure]:
        """Many figures equal another unless the set has certain terms, and are then recorded once."""
        same, csa = {figure: figure for figure in Figure}, self._csa
        for party, plain in ((Party.THEM, Figure.POSITIVE), (Party.US, Figure.NEGATIVE)):
            if party not in self._contagious:
                same[_OWED[party]] = plain
        if not csa or (csa.rehypothecation and not csa.has_margin):
            same |= {Figure.BORROWED: Figure.POSITIVE, Figure.LENT: Figure.NEGATIVE}
        return same

    def record(self, day: Day) -> None:
        value = self._revaluation.on(day)
        if self._calls and day.day in self._served:
            margin = self._calls.call(day, value)
            for later in self._served[day.day]:
                linked = {
                    party: self._calls.given(day, value, Given(name, later, ahead=True))
                    for party, name in self._contagious.items()
                }
                self._margins[later] = margin, linked
        if (row := self._rows.get(day.day)) is not None:
            margin, linked = self._margins.pop(day.day, (_NO_MARGIN, {}))
            amounts = self._amounts(day, value, margin, linked)
            if not self._regulatory.undeclared:
                ead, fractions = self._regulatory.at(
                    day.time, self._revaluation.state(day), value.values, margin.received.values
                )
                amounts[Figure.EAD] = Amount(ead, [(lambda kernels: np.outer(kernels @ ead, fractions), 1.0)])
                self._ead[row] = ead.mean()
            self._average(amounts, day, row)
            rank = math.ceil(self._quantile * day.paths.count) - 1
            # Zeros would slow the selection down, so it is made before the floor.
            self._pfe[row] = max(np.partition(self._uncovered, rank)[rank], 0.0)

    def _amounts(
        self, day: Day, value: Valuation, margin: Margin, linked: Mapping[Party, Amount]
    ) -> dict[Figure, Amount]:
        revaluation, withheld, csa = self._revaluation, self._withheld_days, self._csa
        owed = Amount.of(revaluation.on(day, withheld_days=withheld) if withheld else value)

        def beyond_margin(gap: Amount, party: Party) -> Amount:
            gap = gap if party is Party.THEM else gap.times(-1.0)
            return (
                gap.less(margin.received if party is Party.THEM else margin.posted) if csa and csa.has_margin else gap
            )

        gap = owed.less(margin.variation) if csa else owed
        theirs = beyond_margin(gap, Party.THEM)
        self._uncovered = theirs.values
        amounts = {Figure.POSITIVE: theirs.above_zero(), Figure.NEGATIVE: beyond_margin(gap, Party.US).above_zero()}
        for party, name in self._contagious.items():
            after = Amount.of(revaluation.on(day, withheld_days=withheld, given=Given(name, day.day)))
            amounts[_OWED[party]] = beyond_margin(after.less(linked[party]) if csa else after, party).above_zero()
        if csa:
            amounts |= {
                Figure.COLLATERAL: margin.variation,
                **({Figure.MARGIN_POSTED: margin.posted} if csa.has_margin else {}),
            }
            if self._same_as[Figure.BORROWED] is Figure.BORROWED:
                cash = gap if csa.rehypothecation else owed.less(margin.variation.times(margin.variation.values < 0))
                amounts |= {Figure.BORROWED: cash.above_zero(), Figure.LENT: cash.times(-1.0).above_zero()}
        return amounts

    def _average(self, amounts: Mapping[Figure, Amount], day: Day, row: int) -> None:
        count = day.paths.count
        tilts = {party: self._revaluation.credit.tilt(name, day) for party, name in self._dependent.items()}
        kernels: dict[Tilt, Floats] = {}
        requests: dict[Allocate, list[tuple[Profile, Real]]] = {}
        for (figure, tilt), profile in self._profiles.items():
            if figure not in amounts:
                continue
            if tilt not in kernels:
                weights = [tilts[party][0] for party in Party if party in tilt.survivors]
                kernels[tilt] = math.prod(
                    [*weights, tilts[tilt.excess][1]] if tilt.excess else weights, start=day.discount
                )
            kernel, amount = kernels[tilt], amounts[figure]
            profile.batches[row] = (kernel * amount.values).reshape(BATCHES, -1).sum(axis=1) * (BATCHES / count)
            for allocate, scale in amount.terms:
                requests.setdefault(allocate, []).append((profile, scale * kernel))
        for allocate, asked in requests.items():
            for (profile, _), shares in zip(asked, allocate(np.array([kernel for _, kernel in asked])), strict=True):
                profile.shares[row] += shares / count

    def finish(self) -> Exposure:
        if self._csa:
            for profile in self._profiles.values():
                # Thresholds, minimum transfers and fixed amounts belong to no trade, and are spread by size.
                sizes = np.abs(profile.shares) + 1e-200
                left = profile.mean - profile.shares.sum(axis=1)
                profile.shares[:] += left[:, None] * (sizes / sizes.sum(axis=1, keepdims=True))
        for array in (
            self._pfe,
            self._ead,
            *(a for each in self._profiles.values() for a in (each.batches, each.shares)),
        ):
            if not np.isfinite(array).all():
                cause = "its simulated values are not finite: check the models' parameters"
                raise InputError([self._netting_set.fault(cause)])
            array += 0.0  # a negative zero would print as -0.0
            array.flags.writeable = False
        undeclared = tuple(self._regulatory.undeclared)
        wanted = [each for each in self._wanted if each[0] is not Figure.EAD or not undeclared]
        return Exposure(
            netting_set=self._netting_set,
            today=self._revaluation.market.date,
            grid=self._grid,
            pfe=self._pfe,
            profiles=FrozenMap(
                ((figure, tilt), self._profiles[self._same_as[figure], tilt]) for figure, tilt in wanted
            ),
            dependent=frozenset(self._dependent),
            ead=None if undeclared else self._ead,
            maturity=None if undeclared else self._regulatory.add_on.maturity(self._grid.days / DAYS_A_YEAR),
            undeclared=undeclared,
        )
