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
    """An amortising loan, which is drawn at its start and repaid in equal parts, with interest on the balance.

    The borrower is not one of its terms. Put it in the borrower's netting set, and the borrower's default is its CVA.
    Its dates roll as a `Bond`'s do.

    Parameters
    ----------
    side : Side or str
        ``"buy"`` if we lend, and ``"sell"`` if we borrow.
    notional : float
        The amount that is drawn.
    rate : float or str
        The fixed rate or, with an `index`, the margin over it.
    maturity : Tenor, date or str
        The last repayment. A tenor counts from the start.
    start : date or str, optional
        The day on which it is drawn. If absent, the valuation date.
    index : Index or str, optional
        That of a floating rate.
    frequency : Tenor or str, optional
        The time between repayments. If absent, a term index's tenor, or else six months.
    day_count : DayCount or str, optional
        If absent, the index's, or else ACT/360.
    roll : Roll, int or str, optional
        The day of the month on which periods end.
    business_day : BusinessDay or str, optional
        How a floating loan's dates move off holidays. If absent, modified following.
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
        """A bullet bond with the loan's periods. `_interest` replaces its coupons' notional and rate."""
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
        """The leg of interest, whose notional in each period is the balance that is still owed."""
        coupons = self._bullet(self.start or today).legs(today)[0]
        assert isinstance(coupons, FixedLeg | FloatingLeg)
        count = len(coupons.schedule)
        balance = coupons.notional * np.arange(count, 0, -1) / count
        if isinstance(coupons, FloatingLeg):
            return evolve(coupons, notional=balance, spread=self.rate)
        return evolve(coupons, notional=balance, rate=self.rate)

    def legs(self, today: date) -> list[Leg]:
        interest = self._interest(today)
        periods = interest.schedule
        balance = interest.notional
        drawing = Payments(dates=periods.start[0], amounts=-balance[0])
        repayments = Payments(dates=periods.pay, amounts=balance[-1])  # each is as large as the last period's balance
        return [drawing, repayments, interest]

    def positions(self, market: Market) -> list[Position]:
        """That of a swap on the mean of the balances to come. A loan that floats has no add-on."""
        periods = self._interest(market.date).schedule
        repayments_left = sum(market.time(periods.pay) > 0)
        mean_balance = self.notional * (repayments_left + 1) / 2 / len(periods)
        return [
            Position(
                asset_class="rates",
                factor=self.paid_in(market),
                notional=0 if self.index else -self.side.sign * mean_balance,
                principal=mean_balance,
                start=market.time(periods.start)[0],
                end=market.time(periods.end)[-1],
            )
        ]
