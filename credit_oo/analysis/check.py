"""Every fault of a book, found without simulating."""

from attrs import evolve

from credit_oo.adjustments import party_survival
from credit_oo.analysis.exposure import simulation_for
from credit_oo.analysis.run import adjustment_warnings, price_book
from credit_oo.core import Fault, Faults
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.market import CreditQuote, Market, RateQuote, SwaptionVolatility
from credit_oo.models import HullWhite
from credit_oo.portfolio import Book
from credit_oo.pricing import Pricer


def check_book(book: Book) -> tuple[Fault, ...]:
    """Raise every fault that `run_book` would, without simulating. Give the warnings if there is none."""
    faults, warnings = Faults(), book.warnings
    market = _placeholders(book)
    with faults.gather():
        results = price_book(book)
        market, warnings = results.calibration.market, results.warnings
    if faults.found:  # quotes that cannot be fitted must not hide the trades' own faults
        with faults.gather():
            book.accept(Pricer.of(market))
    with faults.gather():
        if book.netting_sets:
            simulation = simulation_for(market, book.settings)
            for netting_set in book.netting_sets:
                with faults.gather():
                    simulation.account(netting_set)
                with faults.gather():
                    party_survival(netting_set, book.settings.own, market, days=0)
    faults.raise_any()
    return (*warnings, *adjustment_warnings(book, market, candidates=True))


def _placeholders(book: Book) -> Market:
    """The book's market, with a flat curve and a still model for each that is quoted."""
    modelled = (name for name, each in book.names.items() if each.curve_source)
    names = [*book.intensities, *modelled, *(quote.owner for quote in book.quotes if isinstance(quote, CreditQuote))]
    market = evolve(book.market, correlations={}, default_correlations={}).with_credit(
        dict.fromkeys(names, PiecewiseHazard.flat(0.01))
    )
    fitted = {*book.rate_fits, *(q.index.currency for q in book.quotes if isinstance(q, SwaptionVolatility))}
    model = HullWhite(mean_reversion=0, volatility=0)
    market = evolve(market, rate_models={**dict.fromkeys(fitted, model), **market.rate_models})
    for index in {quote.curve for quote in book.quotes if isinstance(quote, RateQuote)}:
        market = market.with_curve(index, DiscountCurve.flat(0.01))
    return market
