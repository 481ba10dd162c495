"""Cross-currency swaps with constant notionals."""

from datetime import date

from credit_oo import IRS, InputError, Market, Trade
from credit_oo.dates import Index, end_of
from credit_oo.portfolio import InCurrency, Payments, Positive, Rate, SwapSide, Term, fx_position, terms
from credit_oo.regulation import Position


@terms
class CrossCurrencySwap(Trade):
    """We pay or receive interest on `notional`, against that on `other_notional`, and exchange them at both ends.

    Each leg pays its index plus its spread, or its rate if it has one, on the conventions of its index.
    """

    side: SwapSide
    notional: Positive
    index: Index
    other_notional: Positive
    other_index: Index
    maturity: Term
    start: date | None = None
    rate: Rate | None = None
    spread: Rate = 0.0
    other_rate: Rate | None = None
    other_spread: Rate = 0.0

    def __attrs_post_init__(self) -> None:
        if self.index.currency == self.other_index.currency:
            raise InputError(f"both indices are of {self.index.currency}", column="other_index")
        if self.currency not in (None, self.index.currency):
            raise InputError(f"{self.index} is not an index of {self.currency}", column="index")
        for prefix, rate, spread in (("", self.rate, self.spread), ("other_", self.other_rate, self.other_spread)):
            if spread and rate is not None:
                raise InputError("a leg with a fixed rate has no spread", column=f"{prefix}spread")

    def _received(self) -> dict[str, float]:
        sign = 1 if self.side is SwapSide.RECEIVE else -1
        return {self.index.currency: sign * self.notional, self.other_index.currency: -sign * self.other_notional}

    def _start(self, today: date) -> date:
        return self.start or max(self.index.spot(today), self.other_index.spot(today))

    def legs(self, today: date) -> list[InCurrency]:
        start, legs = self._start(today), []
        sides = (self.index, self.rate, self.spread), (self.other_index, self.other_rate, self.other_spread)
        for (index, rate, spread), (currency, amount) in zip(sides, self._received().items(), strict=True):
            # The leg that we receive is the fixed one of a receiver swap, or the floating one of a payer.
            side = "receive" if (amount > 0) == (rate is not None) else "pay"
            swap = IRS(
                side=side,
                notional=abs(amount),
                rate=rate or 0.0,
                start=start,
                maturity=self.maturity,
                index=index,
                spread=spread,
            )
            interest = swap.legs(today)[rate is None]
            ends = [interest.schedule.start[0], interest.schedule.pay[-1]]
            principal = Payments(dates=ends, amounts=[-amount, amount])
            legs += [InCurrency(leg=leg, currency=currency) for leg in (interest, principal)]
        return legs

    def positions(self, market: Market) -> list[Position]:
        return [fx_position(market, self._received(), end_of(self.maturity, self._start(market.date)))]
