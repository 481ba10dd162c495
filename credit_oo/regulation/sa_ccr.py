"""The standardised approach to counterparty credit risk. Basel Framework, CRE52."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import (
    Floats,
    InputError,
    Ints,
    Keyword,
    Real,
    mean_decay,
    named,
    to_currency,
    to_flag,
    to_number,
    to_positive,
    to_text,
)
from credit_oo.ratings import investment_grade, to_rating_or_none

ALPHA = 1.4
BUSINESS_DAYS_A_YEAR = 250
#: Ten business days: the floor on maturities, and on the margin period.
SHORTEST = 10 / BUSINESS_DAYS_A_YEAR
#: With more trades than this, the floor on an uncleared set's margin period is doubled (CRE52.51).
MANY_TRADES = 5000
_MULTIPLIER_FLOOR = 0.05
_CREDIT_FACTORS = {"AAA": 0.0038, "AA": 0.0038, "A": 0.0042, "BBB": 0.0054, "BB": 0.0106, "B": 0.016}
#: Between the rate buckets of under one year, one to five years, and over five.
_BUCKETS = np.array([[1.0, 0.7, 0.3], [0.7, 1.0, 0.7], [0.3, 0.7, 1.0]])


class AssetClass(Keyword):
    RATES = "rates"
    FX = "fx"
    CREDIT = "credit"
    EQUITY = "equity"


@frozen(kw_only=True, field_transformer=named)
class Option:
    """What the supervisory delta needs. A stock's follows its paths, and any other's stays at today's `underlying`."""

    call: bool = field(converter=to_flag)
    strike: float = field(converter=to_positive)
    expiry: float = field(converter=to_number)
    underlying: float | None = field(default=None, converter=optional(to_positive))
    #: The delta is on the forward, which grows from the price by so much a year until expiry (CRE52.40, FAQ 1).
    carry: float = field(default=0.0, converter=to_number)


@frozen(kw_only=True, field_transformer=named)
class Position:
    """A trade's exposure to one risk factor. Times are in years from today."""

    asset_class: AssetClass = field(converter=AssetClass)
    #: The currency, currency pair, reference entity or stock.
    factor: str = field(converter=to_text)
    #: Positive if it gains when the rate, spread or price rises, or if an option is bought. An equity's is in shares.
    notional: float = field(converter=to_number)
    #: What weighs its maturity among the others, if not its notional.
    principal: float | None = field(default=None, converter=optional(to_number))
    #: That of the notional, or of a share's price. If absent, the trade's. A rate position's is its `factor`.
    currency: str | None = field(default=None, converter=optional(to_currency))
    end: float = field(converter=to_number)
    #: Of the period that a rate or credit position refers to.
    start: float = field(default=0.0, converter=to_number)
    #: When the trade ends, if that is before `end`, as for a swaption that settles in cash.
    maturity: float | None = field(default=None, converter=optional(to_number))
    rating: str | None = field(default=None, converter=to_rating_or_none)
    index: bool = field(default=False, converter=to_flag)
    option: Option | None = None

    def __attrs_post_init__(self) -> None:
        if self.option and not self.option.underlying and self.asset_class is not AssetClass.EQUITY:
            raise InputError("an option that is not on a stock needs its underlying", column="option")

    @property
    def supervisory(self) -> tuple[float, float, float]:
        """The factor, the correlation with the systematic factor, and the option volatility."""
        if self.asset_class is AssetClass.CREDIT and self.index:
            return (0.0038 if self.rating and investment_grade(self.rating) else 0.0106), 0.8, 0.8
        if self.asset_class is AssetClass.CREDIT:
            # The text has no row for a name with no rating. It takes that of BB, the best that is not investment grade.
            return _CREDIT_FACTORS.get((self.rating or "BB").rstrip("+-"), 0.06), 0.5, 1.0
        if self.asset_class is AssetClass.EQUITY:
            return (0.2, 0.8, 0.75) if self.index else (0.32, 0.5, 1.2)
        return (0.005, 0.0, 0.5) if self.asset_class is AssetClass.RATES else (0.04, 0.0, 0.15)


def supervisory_duration(start: Real, end: Real) -> Real:
    return np.exp(-0.05 * start) * (end - start) * mean_decay(0.05 * (end - start))


def supervisory_delta(price: Real, strike: Real, variance: Real, sign: int) -> Real:
    """Of a bought call (`sign` 1) or put (-1)."""
    from scipy.special import ndtr

    return sign * ndtr(sign * (np.log(price / strike) + variance / 2) / np.sqrt(variance))


def replacement_cost(value: Real, collateral: Real, unmargined: Real = 0.0, independent: Real = 0.0) -> Real:
    """`collateral` includes the `independent` part. `unmargined` is the threshold plus the minimum transfer."""
    return np.maximum(value - collateral, np.maximum(unmargined - independent, 0.0))


def exposure_at_default(value: Real, collateral: Real, add_on: Real, cost: Real) -> Real:
    """`cost` is the replacement cost. Value short of the collateral scales the add-on down."""
    shortfall = np.minimum(value - collateral, 0.0) * (0.5 / (1 - _MULTIPLIER_FLOOR) / np.maximum(add_on, 1e-100))
    return ALPHA * (cost + add_on * _MULTIPLIER_FLOOR + add_on * (1 - _MULTIPLIER_FLOOR) * np.exp(shortfall))


def _across_buckets(totals: Floats) -> Real:
    return np.sqrt((totals * (_BUCKETS @ totals)).sum(axis=0))


def _no_prices(stock: str) -> Real:
    raise InputError(f"the add-on needs the price of {stock}")


def _one_currency(currency: str | None) -> Real:
    return 1.0


class AddOn:
    """The aggregate add-on of a netting set's positions, today or as they age."""

    def __init__(self, positions: Sequence[Position]) -> None:
        self._positions = positions
        rows = [(p.notional, p.start, p.end, p.maturity or p.end, p.supervisory[0]) for p in positions]
        self._notionals, self._starts, self._ends, self._maturities, self._factors = np.array(rows).reshape(-1, 5).T
        self._has_duration = np.array([p.asset_class in (AssetClass.RATES, AssetClass.CREDIT) for p in positions], bool)
        keys = [(p.asset_class, p.factor) for p in positions]
        self._sets = {key: (place, p) for place, (key, p) in enumerate(dict(zip(keys, positions, strict=True)).items())}
        self._places = np.array([self._sets[key][0] for key in keys], int)
        # A rate's hedging set has one currency, so it is converted whole.
        currencies = [None if p.asset_class is AssetClass.RATES else p.currency for p in positions]
        self._currencies = {each: np.array([c == each for c in currencies]) for each in dict.fromkeys(currencies)}
        self._priced = [n for n, p in enumerate(positions) if p.option or p.asset_class is AssetClass.EQUITY]

    def at(
        self,
        time: float = 0.0,
        *,
        margin_period: float | None = None,
        prices: Callable[[str], Real] = _no_prices,
        fx: Callable[[str], Real] = _one_currency,
    ) -> tuple[Real, Floats]:
        """The add-on, and each position's mean size in its own currency. `prices` and `fx` may give arrays over paths.

        `margin_period` is in years of 250 days, for a margined netting set.
        """
        sizes, buckets = self._sizes(time, margin_period)
        plain = sizes.copy()
        plain[self._priced] = 0.0
        totals: list[Real] = [0.0] * (3 * len(self._sets))
        for currency, held in self._currencies.items():
            sums = np.bincount(3 * self._places + buckets, plain * held, len(totals))
            for place in np.flatnonzero(sums).tolist():
                totals[place] = totals[place] + float(sums[place]) * (fx(currency) if currency else 1.0)
        for n in self._priced:
            if sizes[n]:
                size = sizes[n] * self._scale(self._positions[n], time, prices)
                position, place = self._positions[n], 3 * self._places[n] + buckets[n]
                converted = position.currency and position.asset_class is not AssetClass.RATES
                totals[place] = totals[place] + size * (fx(str(position.currency)) if converted else 1.0)
                sizes[n] = np.mean(size)
        return self._aggregate(totals, fx), np.abs(sizes)

    def by_time(self, times: Floats, margin_period: float | None) -> tuple[Floats, Floats] | None:
        """`at` for many times at once, in its own currency, if all are plain positions in one currency's rates."""
        if len(self._sets) != 1 or self._priced or self._positions[0].asset_class is not AssetClass.RATES:
            return None
        sizes, buckets = self._sizes(times[:, None], margin_period)
        totals = np.array([(sizes * (buckets == bucket)).sum(axis=1) for bucket in range(3)])
        return _across_buckets(totals), np.abs(sizes)

    def _sizes(self, time: Real, margin_period: float | None) -> tuple[Floats, Ints]:
        """Each position's own add-on before any price or delta, with its sign, and its bucket of maturity."""
        ends, left = self._ends - time, self._maturities - time
        starts = np.minimum(np.maximum(self._starts - time, 0.0), np.maximum(ends, 0.0))
        durations = np.where(self._has_duration, np.maximum(supervisory_duration(starts, ends), SHORTEST), 1.0)
        maturity = np.sqrt(np.clip(left, SHORTEST, 1.0)) if margin_period is None else 1.5 * np.sqrt(margin_period)
        return self._factors * self._notionals * durations * maturity * (left > 1e-9), (ends >= 1).astype(int) + (
            ends > 5
        )

    def maturity(self, time: Real, fx: Real = 1.0) -> Real:
        """The remaining maturity weighted by today's notionals, each times its `fx`, and at least a year (CRE32)."""
        left = self._maturities - np.asarray(time)[..., None]
        weights = (
            np.abs([p.principal or p.notional for p in self._positions])
            * fx
            * [p.option.strike if self._in_shares(p) and p.option else 1.0 for p in self._positions]
        )
        live = (left > 0) @ weights
        return np.maximum(np.maximum(left, 0.0) @ weights / np.where(live > 0, live, 1.0), 1.0)

    @staticmethod
    def _in_shares(position: Position) -> bool:
        return position.asset_class is AssetClass.EQUITY

    def _scale(self, position: Position, time: float, prices: Callable[[str], Real]) -> Real:
        option, in_shares = position.option, self._in_shares(position)
        price: Real = prices(position.factor) if in_shares else option and option.underlying
        delta = 1.0
        if option:
            years = max(option.expiry - time * in_shares, 1e-12)
            forward, variance = price * np.exp(option.carry * years), position.supervisory[2] ** 2 * years
            delta = supervisory_delta(forward, option.strike, variance, 1 if option.call else -1)
        return delta * (price if in_shares else 1.0)

    def _aggregate(self, totals: list[Real], fx: Callable[[str], Real]) -> Real:
        add_on = 0.0
        systematic = {AssetClass.CREDIT: 0.0, AssetClass.EQUITY: 0.0}
        own = dict(systematic)
        for (kind, factor), (place, position) in self._sets.items():
            buckets = totals[3 * place : 3 * place + 3]
            if kind is AssetClass.RATES:
                add_on = add_on + _across_buckets(np.array(buckets)) * fx(factor)
            elif kind is AssetClass.FX:
                add_on = add_on + abs(sum(buckets))
            else:
                correlation, total = position.supervisory[1], sum(buckets)
                systematic[kind] = systematic[kind] + correlation * total
                own[kind] = own[kind] + (1 - correlation**2) * total**2
        return add_on + sum(np.sqrt(systematic[kind] ** 2 + own[kind]) for kind in own)
