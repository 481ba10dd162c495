"""A netting set's SA-CCR exposure along the paths."""

import numpy as np

from credit_oo.core import Fault, Floats, InputError, Real, replaced
from credit_oo.market import Market
from credit_oo.portfolio import NettingSet
from credit_oo.regulation import (
    BUSINESS_DAYS_A_YEAR,
    MANY_TRADES,
    SHORTEST,
    AddOn,
    AssetClass,
    Position,
    exposure_at_default,
    replacement_cost,
)
from credit_oo.simulation.collateral.margin import Margin
from credit_oo.simulation.valuation.market_state import PathState


def _in_currency(position: Position, currency: str) -> Position:
    own = position.factor if position.asset_class is AssetClass.RATES else position.currency
    return replaced(position, currency=own or currency)


class RegulatoryExposure:
    """`undeclared` names the trades that have no regulatory class. If there is one, there is no exposure to give."""

    def __init__(self, netting_set: NettingSet, market: Market, times: Floats) -> None:
        self._csa, self._trades, self._times = netting_set.csa, len(netting_set.trades), times
        self.undeclared: list[Fault] = []
        positions: list[Position] = []
        owners: list[int] = []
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
            owners += [owner] * len(declared)
            largest += sorted(places, key=lambda place: abs(positions[place].notional) * rates[place])[-1:]
        self._add_on, self._rates, self._owners = AddOn(positions), np.array(rates), np.array(owners, int)
        self._currency = positions[0].currency if positions else None
        self._known: dict[float | None, tuple[Floats, Floats] | None] = {}
        self._counted = np.bincount(np.array(largest, int), minlength=len(positions))
        ends = np.zeros(self._trades)
        np.maximum.at(ends, self._owners, [each.maturity or each.end for each in positions])
        #: By time: how many trades have yet to end.
        self._live = self._trades - np.sort(ends).searchsorted(times + 1e-9)

    def maturity(self) -> Floats:
        """A trade with several positions counts once."""
        maturities: Floats = self._add_on.maturity(self._times, self._rates * self._counted)
        return maturities

    def at(self, row: int, state: PathState, value: Floats, margin: Margin) -> tuple[Floats, Floats]:
        """The exposure on each path at one of the times, and each trade's fraction, as of the add-ons before netting.

        Variation margin is taken as called on this value, since the margin period is in the add-on.
        """
        csa, independent = self._csa, margin.received.values
        held = independent + csa.called(value, margin.variation.values) if csa else 0.0
        add_on, sizes = self._add_on_at(row, state, None)
        exposure = exposure_at_default(value, held, add_on, replacement_cost(value, held))
        if csa and csa.threshold_them < np.inf and sizes.any():
            floor = 2 * SHORTEST if self._live[row] > MANY_TRADES and not csa.cleared else SHORTEST
            period = max(csa.mpor_days * 5 / 7 / BUSINESS_DAYS_A_YEAR, floor)
            cost = replacement_cost(value, held, csa.threshold_them + csa.mta, independent)
            exposure = np.minimum(
                exposure, exposure_at_default(value, held, self._add_on_at(row, state, period)[0], cost)
            )
        by_trade = np.bincount(self._owners, sizes * self._rates, self._trades) + 1e-200
        return exposure, by_trade / by_trade.sum()

    def _add_on_at(self, row: int, state: PathState, period: float | None) -> tuple[Real, Floats]:
        if period not in self._known:
            self._known[period] = self._add_on.by_time(self._times, period)
        if known := self._known[period]:
            return known[0][row] * state.fx(str(self._currency)), known[1][row]
        return self._add_on.at(float(self._times[row]), margin_period=period, prices=state.spot, fx=state.fx)
