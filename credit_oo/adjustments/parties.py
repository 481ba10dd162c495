"""The chances, day by day and on today's curves, that each party to a netting set defaults and that both survive.

Hazard rates are taken as flat within a day. If the two parties' cumulative hazards H and G rise by dH and dG over a
day, and their defaults are independent, then::

    the mean chance that both are alive      = exp(-H - G) (1 - exp(-dH - dG)) / (dH + dG)
    the chance that the first defaults first = dH times that

If a Gaussian copula links them, G is instead the second party's cumulative hazard, given that the first defaults on
that day.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from credit_oo.core import Floats, InputError, Real, mean_decay, read_only
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market, correlation_matrix
from credit_oo.models import hazard_given
from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.simulation import Exposure, Party, Simulation


def mean_survival(before: Real, after: Real) -> Real:
    """Survival averaged over a period of flat hazard, from the cumulative hazards at its two ends."""
    return np.exp(-before) * mean_decay(after - before)


def first_default(before: Real, after: Real, other_before: Real, other_after: Real) -> Real:
    """The chance that a name defaults in a period with the other still alive, from their cumulative hazards."""
    return (after - before) * mean_survival(before + other_before, after + other_after)


class PartySurvival:
    """The joint law of the two parties' default times, by day. Each array is computed once, and is read-only.

    Parameters
    ----------
    theirs, ours : ndarray
        Each party's cumulative hazard, today and at the end of each day.
    correlation : float
        That of their Gaussian copula.
    """

    def __init__(self, theirs: Floats, ours: Floats, correlation: float) -> None:
        self._hazards = {Party.THEM: theirs, Party.US: ours}
        self._correlation = correlation
        self._defaults: dict[tuple[Party, bool], Floats] = {}
        self._survivals: dict[Party | None, Floats] = {}

    def defaults(self, party: Party, *, first: bool) -> Floats:
        """By day: the chance that the party defaults on it, and if `first`, that the other is then still alive."""
        if (party, first) not in self._defaults:
            self._defaults[party, first] = read_only(self._compute_defaults(party, first=first))
        return self._defaults[party, first]

    def survival(self, party: Party | None = None) -> Floats:
        """By day: the chance that the party is alive, or with `None` that both are, averaged over the day."""
        if party not in self._survivals:
            self._survivals[party] = read_only(self._compute_survival(party))
        return self._survivals[party]

    def _compute_defaults(self, party: Party, *, first: bool) -> Floats:
        before = self._hazards[party][:-1]
        after = self._hazards[party][1:]
        other = self._hazards[party.other]
        if not first:
            other_before = other_after = np.zeros_like(before)
        elif self._correlation:
            # The other's survival is taken at midday, given this party's default then.
            conditional = hazard_given((other[:-1] + other[1:]) / 2, (before + after) / 2, self._correlation)
            other_before = other_after = conditional
        else:
            other_before = other[:-1]
            other_after = other[1:]
        chances: Floats = first_default(before, after, other_before, other_after)
        return chances

    def _compute_survival(self, party: Party | None) -> Floats:
        if party is None and self._correlation:
            # One less the chance of a first default by midday.
            first_defaults = self.defaults(Party.THEM, first=True) + self.defaults(Party.US, first=True)
            both_alive: Floats = np.maximum(1 - np.cumsum(first_defaults) + first_defaults / 2, 0.0)
            return both_alive
        hazard = self._hazards[party] if party else self._hazards[Party.THEM] + self._hazards[Party.US]
        survivals: Floats = mean_survival(hazard[:-1], hazard[1:])
        return survivals


def party_survival(netting_set: NettingSet, own: Counterparty | None, market: Market, days: int) -> PartySurvival:
    """The survival of a netting set's parties over so many `days`. With no `own` name, we never default.

    It raises an `InputError` if a party has no survival curve, or if the two are the same name.
    """
    counterparty = netting_set.counterparty
    times = np.arange(days + 1) / DAYS_A_YEAR
    try:
        if own and own.name == counterparty.name:
            raise InputError("the counterparty is our own name")
        theirs = counterparty.curve(market).cumulative_hazard(times)
    except InputError as error:
        raise netting_set.blame(error, "counterparty") from None
    if not own:
        return PartySurvival(theirs, np.zeros_like(times), 0.0)
    try:
        ours = own.curve(market).cumulative_hazard(times)
    except InputError as error:
        raise error.at("settings", subject="own_name") from None
    correlation = correlation_matrix(market.default_correlations, [counterparty.name, own.name])[0, 1]
    return PartySurvival(theirs, ours, correlation)


class _CacheEntry(NamedTuple):
    """A `PartySurvival`, and what it was computed for."""

    exposure: Exposure
    own: Counterparty | None
    survival: PartySurvival


class SurvivalCache:
    """Cache of the `PartySurvival` of the exposure that was last charged, so that its adjustments compute it once.

    It has one entry for each simulation, which goes when that simulation does. Everything that an entry depends on is
    immutable, so it never needs clearing.
    """

    def __init__(self) -> None:
        self._latest: WeakKeyDictionary[Simulation, _CacheEntry] = WeakKeyDictionary()

    def get(self, simulation: Simulation, exposure: Exposure, own: Counterparty | None) -> PartySurvival:
        """The parties' survival on the simulation's market, up to the exposure's last date."""
        entry = self._latest.get(simulation)
        if entry is None or entry.exposure is not exposure or entry.own != own:
            survival = party_survival(exposure.netting_set, own, simulation.market, int(exposure.grid.days[-1]))
            entry = _CacheEntry(exposure, own, survival)
            self._latest[simulation] = entry
        return entry.survival
