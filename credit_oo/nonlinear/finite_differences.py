"""Crank-Nicolson steps with policy iteration, for a netting set with one risk factor.

The factor is the stock's log price about its trend, or else the Gaussian rate model's x. Coupons that have begun to fix
add a normal noise to V that x does not explain, and the driver is averaged over it.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import GaussianRateModel, has_gaussian_loadings
from credit_oo.nonlinear.equation import Equation, State
from credit_oo.nonlinear.nodes import SHOCKS, Nodes
from credit_oo.nonlinear.problem import Problem
from credit_oo.simulation import CollateralAccount, Paths, SimulatedState

_DEVIATIONS = 6.0
_MOST_POLICIES = 8
_NOISE_POINTS = 6


def obstacle(account: CollateralAccount) -> str | None:
    """Why one factor does not describe the netting set, if it does not."""
    revaluation, csa = account.revaluation, account.netting_set.margining
    if len(revaluation.risk_factors.stocks) + revaluation.paths.model.random > 1 or revaluation.risk_factors.currencies:
        return "it has more than one risk factor"
    if not has_gaussian_loadings(revaluation.paths.model):
        return "its rate model is not a one-factor Gaussian one"
    if len(revaluation.stocks.lognormal) < len(revaluation.stocks.names):
        return "its stock is not lognormal"
    if revaluation.formulas.looks_back():
        return "a payoff depends on the path"
    if revaluation.risk_factors.references or account.dependent:
        return "it has a reference entity, or a party with a stochastic hazard rate"
    if any(group.option for group in revaluation.groups):
        return "what an option delivers depends on the path"
    if csa and (csa.mpor_days or csa.mta):
        return "a margin period or a minimum transfer makes its collateral depend on the path"
    return None


def _gaussian(paths: Paths) -> GaussianRateModel:
    """The rate model of paths that have no `obstacle`."""
    assert has_gaussian_loadings(paths.model)
    return paths.model


class _Mesh:
    """The factor's values `y`, and the state on them, by point of the noise and value. A stock may `drift` so fast."""

    def __init__(self, problem_on: Callable[[Paths], Problem], paths: Paths, size: int, drift: float) -> None:
        model = _gaussian(paths)
        noise, weights = np.polynomial.hermite_e.hermegauss(_NOISE_POINTS if model.random else 1)
        size = size // 4 * 2 + 1 if model.random else size  # swaps have no kink to resolve
        self.weights, self._nodes = weights / weights.sum(), Nodes(model, paths.curve, size * len(noise), seed=0)
        self.problem = problem_on(self._nodes)
        self._ledger = self.problem.account
        self._stock = stock = next(iter(self._ledger.revaluation.stocks.names), None)
        self._volatility = self._ledger.revaluation.market.stock(stock).typical_volatility if stock else 0.0
        times = self._ledger.grid.days / DAYS_A_YEAR
        variance = self._volatility**2 * times[-1] + model.variance(times).max()
        #: By step: the mean of the factor's variance a year.
        self.variances = np.diff(model.total_variance(times)) / np.diff(times) + self._volatility**2
        reach = _DEVIATIONS * math.sqrt(variance) + variance + self.problem.hedged * drift * times[-1]
        self.y = np.linspace(-1, 1, size) * max(reach, 0.01)
        self.x = self.y if model.random else 0 * self.y
        self._nodes.x, self._nodes.moves = np.tile(self.x, len(noise)), noise.repeat(size)[None]
        self._probe = Nodes(model, paths.curve, SHOCKS + 1, seed=0)
        self._probe.x = np.zeros(SHOCKS + 1)
        self._probe.directions, self._probe.moves = np.eye(SHOCKS), np.eye(SHOCKS, SHOCKS + 1)
        self._probed = problem_on(self._probe).account.revaluation if model.random else None

    def state(self, number: int) -> State:
        self._nodes.now = self._probe.now = number
        if self._probed:
            # V is linear in the shocks, so one direction among them carries all its noise.
            values = self._probed.on(SimulatedState(self._probe, number)).values
            slopes = values[:-1] - values[-1]
            self._nodes.directions = slopes[:, None] / (np.linalg.norm(slopes) or 1.0)
        day, revaluation = SimulatedState(self._nodes, number), self._ledger.revaluation
        if self._stock:
            trend = revaluation.market.stock(self._stock).prepaid(day.time) / day.today_discount
            revaluation.state(day).place(self._stock, trend * np.exp(self.y - self._volatility**2 * day.time / 2))
        position = self._ledger.visit(day)
        assert position is not None  # with no margin period, each day is on the grid
        return self.problem.state(day, position).reshaped(len(self.weights))


def solve(
    problem_on: Callable[[Paths], Problem], paths: Paths, size: int, equations: Sequence[Equation]
) -> list[float]:
    """U today, under each equation, on about `size` nodes. `problem_on` sets the netting set up on any paths."""
    from scipy.linalg.lapack import dgtsv

    mesh, model = _Mesh(problem_on, paths, size, max(each.stock_drift for each in equations)), _gaussian(paths)
    problem, y, gap = mesh.problem, mesh.y, mesh.y[1] - mesh.y[0]
    # The ends are too far away to matter, so they neither diffuse nor drift.
    grid, inside, shape = problem.account.grid, np.pad(np.ones(len(y) - 2), 1), (len(mesh.weights), len(y))
    days, times = grid.days.tolist(), grid.days / DAYS_A_YEAR
    rates = np.diff(paths.curve.integral(times) + model.integral_variance(times) / 2) / problem.years

    def operator(equation: Equation, state: State, step: int, u: Floats) -> tuple[Floats, ...]:
        """The source, and the three diagonals that act on U."""
        theirs, ours = problem.hazards[step]
        terms = equation.terms(state, theirs, ours, u, np.gradient(u, gap) if problem.hedged else 0.0)
        source, decay, drift = (mesh.weights @ np.broadcast_to(each, shape) for each in terms)
        diffusion = inside * mesh.variances[step] / 2 / gap**2
        carried = inside * (drift * problem.hedged - model.mean_reversion * mesh.x) / (2 * gap)
        return source, diffusion - carried, -2 * diffusion - decay - rates[step] - mesh.x, diffusion + carried

    values, later = [np.zeros(len(y)) for _ in equations], mesh.state(days[-1])
    for step in reversed(range(len(problem.years))):
        now, years = mesh.state(days[step]), problem.years[step]
        # A step that is long against the hazard rates leans to its start, or Crank-Nicolson would oscillate.
        implicit = years * max(0.5, 1 - 1 / max(years * problem.hazards[step].sum(), 1.0))
        for place, (equation, u) in enumerate(zip(equations, values, strict=True)):
            source, below, on, above = operator(equation, now if grid.flat[step] else later, step, u)
            known = u + (years - implicit) * (source + below * np.roll(u, 1) + on * u + above * np.roll(u, -1))
            assumed = None
            for _ in range(_MOST_POLICIES):
                source, below, on, above = operator(equation, now, step, u)
                # The main diagonal shows the signs that were assumed. Once they repeat, they are the solution's.
                if assumed is not None and np.array_equal(on, assumed):
                    break
                bands, assumed = (-implicit * below[1:], 1 - implicit * on, -implicit * above[:-1]), on
                u = dgtsv(*bands, known + implicit * source)[3]
            values[place] = u
        later = now
    return [float(u[len(y) // 2]) for u in values]
