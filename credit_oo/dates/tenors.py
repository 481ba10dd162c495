"""Tenors, and date arithmetic that knows no holidays."""

import re
from calendar import monthrange
from datetime import date, timedelta

import numpy as np
from attrs import frozen

from credit_oo.core.arrays import Dates, Ints
from credit_oo.core.errors import InputError
from credit_oo.core.fields import to_date

DAY = np.timedelta64(1, "D")
#: Model time is ACT/365F.
DAYS_A_YEAR = 365

_TENOR = re.compile(r"([0-9]{1,5})\s*([DWMY])", re.IGNORECASE)
_LONGEST_YEARS = 150


@frozen(kw_only=True)
class Tenor:
    """A length of time: whole months, or whole days."""

    months: int = 0
    days: int = 0

    def after(self, start: date, times: int = 1) -> date:
        """`start` plus so many tenors, unadjusted. A day that the month lacks becomes its last."""
        year, month = divmod(12 * start.year + start.month - 1 + times * self.months, 12)
        day = min(start.day, monthrange(year, month + 1)[1])
        return date(year, month + 1, day) + timedelta(times * self.days)

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}M" if self.months % 12 else f"{self.months // 12}Y"
        return f"{self.days}D" if self.days % 7 else f"{self.days // 7}W"

    def __repr__(self) -> str:
        return repr(str(self))


def to_tenor(value: Tenor | str) -> Tenor:
    if not (match := _TENOR.fullmatch(str(value).strip())):
        raise InputError(f"{value!r} is not a tenor such as 1W, 6M or 5Y")
    count, unit = int(match[1]), match[2].upper()
    tenor = Tenor(months=count * {"M": 1, "Y": 12}.get(unit, 0), days=count * {"D": 1, "W": 7}.get(unit, 0))
    if not 0 < tenor.months / 12 + tenor.days / DAYS_A_YEAR <= _LONGEST_YEARS:
        raise InputError(f"a tenor must be from 1D to {_LONGEST_YEARS}Y, not {value}")
    return tenor


def to_frequency(value: Tenor | str) -> Tenor:
    tenor = to_tenor(value)
    if not tenor.months:
        raise InputError(f"a frequency is in months or years, such as 3M or 1Y, not {value}")
    return tenor


def to_term(value: Tenor | date | str) -> Tenor | date:
    """A maturity, as a tenor or as a date."""
    if isinstance(value, Tenor) or (isinstance(value, str) and value.strip()[-1:].isalpha()):
        return to_tenor(value)
    return to_date(value)


def end_of(term: Tenor | date, start: date) -> date:
    """The unadjusted date at which `term` ends."""
    return term.after(start) if isinstance(term, Tenor) else term


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def add_months(day: date, months: Ints, *, month_ends: bool = False) -> Dates:
    """`day` plus each number of months, or the last days of those months."""
    month = np.datetime64(day, "M") + months
    last: Dates = (month + 1).astype("datetime64[D]") - DAY
    same_day: Dates = np.minimum(month.astype("datetime64[D]") + (day.day - 1), last)
    return last if month_ends else same_day
