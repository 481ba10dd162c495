"""Derivatives of exposure in the rate curves, for many bumps in one pass over the paths.

A netting set's discounted value on a path is linear in today's values of its claims, in the reporting currency. The
curves enter through nothing else. So a bump is like a trade that holds the change in each claim, and its effect is
that trade's share. A foreign claim also changes with today's exchange rate, since it is the quoted spot that is held.
"""

from collections.abc import Sequence

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.portfolio import CSA, Counterparty
from credit_oo.simulation.collateral.account import CollateralAccount
from credit_oo.simulation.exposure.aggregator import ExposureAggregator
from credit_oo.simulation.exposure.profiles import Profile
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.simulation import Simulation
from credit_oo.simulation.valuation.holdings import Group
from credit_oo.simulation.valuation.revaluation import Revaluation
from credit_oo.simulation.valuation.valuation import Valuation


def has_tangents(account: CollateralAccount) -> bool:
    """An option is not linear in claims, and a minimum transfer makes collateral jump."""
    csa = account.netting_set.margining
    return not account.revaluation.holdings.options and not (csa and csa.mta)


class _Tangents(Revaluation):
    """It shares values out by bump, and not by trade."""

    def __init__(self, base: Revaluation, markets: Sequence[Market], days: int) -> None:
        super().__init__(base.holdings, base.given_paths, base.risk_factors, base.parties, base.sampling)
        self.trades, moved = len(markets), [base.holdings.on(each).claims for each in markets]
        for group, claims in self.groups.items():
            bumped = np.array([np.concatenate([part.pv for _, part in each[group]]) for each in moved])
            fx_rates = np.array([market.fx_rate(group.currency) for market in markets])
            bumped *= fx_rates[:, None] / base.market.fx_rate(group.currency)
            claims.share_by(np.array([claims.netted(pv) - claims.net for pv in bumped]).T)
        times = np.arange(days + 1) / DAYS_A_YEAR
        #: By day and bump: the rise in the discount curve's integral. A value on that day grows by it.
        self.growth: Floats = np.transpose([each.discount_curve().integral(times) for each in markets])
        self.growth -= base.paths.curve.integral(times)[:, None]

    def _reported(self, value: Valuation, group: Group, day: SimulatedState) -> Valuation:
        seen, growth = super()._reported(value, group, day), self.growth[day.day]
        return Valuation(
            seen.values, lambda path_weights: seen.allocate(path_weights) + np.outer(path_weights @ seen.values, growth)
        )

    def _recovered(self, group: Group, day: SimulatedState, unpaid: Floats) -> Valuation:
        """It is a stated amount, so it does not grow."""
        values = super()._recovered(group, day, unpaid).values
        return Valuation(values, lambda path_weights: -np.outer(path_weights @ values, self.growth[day.day]))

    def called_share(self, csa: CSA, held: Floats, value: Floats) -> Floats:
        return ((value >= csa.threshold_them) | (value <= -csa.threshold_us)).astype(float)


class _TangentAggregator(ExposureAggregator):
    def __init__(self, account: CollateralAccount, tangents: _Tangents) -> None:
        super().__init__(account, tuple(map(str, range(tangents.trades))), capital=False)
        self._growth = tangents.growth[account.grid.days]

    def complete_shares(self, profile: Profile) -> None:
        """The discount factor falls as values grow."""
        profile.shares[:] -= profile.mean[:, None] * self._growth


def tangent_aggregator(
    simulation: Simulation, account: CollateralAccount, own: Counterparty | None, markets: Sequence[Market]
) -> ExposureAggregator:
    """Its exposure's shares are the changes, to first order, were the rate curves those of each of `markets`."""
    tangents = _Tangents(account.revaluation, markets, int(account.grid.days[-1]))
    return _TangentAggregator(simulation.account_of(account.netting_set, own, tangents, account.grid), tangents)
