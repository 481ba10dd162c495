"""What drives the price of another currency, and the paths of a price whose model is not lognormal."""

import math
from typing import NamedTuple

import numpy as np

from credit_oo.core import Floats, InputError
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import AssetModel
from credit_oo.simulation.factors.stepping import Motions, Point, SteppedPaths


class ExchangeDriver(NamedTuple):
    """What moves the price of a currency in the reporting one."""

    #: The pair whose Brownian motion it is.
    pair: str
    #: The price's volatility on that motion. It is negative if the pair is quoted the other way up.
    volatility: float
    #: The pair's model if it has to be stepped, and `None` if it is lognormal.
    stepped: AssetModel | None = None
    #: 1 if the pair is the currency's price, and -1 if it is the inverse.
    power: int = 1


def exchange_driver(market: Market, currency: str) -> ExchangeDriver | None:
    """The driver of a currency's price: its quoted pair with the market's currency, or else the one that others imply.

    It is `None` for the market's own currency, and for one that no pairs link to it.
    """
    links = market.fx_links(currency) if currency != market.currency else None
    if not links:
        return None
    if len(links) > 1:
        implied = currency + market.currency
        return ExchangeDriver(implied, market.factor_correlations.volatility(implied))
    [(pair, power)] = links
    model = market.stock(pair)
    stepped = model if model.constant_volatility is None else None
    return ExchangeDriver(pair, power * model.typical_volatility, stepped, power)


def check_simulated(currency: str, market: Market) -> None:
    """Raise unless the market has the models that a currency's paths need."""
    market.rate_model(currency)
    if currency == market.currency:
        return
    links = market.fx_links(currency)
    if not links:
        cause = f"the simulation needs black_scholes rows for {currency}{market.currency}, or for its inverse"
        raise InputError(cause, column="currency")
    for pair, _ in links if len(links) > 1 else ():
        if market.stock(pair).constant_volatility is None:
            cause = (
                f"the price of {currency} comes through {pair}, whose model is not lognormal: "
                f"give {currency}{market.currency} a model of its own"
            )
            raise InputError(cause, column="currency")


class ExchangeRatePaths(SteppedPaths):
    """The random part of a currency's price, under a model that is not lognormal.

    Its `integral` has two rows: the logarithm of the price's martingale, and the integral of the price's volatility,
    which the quanto drift needs.
    """

    def __init__(self, model: AssetModel, power: int, count: int, motions: Motions) -> None:
        super().__init__(model, count, motions, shared=True)
        self._asset = model
        self._power = power
        self._nodes[0] = Point(0, model.start(count), np.zeros((2, count)))

    def _advance(self, node: Point, day: int, normals: Floats) -> tuple[Floats, Floats]:
        years = (day - node.day) / DAYS_A_YEAR
        volatility = self._asset.local_volatility(node.state, node.day / DAYS_A_YEAR)
        if self._power < 0:
            # The model is under the other currency's measure. By Girsanov, its motion has this drift under ours.
            normals[0] += volatility * math.sqrt(years)
        state, growth = super()._advance(node, day, normals)
        return state, self._power * np.array([growth, volatility * years])
