"""Fixed-for-floating interest-rate swaps."""

from datetime import date
from typing import TYPE_CHECKING, Any

from credit_oo.core import Keyword
from credit_oo.dates import (
    NO_ROLL,
    BusinessDay,
    DayCount,
    Index,
    Roll,
    Schedule,
    Tenor,
    month_end,
)
from credit_oo.market import Market
from credit_oo.portfolio.legs import FixedLeg, FloatingLeg
from credit_oo.portfolio.trades.terms import Frequency, Positive, Rate, Term, terms
from credit_oo.portfolio.trades.trade import Trade, check_terms
from credit_oo.regulation import Position


class SwapSide(Keyword):
    """Whether we pay a swap's fixed leg, or receive it."""

    PAY = "pay"
    RECEIVE = "receive"


@terms
class IRS(Trade):
    """An interest-rate swap: a fixed rate against an index plus a spread, on the conventions of the index.

    Parameters
    ----------
    side : SwapSide or str
        Whether we ``"pay"`` or ``"receive"`` the fixed leg.
    notional : float
        That of both legs, in the index's currency.
    rate : float or str
        The fixed rate, such as 0.04 or ``"4%"``.
    maturity : Tenor, date or str
        A tenor counts from the start. If holidays have moved a date off the start's day of the month, the periods still
        roll on that day.
    index : Index or str
        That of the floating leg, such as ``"USD-SOFR"``.
    start : date or str, optional
        The effective date. If absent, the index's spot date.
    spread : float or str
        What the floating leg pays over the index.
    frequency : Tenor or str, optional
        That of the fixed leg. If absent, the one that is standard for the index.
    day_count : DayCount or str, optional
        That of the fixed leg. If absent, the one that is standard for the index.
    roll : Roll, int or str, optional
        The day of the month on which both legs roll. If absent, the index's rule.
    business_day : BusinessDay or str, optional
        How both legs' dates move off holidays. If absent, modified following.

    Examples
    --------
    >>> from credit_oo import Market, Pricer
    >>> from credit_oo.curves import DiscountCurve
    >>> market = Market(date="2026-06-30", currency="USD", curves={"USD-SOFR": DiscountCurve.flat(0.04)})
    >>> swap = IRS(side="pay", notional=1e7, rate="3.5%", maturity="5Y", index="USD-SOFR")
    >>> f"{swap.accept(Pricer(market)).par_rate:.3%}"
    '4.025%'
    """

    side: SwapSide
    notional: Positive
    rate: Rate
    maturity: Term
    index: Index
    start: date | None = None
    spread: Rate = 0.0
    frequency: Frequency | None = None
    day_count: DayCount | None = None
    roll: Roll | None = None
    business_day: BusinessDay | None = None

    if TYPE_CHECKING:  # a type checker cannot see the converters, and would refuse text such as "5Y"

        def __init__(self, **arguments: Any) -> None: ...

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity, self.index)

    def legs(self, today: date) -> tuple[FixedLeg, FloatingLeg]:
        """The fixed leg, and then the floating leg."""
        index = self.index
        start = self.start or index.spot(today)
        fixed = self._periods(start, self.frequency or index.fixed_frequency, self.day_count or index.fixed_day_count)
        floating = self._periods(start, index.frequency, index.day_count)
        fixed_notional = self.notional if self.side is SwapSide.RECEIVE else -self.notional
        return (
            FixedLeg(schedule=fixed, notional=fixed_notional, rate=self.rate),
            FloatingLeg(
                schedule=floating,
                notional=-fixed_notional,
                index=index,
                spread=self.spread,
                former_schedule=self._former_periods(start, today),
            ),
        )

    def _periods(self, start: date, frequency: Tenor, day_count: DayCount) -> Schedule:
        """The periods of one leg."""
        return self.index.swap_schedule(
            start, self.maturity, frequency, day_count, roll=self.roll, business_day=self.business_day
        )

    def _former_periods(self, start: date, today: date) -> Schedule | None:
        """The floating periods that release 0.1.0 gave a swap that has begun, or `None` if they were the same.

        It rolled on a maturity date's own day, unless that date and the start both ended their months.
        """
        index = self.index
        maturity = self.maturity
        if isinstance(maturity, Tenor) or self.roll or self.business_day or start >= today:
            return None
        if index.unadjusted_maturity(start, maturity) == (maturity, NO_ROLL):
            return None
        if index.end_of_month and start == month_end(start) and maturity == month_end(maturity):
            return None
        return index.swap_schedule(start, maturity, index.frequency, index.day_count, roll=NO_ROLL)

    def positions(self, market: Market) -> list[Position]:
        """One position in its currency's interest rates, which is long if we pay the fixed leg."""
        start = self.start or self.index.spot(market.date)
        end, _ = self.index.unadjusted_maturity(start, self.maturity, self.roll, self.business_day)
        long_rates = self.notional if self.side is SwapSide.PAY else -self.notional
        return [
            Position(
                asset_class="rates",
                factor=self.index.currency,
                notional=long_rates,
                start=market.time(start),
                end=market.time(end),
            )
        ]
