"""Outright FX forwards."""

from datetime import date

from credit_oo.core import InputError
from credit_oo.dates import forward_date
from credit_oo.market import Market
from credit_oo.portfolio import InCurrency, Payments, Positive, Side, Term, Trade, fx_position, terms
from credit_oo.regulation import Position

_LONGEST_SPOT_LAG = 30


@terms
class FXForward(Trade):
    """`notional` of the first currency of the pair `reference`, bought or sold for the second at `strike`.

    Both amounts are paid at `maturity`. A tenor counts from the spot date, and ends on a good business day.
    """

    side: Side
    notional: Positive
    maturity: Term
    reference: str
    strike: Positive
    #: The business days to the spot date from which a tenor counts. If absent, the market's convention for the pair.
    #: A book fills it in from the pair's own `spot_days`.
    spot_days: int | None = None

    def __attrs_post_init__(self) -> None:
        if len(self.reference) != 6 or not self.reference.isalpha() or len(self._received) != 2:
            raise InputError(f"{self.reference!r} is not a currency pair such as EURUSD", column="reference")
        if self.currency and self.currency not in self._received:
            raise InputError(f"{self.currency} is not a currency of {self.reference}", column="currency")
        if self.spot_days and self.spot_days > _LONGEST_SPOT_LAG:
            raise InputError(
                f"must be {_LONGEST_SPOT_LAG} business days at most, not {self.spot_days}", column="spot_days"
            )

    @property
    def _received(self) -> dict[str, float]:
        bought, pair = self.side.sign * self.notional, self.reference.upper()
        return {pair[:3]: bought, pair[3:]: -bought * self.strike}

    def _delivery(self, today: date) -> date:
        return forward_date(self.reference.upper(), self.maturity, today, self.spot_days)

    def legs(self, today: date) -> list[InCurrency]:
        day = self._delivery(today)
        return [InCurrency(leg=Payments(dates=day, amounts=each), currency=key) for key, each in self._received.items()]

    def positions(self, market: Market) -> list[Position]:
        return [fx_position(market, self._received, self._delivery(market.date))]
