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
