"""Currency pairs as a spanning tree: each currency has one route of quoted pairs to the root, and so one price."""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from attrs import frozen

from credit_oo.core import FrozenMap
from credit_oo.dates import has_form_of_pair
from credit_oo.models import AssetModel


def inverse_of(pair: str) -> str:
    """The same pair the other way up: USDEUR for EURUSD."""
    return pair[3:] + pair[:3]


def unquoted_inverses(names: Collection[str]) -> dict[str, str]:
    """A map to each currency pair among `names` from its inverse, unless the inverse is among them too."""
    return {inverse_of(name): name for name in names if has_form_of_pair(name) and inverse_of(name) not in names}


def spot_lags(stocks: Mapping[str, AssetModel | None]) -> dict[str, int]:
    """The `spot_days` of each pair that states them, under its name either way up."""
    return {
        name: model.spot_days
        for pair, model in stocks.items()
        if model and model.spot_days is not None
        for name in (pair, inverse_of(pair))
    }


class Link(NamedTuple):
    """A quoted pair as one factor of an exchange rate. `power` is 1, or -1 where the pair is turned over."""

    pair: str
    power: int


@frozen(eq=False)
class PairTree:
    """The primary pairs, which link each currency to one root currency by the shortest route.

    Any other quoted pair between those currencies closes a loop, and is a cross. The primary pairs set its rate.
    """

    #: By currency: the links whose product is its price in the root currency.
    routes: Mapping[str, tuple[Link, ...]]
    crosses: tuple[str, ...]

    def links(self, pair: str) -> tuple[Link, ...] | None:
        """The links whose product is the rate of any pair, quoted or not. `None` if a currency is not linked."""
        if pair[:3] not in self.routes or pair[3:] not in self.routes:
            return None
        base, quote = self.routes[pair[:3]], self.routes[pair[3:]]
        # The part of the way to the root that the two routes share cancels.
        return (
            *(link for link in base if link not in quote),
            *(Link(link.pair, -link.power) for link in quote if link not in base),
        )


def pair_tree(root: str, names: Iterable[str]) -> PairTree:
    """The tree of those of `names` that are currency pairs. It does not depend on their order."""
    return _pair_tree(root, frozenset(filter(has_form_of_pair, names)))


@lru_cache(maxsize=64)
def _pair_tree(root: str, pairs: frozenset[str]) -> PairTree:
    """A breadth-first search from the root currency, through the others in alphabetical order."""
    routes: dict[str, tuple[Link, ...]] = {root: ()}
    frontier = [root]
    while frontier:
        reached = []
        for linked in sorted(frontier):
            for pair in sorted(pair for pair in pairs if linked in (pair[:3], pair[3:])):
                currency, power = (pair[:3], 1) if pair[3:] == linked else (pair[3:], -1)
                if currency not in routes:
                    routes[currency] = (Link(pair, power), *routes[linked])
                    reached.append(currency)
        frontier = reached
    primary = {route[0].pair for route in routes.values() if route}
    crosses = sorted(pair for pair in pairs - primary if pair[:3] in routes)
    return PairTree(FrozenMap(routes), tuple(crosses))
