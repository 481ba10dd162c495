"""One netting set, made ready to be valued on any day of the paths."""

from collections.abc import Iterator, Sequence

import numpy as np

from credit_oo.core.arrays import Floats, Real
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.portfolio import CSA
from credit_oo.simulation.credit import Credit, Given
from credit_oo.simulation.currencies import local
from credit_oo.simulation.drivers import Cast, Drivers
from credit_oo.simulation.expansion import Expansion, NetClaims
from credit_oo.simulation.holdings import Group, Holdings
from credit_oo.simulation.options import Options
from credit_oo.simulation.paths import Day, Paths
from credit_oo.simulation.state import PathState
from credit_oo.simulation.stocks import Stocks
from credit_oo.simulation.valuation import Risk, Valuation, merged, total


class Revaluation:
    """A netting set's claims, netted by group, and its options. Values are in the reporting currency."""

    def __init__(self, holdings: Holdings, paths: Paths, cast: Cast, parties: Sequence[str]) -> None:
        self.holdings, self.paths, self.cast, self.parties = holdings, paths, cast, parties
        market, self.trades = holdings.market, holdings.trades
        self.market, self.horizon = market, holdings.horizon
        self.groups = {group: NetClaims(owned, self.trades) for group, owned in holdings.claims.items()}
        self.drivers = Drivers(market, paths, list(cast.stocks), cast.hazards)
        self.credit = Credit(market, paths, self.drivers, cast.references, parties, cast.hazards)
        self.stocks = Stocks(cast.stocks, market, paths, self.drivers)
        self.options = Options(holdings.options, self.stocks, paths, self.trades)
        self._seen: tuple[Day, PathState, dict[tuple[Group, int], Expansion | None]] | None = None
        self._exercised: dict[Group, Floats] = {}

    def state(self, day: Day) -> PathState:
        return self._on_day(day)[1]

    def on(self, day: Day, *, withheld_days: int = 0, given: Given | None = None) -> Valuation:
        """The value of the flows after `day`, and of any withheld over so many days up to it."""
        parts = [
            self._reported(part, group, day)
            for group in self.groups
            for part in self._linear(group, day, withheld_days, given)
        ]
        parts += self.options.values(self.state(day), self.market.date_at((day.day - withheld_days) / DAYS_A_YEAR))
        return total(parts, self.paths.count, self.trades)

    def risks(self, day: Day, years: float) -> list[Risk]:
        """To each Brownian motion. Options are bumped by as far as one moves in so many `years`."""
        linear = (risk for group in self.groups for risk in self._risks(group, day))
        return merged([*linear, *self.options.risks(self.state(day), years)], self.paths.count, self.trades)

    def called_share(self, csa: CSA, held: Floats, value: Floats) -> Floats:
        """How much of each trade's value is taken to be in the variation margin `held`."""
        return np.clip(np.divide(held, value, out=np.zeros_like(held), where=value != 0), 0.0, 1.0)

    def _risks(self, group: Group, day: Day) -> Iterator[Risk]:
        if (expansion := self._expansion(group, day, day.day)) is None:
            return
        name, credit, volatility = group.name, self.credit, self._local(group, day).paths.model.volatility_at(day.time)
        # At a default the claims are settled and gone. Until then they are worth more than the average.
        alive = credit.alive(name, day, None) * self._uplift(name, group.power, day) if name else 1.0

        def scaled(value: Valuation, size: Real) -> Valuation:
            return self._reported(value.times(alive * size), group, day)

        slope, bend = (scaled(self._value(expansion, group, day, None, n), volatility**n) for n in (1, 2))
        yield Risk(group.currency, slope, bend.values)
        if exchange := self.drivers.exchanges.get(group.currency):
            slope = scaled(self._value(expansion, group, day, None), exchange[1])
            yield Risk(exchange[0], slope, slope.values * exchange[1])
        if name and group.power and credit.is_random(name):
            outlook = credit.outlook(name, day, group.power, at_default=group.at_default, given=None, derivative=1)
            yield Risk(name, scaled(expansion.value(outlook), credit.volatility(name, day)), 0.0)

    def _on_day(self, day: Day) -> tuple[Day, PathState, dict[tuple[Group, int], Expansion | None]]:
        if not self._seen or self._seen[0] is not day:
            self._seen = day, PathState(self.stocks, day), {}
        return self._seen

    def _local(self, group: Group, day: Day) -> Day:
        return local(day, self.market, group.currency)

    def _expansion(self, group: Group, day: Day, after: int) -> Expansion | None:
        if group.option and day.day < (group.option.expiry - self.market.date).days:
            return None
        if (group, after) not in (expansions := self._on_day(day)[2]):
            expansions[group, after] = self.groups[group].expand(self._local(group, day), after)
        return expansions[group, after]

    def _reported(self, value: Valuation, group: Group, day: Day) -> Valuation:
        """A value of the group's claims, where they exist, and in the reporting currency."""
        if option := group.option:
            if group not in self._exercised:
                expiry = self._local(group, Day(self.paths, (option.expiry - self.market.date).days))
                ours = Expansion(self.groups[group], expiry, 0).value().values
                self._exercised[group] = (ours > 0 if option.bought else ours < 0).astype(float)
            value = value.times(self._exercised[group])
        return value if group.currency == self.market.currency else value.times(self._local(group, day).fx)

    def _value(
        self, expansion: Expansion, group: Group, day: Day, given: Given | None, derivative: int = 0
    ) -> Valuation:
        name = group.name
        outlook = (
            self.credit.outlook(name, day, group.power, at_default=group.at_default, given=given) if name else None
        )
        return expansion.value(outlook, derivative)

    def _uplift(self, name: str, power: float, day: Day) -> float:
        # The cap only ever meets paths that have all defaulted.
        return float(np.exp(min(self.credit.curve(name).scaled_hazard(day.time, power), 700.0)))

    def _linear(self, group: Group, day: Day, withheld_days: int, given: Given | None) -> Iterator[Valuation]:
        name, power = group.name, group.power
        expansion = self._expansion(group, day, day.day if group.at_default else day.day - withheld_days)
        if name is None:
            yield from [expansion.value()] if expansion else []
            return
        alive, unpaid = self.credit.alive(name, day, given), np.zeros(1)
        if withheld_days or given == Given(name, day.day):
            unpaid = self.credit.alive(name, day, given, max(withheld_days, 1)) - alive
        # What a claim recovers is the part of its value that did not need survival.
        if expansion and (weights := alive + unpaid * (1 - power)).any():
            yield self._value(expansion, group, day, given).times(weights * self._uplift(name, power, day))
        if group.at_default and unpaid.any():
            yield self._recovered(group, day, unpaid)

    def _recovered(self, group: Group, day: Day, unpaid: Floats) -> Valuation:
        """What a default on this day pays, on the paths where that is `unpaid`."""
        amounts = np.zeros(self.holdings.trades)
        for owner, claims in self.holdings.claims[group]:
            if claims.amounts is not None and 0 <= (place := max(day.day, 1) - claims.days[0, 0]) < len(claims.pv):
                amounts[owner] += claims.amounts[place]
        return Valuation(unpaid * amounts.sum(), lambda kernels: np.outer(kernels @ unpaid, amounts))
