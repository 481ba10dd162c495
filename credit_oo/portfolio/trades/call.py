"""European calls on a stock or a currency pair."""

from datetime import date
from typing import TYPE_CHECKING, Any

from credit_oo.dates import end_of
from credit_oo.market import Market
from credit_oo.portfolio.legs.model_legs import OptionLeg
from credit_oo.portfolio.trades.terms import Positive, Term, terms
from credit_oo.portfolio.trades.trade import Side, Trade
from credit_oo.regulation import Position


@terms
class Call(Trade):
    """A European call: the right to buy at a fixed price on one day. Its value is then paid in cash.

    Parameters
    ----------
    side : Side or str
        Whether we ``"buy"`` or ``"sell"`` the option.
    notional : float
        The number of shares, or the amount of a pair's first currency.
    maturity : Tenor, date or str
        The expiry. A tenor counts from the valuation date.
    reference : str
        The stock or currency pair, by its name in the market.
    strike : float
        The price of one share, or of one unit of the first currency.
    """

    side: Side
    notional: Positive
    maturity: Term
    reference: str
    strike: Positive

    if TYPE_CHECKING:  # a type checker cannot see the converters, and would refuse text such as "5Y"

        def __init__(self, **arguments: Any) -> None: ...

    def legs(self, today: date) -> list[OptionLeg]:
        shares = self.side.sign * self.notional
        expiry = end_of(self.maturity, today)
        return [OptionLeg(stock=self.reference, shares=shares, strike=self.strike, expiry=expiry, right="call")]

    def positions(self, market: Market) -> list[Position]:
        return [leg.position(market, self.paid_in(market)) for leg in self.legs(market.date)]
