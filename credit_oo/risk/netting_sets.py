"""Each netting set's change in CVA, DVA and FVA, always on the same draws and dates.

A bump takes the cheapest way that is right. One that moves only the two parties weighs today's exposure again. Rate
bumps go through the paths together, as derivatives. Any other simulates again, and only the sets that it touches.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from credit_oo.adjustments import CVA, DVA, FVA, Adjustment, Estimate
from credit_oo.core import Fault, Floats, InputError, replaced
from credit_oo.events import Remainder
from credit_oo.market import Market, inverse_of
from credit_oo.portfolio import Counterparty, NettingSet, Settings
from credit_oo.risk.factors import Bump, Factor, RiskKind
from credit_oo.risk.names import NameBumps
from credit_oo.simulation import (
    CollateralAccount,
    Exposure,
    ExposureAggregator,
    RiskFactors,
    Simulation,
    aggregate_all,
    has_tangents,
    tangent_aggregator,
)

COLUMNS = ("cva", "dva", "fva")
#: By netting set and factor: the change in each of `COLUMNS`.
Found = dict[str, dict[Factor, Floats]]


@frozen(kw_only=True, eq=False)
class Job:
    """What every block of netting sets needs."""

    simulation: Simulation
    settings: Settings
    moves: Sequence[Bump]
    bumps: Mapping[str, NameBumps]
    jumps: bool


class _Block:
    def __init__(self, job: Job, sets: Sequence[NettingSet]) -> None:
        self._job, self._simulation, self._settings = job, job.simulation, job.settings
        self._ledgers = {each.id: job.simulation.account(each, job.settings.own) for each in sets}
        self.found: Found = {key: {} for key in self._ledgers}
        self.warnings: list[Fault] = []
        self._today: dict[str, tuple[Exposure, Floats]] = {}
        self._tangents = {key: self._by_tangent(account) for key, account in self._ledgers.items()}
        aggregators = [self._recorder(key, account) for key, account in self._ledgers.items()]
        for exposure in aggregate_all(aggregators, job.simulation.day):
            key, charges = exposure.netting_set.id, _charges(job.simulation, job.settings, exposure)
            self._today[key] = exposure.without_shares(), np.array([each.value for each in charges])
            slopes = np.array([each.shares.figures for each in charges]).T
            self.found[key] = {move.factor: row for move, row in zip(self._tangents[key], slopes, strict=True)}

    def _by_tangent(self, account: CollateralAccount) -> list[Bump]:
        rates = (move for move in self._job.moves if move.factor.risk is RiskKind.RATE)
        usable = has_tangents(account)
        return [
            move for move in rates if usable and self._moves_paths(move, account) and not self._remodels(move, account)
        ]

    def _recorder(self, key: str, account: CollateralAccount) -> ExposureAggregator:
        markets = [move.market(self._simulation.market) for move in self._tangents[key]]
        return (
            tangent_aggregator(self._simulation, account, self._settings.own, markets) if markets else _light(account)
        )

    def _remodels(self, move: Bump, account: CollateralAccount) -> bool:
        today = self._simulation.market.credit
        changed = (key for key in account.revaluation.risk_factors.hazards if key in move.credit)
        return any(getattr(move.credit[key], "model", None) != getattr(today[key], "model", None) for key in changed)

    def _moves_paths(self, move: Bump, account: CollateralAccount) -> bool:
        revaluation = account.revaluation
        risk_factors = revaluation.risk_factors
        if move.moves in (revaluation.market.currency, *risk_factors.currencies, *risk_factors.stocks):
            return True
        if risk_factors.currencies and move.fields and self._moves_exchange_rates(move, account):
            return True
        return any(
            key in move.credit for key in (*risk_factors.references, *account.contagious.values())
        ) or self._remodels(move, account)

    def _moves_exchange_rates(self, move: Bump, account: CollateralAccount) -> bool:
        """Whether a bump reaches the set's exchange rates, which it may do through a cross or a third currency."""
        today, risk_factors = self._simulation.market, account.revaluation.risk_factors
        optioned = {option.base + option.currency for option in account.revaluation.holdings.options if option.base}
        if move.moves in (*optioned, *map(inverse_of, optioned)):
            return True
        bumped = replaced(today, **move.fields)
        return not np.allclose(
            _exchange_model(bumped, risk_factors), _exchange_model(today, risk_factors), rtol=1e-12, atol=1e-12
        )

    def _names(self, account: CollateralAccount) -> list[str]:
        parties = (account.netting_set.counterparty, self._settings.own, self._settings.funder)
        return list(
            dict.fromkeys([*(name.name for name in parties if name), *account.revaluation.risk_factors.references])
        )

    def bump_all(self) -> None:
        for move in self._job.moves:
            self._bump(move, list(self._ledgers))
        holders: dict[str, list[str]] = {}
        for key, account in self._ledgers.items():
            for name in self._names(account):
                holders.setdefault(name, []).append(key)
        for name, keys in holders.items():
            for move in self._job.bumps[name].moves if name in self._job.bumps else ():
                self._bump(move, keys)

    def _bump(self, move: Bump, keys: Sequence[str]) -> None:
        again = [key for key in keys if move not in self._tangents[key] and self._moves_paths(move, self._ledgers[key])]
        weighed = [
            key for key in keys if key not in again and any(n in move.credit for n in self._names(self._ledgers[key]))
        ]
        if not (again or weighed):
            return
        simulation, settings = self._simulation.on(move.market(self._simulation.market)), self._settings
        if name := move.name:
            settings = replaced(settings, own=_swap(settings.own, name), funder=_swap(settings.funder, name))
        sets = {key: _renamed(self._ledgers[key].netting_set, move.name) for key in (*again, *weighed)}
        try:
            exposures = self._simulate(simulation, settings, [sets[key] for key in again])
        except InputError as error:
            cause = f"its {move.factor.risk} risk is not computed for {', '.join(again)}, as once bumped, {error}"
            self.warnings.append(Fault(cause, subject=move.factor.name))
            for key in again:
                self.found[key][move.factor] = np.full(len(COLUMNS), np.nan)
            exposures = []
        for exposure in (*exposures, *(replaced(self._today[key][0], netting_set=sets[key]) for key in weighed)):
            self._add(move.factor, simulation, settings, exposure)

    def _simulate(self, simulation: Simulation, settings: Settings, sets: Sequence[NettingSet]) -> list[Exposure]:
        accounts = (simulation.account(each, settings.own, self._today[each.id][0]) for each in sets)
        return aggregate_all([_light(each) for each in accounts], simulation.day)

    def _add(self, factor: Factor, simulation: Simulation, settings: Settings, exposure: Exposure) -> None:
        key, values = exposure.netting_set.id, [each.value for each in _charges(simulation, settings, exposure)]
        self.found[key][factor] = self.found[key].get(factor, 0.0) + np.array(values) - self._today[key][1]

    def default_all(self) -> None:
        """A counterparty's default releases the adjustments. A reference's takes its legs out of the set."""
        for key, account in self._ledgers.items():
            held, own = account.netting_set, self._settings.own
            for name in {name.name: name for trade in held.trades for name in trade.names}.values():
                if name.name != held.counterparty.name and not (own and name.name == own.name):
                    left = [Remainder(id=each.id, trade=each, settled=name) for each in held.trades]
                    [exposure] = self._simulate(self._simulation, self._settings, [evolve(held, trades=left)])
                    self._add(Factor(RiskKind.JUMP_TO_DEFAULT, name.name), self._simulation, self._settings, exposure)
            self.found[key][Factor(RiskKind.JUMP_TO_DEFAULT, held.counterparty.name)] = -self._today[key][1]


def _exchange_model(market: Market, risk_factors: RiskFactors) -> Floats:
    """All that decides the paths of a netting set's exchange rates: their levels, volatilities and correlations."""
    pairs = [currency + market.currency for currency in risk_factors.currencies]
    model = market.factor_correlations
    levels = np.log([market.fx_rate(currency) for currency in risk_factors.currencies])
    correlations = model.matrix(
        [*pairs, market.currency, *risk_factors.currencies, *risk_factors.stocks, *risk_factors.hazards]
    )
    return np.concatenate([levels, [model.volatility(pair) for pair in pairs], correlations.ravel()])


def _light(account: CollateralAccount) -> ExposureAggregator:
    return ExposureAggregator(account, (), capital=False)


def _swap(name: Counterparty | None, new: Counterparty) -> Counterparty | None:
    return new if name and name.name == new.name else name


def _renamed(held: NettingSet, new: Counterparty | None) -> NettingSet:
    if new is None:
        return held
    trades = tuple(each.renamed(new) if each.names else each for each in held.trades)
    return replaced(held, counterparty=_swap(held.counterparty, new), trades=trades)


def _adjustments(simulation: Simulation, settings: Settings) -> Iterator[Adjustment]:
    own = settings.own
    yield from (kind(simulation, own=own, first_to_default=settings.first_to_default) for kind in (CVA, DVA))
    yield FVA(
        simulation,
        own=own,
        policy=settings.funding_policy,
        funder=settings.funder,
        borrow_spread=settings.borrow_spread,
        lend_spread=settings.lend_spread,
    )


def _charges(simulation: Simulation, settings: Settings, exposure: Exposure) -> list[Estimate]:
    return [each.charge(exposure) for each in _adjustments(simulation, settings)]


def bump_block(job: Job, sets: Sequence[NettingSet]) -> tuple[Found, list[Fault]]:
    """A change that could not be computed is NaN here, and absent in the results."""
    block = _Block(job, sets)
    block.bump_all()
    if job.jumps:
        block.default_all()
    return block.found, block.warnings
