"""The names of one netting set along the paths: their hazard rates, and their defaults."""

import copy
from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Ints, Real
from credit_oo.curves import SurvivalCurve
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market, correlation_matrix
from credit_oo.models import AffineModel, IntensityCurve, barrier, hazard_given
from credit_oo.simulation.draws.time_grid import node_before, step_after
from credit_oo.simulation.factors.chebyshev import ChebyshevBasis
from credit_oo.simulation.factors.drivers import Drivers, square_root
from credit_oo.simulation.factors.paths import Paths, SimulatedState


@frozen
class DefaultCondition:
    """The condition that a party defaults on a `day`."""

    name: str
    day: int
    #: Whether that is yet to happen. The market does not see it coming, so no value has jumped.
    ahead: bool = False


@frozen(eq=False)
class ConditionalSurvival:
    """What multiplies claims' values on today's curve: `coefficients` by term and claim, on `rows` by term and path."""

    coefficients: Floats
    #: Absent if there is one term, the same on every path.
    rows: Floats | None = None


class _FactorPaths:
    """One hazard factor. Days are asked for in order, so only the latest node is kept."""

    def __init__(self, model: AffineModel, name: str, drivers: Drivers, paths: Paths) -> None:
        self._model, self._name, self._drivers, self._paths = model, name, drivers, paths
        self._origin = (0, np.full(paths.count, model.initial), np.zeros(paths.count), np.zeros(paths.count))
        self._node = self._latest = self._origin

    def at(self, day: int) -> tuple[Floats, Floats]:
        """The factor, and its integral so far."""
        if day != self._latest[0]:
            if day < self._node[0]:
                self._node = self._origin
            while self._node[0] < node_before(day):
                self._node = self._step(self._node[0] + step_after(self._node[0]))
            self._latest = self._node if day == self._node[0] else self._step(day)
        return self._latest[1:3]

    def _step(self, day: int) -> tuple[int, Floats, Floats, Floats]:
        node, x, integral, before = self._node
        driver, years = self._drivers.at(self._name, day), (day - node) / DAYS_A_YEAR
        jumps = self._paths.jumps(self._drivers.slot(self._name), day) if self._model.jump_mean else None
        x = self._model.jump(x, years / 2, jumps) if jumps else x
        state, area = self._model.advance(x[None], 0.0, years, ((driver - before) / np.sqrt(years))[None])
        x = self._model.jump(state[0], years / 2, jumps) if jumps else state[0]
        return day, x, integral + area, driver


class Credit:
    """Hazard rates and default indicators of a netting set's names.

    `references` can default on the paths. The `parties` do not, even where a trade depends on their credit: the
    adjustments weigh each date by their survival, which must count only once.
    """

    def __init__(
        self,
        market: Market,
        paths: Paths,
        drivers: Drivers,
        references: Sequence[str],
        parties: Sequence[str],
        random: Sequence[str],
    ) -> None:
        self._market, self._paths, self._references = market, paths, references
        self._factors = {name: _FactorPaths(self.intensity(name).model, name, drivers, paths) for name in random}
        #: The parties whose default tells something of a reference's.
        self.contagious = [party for party in parties if any(self._link(party, name) for name in references)]
        #: The references that are taken to be alive on every path.
        self.survivors = frozenset(parties) & frozenset(references)
        self._linked = list(dict.fromkeys([*references, *self.contagious]))
        self._normals: dict[str, Floats] = {}
        self._alive: tuple[int, dict[tuple[str, DefaultCondition | None, int], Floats]] = -1, {}
        self._bases: dict[str, tuple[int, ChebyshevBasis]] = {}

    def with_default_of(self, party: str) -> "Credit":
        """The same paths, on which this party defaults as any other reference does."""
        credit = copy.copy(self)
        credit.survivors = self.survivors - {party}
        credit._alive = -1, {}
        return credit

    def is_random(self, name: str) -> bool:
        return name in self._factors

    def curve(self, name: str) -> SurvivalCurve:
        return self._market.survival_curve(name)

    def intensity(self, name: str) -> IntensityCurve:
        curve = self.curve(name)
        assert isinstance(curve, IntensityCurve)
        return curve

    def tilt(self, name: str, day: SimulatedState) -> tuple[Floats, Floats]:
        """Each path's survival over the mean, and how far its hazard rate is above the mean of the survivors'."""
        x, integral = self._factors[name].at(day.day)
        survival = np.exp(integral.min() - integral)
        weighted = survival if day.weights is None else survival * day.weights
        return survival / weighted.mean(), x - x @ weighted / weighted.sum()

    def excess(self, name: str, day: SimulatedState) -> Floats:
        """How far each path's hazard rate is above that of today's curve."""
        excess: Floats = self._factors[name].at(day.day)[0] - self.intensity(name).model.forward_rate(day.time)
        return excess

    def volatility(self, name: str, day: SimulatedState) -> Floats:
        _, _, h0, h1 = self.intensity(name).model.coefficients()
        deviations: Floats = np.sqrt(np.maximum(h0 + h1 * self._factors[name].at(day.day)[0], 0.0))
        return deviations

    def alive(self, name: str, day: SimulatedState, given: DefaultCondition | None, days_before: int = 0) -> Floats:
        """1 on the paths where the reference has not defaulted by so many days before `day`."""
        if self._alive[0] != day.day:
            self._alive = day.day, {}
        if (key := (name, given, days_before)) not in (known := self._alive[1]):
            known[key] = self._draw_alive(name, day, given, days_before)
        return known[key]

    def _draw_alive(self, name: str, day: SimulatedState, given: DefaultCondition | None, days_before: int) -> Floats:
        if given and given.name == name:
            return np.full(self._paths.count, float(given.ahead or days_before > 0))
        if name in self.survivors:
            return np.ones(self._paths.count)
        time = max(day.day - days_before, 0) / DAYS_A_YEAR
        hazard: Real = self.curve(name).cumulative_hazard(time)
        if self.is_random(name):
            x, integral = self._factors[name].at(day.day)
            hazard = integral - x * (day.time - time) + self.intensity(name).cumulative_shift(time)
        if len(self._linked) == 1 or not self._market.default_correlations:
            return np.asarray(self._paths.thresholds(self._references.index(name)) > hazard, float)
        normals = self._normal(name)
        if given and (link := self._link(given.name, name)):
            normals = normals + link * (barrier(self._hazard_at_default(given)) - self._normal(given.name))
        return np.asarray(normals < barrier(hazard), float)

    def outlook(
        self,
        name: str,
        day: SimulatedState,
        power: float,
        *,
        at_default: bool,
        given: DefaultCondition | None,
        derivative: int = 0,
    ) -> Callable[[Ints], ConditionalSurvival] | None:
        """For claims by their days, how what is known on `day` changes their value. `None` if it does not.

        They are payments `at_default`, or else hold survival to a `power`. A `derivative` is in the hazard factor.
        """
        link = self._link(given.name, name) if given and not given.ahead and given.name != name else 0.0
        if not power or not (link or self.is_random(name)):
            return None
        curve = self.curve(name)

        def hazards(times: Floats) -> tuple[Floats, Floats, Floats]:
            """From `day` to `times`: today's cumulative hazard, and what is added to it, as a + b x."""
            both = np.append(day.time, np.maximum(times, day.time))
            today = curve.cumulative_hazard(both)
            added, slope = np.zeros(len(both)), np.zeros(len(both))
            if given and link:
                added += power * (hazard_given(today, self._hazard_at_default(given), link) - today)
            if self.is_random(name):
                model = self.intensity(name).model
                alpha, beta = model.exponents(both - day.time, 0.0, power)
                added, slope = added - alpha - model.cumulative_rate(both, 0.0, power), -beta
            return today[1:] - today[0], added[1:] - added[0], slope[1:]

        def of_claims(days: Ints) -> ConditionalSurvival:
            closing = hazards(days / DAYS_A_YEAR)
            x, transform, rows = self._nodes(name, day, float(closing[2].max()))

            def ratio(added: Floats, slope: Floats) -> Floats:
                ratios: Floats = np.exp(-added - slope * x) * (-slope) ** derivative
                return ratios

            ratios = ratio(*closing[1:])
            if at_default:
                opening = hazards((days - 1) / DAYS_A_YEAR)
                chance = -np.expm1(opening[0] - closing[0])
                ratios = (ratio(*opening[1:]) - (1 - chance) * ratios) / np.where(chance > 0, chance, np.inf)
            return ConditionalSurvival(transform @ ratios, rows)

        return of_claims

    def _nodes(self, name: str, day: SimulatedState, loading: float) -> tuple[Floats, Floats, Floats | None]:
        if not self.is_random(name):
            return np.zeros((1, 1)), np.ones((1, 1)), None
        if self._bases.get(name, (-1,))[0] != day.day:
            too_wide = f"at {day.time:.0f} years, the hazard rate of {name} is too volatile to simulate"
            self._bases[name] = day.day, ChebyshevBasis(self._factors[name].at(day.day)[0], too_wide)
        basis = self._bases[name][1]
        # A payment at default is also proportional to the factor, which takes one more term.
        terms = basis.terms_for(loading, 1e-8)
        terms += terms > 1
        return *basis.nodes(terms), basis.rows(terms)

    def _link(self, first: str, second: str) -> float:
        return float(correlation_matrix(self._market.default_correlations, [first, second])[0, 1])

    def _hazard_at_default(self, given: DefaultCondition) -> float:
        return float(self.curve(given.name).cumulative_hazard(max(given.day, 0.5) / DAYS_A_YEAR))

    def _normal(self, name: str) -> Floats:
        if not self._normals:
            apart = np.array([barrier(self._paths.thresholds(slot)) for slot in range(len(self._linked))])
            together = square_root(correlation_matrix(self._market.default_correlations, self._linked)) @ apart
            self._normals = dict(zip(self._linked, together, strict=True))
        return self._normals[name]
