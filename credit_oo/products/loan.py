"""Amortising loans."""

from datetime import date

import numpy as np
from attrs import evolve, field

from credit_oo.dates import BusinessDay, DayCount, Index, Roll, Tenor
from credit_oo.market import Market
from credit_oo.portfolio import Bond, FixedLeg, FloatingLeg, Leg, Payments, Positive, Rate, Side, Term, Trade, terms
from credit_oo.regulation import Position


@terms
class Loan(Trade):
    """Drawn at `start` and repaid in equal parts, with interest at `rate`, over an `index` if there is one.

    The buyer lends. Put it in the borrower's netting set, and the borrower's default is its CVA. Its dates roll as a
    bond's do.
    """

    side: Side
    notional: Positive
    rate: Rate
    maturity: Term
    start: date | None = None
    index: Index | None = None
    _frequency: Tenor | None = field(default=None, alias="frequency")
    _day_count: DayCount | None = field(default=None, alias="day_count")
    roll: Roll | None = None
    business_day: BusinessDay | None = None

    @property
    def frequency(self) -> Tenor:
        """The time between repayments: as given, or else a term index's tenor, or else six months."""
        return self._bullet(self.start).frequency

    @property
    def day_count(self) -> DayCount:
        """How interest accrues: as given, or else the index's, or else ACT/360."""
        return self._day_count or (self.index.day_count if self.index else DayCount.ACT_360)

    def _bullet(self, start: date | None) -> Bond:
        """A bond with the same periods, whose coupons `legs` then gives the loan's balance and rate."""
        overnight = self.index and self.index.role == "overnight"
        return Bond(
            side=self.side,
            notional=self.notional,
            start=start,
            maturity=self.maturity,
            rate=None if self.index else 1.0,
            index=self.index,
            frequency=self._frequency or ("6M" if overnight else None),
            day_count=self.day_count,
            roll=self.roll,
            business_day=self.business_day,
        )

    def _interest(self, today: date) -> FixedLeg | FloatingLeg:
        coupons = self._bullet(self.start or today).legs(today)[0]
        assert isinstance(coupons, FixedLeg | FloatingLeg)
        count = len(coupons.schedule)
        owed = coupons.notional * np.arange(count, 0, -1) / count
        if isinstance(coupons, FloatingLeg):
            return evolve(coupons, notional=owed, spread=self.rate)
        return evolve(coupons, notional=owed, rate=self.rate)

    def legs(self, today: date) -> list[Leg]:
        interest = self._interest(today)
        periods, owed = interest.schedule, interest.notional
        drawn = Payments(dates=periods.start[0], amounts=-owed[0])
        return [drawn, Payments(dates=periods.pay, amounts=owed[-1]), interest]

    def positions(self, market: Market) -> list[Position]:
        """As a swap on the mean balance that is left. One that floats has no add-on."""
        loan = self._interest(market.date).schedule
        owed = self.notional * (sum(market.time(loan.pay) > 0) + 1) / 2 / len(loan)
        start, end = market.time(loan.start)[0], market.time(loan.end)[-1]
        fixed, currency = 0 if self.index else -self.side.sign * owed, self.paid_in(market)
        return [Position(asset_class="rates", factor=currency, notional=fixed, principal=owed, start=start, end=end)]
