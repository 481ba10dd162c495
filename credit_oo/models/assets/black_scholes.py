"""Lognormal stocks and currency pairs."""

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Real, named, not_negative, to_positive, to_rate, to_ratio, to_time
from credit_oo.dates import to_lag


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=3))


@frozen(kw_only=True, field_transformer=named)
class BlackScholes:
    """A lognormal stock with a continuous dividend yield, or a currency pair.

    A stock's `volatility` is the implied one, at every expiry. A pair's is that of its spot.
    """

    spot: float = field(converter=to_positive)
    volatility: float = field(converter=_to_volatility)
    dividend_yield: float = field(default=0.0, converter=to_rate)
    #: For a pair only: `spot` is for delivery so many business days on. If absent, the market's convention, which is 2,
    #: or 1 for USDCAD and a few like it.
    spot_days: int | None = field(default=None, converter=optional(to_lag))

    def prepaid(self, time: Real) -> Real:
        """Today's price of a share delivered at `time`."""
        return self.spot * np.exp(-self.dividend_yield * to_time(time))


def black(forward: Real, strike: Real, variance: Real, sign: int = 1) -> Real:
    """The expected payoff of a call (`sign` 1) or a put (-1). `variance` is that of the log price at expiry."""
    from scipy.special import ndtr

    if variance == 0:
        return np.maximum(sign * (forward - strike), 0.0)
    deviation = np.sqrt(variance)
    with np.errstate(divide="ignore"):  # a price that has underflowed to zero gives the right limit
        above = np.log(forward / strike) / deviation + deviation / 2
    return sign * (forward * ndtr(sign * above) - strike * ndtr(sign * (above - deviation)))
