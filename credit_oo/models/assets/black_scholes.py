"""The Black-Scholes model of a stock or a currency pair, and Black's formula.

The price is lognormal, with M(t) = exp(sigma W(t) - sigma^2 t / 2) as its random part. See Black and Scholes, "The
pricing of options and corporate liabilities" (1973).
"""

import math

import numpy as np
import scipy
from attrs import field, frozen

from credit_oo.core import Floats, Real, named, not_negative, to_ratio
from credit_oo.models.assets.asset_model import AssetModel


def _to_volatility(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=3))


@frozen(kw_only=True, field_transformer=named)
class BlackScholes(AssetModel):
    """A lognormal stock with a continuous dividend yield, or a lognormal currency pair.

    Parameters
    ----------
    spot, dividend_yield, spot_days
        As for any `AssetModel`.
    volatility : float or str
        For a stock, the implied volatility at every expiry. For a pair, the volatility of its spot rate.

    Examples
    --------
    >>> print(round(BlackScholes(spot=80, volatility="25%", dividend_yield="2%").prepaid(1.0), 2))
    78.42
    """

    volatility: float = field(converter=_to_volatility)

    @property
    def constant_volatility(self) -> float | None:
        """The field `volatility`, unless a subclass steps or values options in a way of its own."""
        kind = type(self)
        unchanged = kind.step is BlackScholes.step and kind.expected_payoff is BlackScholes.expected_payoff
        return self.volatility if unchanged else None

    def initial_state(self) -> tuple[()]:
        """The model has no factor but the price."""
        return ()

    def step(self, state: Floats, start: float, end: float, normals: Floats) -> tuple[Floats, Floats]:
        """The exact step."""
        deviation = self.volatility * math.sqrt(end - start)
        return state, deviation * normals[0] - deviation**2 / 2

    def expected_payoff(
        self, forward: Floats, strike: float, sign: int, time: float, expiry: float, state: Floats
    ) -> Real:
        """Black's formula."""
        return black(forward, strike, self.volatility**2 * (expiry - time), sign)


def black(forward: Real, strike: Real, variance: Real, sign: int = 1) -> Real:
    """Black's formula: the expected payoff of a call (`sign` 1) or a put (-1) on a lognormal price. ::

        sign (F N(sign d) - K N(sign (d - s))),    d = log(F / K) / s + s / 2,

    where s^2 is the `variance` of the log price at the expiry.
    """
    if variance == 0:
        return np.maximum(sign * (forward - strike), 0.0)
    deviation = np.sqrt(variance)
    with np.errstate(divide="ignore"):  # a price that has underflowed to zero gives the right limit
        d = np.log(forward / strike) / deviation + deviation / 2
    normal_cdf = scipy.special.ndtr
    return sign * (forward * normal_cdf(sign * d) - strike * normal_cdf(sign * (d - deviation)))
