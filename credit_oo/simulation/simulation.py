"""The Monte Carlo simulation that all adjustments share."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import Fault, Faults, InputError
from credit_oo.core.fields import named, to_count, to_date, to_quantile
from credit_oo.core.visitor import Progress, silent
from credit_oo.dates.tenors import Tenor, to_tenor
from credit_oo.market import Market
from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.portfolio.book import DEFAULT_PATHS, DEFAULT_PFE_QUANTILE, DEFAULT_SEED, to_paths
from credit_oo.pricing import Pricer
from credit_oo.simulation.brownian import BATCHES
from credit_oo.simulation.exposure import Exposure, Recorder
from credit_oo.simulation.grid import default_grid, regular_grid
from credit_oo.simulation.lattice import LAST_DAY
from credit_oo.simulation.paths import Day, Paths
from credit_oo.simulation.revaluation import Revaluation

#: So many netting sets go through the days together, sharing each day's state.
_BLOCK = 32


def _to_whole_batches(value: int | str) -> int:
    return -(-to_paths(value) // BATCHES) * BATCHES


@frozen(eq=False, field_transformer=named)
class Simulation:
    """Hull-White rates and lognormal stocks on a calibrated market.

    The same seed gives the same paths, whatever the netting sets and the grid.
    """

    market: Market
    #: Rounded up to a multiple of 16.
    paths: int = field(default=DEFAULT_PATHS, converter=_to_whole_batches, kw_only=True)
    seed: int = field(default=DEFAULT_SEED, converter=to_count, kw_only=True)
    #: The step between exposure dates. If absent, each netting set gets dates that suit its payments.
    grid: Tenor | None = field(default=None, converter=optional(to_tenor), kw_only=True)
    pfe_quantile: float = field(default=DEFAULT_PFE_QUANTILE, converter=to_quantile, kw_only=True)
    _paths: Paths = field(init=False, repr=False, alias="_paths")
    _latest: dict[int, Exposure] = field(init=False, repr=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        market = self.market
        if market.currency not in market.rate_models:
            cause = (
                f"the simulation needs hull_white rows for {market.currency}, "
                "with mean_reversion and volatility (which may be 0)"
            )
            raise InputError([Fault(cause, "models")])
        paths = Paths(market.rate_models[market.currency], market.discount_curve(), self.paths, self.seed)
        object.__setattr__(self, "_paths", paths)

    def exposure(self, netting_set: NettingSet) -> Exposure:
        """The exposure of one netting set. Asking again for one just simulated costs nothing."""
        # An exposure holds its netting set, so the id cannot have passed to another.
        return self._latest.get(id(netting_set)) or next(self.exposures([netting_set]))

    def exposures(self, netting_sets: Iterable[NettingSet], progress: Progress = silent) -> Iterator[Exposure]:
        """The exposure of each netting set in turn."""
        sets = list(netting_sets)
        for first in range(0, len(sets), _BLOCK):
            recorders = self._recorders(sets[first : first + _BLOCK])
            days = sorted({day for recorder in recorders for day in recorder.rows})
            for day in days:
                state = Day(self._paths, day)
                for recorder in recorders:
                    if day in recorder.rows:
                        recorder.record(state)
                progress(len(recorders) / len(sets) / len(days))
            block = [recorder.finish(self.market.date) for recorder in recorders]
            self._latest.update((id(exposure.netting_set), exposure) for exposure in block)
            for stale in list(self._latest)[:-_BLOCK]:
                del self._latest[stale]
            yield from block

    def values(self, netting_set: NettingSet, dates: Iterable[date | str]) -> Iterator[tuple[Floats, Floats]]:
        """For each date, the netting set's value on every path, and every path's discount factor."""
        revaluation = Revaluation(netting_set, Pricer(self.market), self._paths)
        for each in dates:
            if not 0 <= (day := (to_date(each) - self.market.date).days) <= LAST_DAY:
                raise InputError(f"{each} is before the valuation date, or past the longest simulation")
            state = Day(self._paths, day)
            yield revaluation.on(state).values, state.discount

    def check(self, netting_set: NettingSet) -> tuple[Counterparty, ...]:
        """Raise what simulating the netting set would, short of drawing a path. Give the names that it refers to."""
        return self._recorders([netting_set])[0].references

    def _recorders(self, netting_sets: Sequence[NettingSet]) -> list[Recorder]:
        recorders, faults = [], Faults()
        for netting_set in netting_sets:
            with faults.gather():
                revaluation = Revaluation(netting_set, Pricer(self.market), self._paths)
                sketch = revaluation.sketch
                grid = regular_grid(self.market.date, self.grid, sketch) if self.grid else default_grid(sketch)
                recorders.append(Recorder(netting_set, revaluation, grid, self.pfe_quantile))
        faults.raise_any()
        return recorders
