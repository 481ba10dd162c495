"""Outright FX forwards."""

from datetime import date

from credit_oo import InputError, Market, Trade
from credit_oo.dates import end_of
from credit_oo.portfolio import InCurrency, Payments, Positive, Side, Term, fx_position, terms
from credit_oo.regulation import Position


@terms
class FXForward(Trade):
    """`notional` of the first currency of the pair `reference`, bought or sold for the second at `strike`."""

    side: Side
    notional: Positive
    maturity: Term
    reference: str
    strike: Positive

    def __attrs_post_init__(self) -> None:
        if len(self.reference) != 6 or not self.reference.isalpha() or len(self._received) != 2:
            raise InputError(f"{self.reference!r} is not a currency pair such as EURUSD", column="reference")
        if self.currency and self.currency not in self._received:
            raise InputError(f"{self.currency} is not a currency of {self.reference}", column="currency")

    @property
    def _received(self) -> dict[str, float]:
        bought, pair = self.side.sign * self.notional, self.reference.upper()
        return {pair[:3]: bought, pair[3:]: -bought * self.strike}

    def legs(self, today: date) -> list[InCurrency]:
        day = end_of(self.maturity, today)
        return [InCurrency(leg=Payments(dates=day, amounts=each), currency=key) for key, each in self._received.items()]

    def positions(self, market: Market) -> list[Position]:
        return [fx_position(market, self._received, end_of(self.maturity, market.date))]
