"""How CDS are quoted: par spread, upfront, and the conventional spread that stands for an upfront."""

from collections.abc import Callable
from datetime import date

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, NoRootError, Real, solve_from, solve_rising, to_number
from credit_oo.curves import ConstantHazard, DefaultTiming, FlatStack, SurvivalCurve, default_integrals
from credit_oo.dates import (
    DAYS_A_YEAR,
    EXTRA_DAYS_AT_DEFAULT,
    Tenor,
    cash_settlement,
    default_windows,
    premium_schedule,
    standard_maturity,
    step_in,
)
from credit_oo.market import Market
from credit_oo.portfolio import CDS

#: A name with this hazard rate has an expected life of under an hour.
HIGHEST_HAZARD = 1e4


@frozen
class UnitValue:
    """The two sides of a CDS of unit notional, clean, as at the cash settlement date."""

    protection: Real
    #: The premium at a coupon of 1, less the accrued that the seller gives back.
    annuity: Real

    def upfront(self, coupon: Real) -> Real:
        return self.protection - coupon * self.annuity

    @property
    def par_rate(self) -> float | None:
        return float(self.protection / self.annuity) if self.annuity > 0 else None

    def spread(self) -> float:
        """The par rate, where it must exist."""
        if self.par_rate is None:
            raise InputError("no running spread pays for the protection: default is too near", column="quote")
        return self.par_rate


class UnitCDS:
    """A CDS of unit notional, with all that no survival curve changes worked out once.

    It gives the same values as the legs of a `CDS`, several times faster, for solvers.
    """

    def __init__(self, maturity: Tenor | date, recovery: Real, market: Market, start: date | None = None) -> None:
        today, self._loss, self._discount = market.date, 1 - recovery, market.discount_curve(cds=True)
        self.maturity, self._timing = standard_maturity(maturity, today), market.default_timing
        if self.maturity <= today:
            raise InputError("the contract has matured", column="maturity")
        periods = premium_schedule(today, self.maturity, start)
        edges = market.time(default_windows(periods))
        self.edges = np.maximum(edges, 0.0)
        self._days_before = DAYS_A_YEAR * (self.edges - edges)[:-1] + EXTRA_DAYS_AT_DEFAULT
        self._coupons = periods.fraction * self._discount.discount(market.time(periods.pay))
        self.accrued = float(periods.accrued(step_in(today)).sum())
        self.settlement = float(self._discount.discount(market.time(cash_settlement(today))))

    @classmethod
    def of(cls, cds: CDS, market: Market) -> "UnitCDS":
        maturity, first_start = cds.contract_dates(market.date)
        return cls(maturity, cds.reference.recovery, market, first_start)

    def value(self, curve: SurvivalCurve, timing: DefaultTiming | None = None) -> UnitValue:
        unit, elapsed = default_integrals(self._discount, curve, self.edges, timing or self._timing)
        at_default = (unit @ self._days_before + DAYS_A_YEAR * elapsed.sum(axis=-1)) / 360
        premium = curve.survival(self.edges[1:]) @ self._coupons + at_default
        return UnitValue(self._loss * unit.sum(axis=-1) / self.settlement, premium / self.settlement - self.accrued)

    def weights(self, times: Floats) -> Floats:
        """`value` as four rows of weights, for a `Strip`, on the periods between `times` that include our edges."""
        window = self.edges.searchsorted(times[:-1], "right") - 1
        inside = (window >= 0) & (window < len(self._coupons))
        window = np.where(inside, window, 0)
        days = self._days_before[window] + DAYS_A_YEAR * (times[:-1] - self.edges[window])
        coupons = np.where(times[1:] == self.edges[window + 1], self._coupons[window], 0.0)
        rows = np.broadcast_arrays(1.0, days / 360, DAYS_A_YEAR / 360, coupons)
        weights: Floats = np.array(rows) * inside / self.settlement
        return weights

    def upfront_of(self, spread: float, coupon: float) -> float:
        return float(self._on_flat_curve(lambda value: value.upfront(spread)).upfront(coupon))

    def upfronts_of(self, spreads: Floats, coupon: Real) -> Floats:
        """The same for many spreads. One that is past certain default stops there."""

        def value(hazards: Floats) -> UnitValue:
            return self.value(FlatStack([1.0], hazards[:, None]), DefaultTiming.EXACT)

        hazards, _ = solve_rising(lambda trial: value(trial).upfront(spreads), spreads / self._loss, HIGHEST_HAZARD)
        upfronts: Floats = value(hazards).upfront(coupon)
        return upfronts

    def spread_of(self, upfront: float, coupon: float) -> float:
        return self._on_flat_curve(lambda value: value.upfront(coupon) - upfront).spread()

    def _on_flat_curve(self, gap: Callable[[UnitValue], float]) -> UnitValue:
        """The value at the one hazard rate that makes `gap`, which rises with it, zero."""

        def value(hazard: float) -> UnitValue:
            return self.value(ConstantHazard(hazard), DefaultTiming.EXACT)  # the convention, whatever the engine

        try:
            return value(solve_from(lambda hazard: gap(value(hazard)), 0.02, 0.0, HIGHEST_HAZARD))
        except NoRootError as failure:
            side = "below that of a name that cannot default" if failure.sign > 0 else "above that of a default today"
            raise InputError(f"no hazard rate gives this quote: it is {side}", column="quote") from None


def upfront_from_spread(cds: CDS, spread: float | str, market: Market) -> float:
    """The upfront, as a fraction of notional paid by the buyer, that a conventional `spread` stands for."""
    return UnitCDS.of(cds, market).upfront_of(to_number(spread), cds.rate)


def spread_from_upfront(cds: CDS, upfront: float | str, market: Market) -> float:
    """The conventional spread that stands for `upfront`, a fraction of notional paid by the buyer."""
    return UnitCDS.of(cds, market).spread_of(to_number(upfront), cds.rate)
