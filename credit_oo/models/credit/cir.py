"""The square-root diffusion of Cox, Ingersoll and Ross (1985), with exponential jumps, as a hazard rate.

Its survival probability is exp(alpha + beta x). With g = sqrt(kappa^2 + 2 sigma^2) and E = exp(g T) - 1, the textbook
has::

    beta  = -2 E / ((g + kappa) E + 2 g)
    alpha = 2 kappa theta / sigma^2 log(2 g exp((g + kappa) T / 2) / ((g + kappa) E + 2 g))

That divides a vanishing logarithm by sigma squared, and overflows at long terms. The code has the same function,
rearranged so that it does neither. See McNeil, Frey and Embrechts, section 10.6.
"""

from collections.abc import Collection, Mapping
from typing import ClassVar

import numpy as np
from attrs import asdict, field, frozen
from attrs.converters import optional

from credit_oo.core import Real, mean_decay, mean_reciprocal, named, to_not_negative, to_positive
from credit_oo.models.credit.affine import AffineModel, to_level, to_terms
from credit_oo.models.model import ModelFit


@frozen(kw_only=True, field_transformer=named)
class CIR(AffineModel):
    """The Cox-Ingersoll-Ross model of a hazard rate: dx = kappa (theta - x) dt + sigma sqrt(x) dW, plus any jumps.

    Parameters
    ----------
    kappa : float
        The speed of mean reversion, a year.
    theta : float or str
        The level that it reverts to.
    sigma : float
        The volatility.
    initial : float or str
        The hazard rate today.
    jump_rate, jump_loading, jump_mean
        As for any `AffineModel`.

    Examples
    --------
    >>> print(round(CIR(kappa=0.3, theta="2%", sigma=0.1, initial="2%").survival_claim(5.0), 4))
    0.9062
    """

    fittable: ClassVar[Mapping[str, float]] = dict.fromkeys(("kappa", "theta", "sigma", "initial"), 0.1)

    kappa: float = field(converter=to_positive)
    theta: float = field(converter=to_level)
    sigma: float = field(converter=to_not_negative)
    initial: float = field(converter=to_level)

    @property
    def feller(self) -> bool:
        """Whether 2 kappa theta >= sigma^2, so that the factor never reaches zero. No formula here needs it."""
        return 2 * self.kappa * self.theta >= self.sigma**2

    def fit_request(self, free: Collection[str]) -> "CirFit":
        """The request for a fit to the name's quotes."""
        return CirFit(**{**asdict(self), **dict.fromkeys(free)})

    def coefficients(self) -> tuple[Real, Real, Real, Real]:
        """The drift is kappa theta - kappa x, and the variance is sigma^2 x."""
        return self.kappa * self.theta, -self.kappa, 0.0, self.sigma**2

    def exponents(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> tuple[Real, Real]:
        """Alpha and beta, in closed form."""
        # A rate of jumps that depends on the factor has no closed form. With rho1 < 0 the value can explode.
        if self.jump_loading or rho1 < 0:
            return self.solve(term, rho0, rho1)
        term = to_terms(term)
        gamma = np.sqrt(self.kappa**2 + 2 * self.sigma**2 * rho1)
        loading = term * mean_decay(gamma * term)
        pull = self.sigma**2 * rho1 / (gamma + self.kappa)

        def integral(p: Real) -> Real:
            """The integral of loading / (1 - p loading) over the term."""
            return (term - loading * mean_reciprocal(p * loading)) / (gamma - p)

        alpha = -rho0 * term - rho1 * self.kappa * self.theta * integral(pull)
        if self.jump_rate:
            alpha = alpha - rho1 * self.jump_rate * self.jump_mean * integral(pull - rho1 * self.jump_mean)
        return alpha, -rho1 * loading / (1 - pull * loading)


@frozen(kw_only=True, field_transformer=named)
class CirFit(ModelFit):
    """A request for a `CIR` model that is fitted to a name's quotes.

    It takes the parameters of `CIR`. Those that are given are held, and the rest are fitted.
    """

    kappa: float | None = field(default=None, converter=optional(to_positive))
    theta: float | None = field(default=None, converter=optional(to_level))
    sigma: float | None = field(default=None, converter=optional(to_not_negative))
    initial: float | None = field(default=None, converter=optional(to_level))
    jump_rate: float = field(default=0.0, converter=to_not_negative)
    jump_loading: float = field(default=0.0, converter=to_not_negative)
    jump_mean: float = field(default=0.0, converter=to_level)

    def __attrs_post_init__(self) -> None:
        self.model(**dict.fromkeys(self.free, 1.0))

    @property
    def free(self) -> list[str]:
        """The names of the parameters that are to be fitted."""
        return [name for name, value in asdict(self).items() if value is None]

    def model(self, **fitted: float) -> CIR:
        """The model with these values of the free parameters."""
        return CIR(**{**asdict(self), **fitted})
