"""The parts of an SA-CCR position that need the market: the notional of an exchange, and an asset's carry."""

from collections.abc import Mapping
from datetime import date

from credit_oo.market import Market
from credit_oo.regulation import Position


def fx_position(market: Market, received: Mapping[str, float], maturity: date) -> Position:
    """The SA-CCR position of an exchange of two currencies.

    Its notional is the foreign amount, or the larger one if both are foreign (Basel Framework, CRE52.35).

    Parameters
    ----------
    market : Market
        It gives the reporting currency and the exchange rates.
    received : mapping of str to float
        The amount that we receive in each of two currencies. That which we pay is negative.
    maturity : date
        The day of the last exchange.

    Returns
    -------
    Position
        On the pair whose currencies are in alphabetical order, and long if we receive the first of them.
    """
    foreign = [currency for currency in received if currency != market.currency]
    largest = max(foreign, key=lambda currency: abs(received[currency]) * market.fx_rate(currency))
    pair = sorted(received)
    notional = received[largest] if largest == pair[0] else -received[largest]
    return Position(
        asset_class="fx", factor="".join(pair), notional=notional, currency=largest, end=market.time(maturity)
    )


def carry_of(market: Market, stock: str, currency: str, years: float) -> float:
    """The cost of carry, ln(forward / spot) / years, of a currency pair or of a stock priced in `currency`."""

    def zero_rate(of_currency: str) -> float:
        return float(market.in_currency(of_currency).discount_curve().integral(years)) / years

    if years <= 0:
        return 0.0
    if pair := market.currencies_of(stock):
        base, quote = pair
        return zero_rate(quote) - zero_rate(base)
    return zero_rate(currency) - market.stock(stock).dividend_yield
