"""One netting set, made ready to be valued on any day of the paths."""

from collections.abc import Iterator

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Floats
from credit_oo.core.errors import Faults, InputError, not_built
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.portfolio import Counterparty, ModelLeg, NettingSet, Trade
from credit_oo.pricing import Pricer
from credit_oo.pricing.model_legs import Model
from credit_oo.pricing.pricer import check_currency
from credit_oo.simulation.claims import Claims, Decomposer, Parts
from credit_oo.simulation.expansion import Allocate, NetClaims
from credit_oo.simulation.paths import Day, Paths
from credit_oo.simulation.sketch import Sketch
from credit_oo.simulation.stocks import PathState, Stocks

#: Within the lattice, with room for a last step of the grid.
_LONGEST_YEARS = 80


@frozen(eq=False)
class Valuation:
    """A netting set on one day: its value on each path, and how to share any weighted sum of that by trade."""

    values: Floats
    allocate: Allocate


class Revaluation:
    """A netting set's claims, netted for each name that they depend on, and its legs that need a model."""

    def __init__(self, netting_set: NettingSet, pricer: Pricer, paths: Paths) -> None:
        self._market, self._paths, self._trades = pricer.market, paths, len(netting_set.trades)
        self._claims: list[tuple[int, Claims]] = []
        self._legs: list[tuple[int, ModelLeg]] = []
        self._options: list[tuple[int, float]] = []
        self._horizon = 0
        faults, decomposer = Faults(), Decomposer(pricer)
        for owner, trade in enumerate(netting_set.trades):
            with faults.gather():
                try:
                    self._add(owner, self._parts(trade, decomposer, netting_set.counterparty), pricer)
                except InputError as error:
                    raise trade.blame(error) from None
        faults.raise_any()
        groups: dict[tuple[Counterparty | None, float], list[tuple[int, Claims]]] = {}
        for owner, claims in self._claims:
            groups.setdefault((claims.reference, claims.power), []).append((owner, claims))
        self._groups = {key: NetClaims(owned, self._trades) for key, owned in groups.items()}
        #: The names whose default the set's trades depend on. Each takes the draws of its place here.
        self.references = sorted({name for name, _ in groups if name}, key=self._rank)
        self._stocks = Stocks([leg for _, leg in self._legs], self._market, paths)
        self.sketch = Sketch(paths.model, [claims for _, claims in self._claims], self._options, self._horizon)

    def _parts(self, trade: Trade, decomposer: Decomposer, counterparty: Counterparty) -> Parts:
        check_currency(trade.currency, self._market, "currency")
        parts = trade.accept(decomposer)
        for name in (part.reference for part in parts if isinstance(part, Claims) and part.reference):
            if name.name == counterparty.name:
                what = f"a trade on {name.name} in a netting set with {name.name} (wrong-way risk)"
                raise InputError(not_built(what), column="reference")
            if name.curve(self._market).stochastic:
                what = f"the exposure of a trade on {name.name}, whose hazard rate is stochastic,"
                raise InputError(not_built(what), column="reference")
        return parts

    def _add(self, owner: int, parts: Parts, pricer: Pricer) -> None:
        for part in parts:
            if isinstance(part, ModelLeg):
                self._legs.append((owner, part))
                last = (part.expiry - self._market.date).days
                self._options.append((last, part.accept(pricer).pv))
            elif len(part.pv):
                self._claims.append((owner, part))
                last = int(part.days.max())
            else:
                continue
            if last > _LONGEST_YEARS * DAYS_A_YEAR:
                raise InputError(f"the simulation reaches {_LONGEST_YEARS} years at most", column="maturity")
            self._horizon = max(self._horizon, last)

    def _rank(self, name: Counterparty) -> tuple[float, float, str]:
        """An order that neither renaming nor reordering changes, unless two names cannot be told apart."""
        size = sum(float(np.abs(claims.pv).sum()) for _, claims in self._claims if claims.reference == name)
        return float(name.curve(self._market).cumulative_hazard(10.0)), round(size, 2), name.name

    def on(self, day: Day) -> Valuation:
        """The value of the flows paid after `day`."""
        parts = [*self._linear(day), *self._modelled(day)]
        values = sum((part.values for part in parts), np.zeros(self._paths.count))

        def allocate(kernels: Floats) -> Floats:
            return sum((part.allocate(kernels) for part in parts), np.zeros((len(kernels), self._trades)))

        return Valuation(values, allocate)

    def _linear(self, day: Day) -> Iterator[Valuation]:
        for (name, power), claims in self._groups.items():
            if name is None:
                if valued := claims.value(day):
                    yield Valuation(*valued)
                continue
            # At a default the claims are settled and gone. Until then they are worth more than the average.
            hazard = float(name.curve(self._market).cumulative_hazard(day.time))
            alive = self._paths.thresholds(self.references.index(name)) > hazard
            if alive.any() and (valued := claims.value(day)):
                yield _scaled(Valuation(*valued), alive * np.exp(power * hazard))

    def _modelled(self, day: Day) -> Iterator[Valuation]:
        state = PathState(self._stocks, day)
        if live := [(owner, leg) for owner, leg in self._legs if leg.expiry > state.date]:
            by_leg = np.array([np.broadcast_to(leg.accept(Model(state)), self._paths.count) for _, leg in live])

            def allocate(kernels: Floats) -> Floats:
                owners = [owner for owner, _ in live]
                return np.array([np.bincount(owners, sums, self._trades) for sums in kernels @ by_leg.T])

            yield Valuation(by_leg.sum(axis=0), allocate)


def _scaled(valuation: Valuation, scale: Floats) -> Valuation:
    return Valuation(valuation.values * scale, lambda kernels: valuation.allocate(kernels * scale))
