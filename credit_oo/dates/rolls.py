"""Roll conventions: the day of each month on which a schedule's regular dates fall, before any holiday moves them."""

import re
from collections.abc import Callable
from datetime import date
from typing import Self

import numpy as np

from credit_oo.core import Dates, InputError, Ints, squash
from credit_oo.dates.tenors import Tenor, add_months, end_of

_WORDS = {"eom": "EOM", "endofmonth": "EOM", "monthend": "EOM", "imm": "IMM", "none": "none"}
#: A tenor's end may be moved this far to reach its roll date. Third Wednesdays differ by up to six days.
_FARTHEST_MOVE_DAYS = 7


class Roll(str):
    """A roll convention: the day of the month on which coupon periods end, before a holiday moves them.

    Parameters
    ----------
    value : str or int
        ``"EOM"`` for month ends, ``"IMM"`` for third Wednesdays, a day from 1 to 31, or ``"none"`` for the
        maturity's own day of the month. A day that a month lacks becomes that month's last.

    Examples
    --------
    >>> Roll("end of month"), Roll(21)
    ('EOM', '21')
    """

    __slots__ = ()

    def __new__(cls, value: str | int) -> Self:
        text = str(value).strip()
        if (day := re.fullmatch(r"([0-9]{1,2})(?:\.0*|st|nd|rd|th)?", text)) and 1 <= int(day[1]) <= 31:
            return super().__new__(cls, int(day[1]))
        if word := _WORDS.get(squash(text)):
            return super().__new__(cls, word)
        raise InputError(f"{text!r} is not a roll convention: write EOM, IMM, a day of the month, or none")

    def dates(self, maturity: date, months: Ints) -> Dates:
        """The roll date in each month that is so many `months` after that of `maturity`."""
        if self == "none":
            return add_months(maturity, months)
        if self == "EOM":
            return add_months(maturity, months, month_ends=True)
        firsts = add_months(maturity.replace(day=1), months)
        if self == "IMM":
            return np.busday_offset(firsts, 2, "forward", weekmask="Wed")
        month_ends = add_months(maturity, months, month_ends=True)
        days: Dates = np.minimum(firsts + np.timedelta64(int(self) - 1, "D"), month_ends)
        return days

    def unadjusted_maturity(self, start: date, term: Tenor | date, adjust: Callable[[date], date]) -> date:
        """The last roll date of a trade that runs from `start` for a `term`, which is a tenor or a maturity date.

        A maturity date must be a roll date, or the business day to which `adjust` moves one.
        """
        end = end_of(term, start)
        if self == "none":
            return end
        neighbours: list[date] = self.dates(end, np.arange(-1, 2)).tolist()
        nearest = min(neighbours, key=lambda day: abs(day - end))
        if isinstance(term, Tenor):
            on_roll = abs((nearest - end).days) <= _FARTHEST_MOVE_DAYS
        else:
            on_roll = end in (nearest, adjust(nearest))
        if not on_roll:
            cause = f"the trade ends on {end}, and the nearest date on a roll of {self} is {nearest}"
            raise InputError(f"{cause}: correct the maturity, or leave this blank", column="roll")
        return nearest


END_OF_MONTH = Roll("EOM")
NO_ROLL = Roll("none")


def months_between(start: date, end: date) -> int:
    """The number of calendar months from that of `start` to that of `end`, whatever their days."""
    return 12 * (end.year - start.year) + end.month - start.month
