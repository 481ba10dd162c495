"""Credit-linked notes."""

from datetime import date

import numpy as np

from credit_oo.dates import DayCount, Roll, Tenor, end_of, note_schedule
from credit_oo.market import Market
from credit_oo.portfolio import (
    CDS,
    Contingent,
    Counterparty,
    DefaultPayment,
    FixedLeg,
    Leg,
    Payments,
    Positive,
    Rate,
    Side,
    Term,
    Trade,
    terms,
)
from credit_oo.regulation import Position


@terms
class CreditLinkedNote(Trade):
    """A note that pays `rate`, ACT/360, until `reference` defaults, and then its recovery and the accrued coupon.

    Put it in its issuer's netting set, and the issuer's default is its CVA.
    """

    side: Side
    notional: Positive
    rate: Rate
    maturity: Term
    reference: Counterparty
    start: date | None = None
    frequency: Tenor = Tenor(months=3)
    roll: Roll | None = None

    def legs(self, today: date) -> list[Leg]:
        face, name = self.side.sign * self.notional, self.reference
        periods = note_schedule(
            today, self.start or today, self.maturity, self.frequency, DayCount.ACT_360, roll=self.roll
        )
        coupons = FixedLeg(schedule=periods, notional=face, rate=self.rate)
        promised = coupons, Payments(dates=periods.pay[-1], amounts=face)
        edges, daily = np.append(periods.start[:1], periods.end), face * self.rate / 360
        recovered = DefaultPayment(reference=name, dates=edges, amounts=name.recovery * face, daily=daily)
        return [*(Contingent(leg=leg, reference=name) for leg in promised), recovered]

    def positions(self, market: Market) -> list[Position]:
        """As the protection that its buyer sells."""
        end, side = end_of(self.maturity, self.start or market.date), "sell" if self.side is Side.BUY else "buy"
        cds = CDS(side=side, notional=self.notional, rate=0, start=self.start, maturity=end, reference=self.reference)
        return cds.positions(market)
