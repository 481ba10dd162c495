"""Regulatory positions that need the market."""

from collections.abc import Mapping
from datetime import date

from credit_oo.market import Market
from credit_oo.regulation import Position


def fx_position(market: Market, received: Mapping[str, float], maturity: date) -> Position:
    """The SA-CCR position of an exchange: the amounts `received` in two currencies, one of them negative.

    Its notional is the foreign amount, or the larger one if both are foreign (CRE52.35).
    """
    foreign = (currency for currency in received if currency != market.currency)
    currency, pair = max(foreign, key=lambda each: abs(received[each]) * market.fx_rate(each)), sorted(received)
    notional = received[currency] * (1 if currency == pair[0] else -1)
    return Position(
        asset_class="fx", factor="".join(pair), notional=notional, currency=currency, end=market.time(maturity)
    )


def carry_of(market: Market, stock: str, currency: str, years: float) -> float:
    """The growth a year from the spot to the forward, of a currency pair or of a stock priced in `currency`."""

    def rate(of: str) -> float:
        return float(market.in_currency(of).discount_curve().integral(years)) / years

    if years <= 0:
        return 0.0
    pair = market.currencies_of(stock)
    return rate(pair[1]) - rate(pair[0]) if pair else rate(currency) - market.stock(stock).dividend_yield
