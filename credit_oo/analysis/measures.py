"""Every view of every name, side by side, and how the views agree across names."""

from collections.abc import Iterable, Mapping
from math import log

from attrs import evolve, frozen

from credit_oo.analysis.comparisons import RankCorrelation, Regression, rank_correlations, spread_regressions
from credit_oo.analysis.display import Displayed
from credit_oo.analysis.run import StageProgress, unheard
from credit_oo.analysis.unused import unused_by_measures
from credit_oo.calibration import (
    AccountsView,
    BondView,
    Calibration,
    CdsView,
    EquityView,
    RatingView,
    View,
    bonds_among,
    enough_maturities,
)
from credit_oo.core import Fault, Faults, FrozenMap, InputError
from credit_oo.market import by_name
from credit_oo.portfolio import Book, CurveSource

_VIEWS = {"cds": CdsView, "bonds": BondView, "equity": EquityView, "accounts": AccountsView, "rating": RatingView}


@frozen(kw_only=True, eq=False, repr=False)
class Measures(Displayed):
    """`figures[name][column]`, with a figure left out where the book lacks its inputs."""

    book: Book
    figures: Mapping[str, Mapping[str, float]]
    #: By view, then by name.
    views: Mapping[str, Mapping[str, View]]
    #: The rate curves that they all use.
    rates: Calibration
    correlations: tuple[RankCorrelation, ...]
    regressions: tuple[Regression, ...]
    warnings: tuple[Fault, ...]


def measure_book(book: Book, *, progress: StageProgress = unheard) -> Measures:
    """Take every view that each name's data allows. It needs no trades."""
    found = view_names(book, book.names, progress)
    return evolve(
        found,
        correlations=rank_correlations(book, found.figures),
        regressions=spread_regressions(book, found.figures),
        warnings=(*found.warnings, *unused_by_measures(book)),
    )


def view_names(book: Book, wanted: Iterable[str], progress: StageProgress = unheard) -> Measures:
    """The views of some of the book's names, with nothing compared across them."""
    quotes, known = by_name(book.quotes), book.names
    names = [known[name] for name in wanted]
    with_bonds = [
        name for name in known.values() if enough_maturities(bonds_among(quotes.get(name.name, [])), book.market.date)
    ]
    rates = BondView(book.market, book.quotes, government_curve=book.settings.government_curve).rates(with_bonds)
    views: dict[str, dict[str, View]] = {label: {} for label in _VIEWS}
    warnings, faults = [*book.warnings, *rates.warnings], Faults()
    for name in names:
        for label, kind in _VIEWS.items():
            try:
                if view := kind().view(rates.market, name, quotes.get(name.name, [])):
                    views[label][name.name] = view
                    warnings += view.warnings
            except InputError as error:
                # A few bonds, or a rating off the matrix, is no fault unless the name's curve depends on it.
                if (
                    kind.source in (CurveSource.NELSON_SIEGEL, CurveSource.RATING)
                    and name.curve_source is not kind.source
                ):
                    warnings += (
                        evolve(each, cause=f"it has no {label} view, as {each.cause}") for each in error.faults
                    )
                else:
                    faults.found += error.faults
        progress("Measuring", 1 / len(names))
    faults.raise_any()
    figures = {name.name: _side_by_side(name.name, views, book.settings.life_horizon) for name in names}
    return Measures(
        book=book,
        figures=FrozenMap(figures),
        views=FrozenMap(views),
        rates=rates,
        correlations=(),
        regressions=(),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _side_by_side(name: str, views: Mapping[str, Mapping[str, View]], horizon: float) -> dict[str, float]:
    figures = {key: value for each in views.values() if name in each for key, value in each[name].figures.items()}
    if bonds := views["bonds"].get(name):
        figures["expected_time_to_default"] = bonds.curve.expected_life(horizon)
    if figures.get("cds_spread_5y") and figures.get("actuarial_spread_5y"):
        figures["log_spread_ratio"] = log(figures["cds_spread_5y"] / figures["actuarial_spread_5y"])
    return figures
