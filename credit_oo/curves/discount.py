"""Discount factors."""

import numpy as np
from attrs import frozen

from credit_oo.core import Real, to_time
from credit_oo.curves.steps import Steps


@frozen(unsafe_hash=False)
class DiscountCurve(Steps):
    """Continuous forward `rates`, flat up to each of `times` and after the last. They may be negative."""

    def discount(self, time: Real) -> Real:
        return np.exp(-self.integral(time))

    def after(self, time: float) -> "DiscountCurve":
        """The curve that today's forward rates imply for `time` years from now."""
        later = self.times > to_time(time)
        if not later.any():
            return DiscountCurve.flat(self.rates[-1])
        return DiscountCurve(self.times[later] - time, self.rates[later])
