"""How the views agree across names."""

from collections.abc import Mapping
from itertools import combinations
from math import expm1, log1p

import numpy as np
from attrs import frozen

from credit_oo.portfolio import Book, Counterparty
from credit_oo.ratings import RATINGS

#: By name, then by column.
Figures = Mapping[str, Mapping[str, float]]
#: The figure by which each view ranks names, and whether it rises with risk.
_RANKED_BY = {
    "cds": ("cds_spread_5y", 1),
    "bonds": ("immediate_intensity", 1),
    "equity": ("distance_to_default", -1),
    "accounts": ("actuarial_spread_5y", 1),
    "rating": ("notch", 1),
}
_FEWEST_NAMES = 3


@frozen
class RankCorrelation:
    """Spearman's, over the `names` that both views see. It is positive if they agree."""

    first: str
    second: str
    names: int
    correlation: float


@frozen
class Regression:
    """Five-year CDS spreads on a physical default `probability` a year. McNeil, Frey and Embrechts, 10.4.5."""

    probability: str
    names: int
    intercept: float
    slope: float
    r_squared: float
    intercept_stderr: float
    slope_stderr: float
    #: The slope over the mean loss given default: about how many times the physical probability the market's is.
    risk_premium: float


def rank_correlations(book: Book, figures: Figures) -> tuple[RankCorrelation, ...]:
    """For each pair of views that see enough names. Ratings rank by their scale, so they need no matrix."""
    ranked = {name: dict(each) for name, each in figures.items()}
    for name in book.names.values():
        if name.state.rating:
            ranked[name.name]["notch"] = RATINGS.index(name.state.rating)
    return tuple(filter(None, (_correlate(ranked, *pair) for pair in combinations(_RANKED_BY, 2))))


def spread_regressions(book: Book, figures: Figures) -> tuple[Regression, ...]:
    """For each physical probability that enough names with CDS have."""
    names = list(book.names.values())
    return tuple(filter(None, (_regress(figures, names, *each) for each in _physical(book).items())))


def _correlate(figures: Figures, first: str, second: str) -> RankCorrelation | None:
    (one, up), (other, down) = _RANKED_BY[first], _RANKED_BY[second]
    pairs = np.array([(up * each[one], down * each[other]) for each in figures.values() if {one, other} <= each.keys()])
    if len(pairs) < _FEWEST_NAMES or not np.ptp(pairs, axis=0).all():
        return None
    from scipy.stats import spearmanr

    return RankCorrelation(first, second, len(pairs), float(spearmanr(pairs[:, 0], pairs[:, 1]).statistic))


def _physical(book: Book) -> dict[str, Mapping[str, float]]:
    """Each column of physical probabilities, with the years that it covers for each name."""
    drifting = {name: firm.horizon for name, firm in book.market.fundamentals.firms.items() if firm.drift is not None}
    one, five = dict.fromkeys(book.names, 1.0), dict.fromkeys(book.names, 5.0)
    return {"merton_pd": drifting, "default_frequency": one, "actuarial_pd_5y": five, "rating_pd_5y": five}


def _regress(figures: Figures, names: list[Counterparty], column: str, years: Mapping[str, float]) -> Regression | None:
    rows = np.array(
        [
            (-expm1(log1p(-each[column]) / years[name.name]), each["cds_spread_5y"], 1 - name.recovery)
            for name in names
            if {column, "cds_spread_5y"} <= (each := figures[name.name]).keys()
            and name.name in years
            and each[column] < 1
        ]
    )
    if len(rows) < _FEWEST_NAMES or (np.ptp(rows[:, :2], axis=0) < 1e-12).any():
        return None
    from scipy.stats import linregress

    line = linregress(rows[:, 0], rows[:, 1])
    found = (
        line.intercept,
        line.slope,
        line.rvalue**2,
        line.intercept_stderr,
        line.stderr,
        line.slope / rows[:, 2].mean(),
    )
    return Regression(column, len(rows), *map(float, found))
