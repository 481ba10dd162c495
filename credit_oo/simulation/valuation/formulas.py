"""A netting set's legs that need a model, valued on every path."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from credit_oo.core import Floats, Real
from credit_oo.portfolio import RateOption
from credit_oo.simulation.factors.paths import Paths, SimulatedState
from credit_oo.simulation.factors.stocks import Stocks
from credit_oo.simulation.valuation.holdings import Option
from credit_oo.simulation.valuation.market_state import PathState
from credit_oo.simulation.valuation.valuation import Risk, Valuation, total

_BUMP = 1e-4


class Options:
    """`trades` is how many the netting set has."""

    def __init__(self, options: Sequence[Option], stocks: Stocks, paths: Paths, trades: int) -> None:
        self._options, self._stocks, self._paths, self._trades = options, stocks, paths, trades
        self._paid = [each for each in options if not (isinstance(each.leg, RateOption) and each.leg.physical)]
        self._payoffs: dict[date, Valuation] = {}

    def values(self, state: PathState, since: date) -> Iterator[Valuation]:
        """Of those that are live, and of the payoffs after `since`."""
        if live := self._live(state):
            yield self._value(live, state)
        if since < state.date:
            yield from map(
                self._payoff, sorted({e.leg.expiry for e in self._paid if since < e.leg.expiry <= state.date})
            )

    def hedge(self, state: PathState) -> Real:
        """The money in stocks that has their delta."""
        if not (live := [each for each in self._live(state) if each.stock]):
            return 0.0
        up, down = (self._value(live, state.scaled(1 + side * _BUMP)).values for side in (1, -1))
        return (up - down) / (2 * _BUMP)

    def risks(self, state: PathState, years: float) -> Iterator[Risk]:
        """Deltas and gammas by central differences. Each Brownian motion is bumped by its deviation over `years`."""
        by_drivers: dict[tuple[str, ...], list[Option]] = {}
        for option in self._live(state):
            by_drivers.setdefault(tuple(dict.fromkeys(self._drivers(option))), []).append(option)
        for drivers, options in by_drivers.items():
            yield from self._bumped_risks(options, drivers, state, years)

    def _bumped_risks(
        self, options: Sequence[Option], drivers: Sequence[str], state: PathState, years: float
    ) -> Iterator[Risk]:
        """The risks of options that all depend on the same `drivers`."""
        level, bumps = self._value(options, state).values, (years**0.5, -(years**0.5))
        gammas: dict[str, Floats] = {}
        for driver in drivers:
            states = [state.bumped(driver, bump) for bump in bumps]
            up, down = (self._value(options, bumped) for bumped in states)
            delta = total([up, down.times(-1.0)], self._paths.count, self._trades).times(0.5 / years**0.5)
            gamma, cross = (up.values + down.values - 2 * level) / years, {}
            for other, other_gamma in gammas.items():
                both_up, both_down = (
                    self._value(options, bumped.bumped(other, bump)).values
                    for bumped, bump in zip(states, bumps, strict=True)
                )
                cross[other] = ((both_up + both_down - 2 * level) / years - gamma - other_gamma) / 2
            gammas[driver] = gamma
            yield Risk(driver, delta, gamma, cross)

    def _drivers(self, option: Option) -> list[str]:
        market, exchanges = self._stocks.market, self._stocks.drivers.exchanges
        currencies = list(filter(None, (option.currency, option.base)))
        rates = (each for each in currencies if market.rate_model(each).random)
        return [
            *rates,
            *(exchanges[each][0] for each in currencies if each in exchanges),
            *filter(None, [option.stock]),
        ]

    def _live(self, state: PathState) -> list[Option]:
        today = state.date
        return [each for each in self._options if each.leg.expiry > today]

    def _value(self, options: Sequence[Option], state: PathState) -> Valuation:
        by_leg = np.empty((len(options), self._paths.count))
        for row, each in zip(by_leg, options, strict=True):
            row[:] = each.formula.function(each.leg, state.in_currency(each.currency)) * state.fx(each.currency)

        def allocate(path_weights: Floats) -> Floats:
            owners = [each.owner for each in options]
            return np.array([np.bincount(owners, sums, self._trades) for sums in path_weights @ by_leg.T])

        return Valuation(by_leg.sum(axis=0), allocate)

    def _payoff(self, expiry: date) -> Valuation:
        """Of the legs that expire then: their value on its eve, which is the last that a model is asked for."""
        if expiry not in self._payoffs:
            eve = PathState(self._stocks, SimulatedState(self._paths, (expiry - self._stocks.market.date).days - 1))
            self._payoffs[expiry] = self._value([each for each in self._paid if each.leg.expiry == expiry], eve)
        return self._payoffs[expiry]
