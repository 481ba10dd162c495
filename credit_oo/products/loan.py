"""Amortising loans."""

from datetime import date

import numpy as np

from credit_oo import Market
from credit_oo.dates import DayCount, Index, Tenor, end_of, roll_back
from credit_oo.portfolio import FixedLeg, FloatingLeg, Leg, Payments, Positive, Rate, Side, Term, Trade, terms
from credit_oo.regulation import Position


@terms
class Loan(Trade):
    """Drawn at `start` and repaid in equal parts, with interest at `rate`, over an `index` if there is one.

    The buyer lends. Put it in the borrower's netting set, and the borrower's default is its CVA.
    """

    side: Side
    notional: Positive
    rate: Rate
    maturity: Term
    start: date | None = None
    index: Index | None = None
    frequency: Tenor = Tenor(months=6)
    day_count: DayCount = DayCount.ACT_360

    def legs(self, today: date) -> list[Leg]:
        start, lent = self.start or today, self.side.sign * self.notional
        periods = roll_back(start, end_of(self.maturity, start), self.frequency, self.day_count)
        owed = lent * np.arange(len(periods), 0, -1) / len(periods)
        principal = [Payments(dates=start, amounts=-lent), Payments(dates=periods.pay, amounts=owed[-1])]
        if self.index:
            return [*principal, FloatingLeg(schedule=periods, notional=owed, index=self.index, spread=self.rate)]
        return [*principal, FixedLeg(schedule=periods, notional=owed, rate=self.rate)]

    def positions(self, market: Market) -> list[Position]:
        """As a swap on the mean balance that is left. One that floats has no add-on."""
        loan = self.legs(market.date)[-1].schedule  # type: ignore[attr-defined]
        owed = self.notional * (sum(market.time(loan.pay) > 0) + 1) / 2 / len(loan)
        start, end = market.time(loan.start)[0], market.time(loan.end)[-1]
        fixed, currency = 0 if self.index else -self.side.sign * owed, self.paid_in(market)
        return [Position(asset_class="rates", factor=currency, notional=fixed, principal=owed, start=start, end=end)]
