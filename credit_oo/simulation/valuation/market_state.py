"""The market on the paths, as a leg's formula sees it: discount factors, forward prices and variances on one day."""

import copy
import datetime as dt
from typing import NoReturn

import numpy as np

from credit_oo.core import Floats, InputError, Real, to_date
from credit_oo.market import Market
from credit_oo.models import black, read_only_view
from credit_oo.pricing import (
    base_currency,
    check_not_paid,
    check_on_record,
    check_sign,
    lognormal_volatility,
    model_of,
    no_such_figure,
    pair_variance,
)
from credit_oo.simulation.factors.currencies import local
from credit_oo.simulation.factors.drivers import factor_and_motion
from credit_oo.simulation.factors.state import SimulatedState
from credit_oo.simulation.factors.stocks import Stocks


class PathState:
    """The prices of a netting set's stocks, currencies and bonds on every path, on one day.

    It can also be bumped, for the derivatives that initial margin and a hedge need. A formula sees only its `view`.
    """

    def __init__(self, stocks: Stocks, state: SimulatedState) -> None:
        self._stocks = stocks
        self._state = state
        self.market = stocks.market
        self.date = self.market.date_at(state.time)
        self._spots: dict[str, Floats] = {}
        self._discounts: dict[tuple[str, dt.date], Floats] = {}
        #: What bumps have changed: the states of models by their factor's name, and exchange rates by currency.
        self._model_states: dict[str, Floats] = {}
        self._fx_growths: dict[str, Real] = {}
        #: The earlier days that formulas have asked for. Bumped copies share it.
        self.past: dict[dt.date, PathState] = {}

    def view(self, currency: str) -> "PathView":
        """What the formula of a leg that pays in `currency` is handed."""
        return PathView(self, self.market.in_currency(currency))

    def bumped(self, driver: str, move: float) -> "PathState":
        """The state after one Brownian motion, of a currency's rates, a stock or a pair, has moved so far at once."""
        name, motion = factor_and_motion(driver)
        time = self._state.time
        bumped = copy.copy(self)
        if name in self.market.rate_models:
            factors, _ = self.market.rate_model(name).shocked(self.rate_factors(name), time, motion, move)
            bumped._model_states = self._model_states | {name: factors}
            bumped._discounts = {}
        elif name in self._stocks.lognormal:
            growth = np.exp(self._stocks.volatility(name, time) * move)
            bumped._spots = self._spots | {name: self.spot(name) * growth}
        elif name in self._stocks.names:
            factors, log_growth = self.market.stock(name).shocked(self.asset_state(name), time, motion, move)
            bumped._model_states = self._model_states | {name: factors}
            bumped._spots = self._spots | {name: self.spot(name) * np.exp(log_growth)}
        else:
            currency = self._currency_priced_by(name)
            exchange = self._stocks.drivers.exchanges[currency]
            if exchange.stepped is None:
                growth = np.exp(exchange.volatility * move)
            else:
                factors, log_growth = exchange.stepped.shocked(self.asset_state(name), time, motion, move)
                bumped._model_states = self._model_states | {name: factors}
                growth = np.exp(exchange.power * log_growth)
            bumped._fx_growths = self._fx_growths | {currency: growth * self._fx_growths.get(currency, 1.0)}
        return bumped

    def scaled(self, factor: float) -> "PathState":
        """The state with every stock's price times `factor`."""
        scaled = copy.copy(self)
        scaled._spots = {stock: self.spot(stock) * factor for stock in self._stocks.names}
        return scaled

    def place(self, stock: str, spots: Floats) -> None:
        """Give a stock these prices in place of its paths', as the nodes of a finite-difference grid need."""
        self._spots[stock] = spots

    def on(self, day: dt.date) -> "PathState":
        """The state of the same paths on an earlier day. No bump reaches it."""
        if day not in self.past:
            self.past[day] = PathState(self._stocks, SimulatedState(self._state.paths, (day - self.market.date).days))
        return self.past[day]

    def rate_factors(self, currency: str) -> Floats:
        """The state of a currency's rate model, by factor and path."""
        if currency in self._model_states:
            return self._model_states[currency]
        return local(self._state, self.market, currency).factors

    def asset_state(self, name: str) -> Floats:
        """The state of the model of a stock or a pair that is not lognormal, by factor and path."""
        if name in self._model_states:
            return self._model_states[name]
        if name in self._stocks.names:
            return self._stocks.model_state(name, self._state.day)
        return self._stocks.drivers.stepped_exchange_rate(self._currency_priced_by(name), self._state.day).state

    def spot(self, stock: str) -> Floats:
        """A stock's price, in its own currency."""
        if stock not in self._spots:
            self._check_simulated(stock)
            self._spots[stock] = self._stocks.spot(stock, self._state)
        return self._spots[stock]

    def fx(self, currency: str) -> Real:
        """The price of `currency` in the reporting one."""
        rate = local(self._state, self.market, currency).fx
        return rate * self._fx_growths[currency] if currency in self._fx_growths else rate

    def discount(self, currency: str, day: dt.date) -> Floats:
        """P(t, T): the price of 1 of a currency that is paid on `day`."""
        if (currency, day) not in self._discounts:
            now = local(self._state, self.market, currency)
            maturity = self.market.time(day)
            forward_price = now.paths.curve.discount(maturity) / now.today_discount
            ratio = now.paths.model.bond_ratio(now.time, maturity, self.rate_factors(currency))
            self._discounts[currency, day] = forward_price * ratio
        return self._discounts[currency, day]

    def stock_variance(self, stock: str, day: dt.date) -> float:
        """The variance of a lognormal stock's log price on a later `day`."""
        self._check_simulated(stock)
        return self._stocks.lognormal[stock].forward_variance(self._state.time, self.market.time(day))

    def _check_simulated(self, stock: str) -> None:
        if stock not in self._stocks.names:
            raise InputError(
                f"a formula asks for {stock}, which is not the stock of its leg: a ModelLeg may depend only on the "
                "one that its field stock names"
            )

    def _currency_priced_by(self, pair: str) -> str:
        for currency, exchange in self._stocks.drivers.exchanges.items():
            if exchange.pair == pair:
                return currency
        cause = f"{pair} is a cross, so the paths cannot follow its own model: give it a lognormal one"
        raise InputError(cause, column="reference")


class PathView:
    """The `MarketState` that a formula is handed on the paths, in its leg's currency.

    It hands out no array that the simulation keeps, and has no way to any later day.
    """

    __slots__ = ("_handed", "_market", "_now")

    def __init__(self, now: PathState, market: Market) -> None:
        self._now = now
        self._market = market
        self._handed: list[Floats] = []

    def __getattr__(self, name: str) -> NoReturn:
        raise no_such_figure(name)

    def has_shown_different_paths(self) -> bool:
        """Whether any price that the formula has asked for differs from path to path."""
        return any(np.ptp(prices) > 0 for prices in self._handed)

    @property
    def market(self) -> Market:
        return self._market

    @property
    def date(self) -> dt.date:
        return self._now.date

    @property
    def factor(self) -> Floats:
        first: Floats = self._now.rate_factors(self._market.currency)[0].copy()
        return first

    def discount(self, day: dt.date) -> Floats:
        day = to_date(day)
        check_not_paid(day, self.date)
        self._handed.append(self._now.discount(self._market.currency, day))
        return self._handed[-1].copy()

    def forward(self, stock: str, day: dt.date) -> Floats:
        market = self._market
        day = to_date(day)
        check_on_record(stock, day, market.date)
        # A forward for a day that has passed is the one that was seen on that day, which was the spot.
        seen = self._now if day >= self.date else self._now.on(day)
        if base := base_currency(stock, market):
            prepaid = seen.fx(base) / seen.fx(market.currency) * seen.discount(base, day)
        else:
            years = market.time(day) - market.time(seen.date)
            prepaid = seen.spot(stock) * np.exp(-market.stock(stock).dividend_yield * years)
        forwards: Floats = prepaid / seen.discount(market.currency, day)
        self._handed.append(prepaid)
        return forwards

    def variance(self, stock: str, day: dt.date) -> float:
        lognormal_volatility(stock, self._market)  # refuses any other model
        day = max(to_date(day), self.date)
        if base_currency(stock, self._market):
            home = self._now.market
            return pair_variance(stock, home, home.time(self.date), home.time(day))
        return self._now.stock_variance(stock, day)

    def expected_payoff(self, stock: str, day: dt.date, strike: float, sign: int = 1) -> Real:
        market = self._market
        check_sign(sign)
        day = to_date(day)
        model = model_of(stock, market)
        forward = self.forward(stock, day)
        if model.constant_volatility is not None or day <= self.date:
            return black(forward, strike, self.variance(stock, day) if day > self.date else 0.0, sign)
        state = read_only_view(self._now.asset_state(stock))
        return model.expected_payoff(forward, strike, sign, market.time(self.date), market.time(day), state)
