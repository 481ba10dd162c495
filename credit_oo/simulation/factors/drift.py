"""Warnings of trades whose mean discounted value on the paths drifts from today's price.

That happens where a price leaves out something that the paths have.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from credit_oo.core import Fault
from credit_oo.market import Market
from credit_oo.models import CERTAIN_RATES, RateModel, has_gaussian_loadings
from credit_oo.portfolio import ModelLeg, NettingSet, Trade
from credit_oo.simulation.factors.exchange_rates import exchange_driver

#: An option's formula may leave out this share of its variance, or approximate a share five times as large.
_LEFT_OUT = 0.02
_APPROXIMATED = 0.1


def drift_warnings(netting_sets: Iterable[NettingSet], market: Market) -> list[Fault]:
    """The warnings for the trades of some netting sets."""
    trades = [trade for netting_set in netting_sets for trade in netting_set.trades]
    return [*_correlated_references(trades, market), *dict.fromkeys(_options_under_random_rates(trades, market))]


def _correlated_references(trades: Iterable[Trade], market: Market) -> Iterator[Fault]:
    """A price takes a reference's hazard rate as independent of the trade's currency. The paths may correlate them."""
    random = {name for name, curve in market.credit.items() if curve.stochastic}
    if not random:
        return
    uses = {(name.name, trade.paid_in(market)) for trade in trades for name in trade.names if name.name in random}
    for name, currency in sorted(uses):
        for factor in _random_factors(market, currency):
            if market.factor_correlations.matrix([name, factor])[0, 1]:
                cause = (
                    f"its hazard rate is correlated with {factor}, "
                    "so its trades' simulated values drift from today's prices"
                )
                yield Fault(cause, "correlations", subject=name)


def _random_factors(market: Market, currency: str) -> Iterator[str]:
    """Of a currency's rates and its exchange rate, those that are random."""
    if market.rate_models.get(currency, CERTAIN_RATES).random:
        yield currency
    exchange = exchange_driver(market, currency)
    if exchange and exchange.volatility:
        yield exchange.pair


def _options_under_random_rates(trades: Iterable[Trade], market: Market) -> Iterator[Fault]:
    """Random rates add to a forward's variance. Only lognormal prices and Gaussian rates have it exactly."""
    all_lognormal = all(model.constant_volatility is not None for model in market.stocks.values())
    if all_lognormal and all(map(has_gaussian_loadings, market.rate_models.values())):
        return
    for trade in trades:
        legs = trade.legs(market.date) if trade.visited_as() is Trade else ()
        for leg in (outer.innermost for outer in legs):
            if isinstance(leg, ModelLeg) and leg.stock and leg.stock in market.stocks and leg.expiry > market.date:
                yield from _option_warning(leg.stock, trade.paid_in(market), market.time(leg.expiry), market)


def _option_warning(stock: str, currency: str, expiry: float, market: Market) -> Iterator[Fault]:
    """The warning for an option, if rates add a material variance that its formula does not have exactly."""
    asset = market.stock(stock)
    volatility = asset.typical_volatility
    for rates_of in market.currencies_of(stock) or (currency,):
        rates = market.rate_models.get(rates_of, CERTAIN_RATES)
        correlation = abs(market.factor_correlations.matrix([rates_of, stock])[0, 1])
        added = rates.integral_variance(expiry) + 2 * correlation * volatility * abs(rates.driver_covariance(expiry))
        own = volatility**2 * expiry
        if asset.constant_volatility is None and added > _LEFT_OUT * own:
            fault = f"its model values options as if {rates_of} rates were certain"
        elif added > _APPROXIMATED * own and not _has_certain_volatility(rates, expiry):
            fault = f"its options take the volatility of {rates_of} bonds as it is today"
        else:
            continue
        yield Fault(f"{fault}, so the long ones' simulated values drift from today's prices", "models", subject=stock)


def _has_certain_volatility(model: RateModel, maturity: float) -> bool:
    """Whether a bond's volatility is the same after a month's move in rates, as it is in any Gaussian model."""
    today = np.zeros(1)
    moved, _ = model.shocked(model.start(1), 0.0, 0, (1 / 12) ** 0.5)
    return np.allclose(model.bond_volatility(today, maturity), model.bond_volatility(today, maturity, moved), rtol=1e-4)
