"""One netting set, made ready to be valued on any day of the paths."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from credit_oo.core.arrays import Floats, Real
from credit_oo.core.errors import Faults, InputError
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.market.correlations import correlation_matrix
from credit_oo.portfolio import Counterparty, ModelLeg, NettingSet
from credit_oo.pricing import Pricer
from credit_oo.pricing.model_legs import Model
from credit_oo.pricing.pricer import check_currency
from credit_oo.simulation.claims import Claims, Decomposer, Parts
from credit_oo.simulation.credit import Credit, Given
from credit_oo.simulation.drivers import Cast, Drivers
from credit_oo.simulation.expansion import Expansion, NetClaims
from credit_oo.simulation.paths import Day, Paths
from credit_oo.simulation.sketch import Sketch
from credit_oo.simulation.stocks import PathState, Stocks, stock_expiries
from credit_oo.simulation.valuation import Risk, Valuation, total

#: Within the lattice, with room for a margin period and a last step of the grid.
_LONGEST_YEARS = 80
_BUMP = 1e-4
#: The name that claims depend on, the power of its survival that they hold, and whether they are paid at its default.
Group = tuple[str | None, float, bool]
Legs = Sequence[tuple[int, ModelLeg]]


class Revaluation:
    """A netting set's claims, netted for each name that they depend on, and its legs that need a model."""

    def __init__(
        self,
        netting_set: NettingSet,
        pricer: Pricer,
        paths: Paths,
        own: Counterparty | None = None,
        cast: Cast | None = None,
        *,
        every_hazard: bool = False,
    ) -> None:
        """With `every_hazard`, a party's stochastic hazard rate has paths even if it is independent of the trades."""
        self.market, self.paths, self.trades = pricer.market, paths, len(netting_set.trades)
        self._claims: list[tuple[int, Claims]] = []
        self._legs: list[tuple[int, ModelLeg]] = []
        self._options: list[tuple[int, float]] = []
        self._horizon = 0
        faults, decomposer = Faults(), Decomposer(pricer)
        for owner, trade in enumerate(netting_set.trades):
            with faults.gather():
                try:
                    check_currency(trade.currency, self.market, "currency")
                    self._add(owner, trade.accept(decomposer), pricer)
                except InputError as error:
                    raise trade.blame(error) from None
        faults.raise_any()
        self._owned: dict[Group, list[tuple[int, Claims]]] = {}
        for owner, claims in self._claims:
            name = claims.reference.name if claims.reference else None
            self._owned.setdefault((name, claims.power, not claims.scheduled), []).append((owner, claims))
        self._groups = {key: NetClaims(owned, self.trades) for key, owned in self._owned.items()}
        parties = [
            party.name for party in (netting_set.counterparty, own) if party and party.name in self.market.credit
        ]
        self.cast = cast = cast or self._cast(parties, every_hazard=every_hazard)
        self.drivers = Drivers(self.market, paths, list(cast.stocks), cast.hazards)
        self.credit = Credit(self.market, paths, self.drivers, cast.references, parties, cast.hazards)
        self.stocks = Stocks(cast.stocks, self.market, paths, self.drivers)
        self.sketch = Sketch(paths.model, [claims for _, claims in self._claims], self._options, self._horizon)
        self._seen: tuple[Day, PathState, dict[tuple[Group, int], Expansion | None]] | None = None
        self._payoffs: dict[date, Valuation] = {}

    def _add(self, owner: int, parts: Parts, pricer: Pricer) -> None:
        for part in parts:
            if isinstance(part, ModelLeg):
                self._legs.append((owner, part))
                last = (part.expiry - self.market.date).days
                self._options.append((last, part.accept(pricer).pv))
            elif len(part.pv):
                self._claims.append((owner, part))
                last = int(part.days.max())
            else:
                continue
            if last > _LONGEST_YEARS * DAYS_A_YEAR:
                raise InputError(f"the simulation reaches {_LONGEST_YEARS} years at most", column="maturity")
            self._horizon = max(self._horizon, last)

    def _cast(self, parties: list[str], *, every_hazard: bool) -> Cast:
        references = sorted({name for name, _, _ in self._groups if name}, key=self._rank)
        expiries = stock_expiries([leg for _, leg in self._legs], self.market)
        return Cast(expiries, references, self._random([*references, *parties * every_hazard], parties, list(expiries)))

    def _rank(self, name: str) -> tuple[float, float, str]:
        """An order that neither renaming nor reordering changes, unless two names cannot be told apart."""
        held = (claims for (each, _, _), owned in self._owned.items() if each == name for _, claims in owned)
        size = sum(float(np.abs(claims.pv).sum()) for claims in held)
        return float(self.market.survival_curve(name).cumulative_hazard(10.0)), round(size, 2), name

    def _random(self, references: list[str], parties: list[str], stocks: list[str]) -> list[str]:
        """The names whose hazard rate needs paths. A party's does not, if it is independent of all else here."""
        names = [name for name in dict.fromkeys([*parties, *references]) if self.market.survival_curve(name).stochastic]
        links = correlation_matrix(self.market.correlations, [*names, self.market.currency, *stocks])
        return [
            name for name, row in zip(names, links, strict=False) if name in references or np.count_nonzero(row) > 1
        ]

    def state(self, day: Day) -> PathState:
        return self._on_day(day)[1]

    def on(self, day: Day, *, withheld_days: int = 0, given: Given | None = None) -> Valuation:
        """The value of the flows after `day`, and of any withheld over so many days up to it."""
        parts = [part for group in self._groups for part in self._linear(group, day, withheld_days, given)]
        state, since = self.state(day), self.market.date_at((day.day - withheld_days) / DAYS_A_YEAR)
        if live := [each for each in self._legs if each[1].expiry > state.date]:
            parts.append(self._modelled(live, state))
        parts += map(self._payoff, sorted({leg.expiry for _, leg in self._legs if since < leg.expiry <= state.date}))
        return total(parts, self.paths.count, self.trades)

    def hedge(self, day: Day) -> Real:
        """The money in stocks that has the netting set's delta."""
        state = self.state(day)
        if not (legs := [each for each in self._legs if each[1].stock and each[1].expiry > state.date]):
            return 0.0
        up, down = (self._modelled(legs, state.scaled(1 + side * _BUMP)).values for side in (1, -1))
        return (up - down) / (2 * _BUMP)

    def risks(self, day: Day, years: float) -> list[Risk]:
        """To each Brownian motion. Options are bumped by as far as one moves in so many `years`."""
        currency, volatility, credit = self.market.currency, self.paths.model.volatility, self.credit
        found: dict[str, list[tuple[Valuation, Real]]] = {}
        for group in self._groups:
            if (expansion := self._expansion(group, day, day.day)) is None:
                continue
            name, scale = group[0], self._alive(group, day, None)
            slope, bend = (self._value(expansion, group, day, None, derivative) for derivative in (1, 2))
            found.setdefault(currency, []).append(
                (slope.times(scale * volatility), bend.values * (scale * volatility**2))
            )
            if name and group[1] and credit.is_random(name):
                slope = expansion.value(
                    credit.outlook(name, day, group[1], at_default=group[2], given=None, derivative=1)
                )
                found.setdefault(name, []).append((slope.times(scale * credit.volatility(name, day)), 0.0))
        state, move = self.state(day), years**0.5
        live = [each for each in self._legs if each[1].expiry > state.date]
        for driver in dict.fromkeys([currency] * bool(volatility) + [leg.stock for _, leg in live if leg.stock]):
            if legs := [each for each in live if driver in (currency, each[1].stock)]:
                level = self._modelled(legs, state).values
                up, down = (self._modelled(legs, state.bumped(driver, side * move)) for side in (1, -1))
                slope = total([up, down.times(-1.0)], self.paths.count, self.trades).times(0.5 / move)
                found.setdefault(driver, []).append((slope, (up.values + down.values - 2 * level) / years))
        return [
            Risk(
                driver,
                total([slope for slope, _ in parts], self.paths.count, self.trades),
                sum(bend for _, bend in parts),
            )
            for driver, parts in found.items()
        ]

    def _on_day(self, day: Day) -> tuple[Day, PathState, dict[tuple[Group, int], Expansion | None]]:
        if not self._seen or self._seen[0] is not day:
            self._seen = day, PathState(self.stocks, day), {}
        return self._seen

    def _expansion(self, group: Group, day: Day, after: int) -> Expansion | None:
        if (group, after) not in (expansions := self._on_day(day)[2]):
            expansions[group, after] = self._groups[group].expand(day, after)
        return expansions[group, after]

    def _value(
        self, expansion: Expansion, group: Group, day: Day, given: Given | None, derivative: int = 0
    ) -> Valuation:
        name, power, at_default = group
        outlook = self.credit.outlook(name, day, power, at_default=at_default, given=given) if name else None
        return expansion.value(outlook, derivative)

    def _alive(self, group: Group, day: Day, given: Given | None) -> Real:
        """At a default the claims are settled and gone. Until then they are worth more than the average."""
        name, power, _ = group
        return self.credit.alive(name, day, given) * self._uplift(name, power, day) if name else 1.0

    def _uplift(self, name: str, power: float, day: Day) -> float:
        # The cap only ever meets paths that have all defaulted.
        return float(np.exp(min(self.credit.curve(name).scaled_hazard(day.time, power), 700.0)))

    def _linear(self, group: Group, day: Day, withheld_days: int, given: Given | None) -> Iterator[Valuation]:
        name, power, at_default = group
        expansion = self._expansion(group, day, day.day if at_default else day.day - withheld_days)
        if name is None:
            yield from [expansion.value()] if expansion else []
            return
        alive, unpaid = self.credit.alive(name, day, given), np.zeros(1)
        if withheld_days or given == Given(name, day.day):
            unpaid = self.credit.alive(name, day, given, max(withheld_days, 1)) - alive
        # What a claim recovers is the part of its value that did not need survival.
        if expansion and (weights := alive + unpaid * (1 - power)).any():
            yield self._value(expansion, group, day, given).times(weights * self._uplift(name, power, day))
        if at_default and unpaid.any():
            amounts = np.zeros(self.trades)
            for owner, claims in self._owned[group]:
                if claims.amounts is not None and 0 <= (place := max(day.day, 1) - claims.days[0, 0]) < len(claims.pv):
                    amounts[owner] += claims.amounts[place]
            yield Valuation(unpaid * amounts.sum(), lambda kernels: np.outer(kernels @ unpaid, amounts))

    def _modelled(self, legs: Legs, state: PathState) -> Valuation:
        by_leg = np.array([np.broadcast_to(leg.accept(Model(state)), self.paths.count) for _, leg in legs])

        def allocate(kernels: Floats) -> Floats:
            owners = [owner for owner, _ in legs]
            return np.array([np.bincount(owners, sums, self.trades) for sums in kernels @ by_leg.T])

        return Valuation(by_leg.sum(axis=0), allocate)

    def _payoff(self, expiry: date) -> Valuation:
        """Of the legs that expire then: their value on its eve, which is the last that a model is asked for."""
        if expiry not in self._payoffs:
            eve = PathState(self.stocks, Day(self.paths, (expiry - self.market.date).days - 1))
            self._payoffs[expiry] = self._modelled([each for each in self._legs if each[1].expiry == expiry], eve)
        return self._payoffs[expiry]
