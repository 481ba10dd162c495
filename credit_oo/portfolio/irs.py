"""Fixed-for-floating interest-rate swaps."""

from datetime import date

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core.fields import Keyword, named, to_date, to_positive, to_rate
from credit_oo.dates import DayCount, Index, Tenor
from credit_oo.dates.indices import to_floating_index
from credit_oo.dates.tenors import end_of, to_frequency, to_term
from credit_oo.market import Market
from credit_oo.portfolio.legs import FixedLeg, FloatingLeg
from credit_oo.portfolio.trade import Trade, check_terms
from credit_oo.regulation import Position


class SwapSide(Keyword):
    """What we do with the fixed leg."""

    PAY = "pay"
    RECEIVE = "receive"


@frozen(kw_only=True, field_transformer=named)
class IRS(Trade):
    """A fixed `rate` against an `index` plus a `spread`, on the conventions of the index.

    With no `start`, the swap starts at spot. `frequency` and `day_count` change the fixed leg only.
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

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity, self.index)

    def legs(self, today: date) -> tuple[FixedLeg, FloatingLeg]:
        index, start = self.index, self.start or self.index.spot(today)
        frequency, day_count = (
            self.frequency or index.fixed_frequency,
            self.day_count or index.fixed_day_count,
        )
        fixed = index.swap_schedule(start, self.maturity, frequency, day_count)
        floating = index.swap_schedule(start, self.maturity, index.frequency, index.day_count)
        received = self.notional if self.side is SwapSide.RECEIVE else -self.notional
        return (
            FixedLeg(schedule=fixed, notional=received, rate=self.rate),
            FloatingLeg(schedule=floating, notional=-received, index=index, spread=self.spread),
        )

    def positions(self, market: Market) -> list[Position]:
        start = self.start or self.index.spot(market.date)
        paid, end = self.notional if self.side is SwapSide.PAY else -self.notional, end_of(self.maturity, start)
        return [
            Position(
                asset_class="rates",
                factor=self.index.currency,
                notional=paid,
                start=market.time(start),
                end=market.time(end),
            )
        ]
