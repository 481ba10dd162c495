"""A netting set whose values on the paths are kept, so that one more trade costs that trade alone."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

from attrs import evolve

from credit_oo.portfolio import Counterparty, NettingSet, Trade
from credit_oo.pricing import Pricer
from credit_oo.simulation.credit import Given
from credit_oo.simulation.drivers import Cast
from credit_oo.simulation.exposure import Exposure
from credit_oo.simulation.grid import Grid
from credit_oo.simulation.holdings import Holdings
from credit_oo.simulation.numeraires import Sampling, sampling_for
from credit_oo.simulation.paths import Day
from credit_oo.simulation.recorder import Recorder, record_all
from credit_oo.simulation.revaluation import Revaluation
from credit_oo.simulation.simulation import Simulation
from credit_oo.simulation.valuation import Risk, Valuation, merged, total, unshared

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
        super().__init__(holdings, base.given_paths, base.cast, base.parties, base.sampling)
        self._base, self._memory, self.horizon = base, memory, horizon

    def with_default_of(self, party: str) -> Self:
        added = super().with_default_of(party)
        added._base = self._base.with_default_of(party)
        return added

    def on(self, day: Day, *, withheld_days: int = 0, given: Given | None = None) -> Valuation:
        def base() -> Valuation:
            return unshared(self._base.on(day, withheld_days=withheld_days, given=given))

        own = super().on(day, withheld_days=withheld_days, given=given)
        remembered = self._memory.get((day.day, self.credit.survivors, withheld_days, given), base)
        return total([remembered, own], self.paths.count, self.trades)

    def risks(self, day: Day, years: float) -> list[Risk]:
        def base() -> list[Risk]:
            return [evolve(each, slope=unshared(each.slope)) for each in self._base.risks(day, years)]

        remembered = self._memory.get((day.day, self.credit.survivors), base)
        return merged([*remembered, *super().risks(day, years)], self.paths.count, self.trades)


class Kept:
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
        cast, sampling, grid = self._draws(self._netting_set, self._holdings, like)
        before = self._before
        if not (before and (before.cast, before.sampling) == (cast, sampling) and before.grid.same_as(grid)):
            self._before = before = self._exposure(self._netting_set, Holdings((), self._pricer), cast, sampling, grid)
        return before

    def _draws(self, netting_set: NettingSet, holdings: Holdings, like: Exposure | None) -> tuple[Cast, Sampling, Grid]:
        """The risk factors, sampling and dates that suit a netting set, or those of an exposure that it is `like`."""
        if like:
            return like.cast, like.sampling, like.grid
        cast = holdings.cast(self._parties, every_hazard=False)
        sampling = sampling_for(self._simulation.market, self._day(0).paths, cast, holdings.horizon)
        return cast, sampling, self._simulation.dates(netting_set, holdings)

    def _exposure(
        self, netting_set: NettingSet, added: Holdings, cast: Cast, sampling: Sampling, grid: Grid
    ) -> Exposure:
        simulation = self._simulation
        if not self._base or (self._base[0].cast, self._base[0].sampling) != (cast, sampling):
            base = Revaluation(self._holdings, self._day(0).paths, cast, self._parties, sampling)
            self._base = base, _Memory(_KEPT_VALUES // simulation.paths)
        revaluation = _Added(added, *self._base, max(added.horizon, self._holdings.horizon))
        return record_all([Recorder(simulation.ledger_of(netting_set, self._own, revaluation, grid), ())], self._day)[0]

    def _day(self, number: int) -> Day:
        return self._days.get(number, lambda: self._simulation.day(number))
