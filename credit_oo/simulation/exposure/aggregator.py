"""Gathers one netting set's profiles as the days go by, and keeps no path."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from credit_oo.core import Floats, FrozenMap, InputError, Progress, Real, silent
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.simulation.collateral.account import CollateralAccount, CollateralisedPosition
from credit_oo.simulation.collateral.margin import Amount
from credit_oo.simulation.draws.brownian import BATCHES
from credit_oo.simulation.exposure.capital import RegulatoryExposure
from credit_oo.simulation.exposure.profiles import Exposure, Figure, Party, Profile, SurvivalWeighting
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.valuation.valuation import Allocate

_OWED = {Party.THEM: Figure.OWED_BY_THEM, Party.US: Figure.OWED_BY_US}
_FUNDED = (Figure.BORROWED, Figure.LENT, Figure.MARGIN_POSTED)
#: The figures that can be below zero. Of any other, only the positive part counts.
_SIGNED = (Figure.COLLATERAL, Figure.MARGIN_POSTED, Figure.EAD)


def _wanted(dependent: frozenset[Party], unilateral: Iterable[Party]) -> list[tuple[Figure, SurvivalWeighting]]:
    """Every figure as it is and while both parties survive, and those that a party's hazard rate weighs.

    Each `unilateral` party also has every figure while it alone is known to survive.
    """
    wanted = [(figure, SurvivalWeighting(survivors)) for figure in Figure for survivors in (frozenset(), dependent)]
    for party, figure in _OWED.items():
        for survivors in (dependent, dependent & {party}):
            wanted += [
                (figure, SurvivalWeighting(survivors)),
                *[(figure, SurvivalWeighting(survivors, party))] * (party in dependent),
            ]
    wanted += [(figure, SurvivalWeighting(dependent, Party.US)) for figure in _FUNDED if Party.US in dependent]
    for party in unilateral:
        survivors = dependent & {party}
        wanted += [(figure, SurvivalWeighting(survivors, None, party)) for figure in Figure]
        if party in dependent:
            wanted.append((_OWED[party], SurvivalWeighting(survivors, party, party)))
    return list(dict.fromkeys(wanted))


def _positive_quantile(values: Floats, quantile: float, weights: Floats | None = None) -> float:
    """The quantile of the values' positive part, over paths that have these `weights` or else are equally likely."""
    if weights is not None:
        order = values.argsort()
        below = weights[order].cumsum()
        return max(float(values[order[below.searchsorted(quantile * below[-1])]]), 0.0)
    # A sample gives a level that the quantile is almost surely above, so that few values need be put in order.
    rank, sample = math.ceil(quantile * len(values)) - 1, np.sort(values[:: max(len(values) // 128, 1)])
    for level in (max(sample[max(int((quantile - 0.1) * len(sample)), 0)], 0.0), 0.0):
        above = values.compress(values > level)
        if (place := rank - len(values) + len(above)) >= 0:
            return float(np.partition(above, place)[place])
    return 0.0


class ExposureAggregator:
    """Shares go by `labels`, one for each that the revaluation allocates to, or none to save the time.

    With no `quantile` there is no PFE, and with no `capital` no SA-CCR exposure.
    """

    def __init__(
        self, account: CollateralAccount, labels: Sequence[str], quantile: float | None = None, *, capital: bool = True
    ) -> None:
        self.account, self._labels, self._quantile = account, labels, quantile
        self._netting_set, self._revaluation, self._grid = account.netting_set, account.revaluation, account.grid
        self._csa, self._dependent = account.netting_set.margining, account.dependent
        market, times = account.revaluation.market, account.grid.days / DAYS_A_YEAR
        regulatory = RegulatoryExposure(account.netting_set, market, times) if capital else None
        self._undeclared = tuple(regulatory.undeclared) if regulatory else ()
        self._regulatory = None if self._undeclared else regulatory
        self._same_as = self._duplicates()
        csa = account.netting_set.csa
        needed = {Figure.EAD: self._regulatory, Figure.COLLATERAL_POSTED: csa and csa.posted_spread is not None}
        self._unilateral = account.unilateral()
        wanted = _wanted(frozenset(self._dependent), self._unilateral)
        self._wanted = [(figure, tilt) for figure, tilt in wanted if needed.get(figure, True)]
        distinct = dict.fromkeys((self._same_as[figure], tilt) for figure, tilt in self._wanted)
        shape = len(account.rows), len(labels)
        self._profiles = {key: Profile(np.zeros((shape[0], BATCHES)), np.zeros(shape)) for key in distinct}
        self._pfe, self._ead = np.zeros(shape[0]), np.zeros(shape[0])

    def _duplicates(self) -> dict[Figure, Figure]:
        """Many figures equal another unless the set has certain terms, and are then recorded once."""
        same, csa = {figure: figure for figure in Figure}, self._csa
        for party, plain in ((Party.THEM, Figure.POSITIVE), (Party.US, Figure.NEGATIVE)):
            if party not in self.account.contagious:
                same[_OWED[party]] = plain
        if not csa or (csa.rehypothecation and not csa.has_margin):
            same |= {Figure.BORROWED: Figure.POSITIVE, Figure.LENT: Figure.NEGATIVE}
        return same

    def record(self, day: SimulatedState) -> None:
        day = day.on(self._revaluation.paths)
        for party, account in self._unilateral.items():
            if position := account.visit(day):
                self._average(self._amounts(position, day), day, party)
        if (position := self.account.visit(day)) is None:
            return
        row, amounts = self.account.rows[day.day], self._amounts(position, day)
        self._average(amounts, day, None)
        if self._regulatory:
            self._ead[row] = np.average(amounts[Figure.EAD].values, weights=day.weights)
        if self._quantile:
            self._pfe[row] = _positive_quantile(position.owed[Party.THEM].values, self._quantile, day.weights)

    def _amounts(self, position: CollateralisedPosition, day: SimulatedState) -> dict[Figure, Amount]:
        amounts = {Figure.POSITIVE: position.owed[Party.THEM], Figure.NEGATIVE: position.owed[Party.US]}
        amounts |= {_OWED[party]: position.owed_at_default[party] for party in self.account.contagious}
        if self._same_as[Figure.BORROWED] is Figure.BORROWED:
            amounts |= {Figure.BORROWED: position.cash, Figure.LENT: position.cash.times(-1.0)}
        if self._csa:
            amounts[Figure.COLLATERAL] = position.margin.variation
            if self._csa.posted_spread is not None:
                amounts[Figure.COLLATERAL_POSTED] = position.margin.variation.times(-1.0)
            if self._csa.has_margin:
                amounts[Figure.MARGIN_POSTED] = position.margin.posted
        if self._regulatory:
            row, state = self.account.rows[day.day], self._revaluation.state(day)
            ead, fractions = self._regulatory.at(row, state, position.value.values, position.margin)
            amounts[Figure.EAD] = Amount(ead, [(lambda path_weights: (path_weights @ ead)[:, None] * fractions, 1.0)])
        return amounts

    def _average(self, amounts: Mapping[Figure, Amount], day: SimulatedState, unilateral: Party | None) -> None:
        row, count = self.account.rows[day.day], day.paths.count
        tilts = {party: self._revaluation.credit.tilt(name, day) for party, name in self._dependent.items()}
        path_weights: dict[SurvivalWeighting, Floats] = {}
        requests: dict[Allocate, list[tuple[Profile, Real, Floats]]] = {}
        for (figure, tilt), profile in self._profiles.items():
            if tilt.unilateral is not unilateral or (amount := amounts.get(figure)) is None:
                continue
            if tilt not in path_weights:
                weights = [tilts[party][0] for party in Party if party in tilt.survivors]
                path_weights[tilt] = math.prod(
                    [*weights, tilts[tilt.excess][1]] if tilt.excess else weights, start=day.deflator
                )
            values = amount.values if np.ndim(amount.values) else np.full(count, amount.values)
            kernel = path_weights[tilt] if figure in _SIGNED else path_weights[tilt] * (values > 0)
            profile.batches[row] = np.vecdot(kernel.reshape(BATCHES, -1), values.reshape(BATCHES, -1)) * (
                BATCHES / count
            )
            for allocate, scale in amount.terms if self._labels else ():
                requests.setdefault(allocate, []).append((profile, scale, kernel))
        for allocate, asked in requests.items():
            weighted = np.empty((len(asked), count))
            for out, (_, scale, kernel) in zip(weighted, asked, strict=True):
                np.multiply(kernel, scale, out=out)
            for (profile, *_), shares in zip(asked, allocate(weighted) / count, strict=True):
                profile.shares[row] += shares

    def complete_shares(self, profile: Profile) -> None:
        """Thresholds, minimum transfers and fixed amounts belong to no trade, and are spread by size."""
        if self._csa:
            sizes = np.abs(profile.shares) + 1e-200
            left = profile.mean - profile.shares.sum(axis=1)
            profile.shares[:] += left[:, None] * (sizes / sizes.sum(axis=1, keepdims=True))

    def finish(self) -> Exposure:
        for profile in self._profiles.values():
            self.complete_shares(profile)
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
        return Exposure(
            netting_set=self._netting_set,
            today=self._revaluation.market.date,
            grid=self._grid,
            risk_factors=self._revaluation.risk_factors,
            sampling=self._revaluation.sampling,
            labels=self._labels,
            pfe=self._pfe if self._quantile else None,
            profiles=FrozenMap(
                ((figure, tilt), self._profiles[self._same_as[figure], tilt]) for figure, tilt in self._wanted
            ),
            dependent=frozenset(self._dependent),
            unilateral=frozenset(self._unilateral),
            ead=self._ead if self._regulatory else None,
            maturity=self._regulatory.maturity() if self._regulatory else None,
            undeclared=self._undeclared,
        )


def aggregate_all(
    aggregators: Sequence[ExposureAggregator], day_of: Callable[[int], SimulatedState], progress: Progress = silent
) -> list[Exposure]:
    """Take them through their days together, so that they share each day's state."""
    days = sorted({day for aggregator in aggregators for day in aggregator.account.days})
    for number in days:
        day = day_of(number)
        for aggregator in aggregators:
            if number in aggregator.account.days:
                aggregator.record(day)
        progress(1 / len(days))
    return [aggregator.finish() for aggregator in aggregators]
