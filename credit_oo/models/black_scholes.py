"""Lognormal stocks."""

import numpy as np
from attrs import field, frozen

from credit_oo.core.arrays import Real
from credit_oo.core.fields import named, not_negative, to_positive, to_rate, to_ratio


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=3))


@frozen(kw_only=True, field_transformer=named)
class BlackScholes:
    """A stock with a continuous dividend yield. `volatility` is the implied one, at every expiry."""

    spot: float = field(converter=to_positive)
    volatility: float = field(converter=_to_volatility)
    dividend_yield: float = field(default=0.0, converter=to_rate)

    def prepaid(self, time: Real) -> Real:
        """Today's price of a share delivered at `time`."""
        return self.spot * np.exp(-self.dividend_yield * time)


def black(forward: Real, strike: Real, variance: Real, sign: int = 1) -> Real:
    """The expected payoff of a call (`sign` 1) or a put (-1). `variance` is that of the log price at expiry."""
    from scipy.special import ndtr

    if variance == 0:
        return np.maximum(sign * (forward - strike), 0.0)
    deviation = np.sqrt(variance)
    with np.errstate(divide="ignore"):  # a price that has underflowed to zero gives the right limit
        above = np.log(forward / strike) / deviation + deviation / 2
    return sign * (forward * ndtr(sign * above) - strike * ndtr(sign * (above - deviation)))
