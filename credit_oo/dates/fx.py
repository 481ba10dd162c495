"""The dates of the foreign-exchange market: a pair's spot date, and a forward's delivery."""

import re
from datetime import date
from functools import lru_cache

import numpy as np

from credit_oo.dates.calendars import (
    LONDON,
    NEW_YORK,
    STOCKHOLM,
    SYDNEY,
    TARGET,
    TOKYO,
    TORONTO,
    WEEKDAYS,
    ZURICH,
    Calendar,
)
from credit_oo.dates.tenors import Tenor, month_end

#: Currencies that settle on the holidays of the country whose two letters they start with.
_NATIONAL = (
    "AED ARS BGN CLP CNH CNY COP CZK DKK EGP HKD HUF IDR ILS ISK KRW KZT MYR "
    "NGN NOK NZD PEN PHP PKR PLN RON RUB SAR SGD THB TRY TWD UAH VND ZAR"
)
_CALENDARS = {
    **{currency: Calendar(currency[:2], (currency[:2],)) for currency in _NATIONAL.split()},
    "USD": NEW_YORK,
    "EUR": TARGET,
    "GBP": LONDON,
    "JPY": TOKYO,
    "CHF": ZURICH,
    "CAD": TORONTO,
    "AUD": SYDNEY,
    "SEK": STOCKHOLM,
    # These countries' banks close on more days than the national holidays, and their exchanges come nearer.
    "BRL": Calendar("Sao Paulo", ("BVMF",)),
    "INR": Calendar("Mumbai", ("XNSE",)),
    "MXN": Calendar("Mexico City", ("XMEX",)),
}
#: Against the dollar, these are delivered after one business day, and all others after two.
_NEXT_DAY = frozenset({"CAD", "KZT", "PHP", "PKR", "RUB", "TRY"})
#: For these alone, a dollar holiday before the spot date does not count as a business day.
_WAIT_FOR_NEW_YORK = frozenset({"ARS", "CLP", "MXN"})
_TWO_CODES = re.compile("[A-Z]{6}")


def is_currency(code: str) -> bool:
    """Whether `code` is one of the currencies whose holidays are built in."""
    return code in _CALENDARS


def has_form_of_pair(name: str) -> bool:
    """Whether `name` is two different codes of three capital letters. A stock's ticker can be too."""
    return len(name) == 6 and name[:3] != name[3:] and bool(_TWO_CODES.fullmatch(name))


def is_pair(name: str) -> bool:
    """Whether `name` joins two built-in currencies, as `EURUSD` does."""
    return is_currency(name[:3]) and is_currency(name[3:]) and name[:3] != name[3:]


def joint_calendar(*calendars: Calendar) -> Calendar:
    """The calendar of the days on which all of several are open.

    Parameters
    ----------
    *calendars : Calendar
        The calendars to join.

    Returns
    -------
    Calendar
        It has the holidays of every one of them.
    """
    names = dict.fromkeys(calendar.name for calendar in calendars)
    centres = {centre for calendar in calendars for centre in calendar.centres}
    return Calendar(" and ".join(names), tuple(sorted(centres)))


def settlement_calendar(*currencies: str) -> Calendar:
    """The days on which all of the `currencies` can be paid. One that is not built in can be paid on any weekday."""
    return joint_calendar(*(_CALENDARS.get(currency, WEEKDAYS) for currency in currencies))


def _delivery_calendar(pair: str) -> Calendar:
    """The days on which a pair can be delivered. The market delivers none on a dollar holiday, not even a cross."""
    return settlement_calendar(pair[:3], pair[3:], "USD")


def usual_spot_days(pair: str) -> int:
    """The market's spot lag for a pair: 1 for USDCAD and a few like it, and otherwise 2."""
    currencies = {pair[:3], pair[3:]}
    return 1 if "USD" in currencies and currencies & _NEXT_DAY else 2


@lru_cache(maxsize=8192)
def spot_date(pair: str, dealt: date, spot_days: int | None = None) -> date:
    """The day on which a spot trade in a currency pair is delivered.

    Each currency but the dollar counts `spot_days` of its own business days. The later of those dates then moves on to
    a day on which both currencies and the dollar can be paid. So a dollar holiday on the day in between delays nothing.

    Parameters
    ----------
    pair : str
        Such as ``"EURUSD"``. Its inverse has the same dates.
    dealt : date
        The trade date.
    spot_days : int, optional
        The spot lag. If absent, the market's for the pair. With 0, delivery is on `dealt`, even if that is a holiday.

    Returns
    -------
    date
        The spot date.

    Examples
    --------
    >>> str(spot_date("EURUSD", date(2026, 5, 28)))  # a Thursday
    '2026-06-01'
    """
    lag = usual_spot_days(pair) if spot_days is None else spot_days
    if lag == 0:
        return dealt
    currencies = {pair[:3], pair[3:]}
    if currencies & _WAIT_FOR_NEW_YORK:
        return _delivery_calendar(pair).advance(dealt, lag)
    cleared = max(settlement_calendar(currency).advance(dealt, lag) for currency in currencies - {"USD"})
    return _delivery_calendar(pair).advance(cleared, 0)


@lru_cache(maxsize=8192)
def forward_date(pair: str, term: Tenor | date, dealt: date, spot_days: int | None = None) -> date:
    """The day on which an outright FX forward is delivered.

    A tenor counts from the spot date. Days and weeks end on the following business day, and months and years on the
    modified following one. From the last business day of a month, they end on the last business day of a month.

    Parameters
    ----------
    pair : str
        Such as ``"EURUSD"``.
    term : Tenor or date
        The tenor. A date is given back as it is.
    dealt : date
        The trade date.
    spot_days : int, optional
        The spot lag, in business days. If absent, the market's for the pair.

    Returns
    -------
    date
        The delivery date.

    Examples
    --------
    >>> str(forward_date("EURUSD", Tenor(months=3), date(2026, 5, 28)))
    '2026-09-01'
    """
    if not isinstance(term, Tenor):
        return term
    calendar = _delivery_calendar(pair)
    spot = spot_date(pair, dealt, spot_days)
    end = term.after(spot)
    if term.days:
        return calendar.advance(end, 0)
    if calendar.ends_month(spot):
        end = month_end(end)
    delivery: date = calendar.modified_following(np.array([end], "datetime64[D]"))[0].item()
    return delivery
