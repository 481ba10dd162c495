"""The discount curve, whose instantaneous forward rate f is flat between pillars.

::

    P(0, t) = exp(-integral from 0 to t of f(u) du)

This is log-linear interpolation of discount factors, as in the ISDA CDS standard model.
"""

import numpy as np
from attrs import frozen

from credit_oo.core import Real, to_time
from credit_oo.curves.steps import Steps


@frozen(unsafe_hash=False)
class DiscountCurve(Steps):
    """A discount curve with piecewise-constant forward rates.

    Parameters
    ----------
    times : array_like
        The pillars, in ACT/365F years from the valuation date: above zero, and rising.
    rates : array_like
        The continuously compounded forward rate up to each pillar. The last holds for ever. They may be negative.

    Examples
    --------
    >>> curve = DiscountCurve([1.0, 5.0], [0.03, 0.04])
    >>> print(f"{curve.discount(2.0):.6f}")
    0.932394
    """

    def discount(self, time: Real) -> Real:
        """The discount factor P(0, t): today's value of 1 paid at `time`.

        Parameters
        ----------
        time : float or array_like
            t, in years from the valuation date.

        Returns
        -------
        float or ndarray
            In the shape of `time`.
        """
        return np.exp(-self.integral(time))

    def after(self, time: float) -> "DiscountCurve":
        """The forward curve P(0, time + t) / P(0, time), which today's rates imply for `time` years from now."""
        later = self.times > to_time(time)
        if not later.any():
            return DiscountCurve.flat(self.rates[-1])
        return DiscountCurve(self.times[later] - time, self.rates[later])
