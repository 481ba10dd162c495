"""Single-name credit default swaps."""

from datetime import date

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import InputError, named, to_date, to_flag, to_positive, to_rate
from credit_oo.dates import (
    EXTRA_DAYS_AT_DEFAULT,
    Tenor,
    default_windows,
    premium_schedule,
    short_period_start,
    standard_maturity,
    to_term,
)
from credit_oo.market import Market
from credit_oo.portfolio.legs.linear import Contingent, DefaultPayment, FixedLeg, Leg
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.trades.trade import Side, Trade, check_terms, to_protection_side
from credit_oo.regulation import Position


@frozen(kw_only=True, field_transformer=named)
class CDS(Trade):
    """Protection on `reference`, bought or sold for a running coupon of `rate`, on ISDA's standard terms.

    A tenor counts from `start`, or else from today, under the roll rule in force on that day. Premium accrues from
    the last coupon date, unless the contract has yet to start or has a `short_first_coupon`.
    """

    side: Side = field(converter=to_protection_side)
    notional: float = field(converter=to_positive)
    rate: float = field(converter=to_rate)
    maturity: Tenor | date = field(converter=to_term)
    reference: Counterparty = field(converter=to_counterparty)
    start: date | None = field(default=None, converter=optional(to_date))
    #: Whether the first coupon accrues from `start`, as that of a bespoke contract may.
    short_first_coupon: bool = field(default=False, converter=to_flag)

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity)
        if self.short_first_coupon and not self.start:
            raise InputError("a short first coupon accrues from start, which is blank", column="short_first_coupon")

    def contract_dates(self, today: date) -> tuple[date, date | None]:
        """The maturity, and the start of a short first period if there is one."""
        maturity = standard_maturity(self.maturity, self.start or today)
        return maturity, short_period_start(self.start, today, short_first_coupon=self.short_first_coupon)

    def legs(self, today: date) -> list[Leg]:
        """The protection, the coupons, and the premium accrued at default; none once the contract has ended."""
        maturity, first_start = self.contract_dates(today)
        check_terms(self, self.start, maturity)
        if maturity <= today:
            return []
        periods, name, bought = premium_schedule(today, maturity, first_start), self.reference, self.side.sign
        windows = default_windows(periods)
        daily = -bought * self.notional * self.rate / 360
        coupons = FixedLeg(schedule=periods, notional=-bought * self.notional, rate=self.rate)
        loss = bought * self.notional * (1 - name.recovery)
        return [
            DefaultPayment(reference=name, dates=windows, amounts=loss, isda=True),
            Contingent(leg=coupons, reference=name, isda=True),
            DefaultPayment(
                reference=name, dates=windows, amounts=EXTRA_DAYS_AT_DEFAULT * daily, daily=daily, isda=True
            ),
        ]

    def positions(self, market: Market) -> list[Position]:
        maturity, _ = self.contract_dates(market.date)
        start, end = market.time(self.start or market.date), market.time(maturity)
        name, bought = self.reference, self.side.sign * self.notional
        return [
            Position(
                asset_class="credit", factor=name.name, rating=name.state.rating, notional=bought, start=start, end=end
            )
        ]
