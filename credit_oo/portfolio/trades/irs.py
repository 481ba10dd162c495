"""Fixed-for-floating interest-rate swaps."""

from datetime import date

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Keyword, named, to_date, to_positive, to_rate
from credit_oo.dates import (
    NO_ROLL,
    BusinessDay,
    DayCount,
    Index,
    Roll,
    Schedule,
    Tenor,
    month_end,
    to_floating_index,
    to_frequency,
    to_term,
)
from credit_oo.market import Market
from credit_oo.portfolio.legs.linear import FixedLeg, FloatingLeg
from credit_oo.portfolio.trades.trade import Trade, check_terms
from credit_oo.regulation import Position


class SwapSide(Keyword):
    """What we do with the fixed leg."""

    PAY = "pay"
    RECEIVE = "receive"


@frozen(kw_only=True, field_transformer=named)
class IRS(Trade):
    """A fixed `rate` against an `index` plus a `spread`, on the conventions of the index.

    With no `start`, the swap starts at spot. `frequency` and `day_count` change the fixed leg only.
    A maturity date that holidays have moved off the start's day of the month still rolls on that day.
    """

    side: SwapSide = field(converter=SwapSide)
    notional: float = field(converter=to_positive)
    rate: float = field(converter=to_rate)
    maturity: Tenor | date = field(converter=to_term)
    index: Index = field(converter=to_floating_index)
    start: date | None = field(default=None, converter=optional(to_date))
    spread: float = field(default=0.0, converter=to_rate)
    frequency: Tenor | None = field(default=None, converter=optional(to_frequency))
    day_count: DayCount | None = field(default=None, converter=optional(DayCount))
    #: The day of the month on which both legs roll. If absent, the index's rule.
    roll: Roll | None = field(default=None, converter=optional(Roll))
    #: How both legs' dates move off holidays. If absent, modified following.
    business_day: BusinessDay | None = field(default=None, converter=optional(BusinessDay))

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity, self.index)

    def legs(self, today: date) -> tuple[FixedLeg, FloatingLeg]:
        index, start = self.index, self.start or self.index.spot(today)
        fixed = self._periods(start, self.frequency or index.fixed_frequency, self.day_count or index.fixed_day_count)
        floating = self._periods(start, index.frequency, index.day_count)
        received = self.notional if self.side is SwapSide.RECEIVE else -self.notional
        return (
            FixedLeg(schedule=fixed, notional=received, rate=self.rate),
            FloatingLeg(
                schedule=floating,
                notional=-received,
                index=index,
                spread=self.spread,
                former_schedule=self._former_periods(start, today),
            ),
        )

    def _periods(self, start: date, frequency: Tenor, day_count: DayCount) -> Schedule:
        return self.index.swap_schedule(
            start, self.maturity, frequency, day_count, roll=self.roll, business_day=self.business_day
        )

    def _former_periods(self, start: date, today: date) -> Schedule | None:
        """Release 0.1.0 rolled on a maturity date's own day, unless it and the start both ended their months."""
        index, maturity = self.index, self.maturity
        if isinstance(maturity, Tenor) or self.roll or self.business_day or start >= today:
            return None
        if index.unadjusted_maturity(start, maturity) == (maturity, NO_ROLL):
            return None
        if index.end_of_month and start == month_end(start) and maturity == month_end(maturity):
            return None
        return index.swap_schedule(start, maturity, index.frequency, index.day_count, roll=NO_ROLL)

    def positions(self, market: Market) -> list[Position]:
        start = self.start or self.index.spot(market.date)
        end, _ = self.index.unadjusted_maturity(start, self.maturity, self.roll, self.business_day)
        paid = self.notional if self.side is SwapSide.PAY else -self.notional
        return [
            Position(
                asset_class="rates",
                factor=self.index.currency,
                notional=paid,
                start=market.time(start),
                end=market.time(end),
            )
        ]
