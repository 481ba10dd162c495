"""Fixed, floating and zero-coupon bonds."""

from datetime import date

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import InputError, named, to_date, to_positive, to_rate
from credit_oo.dates import (
    BusinessDay,
    DayCount,
    Index,
    Roll,
    Schedule,
    Tenor,
    check_business_day,
    end_of,
    former_note_schedule,
    note_schedule,
    to_floating_index,
    to_frequency,
    to_term,
)
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio.legs.linear import Contingent, DefaultPayment, FixedLeg, FloatingLeg, Leg, Payments
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.trades.trade import Side, Trade, check_terms
from credit_oo.regulation import Position

#: The terms of a fixed coupon, where none are given.
_USUAL_FREQUENCY = Tenor(months=6)
_USUAL_DAY_COUNT = DayCount.THIRTY_360


@frozen(kw_only=True, field_transformer=named)
class Bond(Trade):
    """A bullet bond. It pays a fixed `rate` (0 for a zero coupon), or an `index` plus a `spread`.

    Dates roll back from `maturity`, on month ends if it is one. A fixed bond's are unadjusted. A floating bond takes
    its index's frequency, day count and holidays. With no `start`, the current period is a whole one.
    With no `reference`, which is the issuer, the bond cannot default.
    """

    side: Side = field(converter=Side)
    notional: float = field(converter=to_positive)
    maturity: Tenor | date = field(converter=to_term)
    start: date | None = field(default=None, converter=optional(to_date))
    rate: float | None = field(default=None, converter=optional(to_rate))
    index: Index | None = field(default=None, converter=optional(to_floating_index))
    spread: float = field(default=0.0, converter=to_rate)
    _frequency: Tenor | None = field(default=None, converter=optional(to_frequency), alias="frequency")
    _day_count: DayCount | None = field(default=None, converter=optional(DayCount), alias="day_count")
    reference: Counterparty | None = field(default=None, converter=optional(to_counterparty))
    #: If absent, the issuer's.
    recovery_model: RecoveryModel | None = field(default=None, converter=optional(RecoveryModel))
    #: The day of the month on which periods end. If absent, month ends for a bond that matures on one.
    roll: Roll | None = field(default=None, converter=optional(Roll))
    #: How a floating bond's dates move off its index's holidays. If absent, modified following.
    business_day: BusinessDay | None = field(default=None, converter=optional(BusinessDay))

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity, self.index)
        check_business_day(self.index, self.business_day)
        if (self.rate is None) == (self.index is None):
            raise InputError("a bond needs a rate (0 for a zero coupon) or an index, and not both", column="rate")
        if self.spread and not self.index:
            raise InputError("a spread needs an index; a fixed coupon goes in rate", column="spread")
        if self.recovery_model and not self.reference:
            raise InputError("a recovery model needs an issuer in reference", column="recovery_model")

    @property
    def frequency(self) -> Tenor:
        """The length of a coupon period: as given, or else the index's, or else six months."""
        return self._frequency or (self.index.frequency if self.index else _USUAL_FREQUENCY)

    @property
    def day_count(self) -> DayCount:
        """How coupons accrue: as given, or else the index's, or else 30/360."""
        return self._day_count or (self.index.day_count if self.index else _USUAL_DAY_COUNT)

    def _periods(self, today: date) -> Schedule:
        return note_schedule(
            today,
            self.start,
            self.maturity,
            self.frequency,
            self.day_count,
            index=self.index,
            roll=self.roll,
            business_day=self.business_day,
        )

    def legs(self, today: date) -> list[Leg]:
        face, periods = self.side.sign * self.notional, self._periods(today)
        promised: list[Leg] = [Payments(dates=periods.pay[-1], amounts=face)]
        if self.index:
            former = former_note_schedule(today, self.start, self.maturity, self._frequency)
            coupons = FloatingLeg(
                schedule=periods, notional=face, index=self.index, spread=self.spread, former_schedule=former
            )
            promised.insert(0, coupons)
        elif self.rate:
            promised.insert(0, FixedLeg(schedule=periods, notional=face, rate=self.rate))
        if not (issuer := self.reference):
            return promised
        model = self.recovery_model or issuer.recovery_model
        edges = np.append(periods.start[0], periods.end)
        legs: list[Leg] = [
            Contingent(leg=leg, reference=issuer, recovery_model=model, periods=edges) for leg in promised
        ]
        if model is RecoveryModel.NOMINAL:
            legs.append(DefaultPayment(reference=issuer, dates=edges, amounts=issuer.recovery * face))
        return legs

    def positions(self, market: Market) -> list[Position]:
        """As a total return swap on it: short the issuer's spread, and short rates unless it floats."""
        short, end = -self.side.sign * self.notional, market.time(end_of(self.maturity, self.start or market.date))
        found = (
            [] if self.index else [Position(asset_class="rates", factor=self.paid_in(market), notional=short, end=end)]
        )
        if name := self.reference:
            found.append(
                Position(asset_class="credit", factor=name.name, rating=name.state.rating, notional=short, end=end)
            )
        return found
