"""The market on one date."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from attrs import field, frozen

from credit_oo.core.arrays import Dates, Real
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Fault, InputError, hint
from credit_oo.core.fields import named, not_negative, replaced, to_currency, to_date, to_rate, to_ratio
from credit_oo.core.visitor import Node
from credit_oo.curves import DefaultTiming, DiscountCurve, SurvivalCurve
from credit_oo.dates.indices import Index, Role, to_index
from credit_oo.dates.tenors import DAYS_A_YEAR, to_day
from credit_oo.market.correlations import Pair, to_correlations
from credit_oo.market.fundamentals import Fundamentals
from credit_oo.models import BlackScholes, HullWhite
from credit_oo.ratings import TransitionMatrix
from credit_oo.ratings.scale import DEFAULT, best_first, to_rating

#: How far a cross rate may be from the two that it crosses, for rounding.
_TRIANGLE = 5e-4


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


def _to_rate_models(models: Mapping[str, HullWhite]) -> Mapping[str, HullWhite]:
    return _of_type({to_currency(currency): model for currency, model in models.items()}, HullWhite)


def _to_stocks(stocks: Mapping[str, BlackScholes]) -> Mapping[str, BlackScholes]:
    return _of_type(stocks, BlackScholes)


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
    rate_models: Mapping[str, HullWhite] = field(factory=dict, converter=_to_rate_models)
    #: Stocks, and currency pairs such as `EURUSD`, which is dollars for a euro.
    stocks: Mapping[str, BlackScholes] = field(factory=dict, converter=_to_stocks)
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

    def __attrs_post_init__(self) -> None:
        if both := sorted(set(self.rate_models) & set(self.stocks)):
            raise InputError(f"{both[0]} names both a currency and a stock", column="stocks")
        for name, cross in self.stocks.items():
            if self.currency not in (halves := (name[:3], name[3:])) and all(
                len(e) == 3 and self.pair(e) for e in halves
            ):
                implied = self.fx_rate(halves[0]) / self.fx_rate(halves[1])
                if abs(cross.spot / implied - 1) > _TRIANGLE:
                    cause = f"its spot is {cross.spot:g}, and the pairs with {self.currency} give {implied:g}"
                    raise InputError([Fault(cause, "models", subject=name, column="value")])

    def time(self, dates: Dates | dt.date) -> Real:
        """Model time: ACT/365F years from the market's date."""
        if isinstance(dates, dt.date):
            return (dates - self.date).days / DAYS_A_YEAR
        return (dates - to_day(self.date)).view(np.int64) / DAYS_A_YEAR

    def date_at(self, time: float) -> dt.date:
        return self.date + dt.timedelta(round(time * DAYS_A_YEAR))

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
        indices = [index for index in self.curves if index.currency == self.currency]
        isda = [index for index in indices if index.role is Role.ISDA]
        overnight = [index for index in indices if index.role is Role.OVERNIGHT]
        others = [index for index in indices if index.role is not Role.ISDA]
        choices = (cds and isda) or overnight or others or isda
        if not choices:
            raise InputError(f"there is no {self.currency} curve: add its quotes to the rates table")
        if len(choices) > 1:
            names = " and ".join(index.name for index in choices)
            mend = "keep one of them" if choices is isda else "add the overnight curve, or keep one of them"
            raise InputError(f"{names} could each discount {self.currency}: {mend}")
        return choices[0]

    def survival_curve(self, name: str) -> SurvivalCurve:
        if name not in self.credit:
            raise InputError(f"{name} has no survival curve: add its quotes to the credit table")
        return self.credit[name]

    def stock(self, name: str) -> BlackScholes:
        if name not in self.stocks:
            cause = f"{name} has no black_scholes rows in the models table{hint(name, self.stocks)}"
            raise InputError(cause, column="reference")
        return self.stocks[name]

    def rate_model(self, currency: str | None = None) -> HullWhite:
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
        names = {currency + self.currency: 1, self.currency + currency: -1}
        found = [(name, sign) for name, sign in names.items() if name in self.stocks]
        if len(found) > 1:
            raise InputError([Fault(f"{' and '.join(names)} are one exchange rate: keep one of them", "models")])
        if found and self.stocks[found[0][0]].dividend_yield:
            cause = "a currency pair has no dividend_yield: its carry comes from the two curves"
            raise InputError([Fault(cause, "models", subject=found[0][0])])
        return found[0] if found else None

    def fx_rate(self, currency: str) -> float:
        """The price of `currency` in the market's, from their pair or else through a third currency."""
        if currency == self.currency:
            return 1.0
        if pair := self.pair(currency):
            return float(self.stocks[pair[0]].spot ** pair[1])
        for third in sorted({index.currency for index in self.curves} - {currency, self.currency}):
            if self.pair(third) and (abroad := self.in_currency(third)).pair(currency):
                return self.fx_rate(third) * abroad.fx_rate(currency)
        cause = f"there is no exchange rate: give {currency}{self.currency} black_scholes rows in the models table"
        raise InputError(cause, column="currency")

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
        return self if currency == self.currency else replaced(self, currency=to_currency(currency))

    def on_curve(self, index: Index) -> "Market":
        """This market with one rate curve only, which therefore discounts."""
        return replaced(self, currency=index.currency, curves=FrozenMap({index: self.curve(index)}))

    def forward(self, day: dt.date) -> "Market":
        """The market that today's curves imply for a later `day`, given that no name defaults before it."""
        time = self.time(day)
        curves = FrozenMap((index, curve.after(time)) for index, curve in self.curves.items())
        credit = FrozenMap((name, curve.after(time)) for name, curve in self.credit.items())
        return replaced(self, date=day, curves=curves, credit=credit)
