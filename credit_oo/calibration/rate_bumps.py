"""Rate curves after a small move in each quote, without a bootstrap for each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from credit_oo.calibration.bootstrap import in_order
from credit_oo.calibration.instruments import Instruments
from credit_oo.calibration.rates import base_market
from credit_oo.core import Floats, FrozenMap, replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index
from credit_oo.market import Market, Quote, RateQuote

_STEP = 1e-6


def bumped_curves(market: Market, bumps: Mapping[RateQuote, float]) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    """A currency's curves after each quote alone has moved, from the Jacobian of its quotes in its forward rates.

    A currency is left out unless each of its curves has one pillar for each quote.
    """
    found: dict[Quote, Mapping[Index, DiscountCurve]] = {}
    for currency in {quote.curve.currency for quote in bumps}:
        quoted = {
            q.curve: [each for each in bumps if each.curve == q.curve] for q in bumps if q.curve.currency == currency
        }
        if all(len(quotes) == len(market.curve(index).times) for index, quotes in quoted.items()):
            found |= _by_jacobian(market, quoted, bumps)
    return found


def _by_jacobian(
    market: Market, quoted: Mapping[Index, Sequence[RateQuote]], bumps: Mapping[Any, float]
) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    instruments = {index: in_order(quotes, Instruments(base_market(market, index))) for index, quotes in quoted.items()}
    ends = np.cumsum([len(each) for each in quoted.values()])

    def curves(change: Floats) -> dict[Index, DiscountCurve]:
        parts = (
            (index, market.curve(index), part) for index, part in zip(quoted, np.split(change, ends), strict=False)
        )
        return {
            index: DiscountCurve(curve.times, curve.rates + part) if part.any() else curve
            for index, curve, part in parts
        }

    def implied(change: Floats) -> Floats:
        moved = replaced(market, curves=FrozenMap(market.curves) | curves(change))
        seen = {index: base_market(moved, index).with_curve(index, moved.curve(index)) for index in quoted}
        return np.array([each.implied(seen[index]) for index, pairs in instruments.items() for _, each in pairs])

    today, quotes = implied(np.zeros(ends[-1])), [quote for pairs in instruments.values() for quote, _ in pairs]
    jacobian = np.transpose([implied(step) - today for step in _STEP * np.eye(len(quotes))]) / _STEP
    steps = np.linalg.solve(jacobian, np.diag([bumps[quote] for quote in quotes])).T
    # A curve that a quote does not move stays the same object, whatever the solver's rounding.
    steps[np.abs(steps) < 1e-9 * np.abs(steps).max(axis=1, keepdims=True)] = 0.0
    return {quote: curves(step) for quote, step in zip(quotes, steps, strict=True)}
