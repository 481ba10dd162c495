"""The volatilities and correlations of all exchange rates, made consistent with those that are given for the crosses.

Only the primary pairs have Brownian motions of their own. Any other pair X is a product of their powers, so::

    sigma_X W_X = sum over the links j of X of power_j sigma_j W_j.

A cross's volatility, and its correlation with anything, are therefore linear equations in the correlations of the
primary pairs. This module solves them. If the solution is not a valid correlation matrix, Higham's alternating
projections find the nearest that is.

Where the equations leave some freedom, the answer depends on which pairs are primary. They are those with the dollar,
whatever the reporting currency, so that a book has one model in every currency.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from credit_oo.core import Fault, Floats, InputError
from credit_oo.dates import has_form_of_pair
from credit_oo.market.correlations import Pair, correlation_matrix, is_positive_semidefinite, nearest_correlations
from credit_oo.market.pairs import PairTree, pair_tree, unquoted_inverses
from credit_oo.models import AssetModel, inherited_correlations

#: Inputs that are rounded to two decimals can disagree by this much in a correlation, and that is no contradiction.
_CORRELATION_ROUNDING = 0.02
#: The same for a volatility: a basis point.
_VOLATILITY_ROUNDING = 1e-4
#: The market quotes other currencies against the first of these that it can.
_VEHICLE_CURRENCIES = ("USD", "EUR")


class _Equations(NamedTuple):
    """Independent linear equations in some entries of a correlation matrix: `weights @ matrix[entries] = targets`."""

    #: The entries' rows, and their columns.
    entries: tuple[list[int], list[int]]
    weights: Floats
    targets: Floats

    @classmethod
    def independent(
        cls, entries: tuple[list[int], list[int]], equations: Sequence[tuple[Floats, float]]
    ) -> "_Equations":
        """The `equations`, each a row of weights and a target, without those that the earlier ones already decide."""
        weights = np.zeros((0, len(entries[0])))
        targets = []
        for row, target in equations:
            extended = np.vstack([weights, row])
            if np.linalg.matrix_rank(extended, tol=1e-9) == len(extended):
                weights = extended
                targets.append(target)
        return cls(entries, weights, np.array(targets))

    def write(self, matrix: Floats, values: Floats) -> None:
        """Set the entries of a symmetric `matrix` to `values`, in place."""
        rows, columns = self.entries
        matrix[rows, columns] = values
        matrix[columns, rows] = values

    def nearest_solution(self, matrix: Floats) -> Floats:
        """The values of the entries that solve the equations, and are nearest to those in `matrix`."""
        values = matrix[self.entries]
        if not len(self.targets):
            return values
        solution: Floats = values + np.linalg.lstsq(self.weights, self.targets - self.weights @ values, rcond=None)[0]
        return solution


class FactorCorrelations:
    """The correlations of a market's risk factors, among which any pair of linked currencies counts, quoted or not.

    Where the inputs say more than is needed, a cross's volatility comes first, then the primary pairs' correlations,
    and last those of the crosses. `warnings` names each input that is then not met.
    """

    def __init__(self, tree: PairTree, volatilities: Mapping[str, float], inputs: Mapping[Pair, float]) -> None:
        self._tree = tree
        self._quoted_volatilities = volatilities
        self._inputs = inputs
        #: The primary pairs that some cross is made of.
        self._crossed_pairs = sorted({link.pair for cross in tree.crosses for link in tree.links(cross) or ()})

    def matrix(self, names: Sequence[str]) -> Floats:
        """The correlation matrix of some currencies' rates, pairs, stocks and hazard rates."""
        loadings = [self._loadings(name) for name in names]
        factors = list(dict.fromkeys(factor for row in loadings for factor in row))
        among_factors = correlation_matrix(self._completed, factors)
        if factors == list(names):
            return among_factors
        weights = np.array([[row.get(factor, 0.0) for factor in factors] for row in loadings])
        matrix: Floats = np.clip(weights @ among_factors @ weights.T, -1.0, 1.0)
        np.fill_diagonal(matrix, 1.0)
        # Terms that cancel must leave no correlation, or an independent hazard rate would be given paths.
        return np.where(np.abs(matrix) > 1e-12, matrix, 0.0)

    def volatility(self, pair: str) -> float:
        """The volatility of a pair of linked currencies, as the primary pairs and their correlations make it."""
        exposures = self._exposures(pair)
        sizes = np.array(list(exposures.values()))
        if len(sizes) == 1:
            return abs(float(sizes[0]))
        return float(np.sqrt(max(sizes @ correlation_matrix(self._completed, list(exposures)) @ sizes, 0.0)))

    def meets_volatility(self, pair: str) -> bool:
        """Whether a quoted pair's volatility is the one that the model gives it."""
        return abs(self.volatility(pair) - self._quoted_volatilities[pair]) <= _VOLATILITY_ROUNDING

    @cached_property
    def unmet_volatilities(self) -> tuple[str, ...]:
        """The crosses whose quoted volatility cannot follow from those of the primary pairs."""
        return tuple(cross for cross in self._tree.crosses if not self.meets_volatility(cross))

    @cached_property
    def warnings(self) -> tuple[Fault, ...]:
        """One for each input that contradicts the rest, with the value that is used in its place."""
        if not self._tree.crosses:
            return ()
        return (
            *map(self._volatility_warning, self.unmet_volatilities),
            *self._unmet_correlations(),
            *self._forced_correlations(),
        )

    def _exposures(self, pair: str) -> dict[str, float]:
        """By primary pair: the volatility that `pair` has on its Brownian motion, with its sign."""
        return {link.pair: link.power * self._quoted_volatilities[link.pair] for link in self._tree.links(pair) or ()}

    def _loadings(self, name: str, volatility: float | None = None) -> dict[str, float]:
        """The Brownian motion of `name`, as a weighted sum of those of the primary factors."""
        links = self._tree.links(name)
        if not links:
            return {name: 1.0}
        if len(links) == 1:
            return {links[0].pair: float(links[0].power)}
        volatility = self.volatility(name) if volatility is None else volatility
        if volatility < 1e-8:  # a rate that stands still is correlated with nothing
            return {}
        return {pair: exposure / volatility for pair, exposure in self._exposures(name).items()}

    def _possible_volatility(self, cross: str) -> float:
        """The quoted volatility, or the nearest that a correlation can give: the triangle inequality bounds it."""
        sizes = np.abs(list(self._exposures(cross).values()))
        return float(np.clip(self._quoted_volatilities[cross], 2 * sizes.max() - sizes.sum(), sizes.sum()))

    def _on_crossed_pairs(self, pair: str) -> Floats:
        """The loadings of a cross, or of one of the pairs that crosses are made of, on all of those pairs."""
        loadings = self._loadings(pair, self._possible_volatility(pair))
        return np.array([loadings.get(crossed, 0.0) for crossed in self._crossed_pairs])

    @cached_property
    def _completed(self) -> Mapping[Pair, float]:
        """The correlations of the primary factors: those that are given, and those that the crosses imply."""
        if not self._tree.crosses:
            return self._inputs
        others = sorted({name for pair in self._inputs for name in pair} - {*self._crossed_pairs, *self._tree.crosses})
        factors = [*self._crossed_pairs, *others]
        inputs = correlation_matrix(self._inputs, factors)
        among_pairs = self._equations_among_pairs()
        with_others = [
            self._equations_with(name, column) for column, name in enumerate(others, len(self._crossed_pairs))
        ]

        matrix = inputs.copy()
        among_pairs.write(matrix, among_pairs.nearest_solution(np.zeros_like(matrix)))
        pair_correlations = matrix[: len(self._crossed_pairs), : len(self._crossed_pairs)]
        for equations in with_others:
            # Only the pairs that the equations involve inherit anything. The rest stay uncorrelated with the factor.
            involved = equations.weights.any(axis=0)
            inherited = inherited_correlations(pair_correlations, equations.weights, equations.targets)
            equations.write(matrix, inherited * involved)

        def meet_inputs(candidate: Floats) -> Floats:
            """The matrix nearest to `candidate` that meets all the inputs, valid or not."""
            nearest = inputs.copy()
            for equations in (among_pairs, *with_others):
                equations.write(nearest, equations.nearest_solution(candidate))
            return nearest

        if not is_positive_semidefinite(matrix):
            matrix = nearest_correlations(matrix, meet_inputs)
        rows, columns = np.nonzero(np.triu(matrix, 1))
        return {(factors[i], factors[j]): float(matrix[i, j]) for i, j in zip(rows, columns, strict=True)}

    def _equations_among_pairs(self) -> _Equations:
        """The equations for the primary pairs' correlations, from the crosses' volatilities and pair correlations."""
        rows, columns = np.triu_indices(len(self._crossed_pairs), 1)

        def equation(first: str, second: str, correlation: float) -> tuple[Floats, float]:
            products = np.outer(self._on_crossed_pairs(first), self._on_crossed_pairs(second))
            return (products + products.T)[rows, columns], correlation - float(np.trace(products))

        def of_volatility(cross: str) -> tuple[Floats, float]:
            exposures = self._exposures(cross)
            sizes = np.array([exposures.get(pair, 0.0) for pair in self._crossed_pairs])
            return 2 * sizes[rows] * sizes[columns], self._possible_volatility(cross) ** 2 - float(sizes @ sizes)

        pairs = [*self._crossed_pairs, *self._tree.crosses]
        equations = [of_volatility(cross) for cross in self._tree.crosses]
        primary_pairs_first = sorted(combinations(pairs, 2), key=lambda two: two[1] in self._tree.crosses)
        for first, second in primary_pairs_first:
            if (correlation := self._input_between(first, second)) is not None:
                equations.append(equation(first, second, correlation))
        return _Equations.independent((rows.tolist(), columns.tolist()), equations)

    def _equations_with(self, factor: str, column: int) -> _Equations:
        """The equations for a factor's correlations with the primary pairs, from those given with pairs and crosses."""
        equations = [
            (self._on_crossed_pairs(pair), correlation)
            for pair in (*self._crossed_pairs, *self._tree.crosses)
            if (correlation := self._input_between(factor, pair)) is not None
        ]
        count = len(self._crossed_pairs)
        return _Equations.independent((list(range(count)), [column] * count), equations)

    def _input_between(self, first: str, second: str) -> float | None:
        """The correlation that the market gives for two names, in either order, if any."""
        return self._inputs.get((first, second), self._inputs.get((second, first)))

    def _volatility_warning(self, cross: str) -> Fault:
        """The warning for a cross whose quoted volatility is not met."""
        quoted = self._quoted_volatilities[cross]
        parts = " and ".join(f"{pair} ({abs(exposure):.2%})" for pair, exposure in self._exposures(cross).items())
        impossible = abs(self._possible_volatility(cross) - quoted) > _VOLATILITY_ROUNDING
        reason = "at any correlation" if impossible else "together with the other volatilities and correlations"
        cause = (
            f"{quoted:.2%} cannot follow from the volatilities of {parts} {reason}, "
            f"so the simulation takes {self.volatility(cross):.2%}: correct one of them"
        )
        return Fault(cause, "models", subject=f"{cross} volatility", column="value")

    def _unmet_correlations(self) -> Iterator[Fault]:
        """A warning for each correlation that is given, and that the solution does not meet."""
        for (first, second), correlation in self._inputs.items():
            used = self.matrix([first, second])[0, 1]
            if abs(used - correlation) > _CORRELATION_ROUNDING:
                cause = (
                    f"{correlation:g} contradicts {self._inputs_behind(first, second)}, so it is taken as {used:.4f}: "
                    "delete this row, or correct the others"
                )
                yield Fault(cause, "correlations", subject=f"{first} and {second}", column="value")

    def _forced_correlations(self) -> Iterator[Fault]:
        """Warnings of correlations that are neither given nor implied by a cross, and yet cannot be 0."""
        implied = set()
        for cross in self._tree.crosses:
            parts = list(self._exposures(cross))
            partners = [other for pair in self._inputs if cross in pair for other in pair if other != cross]
            factors = [factor for partner in partners for factor in self._exposures(partner) or [partner]]
            implied |= {frozenset((part, other)) for part in parts for other in (*parts, *factors)}
        for (first, second), used in self._completed.items():
            accounted_for = frozenset((first, second)) in implied or self._input_between(first, second) is not None
            if abs(used) > _CORRELATION_ROUNDING and not accounted_for:
                cause = (
                    f"it is not given, and 0 contradicts {self._inputs_behind(first, second)}, "
                    f"so it is taken as {used:.4f}, the nearest that can hold: add a row for it"
                )
                yield Fault(cause, "correlations", subject=f"{first} and {second}")

    def _inputs_behind(self, first: str, second: str) -> str:
        """The other cells that bear on the correlation of two factors, in words."""
        parts = {*self._exposures(first), *self._exposures(second)}
        crosses = [cross for cross in self._tree.crosses if parts & {*self._exposures(cross)}] or self._tree.crosses
        pairs = sorted({*crosses, *(part for cross in crosses for part in self._exposures(cross))})
        related = {first, second, *pairs}
        rows = [" with ".join(row) for row in self._inputs if {*row} <= related and {*row} != {first, second}]
        words = f"the volatilities of {', '.join(pairs)} in the models table"
        return f"{words} and the correlations of {', '.join(rows)}" if rows else words


def factor_correlations(
    reporting_currency: str, stocks: Mapping[str, AssetModel], inputs: Mapping[Pair, float]
) -> FactorCorrelations:
    """The correlations of a market with these `stocks` and pairs. Markets with equal inputs share one solution."""
    volatilities = tuple((name, stocks[name].typical_volatility) for name in stocks if has_form_of_pair(name))
    return _solved(reporting_currency, volatilities, tuple(inputs.items()))


@lru_cache(maxsize=64)
def _solved(
    reporting_currency: str, volatilities: tuple[tuple[str, float], ...], inputs: tuple[tuple[Pair, float], ...]
) -> FactorCorrelations:
    """`factor_correlations`, on hashable inputs. It chooses the currency whose pairs are primary."""
    by_pair = dict(volatilities)
    correlations = as_quoted(dict(inputs), by_pair)
    reporting_tree = pair_tree(reporting_currency, by_pair)
    if reporting_tree.crosses:
        linked = reporting_tree.routes
        vehicle = next((currency for currency in _VEHICLE_CURRENCIES if currency in linked), min(linked))
        solution = FactorCorrelations(pair_tree(vehicle, by_pair), by_pair, correlations)
        if not solution.unmet_volatilities:
            return solution
    # If the volatilities contradict each other, the pairs with the reporting currency keep theirs.
    return FactorCorrelations(reporting_tree, by_pair, correlations)


def as_quoted(correlations: Mapping[Pair, float], quoted: Collection[str]) -> dict[Pair, float]:
    """The correlations, with each pair turned the way up that is `quoted`. Turning one over changes the sign."""
    inverses = unquoted_inverses(quoted)
    turned: dict[Pair, float] = {}
    for names, correlation in correlations.items():
        first, second = (inverses.get(name, name) for name in names)
        turns = sum(name in inverses for name in names)
        value = -correlation if turns == 1 else correlation
        if first == second:
            cause = f"they are one exchange rate, {first}, and its inverse: delete the row"
        elif turned.get((first, second), turned.get((second, first), value)) != value:
            cause = f"another row gives {first} and {second} a different value (an inverse has the opposite sign)"
        else:
            turned[first, second] = value
            continue
        raise InputError([Fault(cause, "correlations", subject=" and ".join(names), column="value")])
    return turned
