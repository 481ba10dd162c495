"""The market on one date."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from math import prod
from typing import Any

import numpy as np
from attrs import field, frozen

from credit_oo.core import (
    Dates,
    Fault,
    FrozenMap,
    InputError,
    Node,
    Real,
    hint,
    named,
    not_negative,
    replaced,
    to_currency,
    to_date,
    to_rate,
    to_ratio,
    to_time,
)
from credit_oo.curves import DefaultTiming, DiscountCurve, SurvivalCurve
from credit_oo.dates import DAYS_A_YEAR, Index, Role, has_form_of_pair, is_currency, spot_date, to_day, to_index
from credit_oo.market.correlations import Pair, check_possible, to_correlations
from credit_oo.market.crosses import FactorCorrelations, as_quoted, factor_correlations
from credit_oo.market.fundamentals import Fundamentals
from credit_oo.market.pairs import Link, PairTree, inverse_of, pair_tree
from credit_oo.models import AssetModel, RateModel, rate_for_today
from credit_oo.ratings import DEFAULT, TransitionMatrix, best_first, to_rating

#: How far a cross rate may be from the two that it crosses, for rounding.
_TRIANGLE = 5e-4
#: Where their spot dates differ, so do the rates, by at most this gap between two currencies' interest rates.
_WIDEST_CARRY = 0.5


def _of_type(items: Mapping[Any, Any], kind: type) -> FrozenMap[Any, Any]:
    for key, item in items.items():
        if not isinstance(item, kind):
            raise InputError(f"{key} must be a {kind.__name__}, not {item!r}")
    return FrozenMap(items)


def _to_curves(curves: Mapping[Any, DiscountCurve]) -> Mapping[Index, DiscountCurve]:
    return _of_type({to_index(index): curve for index, curve in curves.items()}, DiscountCurve)


def _to_credit(curves: Mapping[str, SurvivalCurve]) -> Mapping[str, SurvivalCurve]:
    return _of_type(curves, SurvivalCurve)


def _to_fixings(fixings: Mapping[Any, Mapping[Any, Any]]) -> Mapping[Index, Mapping[dt.date, float]]:
    return FrozenMap(
        (to_index(index), FrozenMap((to_date(day), to_rate(rate)) for day, rate in history.items()))
        for index, history in fixings.items()
    )


def _to_rate_models(models: Mapping[str, RateModel]) -> Mapping[str, RateModel]:
    return _of_type({to_currency(currency): model for currency, model in models.items()}, RateModel)


def _to_stocks(stocks: Mapping[str, AssetModel]) -> Mapping[str, AssetModel]:
    return _of_type(stocks, AssetModel)


def to_spread_rating(value: str) -> str:
    if (rating := to_rating(value)) == DEFAULT:
        raise InputError("default has no spread: its loss comes from the recovery rate")
    return rating


def to_rating_spread(value: float | str) -> float:
    return not_negative(to_ratio(value, doubt_from=1, unit="bp"))


def _to_rating_spreads(spreads: Mapping[str, Any]) -> Mapping[str, float]:
    found = {to_spread_rating(rating): to_rating_spread(spread) for rating, spread in spreads.items()}
    if len(found) < len(spreads):
        raise InputError("two of the ratings are spellings of one")
    return FrozenMap((rating, found[rating]) for rating in best_first(found))


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class Market(Node):
    """Curves, fixings and models on one date. Nothing in it changes: `with_curve` and the like give a new one.

    `currency` is the reporting currency, and that of any trade that names none.
    """

    date: dt.date = field(converter=to_date)
    currency: str = field(converter=to_currency)
    #: By index.
    curves: Mapping[Index, DiscountCurve] = field(factory=dict, converter=_to_curves)
    #: By the name that can default.
    credit: Mapping[str, SurvivalCurve] = field(factory=dict, converter=_to_credit)
    #: By index, then by date.
    fixings: Mapping[Index, Mapping[dt.date, float]] = field(factory=dict, converter=_to_fixings, repr=False)
    #: By currency.
    rate_models: Mapping[str, RateModel] = field(factory=dict, converter=_to_rate_models)
    #: Stocks, and currency pairs such as `EURUSD`, which is dollars for a euro.
    stocks: Mapping[str, AssetModel] = field(factory=dict, converter=_to_stocks)
    #: By a pair of names from `rate_models`, `stocks` and the stochastic curves of `credit`.
    correlations: Mapping[Pair, float] = field(factory=dict, converter=to_correlations)
    #: Of the Gaussian copula that links default times on the paths, by a pair of names.
    default_correlations: Mapping[Pair, float] = field(factory=dict, converter=to_correlations)
    #: The typical spread of each rating, best first, from which a migration's shock is taken.
    rating_spreads: Mapping[str, float] = field(factory=dict, converter=_to_rating_spreads)
    transitions: TransitionMatrix | None = field(default=None, repr=False)
    fundamentals: Fundamentals = field(factory=Fundamentals, repr=False)
    #: The engine for bonds and CDS. It is here because survival curves hold only for the engine that fitted them.
    default_timing: DefaultTiming = field(default=DefaultTiming.EXACT, converter=DefaultTiming)
    #: The subclass of `Pricer` that events, the simulation and whole runs use, if not `Pricer` itself.
    pricer: type | None = None
    #: The reporting currency, in a view from another: see `in_currency`. It keeps the exchange rates the same in both.
    viewed_from: str | None = field(default=None, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if both := sorted(set(self.rate_models) & set(self.stocks)):
            raise InputError(f"{both[0]} names both a currency and a stock", column="stocks")
        self._check_spot_days()
        self._check_cross_rates()
        self._check_correlations()

    def _check_spot_days(self) -> None:
        own = {self.currency, *self.rate_models, *(index.currency for index in self.curves)}
        for name, model in self.stocks.items():
            if model.spot_days is None:
                continue
            if not has_form_of_pair(name) or not any(half in own or is_currency(half) for half in (name[:3], name[3:])):
                cause = f"spot_days is for a currency pair such as EURUSD, and {name} is a stock: delete the row"
                raise InputError([Fault(cause, "models", subject=f"{name} spot_days", column="parameter")])

    def _check_cross_rates(self) -> None:
        """A cross of two pairs with the reporting currency must have their ratio as its spot.

        This needs no curve, as a book has none yet. Any other gap in a cross's spot is among the `warnings`.
        """
        tree = self._pair_tree
        for cross in tree.crosses:
            links = tree.links(cross) or ()
            if [len(tree.routes[currency]) for currency in (cross[:3], cross[3:])] != [1, 1]:
                continue
            quoted = self.stocks[cross].spot
            implied = prod(self.stocks[pair].spot ** power for pair, power in links)
            days_apart = sum(abs((self.spot_date(pair) - self.spot_date(cross)).days) for pair, _ in links)
            if abs(quoted / implied - 1) > _TRIANGLE + _WIDEST_CARRY * days_apart / DAYS_A_YEAR:
                cause = f"its spot is {quoted:g}, and the pairs with {self._reporting_currency} give {implied:g}"
                raise InputError([Fault(cause, "models", subject=cross, column="value")])

    def _check_correlations(self) -> None:
        """Those of exchange rates must hold either with what the crosses imply, or with 0 for each that is left out."""
        if not any(has_form_of_pair(name) for pair in self.correlations for name in pair):
            return
        correlations = as_quoted(self.correlations, self.stocks)
        try:
            check_possible(correlations)
        except InputError as error:
            if not self._pair_tree.crosses or self.factor_correlations.warnings:
                raise error.at("correlations", column="value") from None

    def time(self, dates: Dates | dt.date) -> Real:
        """Model time: ACT/365F years from the market's date."""
        if isinstance(dates, dt.date):
            return (dates - self.date).days / DAYS_A_YEAR
        return (dates - to_day(self.date)).view(np.int64) / DAYS_A_YEAR

    def date_at(self, time: float) -> dt.date:
        return self.date + dt.timedelta(round(to_time(time) * DAYS_A_YEAR))

    def curve(self, index: Index | str) -> DiscountCurve:
        """The curve that projects `index`."""
        if isinstance(index, str):
            index = to_index(index, {each.name: each for each in self.curves})
        if index not in self.curves:
            raise InputError(f"there is no {index} curve: add its quotes to the rates table", column="index")
        return self.curves[index]

    def discount_curve(self, *, cds: bool = False) -> DiscountCurve:
        return self.curves[self.discount_index(cds=cds)]

    def discount_index(self, *, cds: bool = False) -> Index:
        """The overnight curve, or else the only one. The ISDA curve is for CDS, unless it is alone."""
        return self._discount_index_of(self.currency, cds=cds)

    def _discount_index_of(self, currency: str, *, cds: bool = False) -> Index:
        indices = [index for index in self.curves if index.currency == currency]
        isda = [index for index in indices if index.role is Role.ISDA]
        overnight = [index for index in indices if index.role is Role.OVERNIGHT]
        others = [index for index in indices if index.role is not Role.ISDA]
        choices = (cds and isda) or overnight or others or isda
        if not choices:
            raise InputError(f"there is no {currency} curve: add its quotes to the rates table")
        if len(choices) > 1:
            names = " and ".join(index.name for index in choices)
            mend = "keep one of them" if choices is isda else "add the overnight curve, or keep one of them"
            raise InputError(f"{names} could each discount {currency}: {mend}")
        return choices[0]

    def survival_curve(self, name: str) -> SurvivalCurve:
        if name not in self.credit:
            raise InputError(f"{name} has no survival curve: add its quotes to the credit table")
        return self.credit[name]

    def stock(self, name: str) -> AssetModel:
        if name not in self.stocks:
            cause = f"{name} has no black_scholes rows in the models table{hint(name, self.stocks)}"
            raise InputError(cause, column="reference")
        return self.stocks[name]

    def rate_model(self, currency: str | None = None) -> RateModel:
        if (currency := currency or self.currency) not in self.rate_models:
            cause = f"{currency} needs hull_white rows, with mean_reversion and volatility (which may be 0)"
            raise InputError([Fault(cause, "models")])
        return self.rate_models[currency]

    def currencies_of(self, name: str) -> tuple[str, str] | None:
        """The two of a currency pair. `None` for a stock."""
        halves, known = (name[:3], name[3:]), {index.currency for index in self.curves}
        return halves if halves[0] != halves[1] and known.issuperset(halves) else None

    def pair(self, currency: str) -> tuple[str, int] | None:
        """The pair of `currency` and the market's, if any, with 1 if it is the price of `currency` and else -1."""
        return self.quoted_pair(currency + self.currency)

    def quoted_pair(self, pair: str) -> Link | None:
        """Whichever of a pair and its inverse the market quotes, if either, with the power that gives `pair`."""
        inverse = inverse_of(pair)
        quoted = [Link(name, power) for name, power in {pair: 1, inverse: -1}.items() if name in self.stocks]
        if len(quoted) > 1:
            raise InputError([Fault(f"{pair} and {inverse} are one exchange rate: keep one of them", "models")])
        if quoted and self.stocks[quoted[0].pair].dividend_yield:
            cause = "a currency pair has no dividend_yield: its carry comes from the two curves"
            raise InputError([Fault(cause, "models", subject=quoted[0].pair)])
        return quoted[0] if quoted else None

    def spot_date(self, pair: str, dealt: dt.date | None = None) -> dt.date:
        """The day on which a spot trade in a pair is delivered, if it is `dealt` on some day, or else today."""
        quoted = self.stocks.get(pair) or self.stocks.get(inverse_of(pair))
        return spot_date(pair, dealt or self.date, quoted.spot_days if quoted else None)

    def fx_rate(self, currency: str) -> float:
        """The price of `currency` in the market's, for delivery today.

        It comes from their pair, or else through other currencies. A quoted spot is for delivery on its spot date,
        and the two discount curves bring it back to today.
        """
        if currency == self.currency:
            return 1.0
        links = self.fx_links(currency)
        if links is None:
            cause = f"there is no exchange rate: give {currency}{self.currency} black_scholes rows in the models table"
            raise InputError(cause, column="currency")
        return float(prod(self._rate_today(pair) ** power for pair, power in links))

    def fx_links(self, currency: str) -> tuple[Link, ...] | None:
        """The primary pairs whose product is the price of `currency` in the market's. `None` if there are none."""
        direct = self.quoted_pair(currency + self.currency)
        if direct and self._reporting_currency in (currency, self.currency):
            return (direct,)
        links = self._pair_tree.links(currency + self.currency)
        if links is None and self.viewed_from:  # neither currency need be linked to the reporting one
            links = pair_tree(self.currency, self.stocks).links(currency + self.currency)
        for link in links or ():
            self.quoted_pair(link.pair)  # refuses a doubtful one
        return links

    @property
    def factor_correlations(self) -> FactorCorrelations:
        """The correlations that the models use: `correlations`, and all that the cross pairs imply."""
        return factor_correlations(self._reporting_currency, self.stocks, self.correlations)

    @property
    def warnings(self) -> tuple[Fault, ...]:
        """The spots, volatilities and correlations of exchange rates that contradict the rest, and so are not used."""
        return (*self._unmet_spots(), *self.factor_correlations.warnings)

    def _unmet_spots(self) -> Iterator[Fault]:
        """With its curves, the market can check a cross whose spot date is not that of its primary pairs."""
        tree = self._pair_tree
        for cross in tree.crosses:
            links = tree.links(cross) or ()
            ratio = prod(self._rate_today(pair) ** power for pair, power in links) / self._rate_today(cross)
            if abs(ratio - 1) > _TRIANGLE:
                quoted, pairs = self.stocks[cross].spot, " and ".join(link.pair for link in links)
                cause = (
                    f"{quoted:g} is not used, as {pairs} give {quoted * ratio:g} for its spot date: correct one of them"
                )
                yield Fault(cause, "models", subject=f"{cross} spot", column="value")

    @property
    def _reporting_currency(self) -> str:
        return self.viewed_from or self.currency

    @property
    def _pair_tree(self) -> PairTree:
        return pair_tree(self._reporting_currency, self.stocks)

    def _rate_today(self, pair: str) -> float:
        return float(rate_for_today(self.stocks[pair].spot, *self._discounts(pair, self.spot_date(pair))))

    def _discounts(self, pair: str, day: dt.date) -> tuple[float, float]:
        """The discount factors to `day` of a pair's two currencies.

        A currency with no discount curve takes the reporting one's, so that it adds no carry of its own.
        """
        stand_in = self._curve_of(self._reporting_currency)
        base, quote = (self._curve_of(currency) or stand_in for currency in (pair[:3], pair[3:]))
        if base is None or quote is None:
            return 1.0, 1.0
        time = self.time(day)
        return float(base.discount(time)), float(quote.discount(time))

    def _curve_of(self, currency: str) -> DiscountCurve | None:
        try:
            return self.curves[self._discount_index_of(currency)]
        except InputError:
            return None

    def with_curve(self, index: Index | str, curve: DiscountCurve) -> "Market":
        return replaced(self, curves=_to_curves({**self.curves, to_index(index): curve}))

    def with_credit(self, curves: Mapping[str, SurvivalCurve]) -> "Market":
        """This market, with these survival curves added or replaced."""
        return replaced(self, credit=FrozenMap(self.credit) | _to_credit(curves))

    def without_credit(self, names: Collection[str] | None = None) -> "Market":
        """This market, less the survival curves of `names`, or of all."""
        if names is None:
            return replaced(self, credit=FrozenMap())
        market = replaced(self, credit=FrozenMap(each for each in self.credit.items() if each[0] not in names))
        for key in ("correlations", "default_correlations"):
            pairs = getattr(self, key)
            if len(
                kept := FrozenMap(each for each in pairs.items() if not {*each[0]} & {*names} - {*self.stocks})
            ) < len(pairs):
                market = replaced(market, **{key: kept})
        return market

    def in_currency(self, currency: str) -> "Market":
        """This market, as seen by trades that pay in `currency`."""
        if currency == self.currency:
            return self
        currency, reporting = to_currency(currency), self._reporting_currency
        return replaced(self, currency=currency, viewed_from=None if currency == reporting else reporting)

    def on_curve(self, index: Index) -> "Market":
        """This market with one rate curve only, which therefore discounts."""
        return replaced(self.in_currency(index.currency), curves=FrozenMap({index: self.curve(index)}))

    def forward(self, day: dt.date) -> "Market":
        """The market that today's curves imply for a later `day`, given that no name defaults before it.

        A pair's spot becomes today's forward for the later day's spot date.
        """
        time = self.time(day)
        curves = FrozenMap((index, curve.after(time)) for index, curve in self.curves.items())
        credit = FrozenMap((name, curve.after(time)) for name, curve in self.credit.items())
        pairs = {name: self._pair_on(day, name) for name in self.stocks if self.currencies_of(name)}
        stocks = FrozenMap(self.stocks) | pairs if pairs else self.stocks
        return replaced(self, date=day, curves=curves, credit=credit, stocks=stocks)

    def _pair_on(self, day: dt.date, pair: str) -> AssetModel:
        """A pair's model, with the spot that today's curves imply for a later `day`."""
        quoted = self.stocks[pair]
        base_discount, quote_discount = self._discounts(pair, self.spot_date(pair, day))
        return replaced(quoted, spot=self._rate_today(pair) * base_discount / quote_discount)
