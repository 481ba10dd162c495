"""The choice of measures under which a netting set's paths are drawn.

Under the bank-account measure, an asset's discounted price is lognormal. If its logarithm has the variance v, half of
its mean comes from beyond sqrt(v) deviations. For a 50-year bond v can be 9, and then a few thousand paths miss much
of the mean, and miss the variance that would have shown it. Under the measure that has the asset as its numeraire, the
same price is a constant. So a netting set with such assets has some of its paths drawn under their measures.

The choice only changes the noise, since the weights are exact whatever it is. So any rate model is taken as Gaussian
here, and any stock as lognormal.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from attrs import evolve, frozen

from credit_oo.core import Floats
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import GaussianRateModel, gaussian_approximation
from credit_oo.simulation.draws.time_grid import LAST_DAY, nodes
from credit_oo.simulation.factors.drivers import Drivers
from credit_oo.simulation.factors.paths import Paths
from credit_oo.simulation.factors.risk_factors import RiskFactors

#: A log variance up to which the bank-account measure's standard errors were measured to cover the truth.
_ORDINARY_VARIANCE = 0.75
#: The same for a stock. It is lower, as a call's price moves by more than its stock's.
_ORDINARY_STOCK_VARIANCE = 0.5
#: The log variance of the ratio of two neighbouring bonds that serve as numeraires.
_SPACING = 1.0
#: Beyond these log variances, bond prices on the paths span too much for the expansion, and path weights overflow.
_MOST_RATE_VARIANCE = 40.0
_MOST_PRICE_VARIANCE = 400.0
#: The nodes of the time grid, and the middles and lengths of its steps in years.
NODES = np.array(nodes(0, LAST_DAY + 2))
STEP_YEARS: Floats = np.diff(NODES) / DAYS_A_YEAR
_MIDDLES = NODES[:-1] / DAYS_A_YEAR + STEP_YEARS / 2
#: Weights on the independent Brownian motions, each with its slot.
Loadings = tuple[tuple[int, float], ...]


@frozen(kw_only=True)
class Numeraire:
    """An asset whose measure some paths are drawn under: a stock, or a zero-coupon bond of any currency.

    At its maturity a bond is put in its currency's bank account.
    """

    #: The volatility of the stock and of the exchange rate, on each independent Brownian motion.
    price: Loadings = ()
    #: The bond's rate model, that model's Brownian motion, and its maturity in years.
    model: GaussianRateModel | None = None
    rates: Loadings = ()
    maturity: float = 0.0

    def drifts(self) -> dict[int, Floats]:
        """By slot and step: the Brownian motion's drift under this measure, which is the asset's volatility."""
        drifts = {slot: np.full(len(_MIDDLES), volatility) for slot, volatility in self.price}
        if self.model:
            terms = np.maximum(self.maturity - _MIDDLES, 0.0)
            bond_volatility = self.model.volatility_at(_MIDDLES) * self.model.loading(terms)
            for slot, weight in self.rates:
                drifts[slot] = drifts.get(slot, 0.0) - weight * bond_volatility
        return drifts

    def variance(self, years: float) -> float:
        """The variance of the logarithm of its discounted price after so many years."""
        steps = STEP_YEARS * (years > _MIDDLES)
        return float(sum(drift**2 @ steps for drift in self.drifts().values()))


@frozen
class Sampling:
    """How a netting set's paths are drawn. With no `numeraires`, all are under the bank-account measure."""

    numeraires: tuple[Numeraire, ...] = ()
    #: The currencies and stocks that needed a numeraire, and were too volatile to be given one.
    too_volatile: tuple[str, ...] = ()


def sampling_for(market: Market, paths: Paths, risk_factors: RiskFactors, horizon: int) -> Sampling:
    """The sampling of a netting set with these risk factors, whose last payment is on the day `horizon`."""
    years = horizon / DAYS_A_YEAR
    rates_only = not (risk_factors.currencies or risk_factors.stocks)
    if rates_only and gaussian_approximation(paths.model).integral_variance(years) <= _ORDINARY_VARIANCE:
        return Sampling()
    drivers = Drivers(market, paths, list(risk_factors.stocks))
    exchange_rates = {
        currency: [(drivers.exchanges[currency].pair, drivers.exchanges[currency].volatility)]
        for currency in risk_factors.currencies
    }
    numeraires: list[Numeraire] = []
    too_volatile = []
    for currency in (market.currency, *risk_factors.currencies):
        model = gaussian_approximation(market.rate_model(currency))
        price = _loadings(drivers, exchange_rates.get(currency, []))
        bond = Numeraire(price=price, model=model, rates=_loadings(drivers, [(currency, 1.0)]), maturity=years)
        account = Numeraire(price=price)
        if model.integral_variance(years) > _MOST_RATE_VARIANCE or account.variance(years) > _MOST_PRICE_VARIANCE:
            too_volatile.append(currency)
        elif max(bond.variance(years), account.variance(years)) > _ORDINARY_VARIANCE:
            if price:
                numeraires.append(account)
            numeraires += (evolve(bond, maturity=maturity) for maturity in _maturities(model, years))
    for name, (currency, expiries) in risk_factors.stocks.items():
        factors = [(name, market.stock(name).typical_volatility), *exchange_rates.get(currency, [])]
        stock = Numeraire(price=_loadings(drivers, factors))
        variance = stock.variance(max(expiries))
        if variance > _MOST_PRICE_VARIANCE:
            too_volatile.append(name)
        elif variance > _ORDINARY_STOCK_VARIANCE:
            numeraires.append(stock)
    return Sampling(tuple(numeraires), tuple(too_volatile))


def _loadings(drivers: Drivers, factors: list[tuple[str, float]]) -> Loadings:
    """The sum of some factors' Brownian motions, each with a volatility, in terms of the independent ones."""
    summed: dict[int, float] = {}
    for name, volatility in factors:
        for slot, weight in drivers.loadings(name).items() if volatility else ():
            summed[slot] = summed.get(slot, 0.0) + volatility * weight
    return tuple(summed.items())


def _maturities(model: GaussianRateModel, years: float) -> Iterator[float]:
    """The first of a model's ladder of maturities, up to one that reaches so many `years`."""
    for maturity in _ladder(model) if model.random else ():
        yield maturity
        if maturity >= years:
            return


@lru_cache(maxsize=64)
def _ladder(model: GaussianRateModel) -> list[float]:
    """Maturities so close that any bond's price is near some one of theirs.

    They depend on the model alone, so that netting sets of about the same length share their paths.
    """
    maturities = []
    previous = np.zeros(len(_MIDDLES))
    last = LAST_DAY // int(DAYS_A_YEAR)
    for maturity in range(1, last + 1):
        volatility = Numeraire(model=model, rates=((0, 1.0),), maturity=maturity).drifts()[0]
        if (volatility - previous) ** 2 @ STEP_YEARS >= _SPACING or maturity == last:
            maturities.append(float(maturity))
            previous = volatility
    return maturities
