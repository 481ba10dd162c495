"""A netting set's trades, broken into groups of claims that net, and legs that need a model."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve

from credit_oo.core import InputError
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.portfolio import ModelLeg, RateOption, Trade
from credit_oo.pricing import (
    Claims,
    Formula,
    LegBatch,
    Owners,
    Pricer,
    base_currency,
    delivered,
    path_parts,
    raise_in_order,
    value_today,
)
from credit_oo.simulation.factors.currencies import check_simulated
from credit_oo.simulation.factors.drivers import RiskFactors, exchange_driver
from credit_oo.simulation.grids.gaussian_proxy import CurrencyBucket, GaussianProxy

#: Within the lattice, with room for a margin period and a last step of the grid.
_LONGEST_YEARS = 80


class Group(NamedTuple):
    """What claims must share to be netted."""

    currency: str
    #: The name that they depend on, the power of its survival that they hold, and whether its default pays them.
    name: str | None = None
    power: float = 0.0
    at_default: bool = False
    #: The option that delivers them, if any. They count only where it has been exercised.
    option: RateOption | None = None


class Option(NamedTuple):
    """A leg that needs a model, with the place of its trade, and the currencies whose paths it needs."""

    owner: int
    leg: ModelLeg
    currency: str
    #: The other half of a currency pair.
    base: str | None
    formula: Formula

    @property
    def stock(self) -> str | None:
        return None if self.base else self.leg.stock


class Holdings:
    """Each of `claims` comes with the place of its trade."""

    def __init__(self, trades: Sequence[Trade], pricer: Pricer, batch: LegBatch | None = None) -> None:
        self._pricer, self.market, self.trades = pricer, pricer.market, len(trades)
        self.claims: dict[Group, list[tuple[Owners, Claims]]] = {}
        self.options: list[Option] = []
        self._stocks: dict[str, tuple[str, set[float]]] = {}
        self._currencies = {self.market.currency}
        self._premiums: list[tuple[int, float]] = []
        self.horizon = 0
        self._trades = trades
        self._batch = batch or LegBatch(trades, pricer)
        errors = self._add_batch()
        for owner in self._batch.others:
            try:
                for part in path_parts(trades[owner], pricer):
                    self._need(part.currency)
                    self._add_claims(owner, part) if isinstance(part, Claims) else self._add_option(owner, part)
            except InputError as error:
                errors[owner] = trades[owner].blame(error)
        raise_in_order(errors)

    def _add_batch(self) -> dict[int, InputError]:
        """Add the claims of the trades in the batch, and give the errors of those at fault, by position."""
        values = self._batch.value(self._pricer)
        for currency, positions in self._batch.by_currency.items():
            try:
                self._need(currency)
            except InputError as error:
                values.blame(positions, error)
        for owners, claims in values.claims():
            try:
                self._add_claims(owners, claims)
            except InputError as error:  # some are beyond the simulation's reach
                values.blame(owners[claims.days.max(axis=0) > _LONGEST_YEARS * DAYS_A_YEAR].tolist(), error)
        return values.errors

    def on(self, market: Market) -> "Holdings":
        """The same claims in the same order, with their values on another market of the same date."""
        return Holdings(self._trades, Pricer.of(market), self._batch)

    def plus(self, other: "Holdings") -> "Holdings":
        """Both, for their cast and their sketch."""
        both = Holdings((), self._pricer)
        for each in (self, other):
            for group, owned in each.claims.items():
                both.claims[group] = [*both.claims.get(group, ()), *owned]
            for stock, (currency, expiries) in each._stocks.items():
                both._add_stock(stock, currency, expiries)
            both._currencies |= each._currencies
            both._premiums += each._premiums
            both._reach(each.horizon)
        return both

    def _add_stock(self, stock: str, currency: str, expiries: set[float]) -> None:
        quoted, known = self._stocks.setdefault(stock, (currency, set()))
        if quoted != currency:
            raise InputError(f"another trade has {stock} priced in {quoted}", column="currency")
        known |= expiries

    def _need(self, currency: str) -> None:
        if currency not in self._currencies:
            check_simulated(currency, self.market)
            self._currencies.add(currency)

    def _reach(self, day: int) -> None:
        if day > _LONGEST_YEARS * DAYS_A_YEAR:
            raise InputError(f"the simulation reaches {_LONGEST_YEARS} years at most", column="maturity")
        self.horizon = max(self.horizon, day)

    def _add_claims(self, owner: Owners, claims: Claims, option: RateOption | None = None) -> None:
        if len(claims.pv):
            name = claims.reference.name if claims.reference else None
            group = Group(claims.currency, name, claims.power, not claims.scheduled, option)
            self.claims.setdefault(group, []).append((owner, claims))
            self._reach(int(claims.days.max()))

    def _add_option(self, owner: int, part: Formula) -> None:
        leg, currency, market, pricer = part.leg, part.currency, self.market, self._pricer.in_currency(part.currency)
        option = Option(owner, leg, currency, base_currency(leg.stock, pricer.market) if leg.stock else None, part)
        if option.base:
            self._need(option.base)
            self._check_volatility(option.base + currency)
        elif leg.stock:
            self._add_stock(leg.stock, currency, {market.time(leg.expiry)})
        self.options.append(option)
        self._premiums.append(((leg.expiry - market.date).days, value_today(part, market) * market.fx_rate(currency)))
        self._reach(self._premiums[-1][0])
        if isinstance(leg, RateOption) and leg.physical:
            for claims in delivered(leg, pricer.market):
                self._add_claims(owner, claims if leg.bought else evolve(claims, pv=-claims.pv), leg)

    def _check_volatility(self, pair: str) -> None:
        """An option is priced today at its pair's quoted volatility, so the paths must have that one too."""
        quoted, _ = self.market.quoted_pair(pair) or (pair, 1)
        if not self.market.factor_correlations.meets_volatility(quoted):
            cause = (
                f"the paths cannot give {quoted} its volatility of {self.market.stock(quoted).volatility:.2%}, as the "
                f"other pairs allow {self.market.factor_correlations.volatility(quoted):.2%}: correct the models table"
            )
            raise InputError(cause, column="reference")

    @cached_property
    def proxy(self) -> GaussianProxy:
        market, buckets = self.market, []
        for currency in sorted(self._currencies):
            held = [each for group, owned in self.claims.items() if group.currency == currency for _, each in owned]
            exchange = exchange_driver(market, currency)
            volatility = abs(exchange[1]) if exchange else 0.0
            buckets.append(CurrencyBucket(market.rate_model(currency), held, market.fx_rate(currency), volatility))
        return GaussianProxy(buckets, self._premiums, self.horizon)

    def risk_factors(self, parties: Sequence[str], *, every_hazard: bool) -> RiskFactors:
        """A party's stochastic hazard rate has paths if it moves with anything here, or with `every_hazard`."""
        market = self.market
        references = sorted({group.name for group in self.claims if group.name}, key=self._rank)
        stocks = sorted(
            self._stocks,
            key=lambda s: (
                (market.stock(s).spot, market.stock(s).typical_volatility, market.stock(s).dividend_yield),
                sorted(self._stocks[s][1]),
                s,
            ),
        )
        foreign = sorted(self._currencies - {market.currency})
        pairs = [currency + market.currency for currency in foreign]
        names = [name for name in dict.fromkeys([*parties, *references]) if market.survival_curve(name).stochastic]
        links = market.factor_correlations.matrix([*names, *self._currencies, *pairs, *stocks])
        return RiskFactors(
            currencies=foreign,
            stocks={stock: self._stocks[stock] for stock in stocks},
            references=references,
            hazards=[
                name
                for name, row in zip(names, links, strict=False)
                if every_hazard or name in references or np.count_nonzero(row) > 1
            ],
        )

    def _rank(self, name: str) -> tuple[float, float, str]:
        """An order that neither renaming nor reordering changes, unless two names cannot be told apart."""
        held = (claims for group, owned in self.claims.items() if group.name == name for _, claims in owned)
        size = sum(float(np.abs(claims.pv).sum()) for claims in held)
        return float(self.market.survival_curve(name).cumulative_hazard(10.0)), round(size, 2), name
