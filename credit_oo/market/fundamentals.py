"""What is known of names apart from their bonds and CDS."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import (
    FrozenMap,
    InputError,
    Record,
    named,
    positive,
    to_date,
    to_map,
    to_not_negative,
    to_positive,
    to_rate,
    to_ratio,
    to_text,
    to_years,
)
from credit_oo.models import DefaultFrequency, ForwardIntensities, SpreadRatio, default_point


def _to_volatility(value: float | str) -> float:
    return positive(to_ratio(value, doubt_from=10))


@frozen(field_transformer=named)
class EquityValue:
    """A firm's equity on a past `date`, and its default point then, if that was not today's."""

    date: date = field(converter=to_date)
    equity: float = field(converter=to_positive)
    debt: float | None = field(default=None, converter=optional(to_positive))


def _to_history(values: Iterable[EquityValue]) -> tuple[EquityValue, ...]:
    return tuple(sorted(values, key=lambda each: each.date))


@frozen(field_transformer=named)
class Firm(Record):
    """A name's equity and debt. The assets come from `equity_volatility`, or else from the `history`."""

    table: ClassVar[str] = "firms"
    name: str = field(converter=to_text)
    #: The market value. If absent, the last in the history.
    equity: float | None = field(default=None, converter=optional(to_positive), kw_only=True)
    equity_volatility: float | None = field(default=None, converter=optional(_to_volatility), kw_only=True)
    #: The default point. If absent, `short_debt` and half of `long_debt`.
    debt: float | None = field(default=None, converter=optional(to_positive), kw_only=True)
    short_debt: float = field(default=0.0, converter=to_not_negative, kw_only=True)
    long_debt: float = field(default=0.0, converter=to_not_negative, kw_only=True)
    horizon: float = field(default=1.0, converter=to_years, kw_only=True)
    #: The assets' expected return. If absent, probabilities are risk-neutral.
    drift: float | None = field(default=None, converter=optional(to_rate), kw_only=True)
    history: tuple[EquityValue, ...] = field(default=(), converter=_to_history, kw_only=True, repr=False)

    def __attrs_post_init__(self) -> None:
        if (self.debt is None) != bool(self.short_debt or self.long_debt):
            raise InputError("a firm needs debt, or short_debt and long_debt, and not both", column="debt")
        if not self.history and not (self.equity and self.equity_volatility):
            column = "equity_volatility" if self.equity else "equity"
            raise InputError("it is blank, and a firm with no equity_values needs it", column=column)
        if self.horizon > 100:
            raise InputError(f"it is in years, and {self.horizon:g} is too many", column="horizon")

    @property
    def subject(self) -> str:
        return self.name

    @property
    def default_point(self) -> float:
        return self.debt or float(default_point(self.short_debt, self.long_debt))


def _by_name(firms: Iterable[Firm] | Mapping[str, Firm]) -> Mapping[str, Firm]:
    return FrozenMap((firm.name, firm) for firm in (firms.values() if isinstance(firms, Mapping) else firms))


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class Fundamentals:
    """Equity and accounts, by name."""

    firms: Mapping[str, Firm] = field(factory=dict, converter=_by_name)
    #: From KMV's distance to default.
    default_frequency: DefaultFrequency | None = None
    accounts: Mapping[str, ForwardIntensities] = field(factory=dict, converter=to_map)
    spread_ratios: Mapping[str, SpreadRatio] = field(factory=dict, converter=to_map)
