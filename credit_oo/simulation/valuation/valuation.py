"""A value on every path that can be shared out by trade, and its derivatives in the Brownian motions.

Netting first means that no trade's own value V_i is ever worked out on the paths. A trade's share of an exposure needs
only a weighted sum of it over the paths, the sum of w V_i. So a `Valuation` holds the total on each path, and a
function that gives those sums for any weights w.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, Real

#: Takes some rows of weights, each with one for every path. For each row, it gives every trade's weighted sum.
Allocate = Callable[[Floats], Floats]


@frozen(eq=False)
class Valuation:
    """A sum over trades on each path, and how to share any weighted sum of that among the trades."""

    values: Floats
    allocate: Allocate

    def times(self, scale: Real) -> "Valuation":
        """This valuation times a number, or times one for each path."""
        return Valuation(self.values * scale, lambda path_weights: self.allocate(path_weights * scale))


def total(parts: Sequence[Valuation], paths: int, trades: int) -> Valuation:
    """The sum of some valuations, on so many `paths`, of a netting set with so many `trades`."""
    if len(parts) == 1:
        return parts[0]

    def allocate(path_weights: Floats) -> Floats:
        return sum((part.allocate(path_weights) for part in parts), np.zeros((len(path_weights), trades)))

    return Valuation(sum((part.values for part in parts), np.zeros(paths)), allocate)


@frozen(eq=False)
class Risk:
    """How the value moves over a short time with one Brownian motion W: by delta W + gamma W^2 / 2.

    Initial margin is a quantile of the sum of such moves.
    """

    #: The name of the Brownian motion.
    driver: str
    delta: Valuation
    gamma: Real
    #: The cross gammas: by other Brownian motion W', what multiplies W W'. If both risks have one, the two add up.
    cross: Mapping[str, Real] = field(factory=dict)


def merged(risks: Sequence[Risk], paths: int, trades: int) -> list[Risk]:
    """The same risks, summed into one for each Brownian motion."""
    by_driver: dict[str, list[Risk]] = {}
    for risk in risks:
        by_driver.setdefault(risk.driver, []).append(risk)
    return [_summed(parts, paths, trades) for parts in by_driver.values()]


def _summed(risks: Sequence[Risk], paths: int, trades: int) -> Risk:
    """The sum of risks to the same Brownian motion."""
    cross: dict[str, Real] = {}
    for risk in risks:
        for driver, gamma in risk.cross.items():
            cross[driver] = cross.get(driver, 0.0) + gamma
    delta = total([risk.delta for risk in risks], paths, trades)
    return Risk(risks[0].driver, delta, sum(risk.gamma for risk in risks), cross)


def unshared(valuation: Valuation) -> Valuation:
    """The values alone, which take far less memory than the function that shares them out."""
    return Valuation(valuation.values, _no_shares)


def _no_shares(path_weights: Floats) -> Floats:
    raise AssertionError("this valuation cannot be shared out")
