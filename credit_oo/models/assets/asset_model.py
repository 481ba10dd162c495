"""The interface of a model of a stock's price, or of an exchange rate.

The model gives only the random part of the price. With D(t) the bank-account discount factor of the price's currency,
and q the dividend yield::

    S(t) = S(0) exp(-q t) M(t) / D(t),

where M is the model's martingale, which starts at 1. For a currency pair, exp(-q t) is replaced by the bank-account
discount factor of the pair's first currency. So the paths have today's forward prices under any model.
"""

from abc import abstractmethod

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Floats, Real, named, to_positive, to_rate, to_time
from credit_oo.dates import to_lag
from credit_oo.models.model import SMALL_MOVE, Model


@frozen(kw_only=True, field_transformer=named)
class AssetModel(Model):
    """A model of a stock or of a currency pair, under the bank-account measure of the currency that it is priced in.

    A subclass adds its parameters as fields, and defines `initial_state`, `step` and `expected_payoff`. The increment
    of its `step` is the logarithm of a growth whose mean is 1: the package adds the drift. Its first Brownian motion
    must be the only one that moves the price at once. Its state holds any other factors, such as a variance.

    Parameters
    ----------
    spot : float
        Today's price. For a pair such as EURUSD it is in the second currency, for one unit of the first.
    dividend_yield : float or str, optional
        A continuous yield. A pair has none.
    spot_days : int, optional
        For a pair only: `spot` is for delivery so many business days on. If absent, the market's convention, which is
        2, or 1 for USDCAD and a few like it.
    """

    spot: float = field(converter=to_positive)
    dividend_yield: float = field(default=0.0, converter=to_rate)
    spot_days: int | None = field(default=None, converter=optional(to_lag))

    @abstractmethod
    def expected_payoff(
        self, forward: Floats, strike: float, sign: int, time: float, expiry: float, state: Floats
    ) -> Real:
        """The expected payoff of a European option, undiscounted, were interest rates certain.

        Parameters
        ----------
        forward : ndarray, shape (paths,)
            The forward price for `expiry`, seen at `time`.
        strike : float
        sign : int
            1 for a call, and -1 for a put.
        time, expiry : float
            In ACT/365F years from the valuation date.
        state : ndarray, shape (factors, paths)
            The state at `time`. It is read-only.

        Returns
        -------
        ndarray, shape (paths,)
        """

    @property
    def constant_volatility(self) -> float | None:
        """The volatility, if the price is lognormal with one that never changes, or else `None`.

        Such a model needs no steps, and its options allow exactly for the variance that random rates add.
        """
        return None

    @property
    def typical_volatility(self) -> float:
        """The price's volatility today. It guides the choice of exposure dates, and links a pair to its crosses."""
        constant = self.constant_volatility
        return float(self.local_volatility(self.start(1), 0.0)[0]) if constant is None else constant

    def local_volatility(self, state: Floats, time: float) -> Floats:
        """How far the log price rises for a unit move in the first Brownian motion, on each path."""
        _, growth_up = self.shocked(state, time, 0, SMALL_MOVE)
        _, growth_down = self.shocked(state, time, 0, -SMALL_MOVE)
        return (growth_up - growth_down) / (2 * SMALL_MOVE)

    def prepaid(self, time: Real) -> Real:
        """Today's price of a share that is delivered at `time`, in years."""
        return self.spot * np.exp(-self.dividend_yield * to_time(time))
