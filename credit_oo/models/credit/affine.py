"""One-factor affine models. McNeil, Frey and Embrechts, section 10.6.

The factor follows dx = (k0 + k1 x) dt + sqrt(h0 + h1 x) dW + dJ. J jumps at the rate
jump_rate + jump_loading x, by exponential amounts with the mean jump_mean. Then::

    E[exp(-integral of (rho0 + rho1 x) + u x(term))] = exp(alpha(term) + beta(term) x(0)),

where alpha and beta solve two Riccati equations in the term.
"""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
from attrs import field, frozen

from credit_oo.core import Floats, InputError, Real, named, not_negative, to_not_negative, to_number, to_rate, to_time
from credit_oo.models.credit.affine_steps import exact_step, quadratic_exponential_step, step_integral
from credit_oo.models.credit.intensity_model import IntensityModel

#: A beta this large is on its way to a pole.
_EXPLODED = 1e8
_MOST_JUMPS_A_STEP = 1000


def to_level(value: float | str) -> float:
    """A level of a hazard rate, which cannot be negative."""
    return not_negative(to_rate(value))


def to_terms(term: Real) -> Real:
    """Lengths of time in years, none of them negative."""
    if np.any((terms := to_time(term)) < 0):
        raise InputError("a term cannot be negative")
    return terms


@frozen(kw_only=True, field_transformer=named)
class AffineModel(IntensityModel):
    """A hazard rate whose drift, variance and rate of jumps are all linear in itself.

    A subclass gives its `coefficients`, and may override `exponents` with a closed form.

    Parameters
    ----------
    initial : float
        The factor today.
    jump_rate : float, optional
        The jumps a year, where the factor is 0.
    jump_loading : float, optional
        How much the rate of jumps rises with the factor.
    jump_mean : float or str, optional
        The mean size of a jump.
    """

    jump_rate: float = field(default=0.0, converter=to_not_negative)
    jump_loading: float = field(default=0.0, converter=to_not_negative)
    jump_mean: float = field(default=0.0, converter=to_level)

    def __attrs_post_init__(self) -> None:
        if bool(self.jump_rate or self.jump_loading) != bool(self.jump_mean):
            raise InputError("jumps need both a rate and a mean size above zero", column="jump_mean")

    @abstractmethod
    def coefficients(self) -> tuple[Real, Real, Real, Real]:
        """k0, k1, h0 and h1, where the drift is k0 + k1 x and the variance is h0 + h1 x."""

    @property
    def floor(self) -> float:
        """The least that the factor can be."""
        k0, _, h0, h1 = self.coefficients()
        if h1:
            return float(-h0 / h1)
        return 0.0 if not h0 and min(k0, self.initial) >= 0 else -math.inf

    def slopes(self, beta: Real, rho0: Real, rho1: Real) -> tuple[Real, Real]:
        """The Riccati equations: the derivatives of alpha and beta in the term."""
        k0, k1, h0, h1 = self.coefficients()
        jump = self.jump_mean * beta / (1 - self.jump_mean * beta)
        return (
            -rho0 + k0 * beta + h0 * beta**2 / 2 + self.jump_rate * jump,
            -rho1 + k1 * beta + h1 * beta**2 / 2 + self.jump_loading * jump,
        )

    def solve(self, term: Real, rho0: float = 0.0, rho1: float = 1.0, u: float = 0.0) -> tuple[Real, Real]:
        """Alpha and beta, by integrating the Riccati equations to about twelve digits."""
        terms = np.asarray(to_terms(term), dtype=float)
        longest = float(terms.max(initial=0.0))
        if self.jump_mean * u >= 1:
            raise InputError("the expectation is infinite, as u is at least 1 / jump_mean")
        solution = _solution(self, rho1, u, 2.0 ** math.ceil(math.log2(max(longest, 32))))
        if longest > solution.t_max:
            raise InputError(f"the expectation becomes infinite at {solution.t_max:.4g} years")
        alpha, beta = solution(terms.ravel()).reshape(2, *terms.shape) if terms.size else (terms, terms)
        return alpha - rho0 * terms, beta

    def exponents(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> tuple[Real, Real]:
        """Alpha and beta for u = 0, in closed form where the model has one."""
        return self.solve(term, rho0, rho1)

    def cumulative_rate(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> Real:
        """Minus the logarithm of `survival_claim`."""
        alpha, beta = self.exponents(term, rho0, rho1)
        return -alpha - beta * self.initial

    def forward_rate(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> Real:
        """The derivative of `cumulative_rate` in the term."""
        of_alpha, of_beta = self.slopes(self.exponents(term, rho0, rho1)[1], rho0, rho1)
        return -of_alpha - of_beta * self.initial

    def survival_claim(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> Real:
        """The value of 1 paid at `term` if no default, where short rate plus hazard is rho0 + rho1 x.

        With the defaults it is the survival probability, for a hazard rate of x.
        """
        return np.exp(-self.cumulative_rate(term, rho0, rho1))

    def default_density(self, term: Real, rho0: Real = 0.0, rho1: Real = 1.0) -> Real:
        """The discounted density of a default at `term`: E[x(term) exp(-integral of (rho0 + rho1 x))]."""
        if rho1 == 0:
            raise InputError("short rate plus hazard must depend on the factor", column="rho1")
        return self.forward_rate(term, 0.0, rho1) / rho1 * self.survival_claim(term, rho0, rho1)

    def payment_at_default(self, term: float, rho0: float = 0.0, rho1: float = 1.0) -> float:
        """The value of 1 paid at a default before `term`: the hazard rate is x, the short rate rho0 + (rho1 - 1) x."""
        tolerances = {"epsabs": 1e-13, "epsrel": 1e-11, "limit": 200}
        value, _ = scipy.integrate.quad(self.default_density, 0, to_terms(term), (rho0, rho1), **tolerances)  # type: ignore[call-overload]
        return float(value)

    def cumulative_hazard(self, term: Real, x: Real, scale: Real = 1.0) -> Real:
        """It is -alpha - beta x."""
        alpha, beta = self.exponents(term, 0.0, scale)
        return -alpha - beta * x

    def hazard_derivatives(self, term: Real, x: Real, scale: Real = 1.0) -> tuple[Real, Real]:
        """They are -beta and 0."""
        _, beta = self.exponents(term, 0.0, scale)
        return -beta, 0.0

    def diffusion(self, x: Floats) -> tuple[Floats, Real]:
        """They are sqrt(h0 + h1 x) and h1 / 2."""
        _, _, h0, h1 = self.coefficients()
        return np.sqrt(np.maximum(h0 + h1 * x, 0.0)), h1 / 2

    def scaled_hazard_given_survival(self, start: float, term: Real, scale: Real) -> Real:
        """Exact, since survival until `start` only tilts the law of the factor then, by a second transform."""
        alpha, beta = self.exponents(term, 0.0, scale)
        transform = np.vectorize(lambda u: self.solve(start, u=float(u)), otypes=[float, float])
        earlier_alpha, earlier_beta = transform(beta)
        return -alpha - earlier_alpha - earlier_beta * self.initial - self.cumulative_rate(start)

    def step(self, state: Floats, start: float, end: float, normals: Floats) -> tuple[Floats, Floats]:
        """A step of the diffusion, by Andersen's quadratic-exponential scheme."""
        after = quadratic_exponential_step(self, state[0], end - start, normals[0])
        return after[None], step_integral(self, state[0], after, end - start)

    def draw_step(self, x: Floats, years: float, random: np.random.Generator) -> tuple[Floats, Floats]:
        """A step of the diffusion, from its exact law."""
        after = exact_step(self, x, years, random)
        return after, step_integral(self, x, after, years)

    @property
    def has_jumps(self) -> bool:
        """Whether jumps have a size."""
        return bool(self.jump_mean)

    def jump(self, x: Floats, years: float, random: np.random.Generator) -> Floats:
        """The factor after its jumps alone have run for so many `years`. Each jump can hasten the next."""
        if not self.jump_mean:
            return x
        x = x.copy()
        jumping = np.arange(len(x))
        years_left = np.full(len(x), years)
        for _ in range(_MOST_JUMPS_A_STEP):
            rates = self.jump_rate + self.jump_loading * x[jumping]
            waits = random.standard_exponential(len(jumping))
            in_time = waits < rates * years_left
            if not in_time.any():
                return x
            jumping = jumping[in_time]
            years_left = years_left[in_time] - waits[in_time] / rates[in_time]
            x[jumping] += random.exponential(self.jump_mean, len(jumping))
        raise InputError(f"a path jumps over {_MOST_JUMPS_A_STEP} times in one step: lower the rate of jumps")


@lru_cache(maxsize=256)
def _solution(model: AffineModel, rho1: float, u: float, horizon: float) -> Any:
    """Alpha for rho0 = 0, and beta, as a function of the term. It ends early where they explode."""

    def explodes(term: float, state: Any) -> Any:
        return min(_EXPLODED - state[1], 1 - 1e-6 - model.jump_mean * state[1])

    explodes.terminal = True  # type: ignore[attr-defined]
    return scipy.integrate.solve_ivp(
        lambda term, state: model.slopes(state[1], 0.0, rho1),
        (0.0, horizon),
        [0.0, u],
        method="DOP853",
        dense_output=True,
        events=explodes,
        rtol=1e-13,
        atol=1e-15,
    ).sol


@frozen(kw_only=True, field_transformer=named)
class Affine(AffineModel):
    """The general one-factor affine model of a hazard rate. With h1 = 0 it is Vasicek's.

    Parameters
    ----------
    k0, k1 : float
        The drift is k0 + k1 x.
    h0, h1 : float, optional
        The variance a year is h0 + h1 x.
    initial, jump_rate, jump_loading, jump_mean
        As for any `AffineModel`.
    """

    k0: float = field(converter=to_number)
    k1: float = field(converter=to_number)
    h0: float = field(default=0.0, converter=to_number)
    h1: float = field(default=0.0, converter=to_not_negative)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.h0 + self.h1 * self.initial < 0:
            raise InputError("the variance h0 + h1 x is negative at the start", column="initial")
        if self.h1 and self.k0 * self.h1 < self.k1 * self.h0:
            raise InputError("where the variance vanishes, the drift would carry it below zero", column="k0")
        if self.jump_loading and self.jump_rate + self.jump_loading * self.floor < 0:
            raise InputError("the factor can fall so far that the rate of jumps is negative", column="jump_loading")

    def coefficients(self) -> tuple[float, float, float, float]:
        return self.k0, self.k1, self.h0, self.h1
