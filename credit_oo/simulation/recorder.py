"""Gathers one netting set's profiles as the days go by, and keeps no path."""

import math
from collections.abc import Mapping

import numpy as np

from credit_oo.core.arrays import Floats, Real
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.simulation.brownian import BATCHES
from credit_oo.simulation.capital import RegulatoryExposure
from credit_oo.simulation.exposure import Exposure, Figure, Party, Profile, Tilt
from credit_oo.simulation.ledger import Ledger, Standing
from credit_oo.simulation.margin import Amount
from credit_oo.simulation.paths import Day
from credit_oo.simulation.valuation import Allocate

_OWED = {Party.THEM: Figure.OWED_BY_THEM, Party.US: Figure.OWED_BY_US}
_FUNDED = (Figure.BORROWED, Figure.LENT, Figure.MARGIN_POSTED)


def _wanted(dependent: frozenset[Party]) -> list[tuple[Figure, Tilt]]:
    """Every figure as it is and while both parties survive, and those that a party's hazard rate weighs."""
    wanted = [(figure, Tilt(survivors)) for figure in Figure for survivors in (frozenset(), dependent)]
    for party, figure in _OWED.items():
        for survivors in (dependent, dependent & {party}):
            wanted += [(figure, Tilt(survivors)), *[(figure, Tilt(survivors, party))] * (party in dependent)]
    wanted += [(figure, Tilt(dependent, Party.US)) for figure in _FUNDED if Party.US in dependent]
    return list(dict.fromkeys(wanted))


class Recorder:
    def __init__(self, ledger: Ledger, quantile: float) -> None:
        self.ledger, self._quantile = ledger, quantile
        self._netting_set, self._revaluation, self._grid = ledger.netting_set, ledger.revaluation, ledger.grid
        self._csa, self._dependent = ledger.netting_set.margining, ledger.dependent
        self._regulatory = RegulatoryExposure(ledger.netting_set, ledger.revaluation.market)
        self._same_as = self._duplicates()
        self._wanted = _wanted(frozenset(self._dependent))
        distinct = dict.fromkeys((self._same_as[figure], tilt) for figure, tilt in self._wanted)
        shape = len(ledger.rows), ledger.revaluation.trades
        self._profiles = {key: Profile(np.zeros((shape[0], BATCHES)), np.zeros(shape)) for key in distinct}
        self._pfe, self._ead = np.zeros(shape[0]), np.zeros(shape[0])

    def _duplicates(self) -> dict[Figure, Figure]:
        """Many figures equal another unless the set has certain terms, and are then recorded once."""
        same, csa = {figure: figure for figure in Figure}, self._csa
        for party, plain in ((Party.THEM, Figure.POSITIVE), (Party.US, Figure.NEGATIVE)):
            if party not in self.ledger.contagious:
                same[_OWED[party]] = plain
        if not csa or (csa.rehypothecation and not csa.has_margin):
            same |= {Figure.BORROWED: Figure.POSITIVE, Figure.LENT: Figure.NEGATIVE}
        return same

    def record(self, day: Day) -> None:
        if (standing := self.ledger.visit(day)) is None:
            return
        row, amounts = self.ledger.rows[day.day], self._amounts(standing)
        if not self._regulatory.undeclared:
            state = self._revaluation.state(day)
            ead, fractions = self._regulatory.at(day.time, state, standing.value.values, standing.margin)
            amounts[Figure.EAD] = Amount(ead, [(lambda kernels: np.outer(kernels @ ead, fractions), 1.0)])
            self._ead[row] = ead.mean()
        self._average(amounts, day, row)
        rank = math.ceil(self._quantile * day.paths.count) - 1
        # Zeros would slow the selection down, so it is made before the floor.
        self._pfe[row] = max(np.partition(standing.owed[Party.THEM].values, rank)[rank], 0.0)

    def _amounts(self, standing: Standing) -> dict[Figure, Amount]:
        signed = {Figure.POSITIVE: standing.owed[Party.THEM], Figure.NEGATIVE: standing.owed[Party.US]}
        signed |= {_OWED[party]: standing.owed_at_default[party] for party in self.ledger.contagious}
        if self._same_as[Figure.BORROWED] is Figure.BORROWED:
            signed |= {Figure.BORROWED: standing.cash, Figure.LENT: standing.cash.times(-1.0)}
        amounts = {figure: amount.above_zero() for figure, amount in signed.items()}
        if self._csa:
            amounts[Figure.COLLATERAL] = standing.margin.variation
            if self._csa.has_margin:
                amounts[Figure.MARGIN_POSTED] = standing.margin.posted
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
            cast=self._revaluation.cast,
            pfe=self._pfe,
            profiles=FrozenMap(
                ((figure, tilt), self._profiles[self._same_as[figure], tilt]) for figure, tilt in wanted
            ),
            dependent=frozenset(self._dependent),
            ead=None if undeclared else self._ead,
            maturity=None if undeclared else self._regulatory.maturity(self._grid.days / DAYS_A_YEAR),
            undeclared=undeclared,
        )
