"""Survival curves in closed form, from quotes at plain times in years.

A default is taken to happen in the middle of its period, so each quote is linear in one new survival probability, and
no solver is needed. The recursions are in `credit_oo.models`, and are those of Trinh, "Bond and CDS Pricing with Credit
Events" (2018). For quotes with dates and market conventions, use the `Calibrator`.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from credit_oo.core import Floats, InputError, to_floats, to_recovery
from credit_oo.curves import DiscountCurve, PiecewiseHazard, SurvivalCurve, check_pillars
from credit_oo.models import (
    RecoveryModel,
    cds_legs,
    invert_cds,
    invert_market,
    invert_nominal,
    invert_treasury,
    spread_discount,
)


class _Periods:
    """The periods that end at some `times`, with their lengths, discount factors and quotes."""

    def __init__(self, times: ArrayLike, discount: DiscountCurve, quotes: ArrayLike | None = None) -> None:
        self.times = to_floats(times)
        self.quotes = self.times if quotes is None else to_floats(quotes)
        check_pillars(self.times, self.quotes)
        self.years = np.diff(self.times, prepend=0.0)
        self.end_discounts = discount.discount(self.times)
        self.mid_discounts = discount.discount(self.times - self.years / 2)

    def curve(self, survivals: Iterable[float]) -> PiecewiseHazard:
        """The curve through `survivals`, or an error that names the first tenor at which there is none."""
        checked = [1.0]
        with np.errstate(divide="ignore", invalid="ignore"):
            for time, survival in zip(self.times, survivals, strict=True):
                if not np.isfinite(survival):
                    raise InputError(f"the quote at {time:g} years gives no survival probability")
                if survival <= 0:
                    raise InputError(f"the quote at {time:g} years implies a survival of {survival:.6g}, not above 0")
                if survival > checked[-1] * (1 + 1e-12):
                    rise = f"from {checked[-1]:.6g} to {survival:.6g}"
                    raise InputError(f"the quote at {time:g} years implies that survival rises, {rise}")
                checked.append(min(survival, checked[-1]))
        return PiecewiseHazard(self.times, np.diff(-np.log(checked)) / self.years)


def survival_from_zero_prices(
    times: ArrayLike,
    prices: ArrayLike,
    discount: DiscountCurve,
    *,
    recovery: float,
    recovery_model: RecoveryModel | str = RecoveryModel.NOMINAL,
) -> PiecewiseHazard:
    """The survival curve that gives a name's zero-coupon bonds their prices.

    Parameters
    ----------
    times : array_like
        The maturities, in years, rising.
    prices : array_like
        Each bond's price, for a face of 1.
    discount : DiscountCurve
        The risk-free curve.
    recovery : float
        The recovery rate, from 0 up to 1.
    recovery_model : str, optional
        What the recovery is a fraction of: ``"nominal"``, ``"treasury"`` or ``"market"`` value.

    Returns
    -------
    PiecewiseHazard
        The curve, with a pillar at each of `times`.
    """
    periods = _Periods(times, discount, prices)
    recovery = to_recovery(recovery)
    model = RecoveryModel(recovery_model)
    if (worthless := periods.quotes <= 0).any():
        raise InputError(f"the price at {periods.times[worthless][0]:g} years is not above 0")
    if model is RecoveryModel.NOMINAL:
        return periods.curve(
            invert_nominal(list(periods.quotes), periods.end_discounts, periods.mid_discounts, recovery)
        )
    invert = invert_treasury if model is RecoveryModel.TREASURY else invert_market
    return periods.curve(invert(periods.quotes, periods.end_discounts, recovery))


def survival_from_zero_spreads(
    times: ArrayLike,
    spreads: ArrayLike,
    discount: DiscountCurve,
    *,
    recovery: float,
    recovery_model: RecoveryModel | str = RecoveryModel.NOMINAL,
) -> PiecewiseHazard:
    """The survival curve that gives a name's zero-coupon bonds their spreads.

    Parameters
    ----------
    times : array_like
        The maturities, in years, rising.
    spreads : array_like
        Each bond's spread S. The bond that matures at T costs (1 + S)^-T times the risk-free one.
    discount : DiscountCurve
        The risk-free curve.
    recovery : float
        The recovery rate, from 0 up to 1.
    recovery_model : str, optional
        What the recovery is a fraction of: ``"nominal"``, ``"treasury"`` or ``"market"`` value.

    Returns
    -------
    PiecewiseHazard
        The curve, with a pillar at each of `times`.
    """
    periods = _Periods(times, discount, spreads)
    if (absurd := periods.quotes <= -1).any():
        raise InputError(f"the spread at {periods.times[absurd][0]:g} years is not above -100%")
    prices: Floats = periods.end_discounts * spread_discount(periods.quotes, periods.times)
    return survival_from_zero_prices(times, prices, discount, recovery=recovery, recovery_model=recovery_model)


def survival_from_cds_spreads(
    times: ArrayLike, spreads: ArrayLike, discount: DiscountCurve, *, recovery: float
) -> PiecewiseHazard:
    """The survival curve that gives CDS their par spreads, by Trinh's recursive bootstrap.

    Parameters
    ----------
    times : array_like
        The premium dates, in years, rising.
    spreads : array_like
        The par spread of the contract that ends at each of `times`.
    discount : DiscountCurve
        The risk-free curve.
    recovery : float
        The recovery rate, from 0 up to 1.

    Returns
    -------
    PiecewiseHazard
        The curve, with a pillar at each of `times`.

    Examples
    --------
    >>> from credit_oo.curves import DiscountCurve
    >>> curve = survival_from_cds_spreads([1, 2], [0.012, 0.012], DiscountCurve.flat(0.0), recovery=0.4)
    >>> print(f"{curve.survival(2):.4f}")
    0.9608
    """
    periods = _Periods(times, discount, spreads)
    survivals = invert_cds(
        list(periods.quotes), list(periods.years), periods.end_discounts, periods.mid_discounts, to_recovery(recovery)
    )
    return periods.curve(survivals)


def mid_period_spread(times: ArrayLike, discount: DiscountCurve, curve: SurvivalCurve, *, recovery: float) -> float:
    """The par spread of a CDS, by Trinh's mid-period formula.

    Parameters
    ----------
    times : array_like
        The premium dates, in years, rising. The contract ends at the last.
    discount : DiscountCurve
        The risk-free curve.
    curve : SurvivalCurve
        The reference name's curve.
    recovery : float
        The recovery rate, from 0 up to 1.

    Returns
    -------
    float
        The spread, as a rate a year.
    """
    periods = _Periods(times, discount)
    protection, premium = cds_legs(
        list(periods.years),
        periods.end_discounts,
        periods.mid_discounts,
        curve.survival(periods.times),
        to_recovery(recovery),
    )
    return float(protection / premium)
