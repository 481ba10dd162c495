"""The bootstrap of a discount curve: one flat forward rate for each quote, from the shortest to the longest.

A quote depends on the curve only up to its own pillar. So once the earlier rates are known, it is one equation in one
unknown. See Hagan and West, "Interpolation Methods for Curve Construction" (2006), where this shape is called raw.
"""

from collections.abc import Callable, Sequence

import numpy as np

from credit_oo.calibration.instruments import Instrument, Instruments, in_order, no_curve_fits
from credit_oo.calibration.results import Residual
from credit_oo.core import FrozenMap, InputError, NoRootError, replaced, solve_from
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index, Role
from credit_oo.market import Market, RateQuote

_LOWEST_RATE = -1.0
_HIGHEST_RATE = 5.0


def base_market(market: Market, index: Index) -> Market:
    """The market in which an index's quotes are priced, before its own curve is added.

    A term index's swaps are discounted on the overnight curve. All else is discounted on the curve being fitted.
    """
    overnight = FrozenMap((other, curve) for other, curve in market.curves.items() if other.role is Role.OVERNIGHT)
    return replaced(market, currency=index.currency, curves=overnight if index.role is Role.TERM else FrozenMap())


def bootstrap_curve(market: Market, index: Index, quotes: Sequence[RateQuote]) -> tuple[DiscountCurve, list[Residual]]:
    """The curve of an index that reprices its quotes, and their residuals."""
    base = base_market(market, index)
    quoted = in_order(quotes, Instruments(base))
    times = [base.time(instrument.pillar) for _, instrument in quoted]
    rates: list[float] = []
    residuals = []

    def market_with(next_rate: float) -> Market:
        return base.with_curve(index, DiscountCurve(times[: len(rates) + 1], [*rates, next_rate]))

    for pillar, (quote, instrument) in enumerate(quoted):
        try:
            rate = _solve(instrument, market_with, guess=rates[-1] if rates else 0.0)
            # Later pillars cannot move this quote, so its residual is already final.
            residuals.append(Residual(quote, instrument.pillar, instrument.implied(market_with(rate))))
        except NoRootError as failure:
            bound = f"below {_LOWEST_RATE:.0%}" if failure.sign > 0 else f"above {_HIGHEST_RATE:.0%}"
            raise no_curve_fits([quote for quote, _ in quoted], pillar, f"it needs a forward rate {bound}") from None
        except InputError as error:
            raise quote.blame(error) from None
        rates.append(rate)
    return DiscountCurve(times, rates), residuals


def _solve(instrument: Instrument, market_with: Callable[[float], Market], guess: float) -> float:
    """The next forward rate, which closes the instrument's gap."""
    if instrument.rate is not None:
        return float(instrument.rate)
    with np.errstate(over="ignore", invalid="ignore"):  # the search may pass through absurd rates
        return solve_from(lambda rate: float(instrument.gap(market_with(rate))), guess, _LOWEST_RATE, _HIGHEST_RATE)
