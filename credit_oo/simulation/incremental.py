"""A netting set whose values on the paths are kept, so that one more trade costs that trade alone."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

from attrs import evolve

from credit_oo.portfolio import Counterparty, NettingSet, Trade
from credit_oo.pricing import Pricer
from credit_oo.simulation.exposure.aggregator import ExposureAggregator, aggregate_all
from credit_oo.simulation.exposure.profiles import Exposure
from credit_oo.simulation.factors.credit import DefaultCondition
from credit_oo.simulation.factors.drivers import RiskFactors
from credit_oo.simulation.factors.numeraires import Sampling, sampling_for
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.grids.grid import Grid
from credit_oo.simulation.simulation import Simulation
from credit_oo.simulation.valuation.holdings import Holdings
from credit_oo.simulation.valuation.revaluation import Revaluation
from credit_oo.simulation.valuation.valuation import Risk, Valuation, merged, total, unshared

Value = TypeVar("Value")
#: Paths times days: some 300 MB for whole days, and 250 MB for values. Any more are worked out each time.
_KEPT_DAYS, _KEPT_VALUES = 2**20, 2**25


class _Memory:
    def __init__(self, room: int) -> None:
        self._room, self._known = room, dict[object, Any]()

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        found: Value = self._known[key] if key in self._known else make()
        if len(self._known) < self._room:
            self._known[key] = found
        return found


class _Added(Revaluation):
    """Its own holdings, and those of a `base` whose figures are remembered."""

    def __init__(self, holdings: Holdings, base: Revaluation, memory: _Memory, horizon: int) -> None:
        super().__init__(holdings, base.given_paths, base.risk_factors, base.parties, base.sampling)
        self._base, self._memory, self.horizon = base, memory, horizon

    def with_default_of(self, party: str) -> Self:
        added = super().with_default_of(party)
        added._base = self._base.with_default_of(party)
        return added

    def on(self, day: SimulatedState, *, withheld_days: int = 0, given: DefaultCondition | None = None) -> Valuation:
        def base() -> Valuation:
            return unshared(self._base.on(day, withheld_days=withheld_days, given=given))

        own = super().on(day, withheld_days=withheld_days, given=given)
        remembered = self._memory.get((day.day, self.credit.survivors, withheld_days, given), base)
        return total([remembered, own], self.paths.count, self.trades)

    def risks(self, day: SimulatedState, years: float) -> list[Risk]:
        def base() -> list[Risk]:
            return [evolve(each, delta=unshared(each.delta)) for each in self._base.risks(day, years)]

        remembered = self._memory.get((day.day, self.credit.survivors), base)
        return merged([*remembered, *super().risks(day, years)], self.paths.count, self.trades)


class IncrementalCache:
    """Its exposures have no shares and no PFE."""

    def __init__(self, netting_set: NettingSet, simulation: Simulation, own: Counterparty | None) -> None:
        self._netting_set, self._simulation, self._own = netting_set, simulation, own
        self._pricer, self._parties = Pricer.of(simulation.market), simulation.parties(netting_set, own)
        self._holdings, self._days = Holdings(netting_set.trades, self._pricer), _Memory(_KEPT_DAYS // simulation.paths)
        self._base: tuple[Revaluation, _Memory] | None = None
        self._before: Exposure | None = None

    def with_trade(self, trade: Trade, like: Exposure | None = None) -> Exposure:
        """On the dates and draws that suit the larger set, or on those of an exposure that it is `like`."""
        grown, added = (
            evolve(self._netting_set, trades=[*self._netting_set.trades, trade]),
            Holdings([trade], self._pricer),
        )
        both = self._holdings.plus(added)
        return self._exposure(grown, added, *self._draws(grown, both, like))

    def alone(self, like: Exposure | None = None) -> Exposure:
        risk_factors, sampling, grid = self._draws(self._netting_set, self._holdings, like)
        before = self._before
        if not (
            before and (before.risk_factors, before.sampling) == (risk_factors, sampling) and before.grid.same_as(grid)
        ):
            self._before = before = self._exposure(
                self._netting_set, Holdings((), self._pricer), risk_factors, sampling, grid
            )
        return before

    def _draws(
        self, netting_set: NettingSet, holdings: Holdings, like: Exposure | None
    ) -> tuple[RiskFactors, Sampling, Grid]:
        """The risk factors, sampling and dates that suit a netting set, or those of an exposure that it is `like`."""
        if like:
            return like.risk_factors, like.sampling, like.grid
        risk_factors = holdings.risk_factors(self._parties, every_hazard=False)
        sampling = sampling_for(self._simulation.market, self._day(0).paths, risk_factors, holdings.horizon)
        return risk_factors, sampling, self._simulation.dates(netting_set, holdings)

    def _exposure(
        self, netting_set: NettingSet, added: Holdings, risk_factors: RiskFactors, sampling: Sampling, grid: Grid
    ) -> Exposure:
        simulation = self._simulation
        if not self._base or (self._base[0].risk_factors, self._base[0].sampling) != (risk_factors, sampling):
            base = Revaluation(self._holdings, self._day(0).paths, risk_factors, self._parties, sampling)
            self._base = base, _Memory(_KEPT_VALUES // simulation.paths)
        revaluation = _Added(added, *self._base, max(added.horizon, self._holdings.horizon))
        return aggregate_all(
            [ExposureAggregator(simulation.account_of(netting_set, self._own, revaluation, grid), ())], self._day
        )[0]

    def _day(self, number: int) -> SimulatedState:
        return self._days.get(number, lambda: self._simulation.day(number))
