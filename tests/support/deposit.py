"""A trade type of a user's own."""

from datetime import date

from attrs import frozen

from credit_oo import Trade
from credit_oo.portfolio import Payments


@frozen(kw_only=True)
class TermDeposit(Trade):
    """Money lent, and repaid at maturity with simple ACT/360 interest."""

    notional: float
    rate: float
    start: date
    maturity: date

    def legs(self, today):
        interest = self.notional * self.rate * (self.maturity - self.start).days / 360
        return [Payments(dates=[self.start, self.maturity], amounts=[-self.notional, self.notional + interest])]
