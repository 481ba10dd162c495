"""Rate curves after a small bump in each quote, without a bootstrap for each.

With J the Jacobian of a currency's quotes in its forward rates, a bump dq moves those rates by J^-1 dq, to first order.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from credit_oo.calibration.instruments import Instruments, in_order
from credit_oo.calibration.rates.bootstrap import base_market
from credit_oo.core import Floats, FrozenMap, replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index
from credit_oo.market import Market, Quote, RateQuote

#: The step in a forward rate, for the Jacobian's finite differences.
_JACOBIAN_STEP = 1e-6
#: A move that is this fraction of a bump's largest is rounding.
_ROUNDING = 1e-9


def bumped_curves(market: Market, bumps: Mapping[RateQuote, float]) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    """By quote: its currency's curves after that quote alone has moved by its bump.

    A currency is left out unless each of its curves has one pillar for each quote, as a bootstrapped one does.
    """
    by_currency: dict[str, dict[Index, list[RateQuote]]] = {}
    for quote in bumps:
        by_currency.setdefault(quote.curve.currency, {}).setdefault(quote.curve, []).append(quote)
    curves: dict[Quote, Mapping[Index, DiscountCurve]] = {}
    for quoted in by_currency.values():
        if all(len(quotes) == len(market.curve(index).times) for index, quotes in quoted.items()):
            curves |= _by_jacobian(market, quoted, bumps)
    return curves


def _by_jacobian(
    market: Market, quoted: Mapping[Index, Sequence[RateQuote]], bumps: Mapping[RateQuote, float]
) -> dict[Quote, Mapping[Index, DiscountCurve]]:
    """The bumped curves of one currency. A vector of changes has the forward rates of all its curves, end to end."""
    instruments = {index: in_order(quotes, Instruments(base_market(market, index))) for index, quotes in quoted.items()}
    ordered_quotes = [quote for pairs in instruments.values() for quote, _ in pairs]
    ends = np.cumsum([len(quotes) for quotes in quoted.values()])

    def curves(changes: Floats) -> dict[Index, DiscountCurve]:
        moved = {}
        for index, change in zip(quoted, np.split(changes, ends[:-1]), strict=True):
            curve = market.curve(index)
            moved[index] = DiscountCurve(curve.times, curve.rates + change) if change.any() else curve
        return moved

    def implied(changes: Floats) -> Floats:
        moved = replaced(market, curves=FrozenMap(market.curves) | curves(changes))
        levels = []
        for index, pairs in instruments.items():
            pricing_market = base_market(moved, index).with_curve(index, moved.curve(index))
            levels += [instrument.implied(pricing_market) for _, instrument in pairs]
        return np.array(levels)

    today = implied(np.zeros(len(ordered_quotes)))
    steps = _JACOBIAN_STEP * np.eye(len(ordered_quotes))
    jacobian = np.transpose([implied(step) - today for step in steps]) / _JACOBIAN_STEP
    changes = np.linalg.solve(jacobian, np.diag([bumps[quote] for quote in ordered_quotes])).T
    # A curve that a quote does not move stays the same object, whatever the solver's rounding.
    changes[np.abs(changes) < _ROUNDING * np.abs(changes).max(axis=1, keepdims=True)] = 0.0
    return {quote: curves(change) for quote, change in zip(ordered_quotes, changes, strict=True)}
