"""A netting set's SA-CCR exposure along the paths."""

import numpy as np

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import Fault, InputError
from credit_oo.market import Market
from credit_oo.portfolio import NettingSet
from credit_oo.regulation import AddOn, Position, exposure_at_default, replacement_cost
from credit_oo.regulation.sa_ccr import BUSINESS_DAYS_A_YEAR, SHORTEST
from credit_oo.simulation.margin import Margin
from credit_oo.simulation.stocks import PathState


class RegulatoryExposure:
    """`undeclared` names the trades that have no regulatory class. If there is one, there is no exposure to give."""

    def __init__(self, netting_set: NettingSet, market: Market) -> None:
        self._csa, self._trades = netting_set.csa, len(netting_set.trades)
        self.undeclared: list[Fault] = []
        positions: list[Position] = []
        largest: list[Position] = []
        self._owners: list[int] = []
        for owner, trade in enumerate(netting_set.trades):
            try:
                positions += (declared := trade.positions(market))
                self._owners += [owner] * len(declared)
                largest += sorted(declared, key=lambda each: abs(each.notional))[-1:]
            except InputError as error:
                self.undeclared += trade.blame(error).faults
        self.add_on = AddOn(positions)
        #: By time. A trade with several positions counts once.
        self.maturity = AddOn(largest).maturity

    def at(self, time: float, state: PathState, value: Floats, margin: Margin) -> tuple[Floats, Floats]:
        """The exposure on each path, and each trade's fraction of it, which is that of the add-ons before netting.

        Variation margin is taken as called on this value, since the margin period is in the add-on.
        """
        csa, independent = self._csa, margin.received.values
        held = independent + csa.called(value, margin.variation.values) if csa else 0.0
        add_on, sizes = self.add_on.at(time, prices=state.spot)
        exposure = exposure_at_default(value, held, add_on, replacement_cost(value, held))
        if csa and csa.threshold_them < np.inf and sizes.any():
            period = max(csa.mpor_days * 5 / 7 / BUSINESS_DAYS_A_YEAR, SHORTEST)
            cost = replacement_cost(value, held, csa.threshold_them + csa.mta, independent)
            margined = exposure_at_default(
                value, held, self.add_on.at(time, margin_period=period, prices=state.spot)[0], cost
            )
            exposure = np.minimum(exposure, margined)
        by_trade = np.bincount(self._owners, sizes, self._trades) + 1e-200
        return exposure, by_trade / by_trade.sum()
