"""Survival curves in closed form, from quotes at plain times in years. Default is in the middle of each period.

For quotes with dates and market conventions, use the `Calibrator`.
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
    def __init__(self, times: ArrayLike, discount: DiscountCurve, quotes: ArrayLike | None = None) -> None:
        self.times = to_floats(times)
        self.quotes = self.times if quotes is None else to_floats(quotes)
        check_pillars(self.times, self.quotes)
        self.years = np.diff(self.times, prepend=0.0)
        self.ends, self.middles = discount.discount(self.times), discount.discount(self.times - self.years / 2)

    def curve(self, survivals: Iterable[float]) -> PiecewiseHazard:
        """The curve through `survivals`, or an error that names the first tenor at which there is none."""
        kept = [1.0]
        with np.errstate(divide="ignore", invalid="ignore"):
            for time, survival in zip(self.times, survivals, strict=True):
                if not np.isfinite(survival):
                    raise InputError(f"the quote at {time:g} years gives no survival probability")
                if survival <= 0:
                    raise InputError(f"the quote at {time:g} years implies a survival of {survival:.6g}, not above 0")
                if survival > kept[-1] * (1 + 1e-12):
                    rise = f"from {kept[-1]:.6g} to {survival:.6g}"
                    raise InputError(f"the quote at {time:g} years implies that survival rises, {rise}")
                kept.append(min(survival, kept[-1]))
        return PiecewiseHazard(self.times, np.diff(-np.log(kept)) / self.years)


def survival_from_zero_prices(
    times: ArrayLike,
    prices: ArrayLike,
    discount: DiscountCurve,
    *,
    recovery: float,
    recovery_model: RecoveryModel | str = RecoveryModel.NOMINAL,
) -> PiecewiseHazard:
    """The curve that gives zero-coupon bonds, which mature at rising `times`, their `prices` for a face of 1."""
    periods, recovery, model = _Periods(times, discount, prices), to_recovery(recovery), RecoveryModel(recovery_model)
    if (worthless := periods.quotes <= 0).any():
        raise InputError(f"the price at {periods.times[worthless][0]:g} years is not above 0")
    if model is RecoveryModel.NOMINAL:
        return periods.curve(invert_nominal(list(periods.quotes), periods.ends, periods.middles, recovery))
    invert = invert_treasury if model is RecoveryModel.TREASURY else invert_market
    return periods.curve(invert(periods.quotes, periods.ends, recovery))


def survival_from_zero_spreads(
    times: ArrayLike,
    spreads: ArrayLike,
    discount: DiscountCurve,
    *,
    recovery: float,
    recovery_model: RecoveryModel | str = RecoveryModel.NOMINAL,
) -> PiecewiseHazard:
    """The same, where the bond that matures at T costs (1 + spread)^-T times the risk-free one."""
    periods = _Periods(times, discount, spreads)
    if (absurd := periods.quotes <= -1).any():
        raise InputError(f"the spread at {periods.times[absurd][0]:g} years is not above -100%")
    prices: Floats = periods.ends * spread_discount(periods.quotes, periods.times)
    return survival_from_zero_prices(times, prices, discount, recovery=recovery, recovery_model=recovery_model)


def survival_from_cds_spreads(
    times: ArrayLike, spreads: ArrayLike, discount: DiscountCurve, *, recovery: float
) -> PiecewiseHazard:
    """Trinh's recursive bootstrap. Premium is paid at `times`, and a contract with a par spread ends at each."""
    periods = _Periods(times, discount, spreads)
    quoted, years = list(periods.quotes), list(periods.years)
    return periods.curve(invert_cds(quoted, years, periods.ends, periods.middles, to_recovery(recovery)))


def mid_period_spread(times: ArrayLike, discount: DiscountCurve, curve: SurvivalCurve, *, recovery: float) -> float:
    """Trinh's par spread of the CDS that pays premium at `times`, and ends at the last."""
    periods = _Periods(times, discount)
    protection, premium = cds_legs(
        list(periods.years), periods.ends, periods.middles, curve.survival(periods.times), to_recovery(recovery)
    )
    return float(protection / premium)
