"""Duan's forward intensities of default and of other exits, and the actuarial par spread (sections I and II)."""

from collections.abc import Mapping
from datetime import date
from functools import cache

import numpy as np
from attrs import field, frozen

from credit_oo.core import (
    Floats,
    InputError,
    Keyword,
    Real,
    hint,
    mean_decay,
    named,
    to_date,
    to_map,
    to_number,
    to_recovery,
    to_time,
    to_years,
)
from credit_oo.curves import DiscountCurve
from credit_oo.dates import DAYS_A_YEAR, Tenor, premium_schedule, standard_maturity, step_in, to_term

INTERCEPT = "intercept"
#: No forward intensity is near this. One that is comes of a covariate in the wrong unit.
_ABSURD = 100.0


class Exit(Keyword):
    DEFAULT = "default"
    OTHER = "other"


@frozen(kw_only=True, field_transformer=named)
class Coefficient:
    """A covariate's weight, as a Nelson-Siegel function of how far ahead the intensity lies."""

    level: float = field(default=0.0, converter=to_number)
    slope: float = field(default=0.0, converter=to_number)
    curvature: float = field(default=0.0, converter=to_number)
    decay: float = field(converter=to_years)

    def __call__(self, years: Real) -> Real:
        years = to_time(years)
        mean = mean_decay(years / self.decay)
        return self.level + self.slope * mean + self.curvature * (mean - np.exp(-years / self.decay))


@cache
def _daily(coefficients: tuple[Coefficient, ...], days: int) -> Floats:
    return np.array([each(np.arange(days) / DAYS_A_YEAR) for each in coefficients]).reshape(-1, days)


def _to_numbers(values: Mapping[str, float | str]) -> Mapping[str, float]:
    return to_map({variable: to_number(value) for variable, value in values.items()})


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class ForwardIntensities:
    """One firm's intensities: the exponential of each exit's coefficients times its `covariates`, by variable."""

    default: Mapping[str, Coefficient] = field(converter=to_map)
    #: If empty, the firm leaves only by default.
    other: Mapping[str, Coefficient] = field(factory=dict, converter=to_map)
    covariates: Mapping[str, float] = field(factory=dict, converter=_to_numbers)

    def __attrs_post_init__(self) -> None:
        needed = {*self.default, *self.other} - {INTERCEPT}
        if not self.default:
            raise InputError("there are no coefficients for default")
        if unknown := sorted(self.covariates.keys() - needed):
            raise InputError(f"{unknown[0]} has no coefficient{hint(unknown[0], sorted(needed))}", column="variable")
        if missing := sorted(needed - self.covariates.keys()):
            raise InputError(f"it lacks {', '.join(missing)}", column="variable")

    def daily(self, days: int) -> tuple[Floats, Floats]:
        """The intensities of default and of other exits at the start of each of so many days, from today's."""
        return self._intensity(self.default, days), self._intensity(self.other, days)

    def _intensity(self, coefficients: Mapping[str, Coefficient], days: int) -> Floats:
        if not coefficients:
            return np.zeros(days)
        values = np.array([self.covariates.get(variable, 1.0) for variable in coefficients], float)
        weights = _daily(tuple(coefficients.values()), days)
        logs = values @ weights
        if not logs.max() < np.log(_ABSURD):
            cause = list(coefficients)[int((values * weights[:, logs.argmax()]).argmax())]
            raise InputError(f"an intensity reaches exp({logs.max():.3g}) a year, mostly from {cause}: check its unit")
        intensities: Floats = np.exp(logs)
        return intensities

    def survival(self, days: int, successor: "ForwardIntensities | None") -> Floats:
        """At the end of each day, the chance of no default by the firm or its successors. With none, of no exit."""
        ahead = _Days(self, successor, days)
        survivals: Floats = (ahead.alive + ahead.succeeded)[1:]
        return survivals

    def default_probability(self, days: int) -> Floats:
        """By the end of each day, the chance that the firm itself has defaulted, before any other exit."""
        return _Days(self, None, days).own_defaults.cumsum()


class _Days:
    """Each day's hazards, and the chances today and at each day's end that the firm, or else a successor, is there."""

    def __init__(self, firm: ForwardIntensities, successor: ForwardIntensities | None, days: int) -> None:
        self.default, self.other = (each / DAYS_A_YEAR for each in firm.daily(days))
        self.alive: Floats = np.exp(-np.append(0.0, (self.default + self.other).cumsum()))
        #: The chance that a successor has not defaulted, had it been there from today.
        self.lasting: Floats = np.ones(days + 1)
        self.succeeded: Floats = np.zeros(days + 1)
        if successor is not None:
            theirs = successor.daily(days)[0] / DAYS_A_YEAR
            self.lasting = np.exp(-np.append(0.0, theirs.cumsum()))
            arrivals = self.alive[:-1] * handed_over(self.default, self.other, theirs) / self.lasting[1:]
            self.succeeded = self.lasting * np.append(0.0, arrivals.cumsum())

    @property
    def own_defaults(self) -> Floats:
        """The chance that the firm itself defaults on each day."""
        chances: Floats = self.alive[:-1] * self.default * mean_decay(self.default + self.other)
        return chances


def handed_over(default: Real, other: Real, successor: Real) -> Real:
    """The chance that within a period a firm exits, and no successor defaults. Each argument is a cumulative hazard.

    A successor's own exits do not matter, as its successors are like it.
    """
    return other * np.exp(-successor) * mean_decay(default + other - successor)


@frozen(kw_only=True)
class ActuarialLegs:
    """The three terms of Duan's equation 4, for a notional of 1."""

    protection: float
    premium: float
    accrued_at_default: float

    @property
    def spread(self) -> float:
        return self.protection / (self.premium + self.accrued_at_default)


def actuarial_legs(
    firm: ForwardIntensities,
    *,
    successor: ForwardIntensities | None,
    today: date | str,
    discount: DiscountCurve,
    recovery: float = 0.4,
    maturity: Tenor | date | str = "5Y",
) -> ActuarialLegs:
    """The legs of the standard CDS under physical probabilities, summed day by day as in the paper.

    Pass the firm itself as `successor` for a like one. With `None`, any exit ends the contract.
    """
    today = to_date(today)
    if (last := standard_maturity(to_term(maturity), today)) <= today:
        raise InputError("the contract has matured", column="maturity")
    periods, origin, days = premium_schedule(today, last), np.datetime64(today), (last - today).days
    ends = (periods.end - origin).astype(int) - 1
    starts = (np.maximum(periods.start, np.datetime64(step_in(today))) - origin).astype(int) - 1
    ahead = _Days(firm, successor, days)
    alive, succeeded, own = ahead.alive, ahead.succeeded, ahead.own_defaults
    factors = discount.discount(np.arange(1, days + 1) / DAYS_A_YEAR)
    accruals = (np.arange(days) + 1 - np.repeat(starts, ends - starts)) / 360
    defaults = own if successor is None else -np.diff(alive + succeeded)
    # The paper accrues a successor's default to the day of the exit, and only if both fall in one period.
    accrued = float(accruals @ (factors * own))
    if successor is not None:
        lost = np.append((factors * -np.diff(ahead.lasting))[::-1].cumsum()[::-1], 0.0)
        before_the_end = (lost[:-1] - np.repeat(lost[ends], ends - starts)) / ahead.lasting[:-1]
        accrued += float(accruals @ (alive[:-1] * ahead.other * before_the_end))
    paid = discount.discount((periods.pay - origin).astype(int) / DAYS_A_YEAR)
    return ActuarialLegs(
        protection=(1 - to_recovery(recovery)) * float(factors @ defaults),
        premium=float((ends - starts) / 360 * paid @ (alive + succeeded)[ends]),
        accrued_at_default=accrued,
    )
