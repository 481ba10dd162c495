"""What the simulation knows of a netting set, and how it is gathered day by day."""

import math
from datetime import date, timedelta

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats
from credit_oo.core.containers import Table
from credit_oo.core.errors import InputError
from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.simulation.brownian import BATCHES
from credit_oo.simulation.grid import Grid
from credit_oo.simulation.paths import Day
from credit_oo.simulation.revaluation import Revaluation


@frozen(eq=False)
class Profile:
    """A discounted expectation on each exposure date."""

    #: By date and independent batch of paths.
    batches: Floats
    #: By date and trade. A trade's share is its own value on the paths that count, so the shares add up.
    shares: Floats

    @property
    def mean(self) -> Floats:
        mean: Floats = self.batches.mean(axis=1)
        return mean

    @property
    def stderr(self) -> Floats:
        error: Floats = self.batches.std(axis=1, ddof=1) / math.sqrt(BATCHES)
        return error


@frozen(eq=False, repr=False)
class Exposure:
    """A netting set's exposure over time. A flow paid on a date is not in that date's exposure."""

    netting_set: NettingSet
    today: date
    grid: Grid
    #: E[D max(V, 0)] and E[D max(-V, 0)], where D is the bank-account discount factor.
    positive: Profile
    negative: Profile
    #: The quantile of max(V, 0), undiscounted.
    pfe: Floats
    #: The names that can default on the paths.
    references: tuple[Counterparty, ...]

    @property
    def dates(self) -> list[date]:
        return [self.today + timedelta(day) for day in self.grid.days.tolist()]

    @property
    def epe(self) -> Floats:
        return self.positive.mean

    @property
    def ene(self) -> Floats:
        return self.negative.mean

    @property
    def table(self) -> Table:
        columns = (self.epe, self.ene, self.pfe, self.positive.stderr, self.negative.stderr)
        rows = list(zip(self.dates, *(column.tolist() for column in columns), strict=True))
        return Table(("date", "epe", "ene", "pfe", "epe_stderr", "ene_stderr"), rows)

    def __repr__(self) -> str:
        return repr(self.table)


class Recorder:
    """Gathers one netting set's exposure as the days go by, and keeps no path."""

    def __init__(self, netting_set: NettingSet, revaluation: Revaluation, grid: Grid, quantile: float) -> None:
        self._netting_set, self._revaluation, self._grid, self._quantile = (
            netting_set,
            revaluation,
            grid,
            quantile,
        )
        self.references = tuple(revaluation.references)
        self.rows = {day: row for row, day in enumerate(grid.days.tolist())}
        self._batches = np.zeros((2, len(self.rows), BATCHES))
        self._shares = np.zeros((2, len(self.rows), len(netting_set.trades)))
        self._pfe = np.zeros(len(self.rows))

    def record(self, day: Day) -> None:
        valuation, row = self._revaluation.on(day), self.rows[day.day]
        values, count = valuation.values, day.paths.count
        kernels = np.empty((2, count))
        np.multiply(day.discount, values > 0, out=kernels[0])
        np.subtract(kernels[0], day.discount, out=kernels[1])
        self._batches[:, row] = (kernels * values).reshape(2, BATCHES, -1).mean(axis=2)
        self._shares[:, row] = valuation.allocate(kernels) / count
        rank = math.ceil(self._quantile * count) - 1
        self._pfe[row] = max(np.partition(values, rank)[rank], 0.0)

    def finish(self, today: date) -> Exposure:
        for array in (self._batches, self._shares, self._pfe):
            if not np.isfinite(array).all():
                cause = "its simulated values are not finite: check the models' parameters"
                raise InputError([self._netting_set.fault(cause)])
            array += 0.0  # a negative zero would print as -0.0
            array.flags.writeable = False
        positive, negative = map(Profile, self._batches, self._shares)
        return Exposure(self._netting_set, today, self._grid, positive, negative, self._pfe, self.references)
