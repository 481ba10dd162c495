"""Where a netting set stands on each exposure date: its value against its collateral and margin."""

from attrs import frozen

from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.simulation.collateral.margin import Amount, Margin, MarginCalls
from credit_oo.simulation.collateral.party import Party
from credit_oo.simulation.factors.credit import DefaultCondition
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.grids.grid import Grid
from credit_oo.simulation.valuation.revaluation import Revaluation
from credit_oo.simulation.valuation.valuation import Valuation

_NO_MARGIN = Margin(Amount(0.0), Amount(0.0), Amount(0.0))


@frozen(kw_only=True, eq=False)
class CollateralisedPosition:
    """Amounts on each path, with their signs."""

    value: Valuation
    margin: Margin
    #: What each party owes beyond its collateral and margin.
    owed: dict[Party, Amount]
    #: The same just after that party's default.
    owed_at_default: dict[Party, Amount]
    #: What we must borrow: the value, less the collateral that we may use.
    cash: Amount


class CollateralAccount:
    """It must `visit` each of its `days`, in order: those of the grid, and those on which margin is called."""

    def __init__(
        self, netting_set: NettingSet, own: Counterparty | None, revaluation: Revaluation, grid: Grid, *, paid: bool
    ) -> None:
        self.netting_set, self.revaluation, self.grid = netting_set, revaluation, grid
        self._own, self._paid = own, paid
        self._csa, credit = netting_set.margining, revaluation.credit
        lag = self._csa.mpor_days if self._csa else 0
        self._withheld_days = 0 if paid else lag
        names = {Party.THEM: netting_set.counterparty.name, **({Party.US: own.name} if own else {})}
        #: The names of the parties whose hazard rate is on the paths, and of those whose default moves the value.
        self.dependent = {party: name for party, name in names.items() if credit.is_random(name)}
        self.contagious = {party: name for party, name in names.items() if name in credit.contagious}
        #: The names of the parties on whose own credit a trade depends.
        self.referenced = {party: name for party, name in names.items() if name in credit.survivors}
        self.rows = {day: row for row, day in enumerate(grid.days.tolist())}
        self._served: dict[int, list[int]] = {}
        for day in self.rows if self._csa else ():
            self._served.setdefault(max(day - lag, 0), []).append(day)
        self.days = self.rows.keys() | self._served.keys()
        self._calls = MarginCalls(self._csa, revaluation) if self._csa else None
        self._margins: dict[int, tuple[Margin, dict[Party, Amount]]] = {}

    def unilateral(self) -> dict[Party, "CollateralAccount"]:
        """By party, the account for an adjustment that weighs its survival alone, if that differs from this one.

        It differs where a trade depends on the other party, whose default must then be drawn on the paths.
        """
        if not self._own:
            return {}
        return {
            party.other: CollateralAccount(
                self.netting_set, self._own, self.revaluation.with_default_of(name), self.grid, paid=self._paid
            )
            for party, name in self.referenced.items()
        }

    def visit(self, day: SimulatedState) -> CollateralisedPosition | None:
        """`None` on a day that only calls margin."""
        value = self.revaluation.on(day)
        if self._calls and day.day in self._served:
            margin = self._calls.call(day, value)
            for later in self._served[day.day]:
                ahead = {party: DefaultCondition(name, later, ahead=True) for party, name in self.contagious.items()}
                self._margins[later] = margin, {party: self._calls.given(day, value, ahead[party]) for party in ahead}
        return (
            self._position(day, value, *self._margins.pop(day.day, (_NO_MARGIN, {}))) if day.day in self.rows else None
        )

    def _position(
        self, day: SimulatedState, value: Valuation, margin: Margin, linked: dict[Party, Amount]
    ) -> CollateralisedPosition:
        revaluation, withheld, csa = self.revaluation, self._withheld_days, self._csa

        def owed(party: Party, amount: Amount, collateral: Amount) -> Amount:
            gap = amount.less(collateral) if csa else amount
            gap, cover = (gap, margin.received) if party is Party.THEM else (gap.times(-1.0), margin.posted)
            return gap.less(cover) if csa and csa.has_margin else gap

        due, held = Amount.of(revaluation.on(day, withheld_days=withheld) if withheld else value), margin.variation
        plain = {party: owed(party, due, held) for party in Party}
        at_default = dict(plain)
        for party, name in self.contagious.items():
            after = Amount.of(revaluation.on(day, withheld_days=withheld, given=DefaultCondition(name, day.day)))
            at_default[party] = owed(party, after, linked.get(party, held))
        cash = due.less(held if csa.rehypothecation else held.times(held.values < 0)) if csa else due
        return CollateralisedPosition(value=value, margin=margin, owed=plain, owed_at_default=at_default, cash=cash)
