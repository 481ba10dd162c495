"""What the simulation knows of a netting set."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from enum import IntEnum, auto
from typing import NamedTuple

from attrs import evolve, field, frozen

from credit_oo.core import Fault, Floats, FrozenMap, Table
from credit_oo.portfolio import NettingSet
from credit_oo.simulation.collateral.party import Party
from credit_oo.simulation.draws.brownian import BATCHES
from credit_oo.simulation.factors.drivers import RiskFactors
from credit_oo.simulation.factors.numeraires import Sampling
from credit_oo.simulation.grids.grid import Grid


class Figure(IntEnum):
    """What is followed along the paths. V is the value, and C the variation margin that we hold."""

    #: V - C, less the margin received, where that is positive.
    POSITIVE = auto()
    #: C - V, less the margin posted, likewise.
    NEGATIVE = auto()
    #: The same two, just after the counterparty's default and our own have moved the trades' values.
    OWED_BY_THEM = auto()
    OWED_BY_US = auto()
    #: V less the collateral that we may use, where that is positive, and where it is negative.
    BORROWED = auto()
    LENT = auto()
    #: C.
    COLLATERAL = auto()
    #: Initial margin and any independent amount.
    MARGIN_POSTED = auto()
    #: SA-CCR's exposure at default.
    EAD = auto()
    #: -C, where that is positive. It is followed only if the agreement has a `posted_spread`.
    COLLATERAL_POSTED = auto()


class SurvivalWeighting(NamedTuple):
    """A weight on the paths: each of the `survivors`' survival over its mean.

    With `excess`, it is also multiplied by how far that party's hazard rate is above its mean.
    """

    survivors: frozenset[Party] = frozenset()
    excess: Party | None = None
    #: The one party that is taken to be alive, while the other defaults on the paths. If absent, both are alive.
    unilateral: Party | None = None


@frozen(eq=False)
class Profile:
    """A discounted expectation on each exposure date."""

    #: By date and independent batch of paths.
    batches: Floats
    #: By date and trade. A trade's share is its own value on the paths that count, so the shares add up.
    shares: Floats

    @property
    def mean(self) -> Floats:
        mean: Floats = self.batches.mean(axis=1)
        return mean

    @property
    def stderr(self) -> Floats:
        error: Floats = self.batches.std(axis=1, ddof=1) / math.sqrt(BATCHES)
        return error


@frozen(kw_only=True, eq=False, repr=False)
class Exposure:
    """A netting set's exposure over time, after collateral. A flow paid on a date is not in that date's exposure."""

    netting_set: NettingSet
    today: date
    grid: Grid
    risk_factors: RiskFactors
    sampling: Sampling = field(factory=Sampling)
    #: Those of the profiles' shares: the trades', or none if the shares were not kept.
    labels: Sequence[str]
    #: The quantile of the positive exposure, undiscounted. Absent where only adjustments were wanted.
    pfe: Floats | None
    profiles: Mapping[tuple[Figure, SurvivalWeighting], Profile]
    #: The parties whose hazard rate moves with the exposure. No other's survival tilts the paths.
    dependent: frozenset[Party]
    #: The parties with profiles of their own for unilateral adjustments, as a trade depends on the other party.
    unilateral: frozenset[Party] = frozenset()
    #: The mean of SA-CCR's exposure, undiscounted, and the effective maturity. Absent if any is `undeclared`.
    ead: Floats | None
    maturity: Floats | None
    #: The trades that have no regulatory class.
    undeclared: tuple[Fault, ...]

    def profile(
        self, figure: Figure, survivors: frozenset[Party] = frozenset(), excess: Party | None = None
    ) -> Profile:
        """The expectation of a figure times the bank-account discount factor, given that the `survivors` are alive.

        If one party is named, the other's default is drawn on the paths. Otherwise neither party has defaulted.
        With `excess`, each path is also weighed by how far that party's hazard rate is above its mean.
        """
        unilateral = next((party for party in self.unilateral if survivors == {party}), None)
        return self.profiles[figure, SurvivalWeighting(survivors & self.dependent, excess, unilateral)]

    def without_shares(self) -> "Exposure":
        """They are by date and trade, and so take nearly all its memory."""
        bare = {id(each): Profile(each.batches, each.shares[:, :0].copy()) for each in self.profiles.values()}
        return evolve(self, labels=(), profiles=FrozenMap((key, bare[id(each)]) for key, each in self.profiles.items()))

    @property
    def positive(self) -> Profile:
        return self.profile(Figure.POSITIVE)

    @property
    def negative(self) -> Profile:
        return self.profile(Figure.NEGATIVE)

    @property
    def dates(self) -> list[date]:
        return [self.today + timedelta(day) for day in self.grid.days.tolist()]

    @property
    def epe(self) -> Floats:
        return self.positive.mean

    @property
    def ene(self) -> Floats:
        return self.negative.mean

    @property
    def table(self) -> Table:
        columns = (self.epe, self.ene, self.pfe, self.positive.stderr, self.negative.stderr)
        dates = self.dates
        rows = list(
            zip(dates, *([None] * len(dates) if each is None else each.tolist() for each in columns), strict=True)
        )
        return Table(("date", "epe", "ene", "pfe", "epe_stderr", "ene_stderr"), rows)

    def __repr__(self) -> str:
        return repr(self.table)
