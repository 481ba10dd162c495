"""The valuation of a coupon table. Every payment and coupon is valued here, whether alone or in a batch.

A row is worth its expected amount, discounted from its payment date T on the currency's discount curve D::

    notional x fraction x (gearing x index rate + rate) x D(T)

The index rate comes from the index's own curve, so this is the usual multi-curve valuation.
"""

from datetime import date
from typing import cast

import numpy as np
from attrs import frozen

from credit_oo.core import Fault, Floats, InputError
from credit_oo.dates import step_in
from credit_oo.market import Market
from credit_oo.portfolio import FloatingLeg
from credit_oo.pricing.claims import Claims, days_from_today, fixed_claims
from credit_oo.pricing.coupons.fixings import FixingHistory
from credit_oo.pricing.coupons.projection import Projection, project
from credit_oo.pricing.coupons.table import CouponTable
from credit_oo.pricing.price import Flows


@frozen(kw_only=True, eq=False)
class CouponValues:
    """The value of each row of a table, in the currency of `market`."""

    table: CouponTable
    market: Market
    #: What each row is expected to pay.
    amount: Floats
    discount: Floats
    #: The day up to which interest counts as accrued.
    accrued_until: date
    #: Absent unless the rows float.
    projection: Projection | None
    #: By owner: the error of a leg that lacks a fixing. The figures of its rows must not be used.
    errors: dict[int, InputError]
    #: By owner: the warning of a leg for which another rate stands in for a fixing.
    warnings: dict[int, Fault]

    @property
    def pv(self) -> Floats:
        """Each row's value today."""
        return self.amount * self.discount

    @property
    def annuity(self) -> Floats:
        """What each row would gain in value if its rate rose by 1."""
        return self.table.notional * self.table.fraction * self.discount

    @property
    def accrued(self) -> Floats:
        """The interest that each row has accrued."""
        table = self.table
        rate = table.gearing * self.projection.accrual_rate + table.rate if self.projection else table.rate
        return table.notional * rate * table.accrued_fraction(self.accrued_until)

    def flows(self) -> Flows:
        """The rows, as the flows of a `Price`."""
        table = self.table
        accrues = table.conventions.day_count is not None
        return Flows(
            label=table.conventions.label,
            start=table.start if accrues else None,
            end=table.end if accrues else None,
            date=table.pay,
            amount=self.amount,
            accrued=self.accrued if accrues else 0.0,
            discount=self.discount,
            on_paths=self.claims,
        )

    def claims(self) -> list[Claims]:
        """The rows on the paths. Each is a fixed claim and, if it floats, a claim on the index's growth to come."""
        table, market, projection = self.table, self.market, self.projection
        if projection is None:
            return fixed_claims(market, self.pv, table.pay)
        unknown_amount = table.notional * table.fraction * table.gearing * projection.growth_term
        days = days_from_today(market, np.array([table.pay, projection.unknown_from, table.end, table.fixing]))
        days = np.where(unknown_amount != 0, days, days[0])  # with no growth to come, only the payment day counts
        growth = Claims(pv=unknown_amount * self.discount, currency=market.currency, days=days)
        return [*fixed_claims(market, (self.amount - unknown_amount) * self.discount, table.pay), growth]


def value_coupons(table: CouponTable, market: Market, *, cds: bool = False) -> CouponValues:
    """Value a table whose rows pay in the market's currency.

    A fault of the whole table, such as a missing curve, is raised. Those of single legs are in the result's `errors`.
    With `cds`, the rows are a CDS's premium: they are discounted on the ISDA curve, and accrue to the step-in date.
    """
    rate = table.rate
    projection = None
    errors: dict[int, InputError] = {}
    warnings: dict[int, Fault] = {}
    if index := table.conventions.rate_index:
        history = FixingHistory(index, market)
        projection = project(table, index, market, history)
        rate = table.gearing * projection.rate + table.rate
        for owner, missing in projection.missing.items():
            try:
                warnings[owner] = history.warn_or_refuse(cast(FloatingLeg, table.legs[owner]), missing)
            except InputError as error:
                errors[owner] = error
    return CouponValues(
        table=table,
        market=market,
        amount=table.notional * rate * table.fraction,
        discount=market.discount_curve(cds=cds).discount(market.time(table.pay)),
        accrued_until=step_in(market.date) if cds else market.date,
        projection=projection,
        errors=errors,
        warnings=warnings,
    )
