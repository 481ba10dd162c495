"""The Monte Carlo simulation that all adjustments share."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial
from typing import Any

from attrs import evolve, field, fields, frozen
from attrs.converters import optional

from credit_oo.core import (
    Fault,
    Faults,
    Floats,
    InputError,
    Progress,
    hint,
    limits,
    named,
    silent,
    to_count,
    to_date,
    to_quantile,
)
from credit_oo.dates import Tenor, to_tenor
from credit_oo.market import Market, unquoted_inverses
from credit_oo.portfolio import (
    DEFAULT_PATHS,
    DEFAULT_PFE_QUANTILE,
    DEFAULT_SEED,
    Counterparty,
    MporFlows,
    NettingSet,
    to_paths,
)
from credit_oo.pricing import Pricer
from credit_oo.simulation.collateral.account import CollateralAccount
from credit_oo.simulation.draws.brownian import BATCHES
from credit_oo.simulation.draws.time_grid import LAST_DAY
from credit_oo.simulation.exposure.aggregator import ExposureAggregator, aggregate_all
from credit_oo.simulation.exposure.profiles import Exposure
from credit_oo.simulation.factors.numeraires import sampling_for
from credit_oo.simulation.factors.paths import Paths, SimulatedState
from credit_oo.simulation.grids.grid import Grid
from credit_oo.simulation.grids.selection import default_grid, margined_grid, regular_grid
from credit_oo.simulation.valuation.holdings import Holdings
from credit_oo.simulation.valuation.revaluation import Revaluation

#: So many netting sets go through the days together, sharing each day's state.
BLOCK = 64
_PATHS_NEED = ("currency", "viewed_from", "curves", "rate_models", "stocks", "correlations")


def _to_whole_batches(value: int | str) -> int:
    return -(-to_paths(value) // BATCHES) * BATCHES


@frozen(eq=False, field_transformer=named)
class Simulation:
    """Hull-White rates, lognormal stocks and exchange rates, and affine hazard rates, on a calibrated market.

    The same seed gives the same paths, whatever the netting sets and the grid.
    """

    market: Market
    #: Rounded up to a multiple of 16.
    paths: int = field(default=DEFAULT_PATHS, converter=_to_whole_batches, kw_only=True)
    seed: int = field(default=DEFAULT_SEED, converter=to_count, kw_only=True)
    #: The step between exposure dates. If absent, each netting set gets dates that suit its payments.
    grid: Tenor | None = field(default=None, converter=optional(to_tenor), kw_only=True)
    pfe_quantile: float = field(default=DEFAULT_PFE_QUANTILE, converter=to_quantile, kw_only=True)
    mpor_flows: MporFlows = field(default=MporFlows.PAID, converter=MporFlows, kw_only=True)
    _paths: Paths = field(init=False, repr=False, alias="_paths")
    _latest: dict[tuple[int, str | None], Exposure] = field(init=False, repr=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        market = self.market
        model = market.rate_model()
        modelled = [
            *market.rate_models,
            *market.stocks,
            *unquoted_inverses(market.stocks),
            *(name for name, each in market.credit.items() if each.stochastic),
        ]
        for table, pairs, known, what in (
            ("correlations", market.correlations, modelled, "model"),
            ("default_correlations", market.default_correlations, list(market.credit), "survival curve"),
        ):
            for name in sorted({name for pair in pairs for name in pair}):
                if known.count(name) != 1:
                    cause = (
                        f"has no {what}{hint(name, known)}"
                        if name not in known
                        else "names two models: rename the stock"
                    )
                    raise InputError([Fault(f"{name} {cause}", table)])
        paths = Paths(model, market.discount_curve(), self.paths, self.seed)
        object.__setattr__(self, "_paths", paths)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process builds the paths again from the seed."""
        terms = {each.name: getattr(self, each.name) for each in fields(Simulation) if each.init}
        return partial(Simulation, **terms), ()

    def exposure(self, netting_set: NettingSet, *, own: Counterparty | None = None) -> Exposure:
        """The exposure of one netting set. Asking again for one just simulated costs nothing.

        `own` is ourselves, which matters only if our credit moves with the trades' values.
        """
        # An exposure holds its netting set, so the id cannot have passed to another.
        return self._latest.get(self._key(netting_set, own)) or next(self.exposures([netting_set], own=own))

    def exposures(
        self, netting_sets: Iterable[NettingSet], *, own: Counterparty | None = None, progress: Progress = silent
    ) -> Iterator[Exposure]:
        """The exposure of each netting set in turn."""
        sets = list(netting_sets)
        for first in range(0, len(sets), BLOCK):
            aggregators, faults = [], Faults()
            for each in sets[first : first + BLOCK]:
                with faults.gather():
                    aggregators.append(
                        ExposureAggregator(self.account(each, own), tuple(each.labelled), self.pfe_quantile)
                    )
            faults.raise_any()
            share = len(aggregators) / len(sets)
            block = aggregate_all(aggregators, self.day, lambda fraction, share=share: progress(fraction * share))  # type: ignore[misc]
            self._latest.update((self._key(each.netting_set, own), each) for each in block)
            for stale in list(self._latest)[:-BLOCK]:
                del self._latest[stale]
            yield from block

    def day(self, number: int) -> SimulatedState:
        return SimulatedState(self._paths, number)

    def on(self, market: Market) -> "Simulation":
        """The same draws on another market. They are not drawn again, nor are paths built again that are the same."""
        moved = evolve(self, market=market)
        same = all(getattr(market, name) is getattr(self.market, name) for name in _PATHS_NEED)
        object.__setattr__(moved, "_paths", self._paths if same else moved._paths.with_draws_of(self._paths))
        return moved

    def _key(self, netting_set: NettingSet, own: Counterparty | None) -> tuple[int, str | None]:
        pairs = (*self.market.correlations, *self.market.default_correlations)
        named_here = (name.name for trade in netting_set.trades for name in trade.names)
        linked = own and (any(own.name in pair for pair in pairs) or own.name in named_here)
        return id(netting_set), own.name if own and linked else None

    def values(self, netting_set: NettingSet, dates: Iterable[date | str]) -> Iterator[tuple[Floats, Floats]]:
        """For each date, the netting set's value on every path, and every path's discount factor.

        The paths are equally likely under the bank-account measure. Every name that a trade depends on can default on
        them, even the counterparty.
        """
        holdings = Holdings(netting_set.trades, Pricer.of(self.market))
        risk_factors = holdings.risk_factors(self.parties(netting_set, None), every_hazard=False)
        revaluation = Revaluation(holdings, self._paths, risk_factors, parties=())
        for each in dates:
            if not 0 <= (day := (to_date(each) - self.market.date).days) <= LAST_DAY:
                raise InputError(f"{each} is before the valuation date, or past the longest simulation")
            state = SimulatedState(self._paths, day)
            yield revaluation.on(state).values, state.discount

    def account(
        self,
        netting_set: NettingSet,
        own: Counterparty | None = None,
        like: Exposure | None = None,
        *,
        every_hazard: bool = False,
    ) -> CollateralAccount:
        """The netting set made ready for the paths. Making it raises what simulating would, and draws nothing.

        One that is `like` an exposure has its dates and its draws. With `every_hazard`, a party's stochastic hazard
        rate has paths even if it is independent of the trades.
        """
        holdings, parties = Holdings(netting_set.trades, Pricer.of(self.market)), self.parties(netting_set, own)
        risk_factors = like.risk_factors if like else holdings.risk_factors(parties, every_hazard=every_hazard)
        sampling = like.sampling if like else sampling_for(self.market, self._paths, risk_factors, holdings.horizon)
        revaluation = Revaluation(holdings, self._paths, risk_factors, parties, sampling)
        return self.account_of(netting_set, own, revaluation, like.grid if like else self.dates(netting_set, holdings))

    def parties(self, netting_set: NettingSet, own: Counterparty | None) -> list[str]:
        return [party.name for party in (netting_set.counterparty, own) if party and party.name in self.market.credit]

    def account_of(
        self, netting_set: NettingSet, own: Counterparty | None, revaluation: Revaluation, grid: Grid
    ) -> CollateralAccount:
        try:
            limits.PATHS_BY_DATES.check(self.paths * len(grid.days), "its simulation")
        except InputError as error:
            raise netting_set.blame(error) from None
        return CollateralAccount(netting_set, own, revaluation, grid, paid=self.mpor_flows is MporFlows.PAID)

    def dates(self, netting_set: NettingSet, holdings: Holdings) -> Grid:
        proxy, csa = holdings.proxy, netting_set.margining
        if self.grid:
            return regular_grid(self.market.date, self.grid, proxy, csa.mpor_days if csa else 0)
        if csa and proxy.horizon:
            return margined_grid(proxy, csa, paid=self.mpor_flows is MporFlows.PAID)
        return default_grid(proxy)
