"""A parser of dates as people write them, with the months in English, German or French.

Nothing is guessed: 03/04/2035 is refused unless the order of day and month is known.
"""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from credit_oo.core.errors import InputError

DAY_FIRST, MONTH_FIRST = "day_first", "month_first"

_MONTH_NAMES = (
    "january jan januar janv janvier",
    "february feb februar févr février",
    "march mar mär märz mrz mars",
    "april apr avr avril",
    "may mai",
    "june jun juni juin",
    "july jul juli juil juillet",
    "august aug août",
    "september sep sept septembre",
    "october oct okt oktober octobre",
    "november nov novembre",
    "december dec dez dezember déc décembre",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
# A time with a zone may be another day's where it was written, so only midnight may have one.
_TIME = re.compile(
    r"[ t](?:00:00(?::00(?:\.0+)?)? ?(?:z|utc|[-+][0-9:]{2,5})|[0-2]?[0-9]:[0-9]{2}(?::[0-9.]{2,12})?(?: ?[ap]m)?)$"
)
_DAY, _MONTH, _YEAR = r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<m>[^\W\d_]{3,9})", r"(?P<y>[0-9]{4}|[0-9]{2})"
_UNAMBIGUOUS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>[0-9]{4})([-/.])(?P<m>[0-9]{1,2})\2(?P<d>[0-9]{1,2})",
        r"(?P<y>(?:19|20|21)[0-9]{2})(?P<m>[0-9]{2})(?P<d>[0-9]{2})",
        rf"{_DAY}[-/. ]{{0,2}}{_MONTH}[-/., ]{{0,2}}{_YEAR}",
        rf"{_MONTH}[-/. ]{{1,2}}{_DAY}[-/., ]{{1,2}}{_YEAR}",
        rf"(?P<y>[0-9]{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
    )
]
# 25-01-15 is left out, as it may start with its year.
_EITHER_ORDER = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|(?<!-)[0-9]{2})")
#: A year of two digits below this one is 20xx. From it on, it is refused.
_DOUBTFUL_YEARS = 70
#: A spreadsheet stores a date as the number of days since this one.
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def _without_weekday_or_time(text: str) -> str:
    """The text in lower case and single-spaced, less a leading weekday and a trailing time of day."""
    return _TIME.sub("", _WEEKDAY.sub("", " ".join(text.lower().split())))


def order_shown(text: str) -> str | None:
    """The order of day and month that a date proves, as 25/12/2030 proves `DAY_FIRST`.

    It is ``""`` for a date that could have either order, and `None` for text of any other form.
    """
    if not (match := _EITHER_ORDER.fullmatch(_without_weekday_or_time(text))):
        return None
    first, second = int(match[1]), int(match[3])
    if first > 12 >= second:
        return DAY_FIRST
    if second > 12 >= first:
        return MONTH_FIRST
    return ""


@lru_cache(maxsize=65536)
def read_date(text: str, order: str | None = None) -> date:
    """The date that `text` spells, or an `InputError`.

    `order`, which is `DAY_FIRST` or `MONTH_FIRST`, settles a date that starts with two numbers of 12 or less. Without
    it, such a date is read day first if it is written with dots, and is otherwise refused.
    """
    bare = _without_weekday_or_time(text)
    for pattern in _UNAMBIGUOUS:
        match = pattern.fullmatch(bare)
        if match and (match["m"].isdecimal() or match["m"] in _MONTHS):
            return _checked_date(text, match["y"], _MONTHS.get(match["m"]) or int(match["m"]), int(match["d"]))
    if not (match := _EITHER_ORDER.fullmatch(bare)):
        raise InputError(f"cannot read {text!r} as a date; write it as YYYY-MM-DD{_spreadsheet_hint(bare)}")
    first, second, year = int(match[1]), int(match[3]), match[4]
    order = order or order_shown(text) or (DAY_FIRST if match[2] == "." else None)
    if not order and first != second:
        one = _checked_date(text, year, second, first)
        other = _checked_date(text, year, first, second)
        raise InputError(
            f"{text} may be {one.day} {one:%B} or {other.day} {other:%B}: write {one} or {other}, "
            f"or set date_order to {DAY_FIRST} or {MONTH_FIRST}"
        )
    if order == MONTH_FIRST:
        return _checked_date(text, year, first, second)
    return _checked_date(text, year, second, first)


def _checked_date(text: str, year: str, month: int, day: int) -> date:
    """The date with these parts, if it exists and its century is certain. `text` is for the message."""
    if len(year) == 2 and int(year) >= _DOUBTFUL_YEARS:
        raise InputError(f"{text} may be in 19{year} or 20{year}: write the year in full")
    century = 2000 if len(year) == 2 else 0
    with suppress(ValueError):
        return date(century + int(year), month, day)
    raise InputError(f"there is no such date as {text}")


def _spreadsheet_hint(text: str) -> str:
    """The end of a message about text that looks like a spreadsheet's serial number of a date, or else nothing."""
    if not re.fullmatch("[2-7][0-9]{4}", text):
        return ""
    return f", or format the cell as a date if it is a spreadsheet's {_SPREADSHEET_EPOCH + timedelta(int(text))}"
