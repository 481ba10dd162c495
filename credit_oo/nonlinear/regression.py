"""Backward regression on the simulation's paths, for any netting set.

Only U is simulated, so the value before counterparty risk is a perfect control. Regression gives only the signs in
the driver, and given them each path is summed exactly. A wrong sign costs little, as the driver is continuous there.
"""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real
from credit_oo.nonlinear.equation import Equation, State
from credit_oo.nonlinear.problem import Problem, end_weights
from credit_oo.simulation import BATCHES, Party, Paths, SimulatedState, local

#: Paths times dates. Each takes about a hundred bytes.
_MOST_KEPT = 40_000_000
#: In deviations of a factor: where the fit may bend.
_KNOTS = np.array([-np.inf, -1.6, -0.9, -0.4, 0.0, 0.4, 0.9, 1.6])


@frozen(kw_only=True, eq=False)
class _Date:
    """What the backward pass needs of one date, on each path."""

    state: State
    value: Floats
    #: The discount factor, times the path's weight if there is importance sampling.
    discount: Floats
    #: How far each party's hazard rate is above its mean.
    excess: list[Real]
    #: The stocks' log prices, and then the other factors.
    factors: list[Floats]
    #: Over the step from here, for a spread of 1: the Brownian move along the hedge's drift, and its variance.
    tilt: list[Real]


def _forward(problem: Problem, paths: Paths) -> list[_Date]:
    account, revaluation = problem.account, problem.account.revaluation
    if len(account.rows) * paths.count > _MOST_KEPT:
        cause = (
            f"regression would keep {len(account.rows):,} dates of {paths.count:,} paths: use fewer paths, or a grid"
        )
        raise InputError([account.netting_set.fault(cause)])
    credit, drivers, stocks = revaluation.credit, revaluation.drivers, list(revaluation.stocks.names)
    if problem.hedged and (stepped := [name for name in stocks if name not in revaluation.stocks.lognormal]):
        cause = f"a hedge's cost needs a lognormal model of {stepped[0]}: leave out repo_spread and hedge_funding"
        raise InputError([account.netting_set.fault(cause)])
    dates: list[_Date] = []
    pulls, before = np.zeros(len(drivers.names)), np.zeros((len(drivers.names), 1))
    for number in sorted(account.days):
        if (position := account.visit(day := SimulatedState(paths, number))) is None:
            continue
        variance = 0.0
        if problem.hedged:
            # Carrying the hedge adds its spread to each stock's drift. By Girsanov, that is a weight on the paths.
            moved = np.array([drivers.at(name, number) for name in drivers.names])
            if dates:
                dates[-1].tilt[0] = pulls @ (moved - before)
            volatilities = (
                revaluation.stocks.volatility(name, day.time) if name in stocks else 0 for name in drivers.names
            )
            drifts = np.array([1 / each if each else 0.0 for each in volatilities])
            pulls, before = np.linalg.pinv(drivers.correlations(drivers.names)) @ drifts, moved
            variance = float(pulls @ drifts)
        spots = [np.log(revaluation.state(day).spot(name)) for name in stocks]
        stepped_states = [
            revaluation.stocks.model_state(name, number) for name in stocks if name not in revaluation.stocks.lognormal
        ]
        hazards = [credit.excess(name, day) for name in drivers.names if credit.is_random(name)]
        alive = [credit.alive(name, day, None) for name in revaluation.risk_factors.references]
        abroad = [local(day, revaluation.market, currency) for currency in revaluation.risk_factors.currencies]
        dates.append(
            _Date(
                state=problem.state(day, position),
                value=position.value.values,
                discount=day.deflator,
                excess=[
                    credit.excess(account.dependent[party], day) if party in account.dependent else 0.0
                    for party in Party
                ],
                factors=[
                    *spots,
                    *day.factors,
                    *(f for each in abroad for f in (*each.factors, each.fx)),
                    *hazards,
                    *alive,
                    *(row for state in stepped_states for row in state),
                ],
                tilt=[0.0, variance],
            )
        )
    return dates


class _Fit:
    """Least squares on one date: a bent line in each factor, and in the value.

    Importance sampling draws huge values that count for little today. So if `discounted`, the errors are discounted.
    """

    def __init__(self, date: _Date, stocks: int, *, discounted: bool) -> None:
        weights = date.discount**2 if discounted else None
        # With stocks, the value is left out, so that the fit's slope in a stock is all in that stock's line.
        factors = date.factors if stocks else [*date.factors, date.value]
        rows, self._slopes = [np.ones((1, len(date.value)))], []
        for place, factor in enumerate(factors):
            centred = factor - np.average(factor, weights=weights)
            deviation = np.sqrt(np.average(centred**2, weights=weights))
            if deviation > 1e-9 * np.average(np.abs(factor), weights=weights):
                scaled = centred / deviation
                first = sum(map(len, rows))
                rows.append(np.maximum(scaled, _KNOTS[:, None]))
                if place < stocks:
                    self._slopes.append((first, (scaled > _KNOTS[:, None]) / deviation))
        self._rows = np.vstack(rows)
        self._weighted = self._rows if weights is None else self._rows * weights
        self._inverse = np.linalg.pinv(self._weighted @ self._rows.T, rcond=1e-11, hermitian=True)

    def __call__(self, targets: Floats) -> tuple[Floats, Real]:
        """The fitted values, and the sum of their slopes in the stocks' log prices."""
        weights = self._inverse @ (self._weighted @ targets)
        return weights @ self._rows, sum(weights[first : first + len(_KNOTS)] @ each for first, each in self._slopes)


def solve(problem: Problem, paths: Paths, equations: Sequence[Equation]) -> list[Floats]:
    """U today in each independent batch of paths, under each equation."""
    dates, flat = _forward(problem, paths), problem.account.grid.flat
    stocks = len(problem.account.revaluation.stocks.names) * problem.hedged
    totals = [np.zeros(paths.count) for _ in equations]
    guesses: list[tuple[Real, Real]] = [(0.0, 0.0) for _ in equations]
    for step in reversed(range(len(problem.years))):
        now, later, years = dates[step], dates[step + 1], problem.years[step]
        fit = _Fit(now, stocks, discounted=bool(problem.account.revaluation.sampling.numeraires))
        discount = later.discount / now.discount
        for place, equation in enumerate(equations):

            def terms(
                date: _Date, guess: tuple[Real, Real], equation: Equation = equation, step: int = step
            ) -> tuple[Real, Real, Real]:
                theirs, ours = (mean + excess for mean, excess in zip(problem.hazards[step], date.excess, strict=True))
                return equation.terms(date.state, theirs, ours, *guess)

            closing, decay, _ = terms(now if flat[step] else later, guesses[place])
            guesses[place] = fit(discount * np.exp(-decay * years) * totals[place] + years * closing)
            opening, first_decay, drift = terms(now, guesses[place])
            decay = (first_decay + decay) * (years / 2)
            carried = discount * np.exp(drift * (now.tilt[0] - drift * now.tilt[1] * years / 2)) if stocks else discount
            start, end = end_weights(decay)
            ending = opening * discount**0.5 if flat[step] else closing * carried
            totals[place] = carried * np.exp(-decay) * totals[place] + years * (start * opening + end * ending)
    return [each.reshape(BATCHES, -1).mean(axis=1) for each in totals]
