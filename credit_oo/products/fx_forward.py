"""Outright FX forwards."""

from datetime import date

from credit_oo.core import InputError
from credit_oo.dates import forward_date
from credit_oo.market import Market
from credit_oo.portfolio import InCurrency, Payments, Positive, Side, Term, Trade, fx_position, terms
from credit_oo.regulation import Position

#: In business days. It is far above any pair's.
_LONGEST_SPOT_LAG = 30


@terms
class FXForward(Trade):
    """An outright FX forward: one currency is bought or sold for another, at a fixed rate, on one day.

    Parameters
    ----------
    side : Side or str
        Whether we ``"buy"`` or ``"sell"`` the pair's first currency.
    notional : float
        The amount of the first currency.
    maturity : Tenor, date or str
        The day on which both amounts are paid. A tenor counts from the spot date, and ends on a business day.
    reference : str
        The pair, such as ``"EURUSD"``.
    strike : float
        The price of one unit of the first currency, in the second.
    spot_days : int, optional
        The business days to the spot date. If absent, the market's convention for the pair. A book fills it in from
        the pair's own `spot_days`.

    Examples
    --------
    >>> forward = FXForward(side="buy", notional=1000, maturity="2027-06-30", reference="EURUSD", strike=1.25)
    >>> [(row[0], row[-1]) for row in forward.schedule("2026-06-30").rows]
    [('payment in EUR', 1000.0), ('payment in USD', -1250.0)]
    """

    side: Side
    notional: Positive
    maturity: Term
    reference: str
    strike: Positive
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
        """By currency: the amount that we receive, which is negative if we pay it."""
        bought = self.side.sign * self.notional
        pair = self.reference.upper()
        return {pair[:3]: bought, pair[3:]: -bought * self.strike}

    def _delivery(self, today: date) -> date:
        return forward_date(self.reference.upper(), self.maturity, today, self.spot_days)

    def legs(self, today: date) -> list[InCurrency]:
        day = self._delivery(today)
        return [
            InCurrency(leg=Payments(dates=day, amounts=amount), currency=currency)
            for currency, amount in self._received.items()
        ]

    def positions(self, market: Market) -> list[Position]:
        return [fx_position(market, self._received, self._delivery(market.date))]
