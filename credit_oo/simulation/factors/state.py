"""The simulated state: every path of one currency's rates on one day."""

from functools import cached_property

from credit_oo.core import Floats, Real
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.simulation.factors.chebyshev import ChebyshevBasis
from credit_oo.simulation.factors.paths import Paths


class SimulatedState:
    """Every path on one day. It keeps what all the netting sets need there, so that each is worked out once.

    Parameters
    ----------
    paths : Paths
    day : int
        Days from the valuation date.
    """

    def __init__(self, paths: Paths, day: int) -> None:
        self.paths = paths
        self.day = day
        #: The day in ACT/365F years.
        self.time = day / DAYS_A_YEAR
        #: The rate model's factors, by factor and path, and the integral of its short rate.
        self.factors, self.integral = paths.rates(day)
        #: P(0, t), today's discount factor to this day.
        self.today_discount = float(paths.curve.discount(self.time))
        #: The currency's price in the reporting one, on each path.
        self.fx: Real = 1.0
        #: The same day in other currencies, which `currencies.local` fills in.
        self.foreign: dict[str, SimulatedState] = {}
        #: By their days: the rows of history that expansions on this day have asked for.
        self.histories: dict[tuple[tuple[int, ...], bool], Floats] = {}
        self._resampled: dict[Paths, SimulatedState] = {}

    @property
    def x(self) -> Floats:
        """The rate model's first factor, which is a Gaussian model's only one."""
        first: Floats = self.factors[0]
        return first

    @cached_property
    def basis(self) -> ChebyshevBasis:
        """The Chebyshev polynomials of `x`, in which a Gaussian model's claims are expanded."""
        too_wide = (
            f"at {self.time:.0f} years, bond prices on the paths differ by a factor of over 1e17: "
            "lower the volatility of rates, or raise the mean reversion"
        )
        return ChebyshevBasis(self.x, too_wide, self.paths.widest)

    @cached_property
    def discount(self) -> Floats:
        """D(t), the bank-account discount factor on each path. Its mean is P(0, t)."""
        factors: Floats = self.today_discount * self.paths.model.bank_factor(self.time, self.integral)
        return factors

    @cached_property
    def weights(self) -> Floats | None:
        """Each path's likelihood ratio under importance sampling. `None` if the paths are equally likely."""
        return self.paths.weights(self.day)

    @cached_property
    def deflator(self) -> Floats:
        """What an amount on each path is multiplied by, so that the plain mean of the products is its value today."""
        return self.discount if self.weights is None else self.discount * self.weights

    def on(self, paths: Paths) -> "SimulatedState":
        """The same day on an importance sample of these paths, or on these paths themselves."""
        if paths is self.paths:
            return self
        if paths not in self._resampled:
            self._resampled[paths] = SimulatedState(paths, self.day)
        return self._resampled[paths]
