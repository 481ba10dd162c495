"""Where the paths do not reprice today's trades."""

from collections.abc import Iterable

from credit_oo.core import Fault
from credit_oo.market import Market
from credit_oo.portfolio import NettingSet
from credit_oo.simulation.factors.drivers import exchange_driver


def drifting_references(netting_sets: Iterable[NettingSet], market: Market) -> list[Fault]:
    """A price takes a reference's hazard rate as independent of the trade's currency. The paths may correlate them."""
    if not (random := {name for name, curve in market.credit.items() if curve.stochastic}):
        return []
    trades = (trade for each in netting_sets for trade in each.trades)
    held = {(name.name, trade.paid_in(market)) for trade in trades for name in trade.names if name.name in random}
    cause = "its hazard rate is correlated with {}, so its trades' simulated values drift from today's prices"
    correlations = market.factor_correlations
    return [
        Fault(cause.format(factor), "correlations", subject=name)
        for name, currency in sorted(held)
        for factor in _moving(market, currency)
        if correlations.matrix([name, factor])[0, 1]
    ]


def _moving(market: Market, currency: str) -> list[str]:
    """Of a currency's rates and its exchange rate, those that are random."""
    model = market.rate_models.get(currency)
    pair, volatility = exchange_driver(market, currency) or ("", 0.0)
    rates = [currency] if model and model.random else []
    return [*rates, pair] if volatility else rates
