"""Tenors, and date arithmetic that knows no holidays."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, InputError, Ints, to_date

DAY = np.timedelta64(1, "D")
#: Model time is ACT/365F.
DAYS_A_YEAR = 365

_PART = re.compile(
    r"([0-9]{1,5}(?:[.,][0-9]{1,2})?)[- ]?(d(?:ays?)?|w(?:ks?|eeks?)?|m(?:os?|ths?|onths?)?|y(?:rs?|ears?)?) ?"
)
_TENOR = re.compile(f"(?:{_PART.pattern}){{1,2}}")
# A bare 1 or 12 could be payments a year or months, so only 2 and 4 are here.
_FREQUENCIES = {
    **dict.fromkeys(("annual", "annually", "yearly", "a"), "1Y"),
    **dict.fromkeys(("semiannual", "semiannually", "semi", "halfyearly", "sa", "s", "2"), "6M"),
    **dict.fromkeys(("quarterly", "q", "4"), "3M"),
    **dict.fromkeys(("monthly", "m"), "1M"),
}
_LONGEST_YEARS = 150
#: numpy counts days from this one.
_EPOCH = date(1970, 1, 1).toordinal()
_FIRST_YEAR = 1700
# numpy's own conversions between months and days are slow. The table covers any date and tenor that a field accepts.
_MONTH_STARTS = np.arange(f"{_FIRST_YEAR}-01", "2520-01", dtype="datetime64[M]").astype("datetime64[D]").view(np.int64)
_MONTH_ENDS = _MONTH_STARTS[1:] - 1


@frozen(kw_only=True, cache_hash=True)
class Tenor:
    """A length of time in whole months or whole days, such as 6M, 5Y or 1W.

    Parameters
    ----------
    months : int
        Twelve for each year.
    days : int
        Calendar days, seven for each week.

    Examples
    --------
    >>> str(Tenor(months=6).after(date(2026, 8, 31)))
    '2027-02-28'
    """

    months: int = 0
    days: int = 0

    def after(self, start: date, times: int = 1) -> date:
        """The date one or more tenors after `start`, not moved for holidays.

        Parameters
        ----------
        start : date
            The date to count from.
        times : int
            How many tenors to add. A negative number counts back.

        Returns
        -------
        date
            The month's last day, if it lacks the day of `start`.
        """
        year, month = divmod(12 * start.year + start.month - 1 + times * self.months, 12)
        day = min(start.day, monthrange(year, month + 1)[1])
        return date(year, month + 1, day) + timedelta(times * self.days)

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}M" if self.months % 12 else f"{self.months // 12}Y"
        return f"{self.days}D" if self.days % 7 else f"{self.days // 7}W"

    def __repr__(self) -> str:
        return repr(str(self))


def is_tenor(text: str) -> bool:
    """Whether `text` has the form of a tenor, such as `5Y`, `1Y6M` or `10 years`."""
    return bool(_TENOR.fullmatch(text.strip().lower()))


def to_tenor(value: Tenor | str) -> Tenor:
    """A tenor from 1D to 150Y, from itself or its text."""
    return _read_tenor(str(value))


@lru_cache(maxsize=1024)
def _read_tenor(value: str) -> Tenor:
    """Parse a tenor of one or two parts, which must add up to whole months or to whole days."""
    parts = [(float(count.replace(",", ".")), unit[0]) for count, unit in _PART.findall(value.lower())]
    months = sum(count * {"m": 1, "y": 12}.get(unit, 0) for count, unit in parts)
    days = sum(count * {"d": 1, "w": 7}.get(unit, 0) for count, unit in parts)
    if not is_tenor(value) or months % 1 or days % 1 or (months and days):
        raise InputError(f"{value!r} is not a tenor such as 1W, 6M or 5Y")
    tenor = Tenor(months=int(months), days=int(days))
    if not 0 < tenor.months / 12 + tenor.days / DAYS_A_YEAR <= _LONGEST_YEARS:
        raise InputError(f"a tenor must be from 1D to {_LONGEST_YEARS}Y, not {value}")
    return tenor


def to_frequency(value: Tenor | str) -> Tenor:
    """The length of a coupon period in whole months, from a tenor or a word such as `quarterly`."""
    tenor = to_tenor(_FREQUENCIES.get(re.sub("[-_/ ]", "", str(value).lower()), value))
    if not tenor.months:
        raise InputError(f"a frequency is in months or years, such as 3M or 1Y, not {value}")
    return tenor


def to_term(value: Tenor | date | str) -> Tenor | date:
    """A maturity, as a tenor or as a date."""
    if type(value) is date:
        return to_date(value)
    if isinstance(value, Tenor) or (isinstance(value, str) and value.strip()[-1:].isalpha() and ":" not in value):
        return to_tenor(value)
    if re.fullmatch(r"[0-9]{1,2}(\.[0-9]+)?", str(value)):
        raise InputError(f"{value} has no unit: write {value}Y if it is years, or a date")
    return to_date(value)


def end_of(term: Tenor | date, start: date) -> date:
    """The date on which a term ends, not moved for holidays.

    Parameters
    ----------
    term : Tenor or date
        A tenor, or the end date itself.
    start : date
        The date from which a tenor counts.

    Returns
    -------
    date
    """
    return term.after(start) if isinstance(term, Tenor) else term


def month_end(day: date) -> date:
    """The last calendar day of the month of `day`."""
    return day.replace(day=monthrange(day.year, day.month)[1])


def to_day(day: date) -> np.datetime64:
    """The date as numpy's. ``np.datetime64(day)`` gives the same, and takes ten times as long."""
    return np.datetime64(day.toordinal() - _EPOCH, "D")


def add_months(day: date, months: Ints, *, month_ends: bool = False) -> Dates:
    """`day` plus each number of months, or the last days of those months."""
    month = months + (12 * (day.year - _FIRST_YEAR) + day.month - 1)
    last_days = _MONTH_ENDS[month]
    days = last_days if month_ends else np.minimum(_MONTH_STARTS[month] + (day.day - 1), last_days)
    return days.view("datetime64[D]")


def month_and_day(days: Dates) -> tuple[Ints, Ints]:
    """Each date's month, counted from January 1700, and its day of that month."""
    numbers = days.view(np.int64)
    months = _MONTH_ENDS.searchsorted(numbers)
    return months, numbers - _MONTH_STARTS[months] + 1
