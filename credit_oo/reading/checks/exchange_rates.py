"""Tells an exchange rate that is upside down: a spot by its pair's history, and a trade's rate by the spot.

A pair is six letters. The rate of EURUSD is the price of one euro in dollars, so writing 0.87 for 1.15 turns it upside
down. Distances between rates are those between their logarithms.
"""

import math
from collections.abc import Mapping
from datetime import date

#: Roughly the least and the most of each currency that a US dollar has bought since 2003.
_PER_DOLLAR = {
    "USD": (1, 1),
    "EUR": (0.62, 1.05),
    "GBP": (0.47, 0.97),
    "JPY": (75, 165),
    "CHF": (0.7, 1.45),
    "CAD": (0.9, 1.6),
    "AUD": (0.9, 1.85),
    "NZD": (1.12, 2.05),
    "SEK": (5.8, 11.5),
    "NOK": (4.9, 12),
    "DKK": (4.6, 7.9),
    "ISK": (58, 150),
    "PLN": (2, 5.1),
    "CZK": (14, 31),
    "HUF": (140, 450),
    "RON": (2.2, 5.3),
    "TRY": (1.1, 200),
    "RUB": (23, 150),
    "ILS": (3, 5),
    "ZAR": (5.6, 20),
    "AED": (3.67, 3.68),
    "SAR": (3.7, 3.8),
    "QAR": (3.6, 3.7),
    "KWD": (0.26, 0.32),
    "EGP": (4.5, 100),
    "NGN": (115, 3000),
    "CNY": (6, 8.3),
    "CNH": (6, 8.3),
    "HKD": (7.7, 7.9),
    "SGD": (1.2, 1.8),
    "TWD": (27, 36),
    "KRW": (900, 1600),
    "INR": (39, 100),
    "IDR": (8000, 18000),
    "THB": (28, 44),
    "MYR": (2.9, 4.8),
    "PHP": (40, 62),
    "VND": (15000, 27000),
    "MXN": (9.8, 26),
    "BRL": (1.5, 6.4),
    "CLP": (430, 1060),
    "COP": (1650, 5100),
    "PEN": (2.5, 4.2),
    "ARS": (2.7, 5000),
}
#: The ranges of crosses near 1, which are far narrower than their two dollar rates imply.
_CROSSES = {
    "EURGBP": (0.64, 0.99),
    "EURCHF": (0.9, 1.69),
    "EURCAD": (1.2, 1.76),
    "EURAUD": (1.16, 2.12),
    "GBPCHF": (1.02, 2.5),
    "GBPCAD": (1.4, 2.6),
    "GBPAUD": (1.43, 2.85),
    "AUDNZD": (1.0, 1.38),
}
#: The years for which those ranges are trusted.
_YEARS = range(2003, 2031)
#: The factors by which a range is widened within those years, and outside them.
_MARGIN = 1.05
_WIDE_MARGIN = 1.6
_FREE_FLOATING = frozenset(("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK"))
#: A trade's rate is doubted if its log is so far from the spot's, and so many times nearer to the inverse's.
_FAR_FROM_SPOT = 0.18
_NEARER = 3
#: An option's strike may be so many times further out.
_FURTHER_FOR_AN_OPTION = 1.5


def is_pair(name: str) -> bool:
    """Whether the name is two currencies that we know."""
    return name[:3] in _PER_DOLLAR and name[3:] in _PER_DOLLAR and name[:3] != name[3:]


def floats_freely(pair: str) -> bool:
    """Whether neither currency of a pair is pegged or managed."""
    return _FREE_FLOATING.issuperset((pair[:3], pair[3:]))


def _inverse(pair: str) -> str:
    return pair[3:] + pair[:3]


def _historical_range(pair: str) -> tuple[float, float]:
    """The least and the most that the pair has been."""
    if pair in _CROSSES:
        return _CROSSES[pair]
    if _inverse(pair) in _CROSSES:
        low, high = _CROSSES[_inverse(pair)]
        return 1 / high, 1 / low
    base_low, base_high = _PER_DOLLAR[pair[:3]]
    quoted_low, quoted_high = _PER_DOLLAR[pair[3:]]
    return quoted_low / base_high, quoted_high / base_low


def spot_is_inverted(pair: str, spot: float, today: date) -> bool:
    """Whether the pair has never been near `spot`, and has been near its inverse."""
    if not is_pair(pair):
        return False
    low, high = _historical_range(pair)
    margin = _MARGIN if today.year in _YEARS else _WIDE_MARGIN
    if low / margin <= spot <= high * margin:
        return False
    inverse = 1 / spot
    inverse_is_usual = low / _WIDE_MARGIN <= inverse <= high * _WIDE_MARGIN
    return inverse_is_usual and _log_distance_outside(inverse, low, high) < _log_distance_outside(spot, low, high)


def _log_distance_outside(rate: float, low: float, high: float) -> float:
    """How far the rate's log is outside a range."""
    return max(math.log(low / rate), math.log(rate / high), 0.0)


def rate_is_inverted(rate: float, spot: float, *, option: bool) -> bool:
    """Whether a trade's rate is far from the spot, and near its inverse. An option's strike may be further out."""
    from_spot = abs(math.log(rate / spot))
    from_inverse = abs(math.log(rate * spot))
    far = _FAR_FROM_SPOT * _FURTHER_FOR_AN_OPTION if option else _FAR_FROM_SPOT
    return from_spot > far and from_spot > _NEARER * from_inverse


def implied_spot(pair: str, spots: Mapping[str, float]) -> float | None:
    """The pair's rate from the quoted `spots`, through any other currencies. `None` if they do not link its two."""
    prices = {pair[3:]: 1.0}  # of each currency reached so far, in the pair's second
    for _ in spots:  # each pass reaches at least one more currency, if any can be reached
        for quoted_pair, spot in spots.items():
            if quoted_pair[3:] in prices:
                prices.setdefault(quoted_pair[:3], prices[quoted_pair[3:]] * spot)
            elif quoted_pair[:3] in prices:
                prices[quoted_pair[3:]] = prices[quoted_pair[:3]] / spot
    return spots.get(pair) or prices.get(pair[:3])


def in_words(pair: str, rate: float) -> str:
    """What a rate of the pair means, such as "1 EUR costs 1.15 USD"."""
    return f"1 {pair[:3]} costs {rate:.6g} {pair[3:]}"
