"""Market quotes: one class for each `instrument` of the rates and credit tables."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import (
    Node,
    Record,
    named,
    not_negative,
    positive,
    to_currency,
    to_not_negative,
    to_positive,
    to_price,
    to_rate,
    to_ratio,
    to_text,
)
from credit_oo.dates import DayCount, Index, Roll, Tenor, to_floating_index, to_frequency, to_index, to_lag, to_term


def _to_spread(value: float | str) -> float:
    # Names near default do trade at several times 10,000bp.
    return not_negative(to_ratio(value, doubt_from=10, unit="bp"))


def _to_zero_spread(value: float | str) -> float:
    return not_negative(to_rate(value))


@frozen(kw_only=True, field_transformer=named)
class Quote(Record, Node):
    """A market price that fixes one pillar of a curve."""

    instrument: ClassVar[str]
    tenor: Tenor | date = field(converter=to_term)
    quote: float = field(converter=to_rate)

    @property
    def owner(self) -> str:
        """The index or the name whose curve this quote is for."""
        raise NotImplementedError

    @property
    def subject(self) -> str:
        return f"{self.owner} {self.instrument} {self.tenor}"


@frozen(kw_only=True, field_transformer=named)
class RateQuote(Quote):
    """A quote for the `curve` of an index."""

    table: ClassVar[str] = "rates"
    curve: Index = field(converter=to_index)

    @property
    def owner(self) -> str:
        return self.curve.name


@frozen(kw_only=True, field_transformer=named)
class CreditQuote(Quote):
    """A quote for the survival curve of a `name`, in the reporting `currency` unless it gives another."""

    table: ClassVar[str] = "credit"
    #: The `curve_source` that takes this kind of quote.
    source: ClassVar[str]
    name: str = field(converter=to_text)
    currency: str | None = field(default=None, converter=optional(to_currency))

    @property
    def owner(self) -> str:
        return self.name


@frozen(kw_only=True, field_transformer=named, slots=False)
class BondTerms:
    """A fixed-coupon bond, quoted by its clean price per 100 for settlement so many business days on."""

    coupon: float = field(converter=to_rate)
    frequency: Tenor = field(default=Tenor(months=6), converter=to_frequency)
    day_count: DayCount = field(default=DayCount.THIRTY_360, converter=DayCount)
    settlement_days: int = field(default=0, converter=to_lag)
    #: The day of the month on which coupons are paid. If absent, month ends for a bond that matures on one.
    roll: Roll | None = field(default=None, converter=optional(Roll))


@frozen(kw_only=True, field_transformer=named)
class Deposit(RateQuote):
    """A simple rate from spot, in the index's day count."""

    instrument: ClassVar[str] = "deposit"
    curve: Index = field(converter=to_floating_index)


@frozen(kw_only=True, field_transformer=named)
class Swap(RateQuote):
    """The par rate of the index's standard swap from spot."""

    instrument: ClassVar[str] = "swap"
    curve: Index = field(converter=to_floating_index)


@frozen(kw_only=True)
class ParYield(RateQuote):
    """The coupon, semiannual ACT/ACT, of a bond issued at par on the valuation date."""

    instrument: ClassVar[str] = "par_yield"


@frozen(kw_only=True, field_transformer=named)
class CurveBond(BondTerms, RateQuote):
    """The price of a bond that cannot default."""

    instrument: ClassVar[str] = "bond"
    quote: float = field(converter=to_price)


@frozen(kw_only=True)
class Zero(RateQuote):
    """A continuously compounded zero rate."""

    instrument: ClassVar[str] = "zero"


@frozen(kw_only=True, field_transformer=named)
class Discount(RateQuote):
    """A discount factor."""

    instrument: ClassVar[str] = "discount"
    quote: float = field(converter=to_positive)


@frozen(kw_only=True, field_transformer=named)
class CdsPar(CreditQuote):
    """The coupon at which the standard contract has no upfront."""

    instrument: ClassVar[str] = "cds_par"
    source: ClassVar[str] = "cds"
    quote: float = field(converter=_to_spread)


@frozen(kw_only=True, field_transformer=named)
class CdsQuoted(CreditQuote):
    """The conventional spread, on a flat hazard rate, of the standard contract that pays `coupon`."""

    instrument: ClassVar[str] = "cds_quoted"
    source: ClassVar[str] = "cds"
    quote: float = field(converter=_to_spread)
    coupon: float = field(converter=to_rate)


@frozen(kw_only=True, field_transformer=named)
class CdsUpfront(CreditQuote):
    """The clean upfront, as a fraction of notional paid by the buyer, of the contract that pays `coupon`."""

    instrument: ClassVar[str] = "cds_upfront"
    source: ClassVar[str] = "cds"
    coupon: float = field(converter=to_rate)


@frozen(kw_only=True, field_transformer=named)
class IssuerBond(BondTerms, CreditQuote):
    """The price of one of the name's bonds, under the name's recovery model."""

    instrument: ClassVar[str] = "bond"
    source: ClassVar[str] = "bonds"
    quote: float = field(converter=to_price)


@frozen(kw_only=True, field_transformer=named)
class ZeroSpread(CreditQuote):
    """S, where the name's zero-coupon bond costs (1 + S)^-T times the risk-free one."""

    instrument: ClassVar[str] = "zero_spread"
    source: ClassVar[str] = "bonds"
    quote: float = field(converter=_to_zero_spread)


@frozen(kw_only=True, field_transformer=named)
class Hazard(CreditQuote):
    """The hazard rate from the previous pillar to this one."""

    instrument: ClassVar[str] = "hazard"
    source: ClassVar[str] = "hazard"
    quote: float = field(converter=to_not_negative)


def _to_normal_volatility(value: float | str) -> float:
    return positive(to_ratio(value, doubt_from=0.1, unit="bp"))


@frozen(kw_only=True, field_transformer=named)
class SwaptionVolatility(Quote):
    """The normal volatility of an at-the-money option on the index's standard swap of a `tenor`, from its `expiry`."""

    table: ClassVar[str] = "swaptions"
    index: Index = field(converter=to_floating_index)
    expiry: Tenor | date = field(converter=to_term)
    quote: float = field(converter=_to_normal_volatility)
    instrument: ClassVar[str] = "swaption"

    @property
    def owner(self) -> str:
        return self.index.name

    @property
    def subject(self) -> str:
        return f"{self.index} {self.expiry} into {self.tenor}"


def by_name(quotes: Iterable[Quote]) -> dict[str, list[CreditQuote]]:
    """The credit quotes of each name that has any."""
    found: dict[str, list[CreditQuote]] = {}
    for quote in quotes:
        if isinstance(quote, CreditQuote):
            found.setdefault(quote.name, []).append(quote)
    return found


RATE_QUOTES = (Deposit, Swap, ParYield, CurveBond, Zero, Discount)
CREDIT_QUOTES = (CdsPar, CdsQuoted, CdsUpfront, IssuerBond, ZeroSpread, Hazard)
