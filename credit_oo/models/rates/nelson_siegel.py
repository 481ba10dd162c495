"""Nelson-Siegel forward curves fitted to coupon bonds, as in the paper on a continuous measure of credit risk."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, Real, mean_decay, rising_decay, solve_from, to_time

FEWEST_BONDS = 4
#: The edges of the regions of k that are searched.
_REGIONS = np.geomspace(0.01, 10.0, 31)
#: A fast decay must cut the error to this share, and noise must have no more than this chance of doing as well.
_FAR_BETTER, _BY_CHANCE = 0.1, 1e-3
#: Squared errors below this differ only by the solver's rounding.
_EXACT = 1e-18


@frozen
class NelsonSiegel:
    """The forward rate a0 + a1 exp(-k t) + a2 t exp(-k t)."""

    a0: float
    a1: float
    a2: float
    k: float

    def forward(self, time: Real) -> Real:
        time = to_time(time)
        return self.a0 + (self.a1 + self.a2 * time) * np.exp(-self.k * time)

    def integral(self, time: Real) -> Real:
        level, slope, hump = _integrals(self.k, to_time(time))
        return self.a0 * level + self.a1 * slope + self.a2 * hump

    def discount(self, time: Real) -> Real:
        return np.exp(-self.integral(time))


def _integrals(k: Real, time: Real) -> list[Real]:
    return [time, time * mean_decay(k * time), time**2 * rising_decay(k * time)]


def immediate_intensity(curve: NelsonSiegel, short_rate: Real, recovery: Real) -> Real:
    """The paper's measure: minus the slope of survival today."""
    return (curve.a0 + curve.a1 - short_rate) / (1 - recovery)


@frozen(kw_only=True, eq=False)
class QuotedBond:
    """Promised `amounts` at `times`, bought for a `dirty` price at the time of `settlement`."""

    times: Floats
    amounts: Floats
    dirty: float
    settlement: float = 0.0

    def price(self, curve: NelsonSiegel) -> float:
        return float(self.amounts @ curve.discount(self.times) / curve.discount(self.settlement))

    def yield_and_duration(self) -> tuple[float, float]:
        """Continuous, and Macaulay's."""
        years = self.times - self.settlement
        rate = solve_from(lambda y: 1 - float(self.amounts @ np.exp(-y * years)) / self.dirty, 0.05, -5.0, 1e3)
        return rate, float(self.amounts * years @ np.exp(-rate * years)) / self.dirty


@frozen(kw_only=True, eq=False)
class Limit:
    """Another curve, which the fitted one may not cross: its short rate, and its mean forward up to each of `times`."""

    times: Floats
    #: The short rate first.
    rates: Floats
    #: 1 if the fitted curve lies above it, and -1 if below.
    side: int


@frozen(kw_only=True, eq=False)
class BondFit:
    curve: NelsonSiegel
    #: Inverse durations, which add up to 1.
    weights: Floats
    #: By bond: the fitted price less the quote.
    errors: Floats
    #: The constraints that hold the fit back.
    binding: tuple[str, ...]
    #: The first maturity, in years.
    shortest: float

    @property
    def short_end_unseen(self) -> bool:
        """Whether 95% of the decay is over by the first maturity, so that the prices hardly tell the short rate."""
        return self.curve.k * self.shortest > 3

    @property
    def weighted_error(self) -> float:
        """The root of the sum that is minimised."""
        return float(np.linalg.norm(self.weights * self.errors))


class _Problem:
    """For one k, log prices are linear in a0, a1 and a2, and so is each constraint. So only k needs a search."""

    def __init__(self, bonds: Sequence[QuotedBond], limits: Sequence[Limit]) -> None:
        yields, durations = np.array([bond.yield_and_duration() for bond in bonds]).T
        self.weights, self._limits = 1 / durations / (1 / durations).sum(), limits
        self._start, self._dirty = np.array([np.median(yields), 0, 0]), np.array([bond.dirty for bond in bonds])
        self._times, self._amounts = (np.concatenate([getattr(b, key) for b in bonds]) for key in ("times", "amounts"))
        counts = [len(bond.times) for bond in bonds]
        self._owner, self._firsts = np.repeat(np.arange(len(bonds)), counts), np.cumsum([0, *counts[:-1]])
        self._settlements = np.array([bond.settlement for bond in bonds])
        #: Of the long and short rates. The paper's zero cannot hold in a market that shows a negative rate.
        self.floor = -1.0 if min([yields.min(), *(limit.rates[0] for limit in limits)]) < 0 else 0.0

    def constraints(self, k: float) -> tuple[Floats, Floats]:
        """Rows, and the least that each row times the parameters may be."""
        rows, least = [np.array([[1.0, 0, 0], [1, 1, 0]])], [np.full(2, self.floor)]
        for limit in self._limits:
            means = np.diff(_integrals(k, limit.times), prepend=0.0) / np.diff(limit.times, prepend=0.0)
            rows.append(limit.side * np.vstack(([1, 1, 0], means.T)))
            least.append(limit.side * limit.rates)
        return np.vstack(rows), np.concatenate(least)

    def solve(self, k: float) -> tuple[float, Floats]:
        """The least sum of squares at this k, and its parameters, by Gauss-Newton steps."""
        basis = np.array(_integrals(k, self._times)) - np.array(_integrals(k, self._settlements))[:, self._owner]
        rows, least = self.constraints(k)
        found, best = self._start, (np.inf, self._start)
        for step in range(50):
            values = self._amounts * np.exp(-np.maximum(found @ basis, -50))
            errors = self.weights * (np.add.reduceat(values, self._firsts) - self._dirty)
            if step:  # the start need not meet the constraints
                if abs((cost := float(errors @ errors)) - best[0]) <= 1e-12 * cost + 1e-28:
                    return min(best, (cost, found), key=lambda each: each[0])
                if cost > best[0]:
                    found = (found + best[1]) / 2
                    continue
                best = cost, found
            slopes = -(self.weights * np.add.reduceat(values * basis, self._firsts, axis=1)).T
            found = _least_squares(slopes, slopes @ found - errors, rows, least)
        return best


def _least_squares(matrix: Floats, target: Floats, rows: Floats, least: Floats) -> Floats:
    """The x nearest to matrix x = target, with rows x >= least. Lawson and Hanson's reduction to NNLS."""
    from scipy.optimize import nnls

    left, sizes, right = np.linalg.svd(matrix, full_matrices=False)
    back = right.T / np.maximum(sizes, 1e-10 * sizes[0] + 1e-300)
    free: Floats = back @ (left.T @ target)
    if (short := least - rows @ free).max() <= 0:
        return free
    system = np.vstack(((rows @ back).T, short))
    system /= np.linalg.norm(system, axis=0)
    residual = system @ nnls(system, [0.0, 0.0, 0.0, 1.0], maxiter=100 * len(least))[0] - [0, 0, 0, 1]
    held: Floats = free - back @ residual[:3] / min(residual[3], -1e-300)
    return held


def _best_decay(problem: _Problem, edges: Floats, costs: Floats) -> tuple[float, float]:
    """The least cost between the first and last of `edges`, and its k. Each region with a local minimum is searched."""
    from scipy.optimize import minimize_scalar

    beside = np.pad(costs, 1, constant_values=np.inf)
    tried = [(float(costs.min()), float(edges[costs.argmin()]))]

    def search(*ends: float) -> None:
        low, high = np.clip(sorted(ends), edges[0], edges[-1]).tolist()
        found = minimize_scalar(lambda k: problem.solve(k)[0], bounds=(low, high), options={"xatol": 1e-6 * low})
        tried.append((found.fun, float(found.x)))

    for place in np.flatnonzero((costs <= beside[:-2]) & (costs < beside[2:])).tolist():
        search(edges[max(place - 1, 0)], edges[min(place + 1, len(edges) - 1)])
    # A small hump passes for a change of k, so a minimum has a twin with the opposite hump, too near for the scan.
    _, a1, a2 = problem.solve(k := min(tried)[1])[1]
    if abs(a2) < k * abs(a1):
        search(k - a2 / a1, k - 3 * a2 / a1)
    return min(tried)


def _decay(problem: _Problem, maturities: set[float]) -> tuple[float, bool]:
    """The best k that the bonds can see, unless a faster one fits far better, and whether too few bonds barred that.

    A fast decay is over before the first bond matures, so it can buy a slightly better fit with any short rate at all.
    """
    costs = np.array([problem.solve(k)[0] for k in _REGIONS])
    cost, k = _best_decay(problem, _REGIONS, costs)
    if k <= (cap := max(1.0, 1 / min(maturities))):
        return k, False
    under = cap > _REGIONS
    slow_cost, slow = _best_decay(
        problem, np.append(_REGIONS[under], cap), np.append(costs[under], problem.solve(cap)[0])
    )
    # Noise alone cuts the error to a share x with a chance of about x ** spare, so few bonds need a deeper cut.
    share, spare = np.sqrt((cost + _EXACT) / (slow_cost + _EXACT)), len(maturities) - FEWEST_BONDS
    if share > _FAR_BETTER:
        return slow, False
    return (k, False) if share**spare <= _BY_CHANCE else (slow, True)


def fit_nelson_siegel(bonds: Sequence[QuotedBond], limits: Sequence[Limit] = ()) -> BondFit:
    """The least weighted squared price error, with a k that the bonds can see.

    The long and short rates are not negative, unless a bond's yield or a limit's short rate is.
    """
    if (count := len(maturities := {float(bond.times[-1]) for bond in bonds})) < FEWEST_BONDS:
        raise InputError(
            f"a Nelson-Siegel curve needs bonds of {FEWEST_BONDS} maturities or more, and there are {count}"
        )
    problem = _Problem(bonds, limits)
    k, too_few = _decay(problem, maturities)
    parameters, (rows, least) = problem.solve(k)[1], problem.constraints(k)
    tight, floor = rows @ parameters - least < 1e-9, f"below {problem.floor:.0%}" if problem.floor else "negative"
    binds = {
        f"the long rate is not {floor}": tight[0],
        f"the short rate is not {floor}": tight[1],
        "the corporate curve is not below the risk-free one": tight[2:].any(),
        f"k is from {_REGIONS[0]:g} to {_REGIONS[-1]:g}": not 1.001 * _REGIONS[0] < k < _REGIONS[-1] / 1.001,
        "a fast decay needs bonds of more maturities": too_few,
    }
    curve = NelsonSiegel(*parameters.tolist(), k)  # type: ignore[call-arg]
    return BondFit(
        curve=curve,
        weights=problem.weights,
        errors=np.array([bond.price(curve) - bond.dirty for bond in bonds]),
        binding=tuple(filter(binds.get, binds)),
        shortest=min(maturities),
    )
