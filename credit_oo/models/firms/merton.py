"""Merton's firm, whose equity is a call on its assets. McNeil, Frey and Embrechts, section 10.3.

Every figure may be an array, for many firms at once.
"""

from collections.abc import Callable

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, Real, named, normal_cdf, to_floats, to_number, to_real, to_time

_MOST_ITERATIONS = 500


def _to_finite(value: Real) -> Real:
    return to_floats(value) if np.ndim(value) else to_number(value if isinstance(value, str) else to_floats(value)[0])


def _to_positive(value: Real) -> Real:
    if np.any((numbers := _to_finite(value)) <= 0):
        raise InputError("must be above zero")
    return numbers


def default_point(short_debt: Real, long_debt: Real) -> Real:
    """KMV's: what is due within a year, and half of the rest."""
    return short_debt + long_debt / 2


def risk_neutral_probability(physical: Real, sharpe_ratio: Real, years: Real) -> Real:
    """The default probability that prices use, from the physical one and the assets' Sharpe ratio."""
    from scipy.special import ndtr, ndtri

    return ndtr(ndtri(physical) + sharpe_ratio * np.sqrt(to_time(years)))


def first_passage(cover: Real, growth: Real, deviation: Real, log_cdf: Callable[[Real], Real]) -> Real:
    """The chance that a Brownian motion from `cover` touches zero, in a time that gives it this growth and deviation.

    The reflected paths' weight can overflow where their chance underflows, so the two are multiplied as logs.
    """
    reflected = np.exp(log_cdf((growth - cover) / deviation) - 2 * cover * growth / deviation**2)
    return normal_cdf(-(cover + growth) / deviation) + reflected


@frozen(kw_only=True, eq=False, field_transformer=named)
class Merton:
    """Lognormal assets, and `debt` that is all due in `horizon` years. `rate` is continuous."""

    asset_value: Real = field(converter=_to_positive)
    asset_volatility: Real = field(converter=_to_positive)
    debt: Real = field(converter=_to_positive)
    rate: Real = field(converter=_to_finite)
    horizon: Real = field(default=1.0, converter=_to_positive)

    def __attrs_post_init__(self) -> None:
        try:
            np.broadcast(self.asset_value, self.asset_volatility, self.debt, self.rate, self.horizon)
        except ValueError:
            raise InputError("the arrays have different lengths") from None

    @classmethod
    def from_equity(
        cls, *, equity: Real, equity_volatility: Real, debt: Real, rate: Real, horizon: Real = 1.0
    ) -> "Merton":
        """The assets that give the equity both its value and its volatility."""
        from scipy.optimize.elementwise import find_root
        from scipy.special import log_ndtr, ndtr

        try:
            given = cls(asset_value=equity, asset_volatility=equity_volatility, debt=debt, rate=rate, horizon=horizon)
        except InputError as error:
            raise error.renamed("asset_value", "equity").renamed("asset_volatility", "equity_volatility") from None
        share, swing = given.asset_value / given.safe_debt, given.asset_volatility * np.sqrt(given.horizon)

        def solved(d2: Real, share: Real, swing: Real) -> tuple[Real, Real]:
            """Given d2, the two equations have a closed form: log assets over debt, and their deviation."""
            deviation = swing * share / (share + ndtr(d2))
            return np.log(share + ndtr(d2)) - log_ndtr(d2 + deviation), deviation

        def gap(d2: Real, share: Real, swing: Real) -> Real:
            cover, deviation = solved(d2, share, swing)
            return cover - deviation * (d2 + deviation / 2)

        bracket = (-swing - 40, 10 + 2 * np.log1p(share) * (1 + share) / (swing * share))
        root = find_root(gap, bracket, args=(share, swing))
        if not np.all(root.success):
            raise InputError("no assets give this equity and its volatility")
        cover, deviation = solved(root.x, share, swing)
        return evolve(
            given, asset_value=given.safe_debt * np.exp(cover), asset_volatility=deviation / np.sqrt(given.horizon)
        )

    @classmethod
    def from_history(
        cls, times: ArrayLike, equity: ArrayLike, *, debt: Real, rate: Real, horizon: float = 1.0
    ) -> "AssetHistory":
        """Infer the assets at a trial volatility, measure their volatility, and repeat until the two agree."""
        years, values = to_floats(times), to_floats(equity)
        if len(years) < 3 or len(years) != len(values) or (np.diff(years) <= 0).any():
            raise InputError("the iteration needs three values of equity or more, at rising times")
        firm = cls(asset_value=values, asset_volatility=1.0, debt=debt, rate=rate, horizon=horizon)
        volatility = _realised(years, values)
        for count in range(1, _MOST_ITERATIONS + 1):
            if not volatility:
                raise InputError("the equity never varies, so it has no volatility")
            firm = evolve(firm, asset_volatility=volatility).with_equity(values)
            if abs((volatility := _realised(years, firm.asset_value)) / firm.asset_volatility - 1) < 1e-10:
                return AssetHistory(firm, count)
        raise InputError(f"the assets' volatility has not settled after {_MOST_ITERATIONS} iterations")

    def with_equity(self, equity: Real) -> "Merton":
        """The firm whose assets, at this volatility, give that equity."""
        from scipy.optimize import newton

        def at(assets: Real) -> Merton:
            return evolve(self, asset_value=assets * scale)

        # Equity is convex in the assets, so Newton's steps from above never overshoot.
        scale = (equity := _to_positive(equity)) + self.safe_debt
        found = newton(
            lambda x: (at(x).equity - equity) / scale, 0 * scale + 1.0, lambda x: at(x).delta, tol=1e-13, maxiter=500
        )
        return at(found)

    @property
    def safe_debt(self) -> Real:
        """The debt's value, were it certain to be paid."""
        return self.debt * np.exp(-self.rate * self.horizon)

    def distance_to_default(self, drift: Real = None) -> Real:
        """How many deviations the log assets are expected to end above the debt. With no `drift` it is d2."""
        return (np.log(self.asset_value / self.debt) + self._growth(drift)) / self._deviation

    @property
    def kmv_distance(self) -> Real:
        """KMV's distance to default, which leaves out the drift and the horizon."""
        return np.log(self.asset_value / self.debt) / self.asset_volatility

    def default_probability(self, drift: Real = None) -> Real:
        """Physical at the assets' `drift`, and risk-neutral with none."""
        return normal_cdf(-self.distance_to_default(drift))

    def first_passage_probability(self, drift: Real = None) -> Real:
        """The same, were the firm to default as soon as its assets touch the debt, at any time up to the horizon."""
        from scipy.special import log_ndtr

        cover = np.maximum(np.log(self.asset_value / self.debt), 0.0)
        return np.minimum(first_passage(cover, self._growth(drift), self._deviation, log_ndtr), 1.0)

    @property
    def delta(self) -> Real:
        return normal_cdf(self.distance_to_default() + self._deviation)

    @property
    def equity(self) -> Real:
        return self.asset_value * self.delta - self.safe_debt * normal_cdf(self.distance_to_default())

    @property
    def equity_volatility(self) -> Real:
        return self.asset_volatility * self.delta * self.asset_value / self.equity

    @property
    def debt_value(self) -> Real:
        d2 = self.distance_to_default()
        return self.safe_debt * normal_cdf(d2) + self.asset_value * normal_cdf(-d2 - self._deviation)

    @property
    def credit_spread(self) -> Real:
        # In this form it loses no digit for a sound firm, nor for one whose debt is all but worthless.
        return np.log1p(self._expected_loss * self.safe_debt / self.debt_value) / self.horizon

    @property
    def _expected_loss(self) -> Real:
        """The creditors' put over the safe debt. From the tails, so that a sound firm's does not round to zero."""
        d2 = self.distance_to_default()
        return normal_cdf(-d2) - self.asset_value / self.safe_debt * normal_cdf(-d2 - self._deviation)

    def _growth(self, drift: Real) -> Real:
        """Of the log assets, as expected by the horizon."""
        return ((self.rate if drift is None else to_real(drift)) - self.asset_volatility**2 / 2) * self.horizon

    @property
    def _deviation(self) -> Real:
        return self.asset_volatility * np.sqrt(self.horizon)


@frozen(eq=False)
class AssetHistory:
    """The `firm` has an `asset_value` for each time."""

    firm: Merton
    iterations: int


def _realised(years: Floats, values: Floats) -> float:
    """All the squared surprises over all the time, so that weekends and gaps need no convention."""
    moves, steps = np.diff(np.log(values)), np.diff(years)
    surprises = moves - moves.sum() / steps.sum() * steps
    return float(np.sqrt(surprises @ surprises / (steps.sum() - steps @ steps / steps.sum())))
