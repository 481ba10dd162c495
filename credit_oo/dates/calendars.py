"""Business-day calendars and conventions. The holidays come from the `holidays` library."""

from datetime import date
from functools import cache
from typing import Literal

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, InputError, Keyword, hint
from credit_oo.dates.tenors import to_day

#: The years whose holidays are loaded.
_YEARS = range(1996, 2101)
_LAST_DAY = np.datetime64(f"{_YEARS[-1]}-12-31")


@cache
def _business_days(centres: tuple[str, ...]) -> np.busdaycalendar:
    """numpy's calendar of the weekdays on which all the `centres` are open.

    A centre is a country's two letters, a market's code in `holidays`, or one of the four-letter codes handled here.
    """
    import holidays  # slow to load, so it waits until a calendar is used

    closed: set[date] = set()
    for centre in centres:
        if centre == "GBLO":
            closed.update(holidays.country_holidays("GB", subdiv="ENG", years=_YEARS))
        elif centre == "CHZU":
            # The stock exchange also closes on the two eves, and the banks do not.
            exchange = holidays.financial_holidays("XSWX", years=_YEARS)
            closed.update(day for day in exchange if (day.month, day.day) not in ((12, 24), (12, 31)))
        elif centre == "CATO":
            # The banks close on the federal holidays, as well as on those of the stock exchange.
            closed.update(holidays.financial_holidays("XTSE", years=_YEARS))
            closed.update(holidays.country_holidays("CA", years=_YEARS, categories="government"))
        elif centre == "AUSY":
            closed.update(holidays.country_holidays("AU", subdiv="NSW", years=_YEARS, categories=("public", "bank")))
        elif centre == "SEST":
            closed.update(holidays.country_holidays("SE", years=_YEARS, categories=("public", "de_facto")))
        elif len(centre) == 2:
            closed.update(holidays.country_holidays(centre, years=_YEARS))
        else:
            closed.update(holidays.financial_holidays(centre, years=_YEARS))
        if centre == "XSIF":
            # The bond market opens on some Good Fridays, but SOFR is never published on one.
            stock_exchange = holidays.financial_holidays("XNYS", years=_YEARS, language="en_US")
            closed.update(stock_exchange.get_named("Good Friday"))
    return np.busdaycalendar(holidays=sorted(closed))


class BusinessDay(Keyword):
    """A business-day convention: where a date goes if it falls on a weekend or a holiday."""

    #: To the next business day.
    FOLLOWING = "following"
    #: To the next business day, or to the last one before if the next is in another month.
    MODIFIED_FOLLOWING = "modified_following"
    #: To the last business day before.
    PRECEDING = "preceding"
    #: It stays where it is.
    UNADJUSTED = "unadjusted"


_NUMPY_ROLLS: dict[BusinessDay, Literal["following", "modifiedfollowing", "preceding"]] = {
    BusinessDay.FOLLOWING: "following",
    BusinessDay.MODIFIED_FOLLOWING: "modifiedfollowing",
    BusinessDay.PRECEDING: "preceding",
}


@frozen
class Calendar:
    """A business-day calendar: the weekdays on which all of some financial centres are open.

    Parameters
    ----------
    name : str
        What messages call it.
    centres : tuple of str
        Countries' two-letter codes, or markets' codes in the `holidays` library. With none, every weekday is open.

    Examples
    --------
    >>> str(Calendar("TARGET", ("XECB",)).advance(date(2026, 4, 2), 1))  # over Easter
    '2026-04-07'
    """

    name: str
    centres: tuple[str, ...] = ()

    def is_open(self, days: Dates) -> np.typing.NDArray[np.bool_]:
        """Whether each of `days`, an array of ``datetime64[D]``, is a business day."""
        return np.is_busday(days, busdaycal=_business_days(self.centres))

    def shift(self, days: Dates, count: int) -> Dates:
        """The dates a number of business days after `days`.

        Parameters
        ----------
        days : ndarray of datetime64[D]
            They need not be business days.
        count : int
            Business days to move by, backward if negative. Zero moves a closed day to the next open one.

        Returns
        -------
        ndarray of datetime64[D]
        """
        roll: Literal["backward", "forward"] = "backward" if count > 0 else "forward"
        return np.busday_offset(days, count, roll, busdaycal=_business_days(self.centres))

    def adjust(self, days: Dates, convention: BusinessDay) -> Dates:
        """The dates, each moved off a weekend or a holiday.

        Parameters
        ----------
        days : ndarray of datetime64[D]
            In rising order. Holidays are known up to 2100, and a later date is refused.
        convention : BusinessDay
            Which way a closed day moves.

        Returns
        -------
        ndarray of datetime64[D]
        """
        if convention is BusinessDay.UNADJUSTED:
            return days
        if self.centres and days[-1] > _LAST_DAY:
            raise InputError(f"{self.name} holidays are known up to {_YEARS[-1]} only", column="maturity")
        return np.busday_offset(days, 0, _NUMPY_ROLLS[convention], busdaycal=_business_days(self.centres))

    def adjusted(self, day: date, convention: BusinessDay) -> date:
        """One date, moved off a weekend or a holiday as the `convention` says. See `adjust`."""
        moved: date = self.adjust(to_day(day).reshape(1), convention)[0].item()
        return moved

    def modified_following(self, days: Dates) -> Dates:
        """Rising `days`, each moved to the next business day, or to the one before if the next is in another month."""
        return self.adjust(days, BusinessDay.MODIFIED_FOLLOWING)

    def advance(self, day: date, count: int) -> date:
        """The date `count` business days after `day`. See `shift`."""
        moved: date = self.shift(np.array([day], "datetime64[D]"), count)[0].item()
        return moved

    def ends_month(self, day: date) -> bool:
        """Whether no business day follows `day` in its month."""
        return self.advance(day, 1).month != day.month


WEEKDAYS = Calendar("weekdays")
TARGET = Calendar("TARGET", ("XECB",))
LONDON = Calendar("London", ("GBLO",))
US_SECURITIES = Calendar("US government securities", ("XSIF",))
NEW_YORK_AND_LONDON = Calendar("New York and London", ("XFED", "GBLO"))
TOKYO = Calendar("Tokyo", ("XJPX",))
ZURICH = Calendar("Zurich", ("CHZU",))
TORONTO = Calendar("Toronto", ("CATO",))
SYDNEY = Calendar("Sydney", ("AUSY",))
STOCKHOLM = Calendar("Stockholm", ("SEST",))
NEW_YORK = Calendar("New York", ("XFED",))
#: The centres of each calendar that a book can name.
_NAMED = {
    calendar.name.upper(): calendar.centres
    for calendar in (WEEKDAYS, TARGET, LONDON, US_SECURITIES, TOKYO, ZURICH, NEW_YORK, TORONTO, SYDNEY, STOCKHOLM)
}
# These countries' national holidays are not those of their banks.
_NAMED |= {"GB": LONDON.centres, "US": NEW_YORK.centres, "JP": TOKYO.centres, "CH": ZURICH.centres}


def to_calendar(value: Calendar | str) -> Calendar:
    """A calendar from centres joined by `+`: each a built-in name, a country's two letters, or a code in `holidays`."""
    if isinstance(value, Calendar):
        return value
    import holidays

    centres: list[str] = []
    codes = {*holidays.list_supported_countries(include_aliases=False), *holidays.list_supported_financial()}
    for word in (part.strip().upper() for part in str(value).split("+")):
        if word not in _NAMED and word not in codes:
            raise InputError(f"{word!r} is not a calendar, nor a country's or a market's code{hint(word, _NAMED)}")
        centres += _NAMED.get(word, (word,))
    return Calendar(str(value).strip(), tuple(centres))
