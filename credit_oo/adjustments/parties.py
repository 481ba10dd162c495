"""The chances, day by day, that each party to a netting set defaults, and that both survive."""

from functools import cache

import numpy as np

from credit_oo.core import Floats, InputError, Real, mean_decay
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market, correlation_matrix
from credit_oo.models import hazard_given
from credit_oo.portfolio import Counterparty, NettingSet
from credit_oo.simulation import Party


def mean_survival(before: Real, after: Real) -> Real:
    """Survival averaged over a period of flat hazard, from the cumulative hazards at its two ends."""
    return np.exp(-before) * mean_decay(after - before)


def first_default(before: Real, after: Real, other_before: Real, other_after: Real) -> Real:
    """The chance that a name defaults in a period with the other still alive, from their cumulative hazards."""
    return (after - before) * mean_survival(before + other_before, after + other_after)


class PartySurvival:
    """Takes their cumulative hazards today and at the end of each day, and the correlation of their copula."""

    def __init__(self, theirs: Floats, ours: Floats, correlation: float) -> None:
        self._hazards = {Party.THEM: (theirs, ours), Party.US: (ours, theirs)}
        self._correlation = correlation
        self.defaults, self.survival = cache(self._defaults), cache(self._survival)

    def _defaults(self, party: Party, *, first: bool) -> Floats:
        """The chance that it defaults on each day, and if `first`, that the other has not."""
        own, other = self._hazards[party]
        if first and self._correlation:
            rival = hazard_given((other[:-1] + other[1:]) / 2, (own[:-1] + own[1:]) / 2, self._correlation)
            chances: Floats = first_default(own[:-1], own[1:], rival, rival)
        else:
            chances = first_default(own[:-1], own[1:], first * other[:-1], first * other[1:])
        return chances

    def _survival(self, party: Party | None = None) -> Floats:
        """The mean over each day, of one party or of both."""
        own, other = self._hazards[party or Party.THEM]
        if party is None and self._correlation:
            ended = sum(self.defaults(each, first=True) for each in Party)
            return np.asarray(np.maximum(1 - np.cumsum(ended) + ended / 2, 0.0))
        both = own if party else own + other
        survivals: Floats = mean_survival(both[:-1], both[1:])
        return survivals


def party_survival(netting_set: NettingSet, own: Counterparty | None, market: Market, days: int) -> PartySurvival:
    """Over so many `days`. It raises if the two parties' defaults cannot be weighed."""
    them, times = netting_set.counterparty, np.arange(days + 1) / DAYS_A_YEAR
    try:
        if own and own.name == them.name:
            raise InputError("the counterparty is our own name")
        theirs = them.curve(market).cumulative_hazard(times)
    except InputError as error:
        raise netting_set.blame(error, "counterparty") from None
    if not own:
        return PartySurvival(theirs, np.zeros_like(times), 0.0)
    try:
        ours = own.curve(market).cumulative_hazard(times)
    except InputError as error:
        raise error.at("settings", subject="own_name") from None
    return PartySurvival(theirs, ours, correlation_matrix(market.default_correlations, [them.name, own.name])[0, 1])
