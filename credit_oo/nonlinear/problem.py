"""One netting set's inputs to the equation, date by date."""

import numpy as np

from credit_oo.adjustments import PartySurvival
from credit_oo.core import Floats, Real, mean_decay, mean_loading
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.nonlinear.equation import State
from credit_oo.simulation import (
    CollateralAccount,
    CollateralisedPosition,
    GaussianProxy,
    Grid,
    Party,
    SimulatedState,
    default_grid,
)


def end_weights(decay: Real) -> tuple[Real, Real]:
    """Of a source at the start and at the end of a step, if it is linear and is discounted by exp(-decay x part)."""
    start = mean_loading(decay)
    return start, mean_decay(decay) - start


def time_grid(proxy: GaussianProxy, steps: int) -> Grid:
    """The default exposure dates, with at least so many even `steps`, and closer ones before each expiry."""
    even = np.linspace(0, proxy.horizon, steps + 1).round().astype(np.int64)
    before = np.unique(np.geomspace(1, 1 + proxy.horizon / 10, steps // 16).astype(np.int64))
    near = np.array([max(expiry - gap, 0) for expiry, _ in proxy.options for gap in (0, *before)], np.int64)
    return Grid.of(np.unique(np.concatenate((default_grid(proxy).days, even, near))), proxy.payments)


class Problem:
    """`hedged` says whether a hedge in stocks is carried at other than the discount rate."""

    def __init__(self, account: CollateralAccount, parties: PartySurvival, *, hedged: bool) -> None:
        self.account, self.hedged = account, hedged and bool(account.revaluation.stocks.names)
        days = account.grid.days
        self.years: Floats = np.diff(days) / DAYS_A_YEAR
        alive = parties.survival()
        # Where survival has underflowed, nothing later matters.
        daily = (parties.defaults(party, first=True) / np.maximum(alive, 1e-300) for party in Party)
        #: By step: the mean rates at which they and we are the first to default.
        self.hazards: Floats = np.array([np.add.reduceat(each, days[:-1]) for each in daily]).T / self.years[:, None]

    def state(self, day: SimulatedState, position: CollateralisedPosition) -> State:
        hedge = self.account.revaluation.formulas.hedge(self.account.revaluation.state(day)) if self.hedged else 0.0
        return State(
            owed_by_them=position.owed_at_default[Party.THEM].values,
            owed_by_us=position.owed_at_default[Party.US].values,
            cash=position.cash.values,
            hedge=hedge,
            collateral=position.margin.variation.values,
            margin=position.margin.posted.values,
        )
