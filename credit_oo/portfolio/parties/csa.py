"""The terms on which a netting set is margined."""

import math

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import InputError, Keyword, Real, named, to_count, to_flag, to_not_negative, to_quantile, to_rate


class MporFlows(Keyword):
    """What happens to trade flows that fall due within the margin period."""

    PAID = "paid"
    WITHHELD = "withheld"


def _to_threshold(value: float | str) -> float:
    unlimited = str(value).strip().lower() in ("inf", "infinite", "infinity", "unlimited")
    return math.inf if unlimited else to_not_negative(value)


def _to_days(value: int | str) -> int:
    if (days := to_count(value)) > 365:
        raise InputError(f"must be 365 calendar days at most, not {days}")
    return days


def _to_confidence(value: float | str) -> float:
    if (quantile := to_quantile(value)) < 0.5:
        raise InputError(f"it is a confidence, such as 99%, so it cannot be {quantile:g}")
    return quantile


@frozen(kw_only=True, field_transformer=named)
class CSA:
    """A collateral agreement. An infinite threshold for one party makes it one-way."""

    #: What they may owe us, and we them, with no collateral.
    threshold_them: float = field(default=0.0, converter=_to_threshold)
    threshold_us: float = field(default=0.0, converter=_to_threshold)
    #: The minimum transfer amount.
    mta: float = field(default=0.0, converter=to_not_negative)
    cleared: bool = field(default=False, converter=to_flag)
    #: The margin period of risk, in calendar days.
    mpor_days: int = field(converter=_to_days)
    #: What variation margin earns over the discount rate.
    collateral_spread: float = field(default=0.0, converter=to_rate)
    #: What it earns while we have posted it, if that differs.
    posted_spread: float | None = field(default=None, converter=optional(to_rate))
    #: Whether we may reuse the variation margin that we hold.
    rehypothecation: bool = field(default=True, converter=to_flag)
    #: Switches initial margin on. If `cleared`, only we post it.
    im_quantile: float | None = field(default=None, converter=optional(_to_confidence))
    #: Fixed amounts that they post, and that we do. Like initial margin, they are segregated.
    independent_them: float = field(default=0.0, converter=to_not_negative)
    independent_us: float = field(default=0.0, converter=to_not_negative)

    @mpor_days.default
    def _usual_period(self) -> int:
        return 7 if self.cleared else 14

    @property
    def has_variation(self) -> bool:
        return min(self.threshold_them, self.threshold_us) < math.inf

    @property
    def has_margin(self) -> bool:
        """Whether there is initial margin or an independent amount."""
        return bool(self.im_quantile or self.independent_them or self.independent_us)

    @property
    def spread_when_posted(self) -> float:
        return self.collateral_spread if self.posted_spread is None else self.posted_spread

    def due(self, value: Real) -> Real:
        """The variation margin that we should hold at this value. It is negative if we should have posted it."""
        return value - np.clip(value, -self.threshold_us, self.threshold_them)

    def called(self, value: Real, held: Real) -> Real:
        """What we hold after a call at this value, if we `held` so much before it."""
        due = self.due(value)
        return np.where(np.abs(due - held) < self.mta, held, due) if self.mta else due
