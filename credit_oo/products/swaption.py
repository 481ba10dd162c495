"""European swaptions."""

from datetime import date

from attrs import evolve

from credit_oo.dates import BusinessDay, Index, Roll, end_of
from credit_oo.market import Market
from credit_oo.portfolio import IRS, Positive, Rate, RateOption, Side, SwapSide, Term, Trade, terms
from credit_oo.pricing import Pricer
from credit_oo.regulation import Option, Position

#: Basel lets a rate and its strike be shifted, so that both are above zero.
_LOWEST_RATE = 0.001


@terms
class Swaption(Trade):
    """The `right`, at `expiry`, to pay or receive a fixed `rate` in the index's standard swap.

    A tenor in `maturity` counts from the swap's start. If not `physical`, the swap's value is paid in cash.
    On the day of expiry a physical swaption is its swap, if that is worth exercising. After that day it has lapsed.
    """

    side: Side
    right: SwapSide
    notional: Positive
    rate: Rate
    expiry: Term
    maturity: Term
    index: Index
    physical: bool = True
    roll: Roll | None = None
    business_day: BusinessDay | None = None

    def _swap(self, today: date) -> tuple[date, IRS]:
        expiry = self.index.fixing_calendar.advance(end_of(self.expiry, today), 0)
        return expiry, IRS(
            side=self.right,
            notional=self.notional,
            rate=self.rate,
            start=self.index.spot(expiry),
            maturity=self.maturity,
            index=self.index,
            currency=self.currency,
            roll=self.roll,
            business_day=self.business_day,
        )

    def legs(self, today: date) -> list[RateOption]:
        expiry, swap = self._swap(today)
        return [
            RateOption(expiry=expiry, delivers=swap.legs(today), bought=self.side is Side.BUY, physical=self.physical)
        ]

    def positions(self, market: Market) -> list[Position]:
        """Its delta stays that of today's forward rate."""
        day, swap = self._swap(market.date)
        if (expiry := market.time(day)) <= 0:
            exercised = self.accept(Pricer(market)).pv != 0
            sign = self.side.sign
            return [evolve(each, notional=sign * each.notional) for each in swap.positions(market)] if exercised else []
        forward, [position] = swap.accept(Pricer(market)).par_rate or 0.0, swap.positions(market)
        shift, pays = max(_LOWEST_RATE - min(forward, self.rate), 0.0), self.right is SwapSide.PAY
        option = Option(call=pays, strike=self.rate + shift, expiry=expiry, underlying=forward + shift)
        maturity = None if self.physical else expiry
        return [evolve(position, notional=self.side.sign * self.notional, maturity=maturity, option=option)]
