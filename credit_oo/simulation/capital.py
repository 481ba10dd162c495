"""A netting set's SA-CCR exposure along the paths."""

import numpy as np

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import Fault, InputError
from credit_oo.core.fields import replaced
from credit_oo.market import Market
from credit_oo.portfolio import NettingSet
from credit_oo.regulation import AddOn, AssetClass, Position, exposure_at_default, replacement_cost
from credit_oo.regulation.sa_ccr import BUSINESS_DAYS_A_YEAR, SHORTEST
from credit_oo.simulation.margin import Margin
from credit_oo.simulation.state import PathState


def _in_currency(position: Position, currency: str) -> Position:
    own = position.factor if position.asset_class is AssetClass.RATES else position.currency
    return replaced(position, currency=own or currency)


class RegulatoryExposure:
    """`undeclared` names the trades that have no regulatory class. If there is one, there is no exposure to give."""

    def __init__(self, netting_set: NettingSet, market: Market) -> None:
        self._csa, self._trades = netting_set.csa, len(netting_set.trades)
        self.undeclared: list[Fault] = []
        positions: list[Position] = []
        self._owners: list[int] = []
        rates: list[float] = []
        largest: list[int] = []
        for owner, trade in enumerate(netting_set.trades):
            try:
                declared = [_in_currency(each, trade.paid_in(market)) for each in trade.positions(market)]
                rates += [market.fx_rate(each.currency or market.currency) for each in declared]
            except InputError as error:
                self.undeclared += trade.blame(error).faults
                continue
            places = range(len(positions), len(positions) + len(declared))
            positions += declared
            self._owners += [owner] * len(declared)
            largest += sorted(places, key=lambda place: abs(positions[place].notional) * rates[place])[-1:]
        self._add_on, self._rates = AddOn(positions), np.array(rates)
        self._counted = np.bincount(np.array(largest, int), minlength=len(positions))

    def maturity(self, times: Floats) -> Floats:
        """A trade with several positions counts once."""
        maturities: Floats = self._add_on.maturity(times, self._rates * self._counted)
        return maturities

    def at(self, time: float, state: PathState, value: Floats, margin: Margin) -> tuple[Floats, Floats]:
        """The exposure on each path, and each trade's fraction of it, which is that of the add-ons before netting.

        Variation margin is taken as called on this value, since the margin period is in the add-on.
        """
        csa, independent = self._csa, margin.received.values
        held = independent + csa.called(value, margin.variation.values) if csa else 0.0
        add_on, sizes = self._add_on.at(time, prices=state.spot, fx=state.fx)
        exposure = exposure_at_default(value, held, add_on, replacement_cost(value, held))
        if csa and csa.threshold_them < np.inf and sizes.any():
            period = max(csa.mpor_days * 5 / 7 / BUSINESS_DAYS_A_YEAR, SHORTEST)
            cost = replacement_cost(value, held, csa.threshold_them + csa.mta, independent)
            margined = exposure_at_default(
                value, held, self._add_on.at(time, margin_period=period, prices=state.spot, fx=state.fx)[0], cost
            )
            exposure = np.minimum(exposure, margined)
        by_trade = np.bincount(self._owners, sizes * self._rates, self._trades) + 1e-200
        return exposure, by_trade / by_trade.sum()
