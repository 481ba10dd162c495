"""A value on every path that can be shared out by trade."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, Real

#: Takes weights, by anything and path. Gives each trade's weighted sum of values, by the same and trade.
Allocate = Callable[[Floats], Floats]


@frozen(eq=False)
class Valuation:
    """A sum over trades on each path, and how to share any weighted sum of that by trade."""

    values: Floats
    allocate: Allocate

    def times(self, scale: Real) -> "Valuation":
        return Valuation(self.values * scale, lambda path_weights: self.allocate(path_weights * scale))


def total(parts: Sequence[Valuation], paths: int, trades: int) -> Valuation:
    if len(parts) == 1:
        return parts[0]
    return Valuation(
        sum((part.values for part in parts), np.zeros(paths)),
        lambda path_weights: sum(
            (part.allocate(path_weights) for part in parts), np.zeros((len(path_weights), trades))
        ),
    )


@frozen(eq=False)
class Risk:
    """How the value moves with one Brownian motion: by `delta` x W + `gamma` x W^2 / 2, over a short time."""

    driver: str
    delta: Valuation
    gamma: Real
    #: By other Brownian motion W', what multiplies W x W'. Either of the two may hold it, and their entries add up.
    cross: Mapping[str, Real] = field(factory=dict)


def merged(risks: Sequence[Risk], paths: int, trades: int) -> list[Risk]:
    """One for each Brownian motion."""
    found: dict[str, list[Risk]] = {}
    for risk in risks:
        found.setdefault(risk.driver, []).append(risk)
    return [_summed(parts, paths, trades) for parts in found.values()]


def _summed(risks: Sequence[Risk], paths: int, trades: int) -> Risk:
    """The sum of risks to the same Brownian motion."""
    cross: dict[str, Real] = {}
    for risk in risks:
        for driver, gamma in risk.cross.items():
            cross[driver] = cross.get(driver, 0.0) + gamma
    delta = total([risk.delta for risk in risks], paths, trades)
    return Risk(risks[0].driver, delta, sum(risk.gamma for risk in risks), cross)


def unshared(valuation: Valuation) -> Valuation:
    """The values alone, which take far less memory than what shares them out."""
    return Valuation(valuation.values, _no_shares)


def _no_shares(path_weights: Floats) -> Floats:
    raise AssertionError("this valuation cannot be shared out")
