"""European swaptions."""

from datetime import date

from attrs import evolve

from credit_oo.dates import BusinessDay, Index, Roll, end_of
from credit_oo.market import Market
from credit_oo.portfolio import IRS, Positive, Rate, RateOption, Side, SwapSide, Term, Trade, terms
from credit_oo.pricing import Pricer
from credit_oo.regulation import Option, Position

#: SA-CCR's delta is lognormal. So Basel lets the forward rate and the strike be shifted, here until both are this high.
_LOWEST_RATE = 0.001


@terms
class Swaption(Trade):
    """A European swaption: the right, on one day, to enter the index's standard swap at a fixed rate.

    On the day of expiry a physical swaption is its swap, if that is worth exercising. After that day it has lapsed, so
    book the swap if it was exercised.

    Parameters
    ----------
    side : Side or str
        Whether we ``"buy"`` or ``"sell"`` the option.
    right : SwapSide or str
        Whether its holder may ``"pay"`` or ``"receive"`` the fixed rate.
    notional : float
        That of the swap.
    rate : float or str
        The strike, which is the swap's fixed rate.
    expiry : Tenor, date or str
        A tenor counts from the valuation date. A day on which the index is not fixed moves to the next on which it is.
    maturity : Tenor, date or str
        That of the swap, which starts on the expiry's spot date. A tenor counts from that start.
    index : Index or str
        That of the swap's floating leg.
    physical : bool
        Whether the swap is entered. If not, its value is paid in cash at expiry.
    roll : Roll, int or str, optional
        As for an `IRS`.
    business_day : BusinessDay or str, optional
        As for an `IRS`.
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
        """The day of expiry, and the swap that the holder may then enter."""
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
        """An option on the swap's position. Its delta is that of today's forward rate, on every later date too."""
        expiry_date, swap = self._swap(market.date)
        expiry = market.time(expiry_date)
        [position] = swap.positions(market)
        if expiry <= 0:
            exercised = self.accept(Pricer(market)).pv != 0
            return [evolve(position, notional=self.side.sign * position.notional)] if exercised else []
        forward = swap.accept(Pricer(market)).par_rate or 0.0
        shift = max(_LOWEST_RATE - min(forward, self.rate), 0.0)
        is_payer = self.right is SwapSide.PAY
        option = Option(call=is_payer, strike=self.rate + shift, expiry=expiry, underlying=forward + shift)
        maturity = None if self.physical else expiry
        return [evolve(position, notional=self.side.sign * self.notional, maturity=maturity, option=option)]
