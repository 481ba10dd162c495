"""One netting set, made ready to be valued on any day of the paths."""

import copy
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Self

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.portfolio import CSA
from credit_oo.simulation.factors.credit import ConditionalSurvival, Credit, DefaultCondition
from credit_oo.simulation.factors.currencies import local
from credit_oo.simulation.factors.drivers import Drivers, RiskFactors
from credit_oo.simulation.factors.importance import paths_for
from credit_oo.simulation.factors.numeraires import Sampling
from credit_oo.simulation.factors.paths import Paths, SimulatedState
from credit_oo.simulation.factors.stocks import Stocks
from credit_oo.simulation.valuation.expansion import Expansion, NetClaims
from credit_oo.simulation.valuation.formulas import Options
from credit_oo.simulation.valuation.holdings import Group, Holdings
from credit_oo.simulation.valuation.market_state import PathState
from credit_oo.simulation.valuation.valuation import Risk, Valuation, merged, total


class Revaluation:
    """A netting set's claims, netted by group, and its options. Values are in the reporting currency.

    Its `paths` are those given, redrawn as `sampling` says. With no `sampling` they are used as they are.
    """

    def __init__(
        self,
        holdings: Holdings,
        paths: Paths,
        risk_factors: RiskFactors,
        parties: Sequence[str],
        sampling: Sampling | None = None,
    ) -> None:
        self.given_paths, self.sampling = paths, sampling or Sampling()
        paths = paths_for(paths, self.sampling.numeraires)
        self.holdings, self.paths, self.risk_factors, self.parties = holdings, paths, risk_factors, parties
        market, self.trades = holdings.market, holdings.trades
        self.market, self.horizon = market, holdings.horizon
        self.groups = {group: NetClaims(owned, self.trades) for group, owned in holdings.claims.items()}
        self.drivers = Drivers(market, paths, list(risk_factors.stocks), risk_factors.hazards)
        self.credit = Credit(market, paths, self.drivers, risk_factors.references, parties, risk_factors.hazards)
        self.stocks = Stocks(risk_factors.stocks, market, paths, self.drivers)
        self.options = Options(holdings.options, self.stocks, paths, self.trades)
        self._seen: tuple[SimulatedState, PathState, dict[tuple[Group, int], Expansion | None]] | None = None
        self._exercised: dict[Group, Floats] = {}

    def with_default_of(self, party: str) -> Self:
        """The same netting set on the same paths, where this party defaults as any other reference does."""
        revaluation = copy.copy(self)
        revaluation.credit = self.credit.with_default_of(party)
        return revaluation

    def state(self, day: SimulatedState) -> PathState:
        return self._on_day(day)[1]

    def on(self, day: SimulatedState, *, withheld_days: int = 0, given: DefaultCondition | None = None) -> Valuation:
        """The value of the flows after `day`, and of any withheld over so many days up to it."""
        parts = [
            self._reported(part, group, day)
            for group in self.groups
            for part in self._linear(group, day, withheld_days, given)
        ]
        parts += self.options.values(self.state(day), self.market.date_at((day.day - withheld_days) / DAYS_A_YEAR))
        return total(parts, self.paths.count, self.trades)

    def risks(self, day: SimulatedState, years: float) -> list[Risk]:
        """To each Brownian motion. Options are bumped by as far as one moves in so many `years`."""
        linear = (risk for group in self.groups for risk in self._risks(group, day))
        return merged([*linear, *self.options.risks(self.state(day), years)], self.paths.count, self.trades)

    def called_share(self, csa: CSA, held: Floats, value: Floats) -> Floats:
        """How much of each trade's value is taken to be in the variation margin `held`."""
        return np.clip(np.divide(held, value, out=np.zeros_like(held), where=value != 0), 0.0, 1.0)

    def _risks(self, group: Group, day: SimulatedState) -> Iterator[Risk]:
        """The deltas and gammas of a group's claims: in its rates, its name's hazard rate, and its exchange rate."""
        if (expansion := self._expansion(group, day, day.day)) is None:
            return
        name, credit, model = group.name, self.credit, self._local(group, day).paths.model
        # At a default the claims are settled and gone. Until then they are worth more than the average.
        alive = credit.alive(name, day, None) * self._uplift(name, group.power, day) if name else 1.0
        volatility = model.volatility_at(day.time)

        @cache
        def outlook(order: int) -> ConditionalSurvival | None:
            if name is None:
                return None
            of_claims = credit.outlook(
                name, day, group.power, at_default=group.at_default, given=None, derivative=order
            )
            return of_claims(expansion.pay_days) if of_claims else None

        def derivative(*, in_rates: int = 0, in_hazard: int = 0) -> Valuation:
            """In the rates' Brownian motion, and in the hazard factor."""
            value = expansion.value(outlook(in_hazard), in_rates)
            return self._reported(value.times(alive * volatility**in_rates), group, day)

        risks = [Risk(group.currency, derivative(in_rates=1), derivative(in_rates=2).values)] if model.random else []
        if name and group.power and credit.is_random(name):
            delta, deviation = derivative(in_hazard=1), credit.volatility(name, day)
            # The factor is itself convex in its Brownian motion, by Milstein's term, as its volatility rises with it.
            convexity = credit.intensity(name).model.coefficients()[3] / 2
            gamma = derivative(in_hazard=2).values * deviation**2 + delta.values * convexity
            cross = {risk.driver: derivative(in_rates=1, in_hazard=1).values * deviation for risk in risks}
            risks.append(Risk(name, delta.times(deviation), gamma, cross))
        if exchange := self.drivers.exchanges.get(group.currency):
            pair, fx_volatility = exchange
            delta = derivative().times(fx_volatility)
            cross = {risk.driver: risk.delta.values * fx_volatility for risk in risks}
            risks.append(Risk(pair, delta, delta.values * fx_volatility, cross))
        yield from risks

    def _on_day(
        self, day: SimulatedState
    ) -> tuple[SimulatedState, PathState, dict[tuple[Group, int], Expansion | None]]:
        if not self._seen or self._seen[0] is not day:
            self._seen = day, PathState(self.stocks, day), {}
        return self._seen

    def _local(self, group: Group, day: SimulatedState) -> SimulatedState:
        return local(day, self.market, group.currency)

    def _expansion(self, group: Group, day: SimulatedState, after: int) -> Expansion | None:
        if group.option and day.day < (group.option.expiry - self.market.date).days:
            return None
        if (group, after) not in (expansions := self._on_day(day)[2]):
            expansions[group, after] = self.groups[group].expand(self._local(group, day), after)
        return expansions[group, after]

    def _reported(self, value: Valuation, group: Group, day: SimulatedState) -> Valuation:
        """A value of the group's claims, where they exist, and in the reporting currency."""
        if option := group.option:
            if group not in self._exercised:
                expiry = self._local(group, SimulatedState(self.paths, (option.expiry - self.market.date).days))
                ours = Expansion(self.groups[group], expiry, 0).value().values
                self._exercised[group] = (ours > 0 if option.bought else ours < 0).astype(float)
            value = value.times(self._exercised[group])
        return value if group.currency == self.market.currency else value.times(self._local(group, day).fx)

    def _value(
        self, expansion: Expansion, group: Group, day: SimulatedState, given: DefaultCondition | None
    ) -> Valuation:
        name = group.name
        outlook = (
            self.credit.outlook(name, day, group.power, at_default=group.at_default, given=given) if name else None
        )
        return expansion.value(outlook(expansion.pay_days) if outlook else None)

    def _uplift(self, name: str, power: float, day: SimulatedState) -> float:
        # The cap only ever meets paths that have all defaulted.
        return float(np.exp(min(self.credit.curve(name).scaled_hazard(day.time, power), 700.0)))

    def _linear(
        self, group: Group, day: SimulatedState, withheld_days: int, given: DefaultCondition | None
    ) -> Iterator[Valuation]:
        name, power = group.name, group.power
        expansion = self._expansion(group, day, day.day if group.at_default else day.day - withheld_days)
        if name is None:
            yield from [expansion.value()] if expansion else []
            return
        alive, unpaid = self.credit.alive(name, day, given), np.zeros(1)
        if withheld_days or given == DefaultCondition(name, day.day):
            unpaid = self.credit.alive(name, day, given, max(withheld_days, 1)) - alive
        # What a claim recovers is the part of its value that did not need survival.
        if expansion and (weights := alive + unpaid * (1 - power)).any():
            yield self._value(expansion, group, day, given).times(weights * self._uplift(name, power, day))
        if group.at_default and unpaid.any():
            yield self._recovered(group, day, unpaid)

    def _recovered(self, group: Group, day: SimulatedState, unpaid: Floats) -> Valuation:
        """What a default on this day pays, on the paths where that is `unpaid`."""
        amounts = np.zeros(self.holdings.trades)
        for owner, claims in self.holdings.claims[group]:
            if claims.amounts is not None and 0 <= (place := max(day.day, 1) - claims.days[0, 0]) < len(claims.pv):
                amounts[owner] += claims.amounts[place]
        return Valuation(unpaid * amounts.sum(), lambda path_weights: np.outer(path_weights @ unpaid, amounts))
