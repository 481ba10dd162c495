"""Nelson-Siegel forward curves, and their fit to the prices of coupon bonds.

The instantaneous forward rate t years ahead is::

    f(t) = a0 + a1 exp(-k t) + a2 t exp(-k t)

so a0 is the long rate, and a0 + a1 the short rate. The fit minimises the sum of (w_i (fitted price_i - quote_i))^2,
where the weight w_i is in proportion to one over the bond's duration. At a fixed k, the log discount factors and the
constraints are linear in a0, a1 and a2, which are found by constrained Gauss-Newton steps. The decay k is found by a
scan of a grid, and then by Brent's method around each local minimum.

The curve is from Nelson and Siegel, *Parsimonious Modeling of Yield Curves* (1987). The fit and the immediate intensity
follow the paper on a continuous measure of credit risk, section 3.
"""

from collections.abc import Sequence

import numpy as np
import scipy
from attrs import frozen

from credit_oo.core import Floats, InputError, Real, mean_decay, rising_decay, solve_from, to_time

#: One for each parameter.
FEWEST_BONDS = 4
#: The values of k that are scanned, whose ends are its bounds.
_DECAY_GRID = np.geomspace(0.01, 10.0, 31)
#: To be chosen, a fast decay must cut the error to this share of a slow one's.
_FAR_BETTER = 0.1
#: Noise must also have no more than this chance of cutting it as far.
_BY_CHANCE = 1e-3
_MOST_GAUSS_NEWTON_STEPS = 50
#: Caps the log of a discount factor, so that a wild trial step cannot overflow.
_LARGEST_EXPONENT = 50
#: Squared errors below this differ only by the solver's rounding.
_EXACT = 1e-18


@frozen
class NelsonSiegel:
    """A Nelson-Siegel curve, whose instantaneous forward rate is a0 + a1 exp(-k t) + a2 t exp(-k t).

    Every `time` is in years from the valuation date, as a float or an array. Rates are continuously compounded.

    Parameters
    ----------
    a0 : float
        The long rate.
    a1 : float
        The short rate less the long rate.
    a2 : float
        The size of the hump.
    k : float
        The speed of decay, a year.

    Examples
    --------
    >>> print(f"{NelsonSiegel(0.05, -0.02, 0.0, 0.5).forward(2.0):.6f}")
    0.042642
    """

    a0: float
    a1: float
    a2: float
    k: float

    def forward(self, time: Real) -> Real:
        """The instantaneous forward rate at `time`."""
        time = to_time(time)
        return self.a0 + (self.a1 + self.a2 * time) * np.exp(-self.k * time)

    def integral(self, time: Real) -> Real:
        """The integral of the forward rate from zero to `time`."""
        level, slope, hump = _integrals(self.k, to_time(time))
        return self.a0 * level + self.a1 * slope + self.a2 * hump

    def discount(self, time: Real) -> Real:
        """The discount factor to `time`."""
        return np.exp(-self.integral(time))


def _integrals(k: Real, time: Real) -> list[Real]:
    """The integrals from zero to `time` of the three terms that a0, a1 and a2 multiply."""
    return [time, time * mean_decay(k * time), time**2 * rising_decay(k * time)]


def immediate_intensity(curve: NelsonSiegel, short_rate: Real, recovery: Real) -> Real:
    """The risk-neutral hazard rate today: the issuer's short rate less the risk-free one, over 1 - `recovery`."""
    return (curve.a0 + curve.a1 - short_rate) / (1 - recovery)


@frozen(kw_only=True, eq=False)
class QuotedBond:
    """A bond's promised `amounts` at `times`, and the `dirty` price paid for them at the time of `settlement`."""

    times: Floats
    amounts: Floats
    dirty: float
    settlement: float = 0.0

    def price(self, curve: NelsonSiegel) -> float:
        """The dirty price at settlement on a `curve`."""
        return float(self.amounts @ curve.discount(self.times) / curve.discount(self.settlement))

    def yield_and_duration(self) -> tuple[float, float]:
        """The continuously compounded yield at the quoted price, and Macaulay's duration in years."""
        years = self.times - self.settlement
        rate = solve_from(lambda y: 1 - float(self.amounts @ np.exp(-y * years)) / self.dirty, 0.05, -5.0, 1e3)
        return rate, float(self.amounts * years @ np.exp(-rate * years)) / self.dirty


@frozen(kw_only=True, eq=False)
class Limit:
    """A bound on the fit: another curve, whose short rate and mean forward rates the fitted curve may not cross."""

    times: Floats
    #: The short rate, and then the mean forward rate over the period that ends at each of `times`.
    rates: Floats
    #: 1 if the fitted curve lies above it, and -1 if below.
    side: int


@frozen(kw_only=True, eq=False)
class BondFit:
    """A Nelson-Siegel `curve` fitted to bonds, and how well it fits."""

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


class _FixedDecayFit:
    """The least-squares problem for a0, a1 and a2 at a fixed decay k, with its linear constraints."""

    def __init__(self, bonds: Sequence[QuotedBond], limits: Sequence[Limit]) -> None:
        yields, durations = np.array([bond.yield_and_duration() for bond in bonds]).T
        self.weights = 1 / durations / (1 / durations).sum()
        self._limits = limits
        self._flat_start = np.array([np.median(yields), 0, 0])
        self._dirty = np.array([bond.dirty for bond in bonds])
        self._settlements = np.array([bond.settlement for bond in bonds])

        # The cash flows of all the bonds, end to end.
        self._times = np.concatenate([bond.times for bond in bonds])
        self._amounts = np.concatenate([bond.amounts for bond in bonds])
        flow_counts = [len(bond.times) for bond in bonds]
        self._bond_of_flow = np.repeat(np.arange(len(bonds)), flow_counts)
        self._first_flows = np.cumsum([0, *flow_counts[:-1]])

        lowest_rate = min([yields.min(), *(limit.rates[0] for limit in limits)])
        #: The floor on the long and short rates. The paper's zero cannot hold in a market that shows a negative rate.
        self.floor = -1.0 if lowest_rate < 0 else 0.0

    def constraints(self, k: float) -> tuple[Floats, Floats]:
        """The constraints `rows @ (a0, a1, a2) >= bounds`: on the long rate, the short rate, and then each limit."""
        long_rate, short_rate = [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]
        rows = [np.array([long_rate, short_rate])]
        bounds = [np.full(2, self.floor)]
        for limit in self._limits:
            mean_forwards = np.diff(_integrals(k, limit.times), prepend=0.0) / np.diff(limit.times, prepend=0.0)
            rows.append(limit.side * np.vstack((short_rate, mean_forwards.T)))
            bounds.append(limit.side * limit.rates)
        return np.vstack(rows), np.concatenate(bounds)

    def cost(self, k: float) -> float:
        """The least sum of squared weighted errors at this k."""
        return self.solve(k)[0]

    def solve(self, k: float) -> tuple[float, Floats]:
        """The least sum of squares at this k, and its parameters, by Gauss-Newton steps that halve when they fail."""
        to_settlement = np.array(_integrals(k, self._settlements))[:, self._bond_of_flow]
        basis = np.array(_integrals(k, self._times)) - to_settlement
        rows, bounds = self.constraints(k)
        parameters = best_parameters = self._flat_start
        best_cost = np.inf
        for step in range(_MOST_GAUSS_NEWTON_STEPS):
            values = self._amounts * np.exp(-np.maximum(parameters @ basis, -_LARGEST_EXPONENT))
            errors = self.weights * (np.add.reduceat(values, self._first_flows) - self._dirty)
            if step:  # the start need not meet the constraints
                cost = float(errors @ errors)
                if abs(cost - best_cost) <= 1e-12 * cost + 1e-28:
                    return (cost, parameters) if cost < best_cost else (best_cost, best_parameters)
                if cost > best_cost:
                    parameters = (parameters + best_parameters) / 2
                    continue
                best_cost, best_parameters = cost, parameters
            jacobian = -(self.weights * np.add.reduceat(values * basis, self._first_flows, axis=1)).T
            parameters = _least_squares(jacobian, jacobian @ parameters - errors, rows, bounds)
        return best_cost, best_parameters


def _least_squares(matrix: Floats, target: Floats, rows: Floats, bounds: Floats) -> Floats:
    """The x that minimises the norm of `matrix @ x - target`, subject to `rows @ x >= bounds`.

    The problem is reduced to one of least distance, and that to non-negative least squares, as in Lawson and Hanson,
    *Solving Least Squares Problems*, chapter 23.
    """
    left, singular_values, right = np.linalg.svd(matrix, full_matrices=False)
    to_parameters = right.T / np.maximum(singular_values, 1e-10 * singular_values[0] + 1e-300)
    unconstrained: Floats = to_parameters @ (left.T @ target)
    violations = bounds - rows @ unconstrained
    if violations.max() <= 0:
        return unconstrained
    system = np.vstack(((rows @ to_parameters).T, violations))
    system /= np.linalg.norm(system, axis=0)
    last_axis = np.array([0.0, 0.0, 0.0, 1.0])
    multipliers, _ = scipy.optimize.nnls(system, last_axis, maxiter=100 * len(bounds))
    residual = system @ multipliers - last_axis
    constrained: Floats = unconstrained - to_parameters @ residual[:3] / min(residual[3], -1e-300)
    return constrained


def _best_decay(problem: _FixedDecayFit, grid: Floats, costs: Floats) -> tuple[float, float]:
    """The least cost within the range of a `grid` of k, and its k.

    Each local minimum of the grid's `costs` is refined.
    """
    candidates = [(float(costs.min()), float(grid[costs.argmin()]))]

    def search(*ends: float) -> None:
        low, high = np.clip(sorted(ends), grid[0], grid[-1]).tolist()
        minimum = scipy.optimize.minimize_scalar(problem.cost, bounds=(low, high), options={"xatol": 1e-6 * low})
        candidates.append((minimum.fun, float(minimum.x)))

    padded = np.pad(costs, 1, constant_values=np.inf)
    is_local_minimum = (costs <= padded[:-2]) & (costs < padded[2:])
    for point in np.flatnonzero(is_local_minimum).tolist():
        search(grid[max(point - 1, 0)], grid[min(point + 1, len(grid) - 1)])

    # A small hump passes for a change of k, so a minimum has a twin with the opposite hump, too near for the scan.
    _, k = min(candidates)
    _, a1, a2 = problem.solve(k)[1]
    if abs(a2) < k * abs(a1):
        search(k - a2 / a1, k - 3 * a2 / a1)
    return min(candidates)


def _choose_decay(problem: _FixedDecayFit, maturities: set[float]) -> tuple[float, bool]:
    """The decay k of the fit, and whether a faster one was refused only because there are too few bonds.

    A fast decay is over before the first bond matures, so it can buy a slightly better fit with any short rate at all.
    It is therefore chosen only if it fits far better than the best slow one.
    """
    costs = np.array([problem.cost(k) for k in _DECAY_GRID])
    best_cost, best_k = _best_decay(problem, _DECAY_GRID, costs)
    fastest_visible = max(1.0, 1 / min(maturities))
    if best_k <= fastest_visible:
        return best_k, False

    is_slow = fastest_visible > _DECAY_GRID
    slow_grid = np.append(_DECAY_GRID[is_slow], fastest_visible)
    slow_costs = np.append(costs[is_slow], problem.cost(fastest_visible))
    slow_cost, slow_k = _best_decay(problem, slow_grid, slow_costs)
    error_ratio = np.sqrt((best_cost + _EXACT) / (slow_cost + _EXACT))
    if error_ratio > _FAR_BETTER:
        return slow_k, False
    # Noise alone cuts the error to a share x with a chance of about x ** spare_bonds, so few bonds need a deeper cut.
    spare_bonds = len(maturities) - FEWEST_BONDS
    if error_ratio**spare_bonds <= _BY_CHANCE:
        return best_k, False
    return slow_k, True


def fit_nelson_siegel(bonds: Sequence[QuotedBond], limits: Sequence[Limit] = ()) -> BondFit:
    """The Nelson-Siegel curve with the least weighted squared error in the prices of `bonds`, within any `limits`.

    The long and short rates are not negative, unless a bond's yield or a limit's short rate is.
    """
    maturities = {float(bond.times[-1]) for bond in bonds}
    if len(maturities) < FEWEST_BONDS:
        raise InputError(
            f"a Nelson-Siegel curve needs bonds of {FEWEST_BONDS} maturities or more, and there are {len(maturities)}"
        )
    problem = _FixedDecayFit(bonds, limits)
    k, too_few_bonds = _choose_decay(problem, maturities)
    _, parameters = problem.solve(k)
    a0, a1, a2 = parameters.tolist()
    curve = NelsonSiegel(a0, a1, a2, k)

    rows, bounds = problem.constraints(k)
    is_tight = rows @ parameters - bounds < 1e-9
    floor = f"below {problem.floor:.0%}" if problem.floor else "negative"
    constraints = {
        f"the long rate is not {floor}": is_tight[0],
        f"the short rate is not {floor}": is_tight[1],
        "the corporate curve is not below the risk-free one": is_tight[2:].any(),
        f"k is from {_DECAY_GRID[0]:g} to {_DECAY_GRID[-1]:g}": not 1.001 * _DECAY_GRID[0]
        < k
        < _DECAY_GRID[-1] / 1.001,
        "a fast decay needs bonds of more maturities": too_few_bonds,
    }
    return BondFit(
        curve=curve,
        weights=problem.weights,
        errors=np.array([bond.price(curve) - bond.dirty for bond in bonds]),
        binding=tuple(constraint for constraint, binds in constraints.items() if binds),
        shortest=min(maturities),
    )
