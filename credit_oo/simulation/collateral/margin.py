"""Variation and initial margin along the paths."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, Real
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.portfolio import CSA
from credit_oo.simulation.collateral.delta_gamma import DeltaGamma
from credit_oo.simulation.factors.credit import DefaultCondition
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.valuation.revaluation import Revaluation
from credit_oo.simulation.valuation.valuation import Allocate, Risk, Valuation


@frozen(eq=False)
class Amount:
    """A figure on each path. As far as trades explain it, it is a sum of valuations with weights by path."""

    values: Real
    terms: Sequence[tuple[Allocate, Real]] = ()

    @classmethod
    def of(cls, valuation: Valuation) -> "Amount":
        return cls(valuation.values, [(valuation.allocate, 1.0)])

    def times(self, scale: Real) -> "Amount":
        return Amount(self.values * scale, [(allocate, weights * scale) for allocate, weights in self.terms])

    def less(self, other: "Amount") -> "Amount":
        return Amount(self.values - other.values, [*self.terms, *((each, -weights) for each, weights in other.terms)])


@frozen(eq=False)
class Margin:
    """What stands after one call."""

    #: Held by us, or negative if posted.
    variation: Amount
    #: Initial margin and independent amounts.
    received: Amount
    posted: Amount


def _initial_margins(
    risks: Sequence[Risk], correlations: Floats, years: float, quantile: float
) -> tuple[Amount, Amount]:
    """The delta-gamma quantiles of a rise in the value over so many `years`, which they cover, and of a fall."""
    places = {risk.driver: place for place, risk in enumerate(risks)}
    gammas: dict[tuple[int, int], Real] = {}
    for place, risk in enumerate(risks):
        gammas[place, place] = risk.gamma * years
        for driver, gamma in risk.cross.items():
            pair = place, places[driver]
            gammas[pair] = gammas[pair[::-1]] = gammas.get(pair, 0.0) + gamma * years
    change = DeltaGamma(np.array([risk.delta.values for risk in risks]) * years**0.5, gammas, correlations)
    # Trades share the deltas' part of the variance by Euler allocation. The gammas' part belongs to no trade.
    weights = change.covariances * (years**0.5 / (change.linear_variance + np.abs(change.quadratic_variance)))

    def margin(move: Floats) -> Amount:
        size = np.maximum(move, 0.0)
        return Amount(size, [(risk.delta.allocate, size * weight) for risk, weight in zip(risks, weights, strict=True)])

    rise, fall = change.rise_and_fall(quantile)
    return margin(rise), margin(fall)


class MarginCalls:
    """One netting set's calls. They must be made in order, as a minimum transfer makes each depend on the last."""

    def __init__(self, csa: CSA, revaluation: Revaluation) -> None:
        self._csa, self._revaluation = csa, revaluation
        self._held: Floats | None = None

    def call(self, day: SimulatedState, value: Valuation) -> Margin:
        csa, running = self._csa, day.day < self._revaluation.horizon
        self._held = due = csa.due(value.values) if self._held is None else csa.called(value.values, self._held)
        received = posted = Amount(0.0)
        years = csa.mpor_days / DAYS_A_YEAR
        if csa.im_quantile and years and (risks := self._revaluation.risks(day, years)):
            correlations = self._revaluation.drivers.correlations([risk.driver for risk in risks])
            received, posted = _initial_margins(risks, correlations, years, csa.im_quantile)
        return Margin(
            self._variation(due, value),
            (Amount(0.0) if csa.cleared else received).less(Amount(-csa.independent_them * running)),
            posted.less(Amount(-csa.independent_us * running)),
        )

    def given(self, day: SimulatedState, value: Valuation, given: DefaultCondition) -> Amount:
        """The variation margin of the call just made, had the references defaulted as they do when a party is to."""
        other = self._revaluation.on(day, given=given)
        return self._variation(self._held + self._csa.due(other.values) - self._csa.due(value.values), other)

    def _variation(self, held: Floats, value: Valuation) -> Amount:
        return Amount(held, [(value.allocate, self._revaluation.called_share(self._csa, held, value.values))])
