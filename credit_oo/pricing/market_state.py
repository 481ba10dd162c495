"""The market as a leg's formula sees it, and that view of today's market.

A formula is a function of a leg and a `MarketState`. The `Pricer` calls it once with today's state, where each figure
is a float. The simulation calls the same function on each exposure date, where each figure is an array over the paths.
"""

import datetime as dt
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn, Protocol

import numpy as np
from attrs import field, frozen

from credit_oo.core import InputError, Real, to_date
from credit_oo.market import Market
from credit_oo.models import CERTAIN_RATES, AssetModel, black, forward_fx_variance
from credit_oo.portfolio import ModelLeg


class MarketState(Protocol):
    """The market on one date, as the formula of a `ModelLeg` sees it.

    A figure is a float today, and an array over the paths in a simulation. Each array is the formula's own copy.
    Prices are in the leg's currency. A `stock` may also be a currency pair that is quoted in that currency.
    The state knows what has happened on each path up to its `date`, and nothing after.
    """

    @property
    def market(self) -> Market:
        """Today's market, in the leg's currency."""

    @property
    def date(self) -> dt.date:
        """The date on which the leg is being valued."""

    @property
    def factor(self) -> Real:
        """The first factor of the rate model of the leg's currency. Hull-White's is x, which is 0 today."""

    def discount(self, day: dt.date) -> Real:
        """The price of 1 paid on `day`. A day that has passed is refused."""

    def forward(self, stock: str, day: dt.date) -> Real:
        """The stock's forward price for `day`.

        For a day that has passed, it is the price that the stock had then on each path. A day before the valuation
        date is refused, since the market has no history of prices.
        """

    def variance(self, stock: str, day: dt.date) -> float:
        """The variance of the stock's log price on `day`, or 0 once that has passed. It needs a lognormal model."""

    def expected_payoff(self, stock: str, day: dt.date, strike: float, sign: int = 1) -> Real:
        """The expected payoff on `day` of a call (`sign` 1) or a put (-1), under whatever model the stock has."""


@frozen(eq=False)
class Formula:
    """A leg that needs a model, with the function that values it, and the currency of that value."""

    leg: ModelLeg
    function: Callable[[Any, MarketState], Real]
    currency: str


class FormulaToday(NamedTuple):
    """What one call of a formula on the valuation date tells."""

    #: Its value, in its own currency.
    value: float
    #: The later dates whose variance it asked for. The paths must give its stock that variance on each.
    variance_dates: set[dt.date]


def evaluate_today(formula: Formula, market: Market) -> FormulaToday:
    """Call a formula on today's market."""
    state = TodaysState(market.in_currency(formula.currency))
    returned = formula.function(formula.leg, state)
    try:
        value = float(returned)
    except (TypeError, ValueError):
        kind = type(formula.leg).__name__
        raise InputError(f"the formula of {kind} must return a number, not {returned!r}") from None
    return FormulaToday(value, {day for day in state.asked_for_variance if market.date < day <= formula.leg.expiry})


def base_currency(stock: str, market: Market) -> str | None:
    """The currency that `stock` is the price of, if it is a currency pair. It must be quoted in the market's own."""
    pair = market.currencies_of(stock)
    if not (pair and market.quoted_pair(stock)):
        market.stock(stock)  # refuses a name that has no model
    if pair and pair[1] != market.currency:
        raise InputError(f"{stock} is a price in {pair[1]}, so a trade on it pays in that currency", column="currency")
    return pair[0] if pair else None


def model_of(stock: str, market: Market) -> AssetModel:
    """The model of a stock or a pair. A lognormal one serves its pair either way up, and any other only as quoted."""
    if not base_currency(stock, market):
        return market.stock(stock)
    quoted, _ = market.quoted_pair(stock) or (stock, 1)
    model = market.stock(quoted)
    if quoted != stock and model.constant_volatility is None:
        cause = f"its model, {model.word()}, is for {quoted}: write the option on that pair"
        raise InputError(cause, column="reference")
    return model


def lognormal_volatility(stock: str, market: Market) -> float:
    """The volatility of a stock or a pair, for a formula that needs it to be lognormal."""
    model = model_of(stock, market)
    if model.constant_volatility is None:
        raise InputError(
            f"a formula asks for state.variance of {stock}, whose model, {model.word()}, is not lognormal: "
            "use state.expected_payoff, or give it a lognormal model",
            column="reference",
        )
    return model.constant_volatility


def pair_variance(pair: str, market: Market, time: float, expiry: float) -> float:
    """The variance of a lognormal pair's log rate at `expiry`, seen from `time`.

    A currency with no rate model has rates that are certain.
    """
    quoted, power = market.quoted_pair(pair) or (pair, 1)
    quote_currency, base = pair[3:], pair[:3]
    domestic = market.rate_models.get(quote_currency, CERTAIN_RATES)
    foreign = market.rate_models.get(base, CERTAIN_RATES)
    correlations = market.factor_correlations.matrix([quote_currency, base, quoted])
    # An inverse moves against the quoted pair's Brownian motion.
    volatility = power * market.stock(quoted).typical_volatility
    return forward_fx_variance(domestic, foreign, volatility, correlations, time, expiry)


def check_sign(sign: int) -> None:
    """Refuse anything but a call or a put."""
    if sign not in (1, -1):
        raise InputError(f"the sign of state.expected_payoff is 1 for a call and -1 for a put, not {sign!r}")


def no_such_figure(name: str) -> AttributeError:
    """The error for a formula that asks its state for something that it does not have."""
    return AttributeError(
        f"a MarketState has no {name}: it has market, date, factor, discount, forward, variance and expected_payoff. "
        "A stock's spot is state.forward(stock, state.date)"
    )


def check_not_paid(day: dt.date, now: dt.date) -> None:
    """Refuse to discount to a day that has passed."""
    if day < now:
        raise InputError(
            f"on {now}, a formula asks for state.discount of {day}, which has passed: "
            "leave out the flows that are paid by state.date"
        )


def check_on_record(stock: str, day: dt.date, today: dt.date) -> None:
    """Refuse to give a price from before the valuation date."""
    if day < today:
        raise InputError(
            f"a formula asks for the price of {stock} on {day}, which is before the valuation date: "
            "give the trade a field that holds that price"
        )


@frozen(eq=False)
class TodaysState:
    """The `MarketState` of the valuation date."""

    market: Market
    asked_for_variance: set[dt.date] = field(factory=set, init=False, repr=False)

    def __getattr__(self, name: str) -> NoReturn:
        raise no_such_figure(name)

    @property
    def date(self) -> dt.date:
        return self.market.date

    @property
    def factor(self) -> float:
        model = self.market.rate_models.get(self.market.currency, CERTAIN_RATES)
        return float(model.initial_state()[0])

    def discount(self, day: dt.date) -> Real:
        day = to_date(day)
        check_not_paid(day, self.date)
        return self.market.discount_curve().discount(self.market.time(day))

    def forward(self, stock: str, day: dt.date) -> Real:
        day = to_date(day)
        check_on_record(stock, day, self.date)
        market = self.market
        if base := base_currency(stock, market):
            prepaid = market.fx_rate(base) * TodaysState(market.in_currency(base)).discount(day)
        else:
            prepaid = market.stock(stock).prepaid(market.time(day))
        return prepaid / self.discount(day)

    def variance(self, stock: str, day: dt.date) -> float:
        day = to_date(day)
        self.asked_for_variance.add(day)
        volatility = lognormal_volatility(stock, self.market)
        years = max(self.market.time(day), 0.0)
        if base_currency(stock, self.market):
            return pair_variance(stock, self.market, 0.0, years)
        return float(volatility**2 * years)

    def expected_payoff(self, stock: str, day: dt.date, strike: float, sign: int = 1) -> Real:
        check_sign(sign)
        day = to_date(day)
        model = model_of(stock, self.market)
        forward = self.forward(stock, day)
        if model.constant_volatility is not None:
            return black(forward, strike, self.variance(stock, day), sign)
        state = model.start(1)
        payoffs = model.expected_payoff(np.array([forward]), strike, sign, 0.0, self.market.time(day), state)
        return float(payoffs[0])
