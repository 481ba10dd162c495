"""Fixed, floating and zero-coupon bonds."""

from datetime import date, timedelta

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core.errors import InputError
from credit_oo.core.fields import named, to_date, to_positive, to_rate
from credit_oo.dates import DayCount, Index, Tenor, roll_back
from credit_oo.dates.indices import to_floating_index
from credit_oo.dates.tenors import end_of, to_frequency, to_term
from credit_oo.market import Market
from credit_oo.models import RecoveryModel
from credit_oo.portfolio.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.legs import Contingent, DefaultPayment, FixedLeg, FloatingLeg, Leg, Payments
from credit_oo.portfolio.trade import Side, Trade, check_terms
from credit_oo.regulation import Position


@frozen(kw_only=True, field_transformer=named)
class Bond(Trade):
    """A bullet bond. It pays a fixed `rate` (0 for a zero coupon), or an `index` plus a `spread`.

    Dates roll back from `maturity`, unadjusted. With no `start`, the current period is a whole one.
    With no `reference`, which is the issuer, the bond cannot default.
    """

    side: Side = field(converter=Side)
    notional: float = field(converter=to_positive)
    maturity: Tenor | date = field(converter=to_term)
    start: date | None = field(default=None, converter=optional(to_date))
    rate: float | None = field(default=None, converter=optional(to_rate))
    index: Index | None = field(default=None, converter=optional(to_floating_index))
    spread: float = field(default=0.0, converter=to_rate)
    frequency: Tenor = field(default=Tenor(months=6), converter=to_frequency)
    day_count: DayCount = field(default=DayCount.THIRTY_360, converter=DayCount)
    reference: Counterparty | None = field(default=None, converter=optional(to_counterparty))
    #: If absent, the issuer's.
    recovery_model: RecoveryModel | None = field(default=None, converter=optional(RecoveryModel))

    def __attrs_post_init__(self) -> None:
        check_terms(self, self.start, self.maturity, self.index)
        if (self.rate is None) == (self.index is None):
            raise InputError("a bond needs a rate (0 for a zero coupon) or an index, and not both", column="rate")
        if self.spread and not self.index:
            raise InputError("a spread needs an index; a fixed coupon goes in rate", column="spread")
        if self.recovery_model and not self.reference:
            raise InputError("a recovery model needs an issuer in reference", column="recovery_model")

    def legs(self, today: date) -> list[Leg]:
        face = self.side.sign * self.notional
        maturity = end_of(self.maturity, self.start or today)
        start = self.start or min(today, maturity - timedelta(1))
        periods = roll_back(start, maturity, self.frequency, self.day_count, whole_first_period=not self.start)
        promised: list[Leg] = [Payments(dates=maturity, amounts=face)]
        if self.index:
            promised.insert(0, FloatingLeg(schedule=periods, notional=face, index=self.index, spread=self.spread))
        elif self.rate:
            promised.insert(0, FixedLeg(schedule=periods, notional=face, rate=self.rate))
        if not (issuer := self.reference):
            return promised
        model = self.recovery_model or issuer.recovery_model
        edges = np.append(np.datetime64(start), periods.end)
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
