"""European calls on a stock."""

from datetime import date

from attrs import field, frozen

from credit_oo.core import named, to_positive, to_text
from credit_oo.dates import Tenor, end_of, to_term
from credit_oo.market import Market
from credit_oo.portfolio.legs.model_legs import OptionLeg
from credit_oo.portfolio.trades.trade import Side, Trade
from credit_oo.regulation import Position


@frozen(kw_only=True, field_transformer=named)
class Call(Trade):
    """The right to buy `notional` shares of the stock `reference` at `strike`, on the day of `maturity`."""

    side: Side = field(converter=Side)
    notional: float = field(converter=to_positive)
    maturity: Tenor | date = field(converter=to_term)
    reference: str = field(converter=to_text)
    strike: float = field(converter=to_positive)

    def legs(self, today: date) -> list[OptionLeg]:
        shares, expiry = self.side.sign * self.notional, end_of(self.maturity, today)
        return [OptionLeg(stock=self.reference, shares=shares, strike=self.strike, expiry=expiry)]

    def positions(self, market: Market) -> list[Position]:
        return [leg.position(market, self.paid_in(market)) for leg in self.legs(market.date)]
