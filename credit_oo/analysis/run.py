"""The steps of a run, in order."""

from collections.abc import Callable
from functools import partial
from math import fsum

from attrs import evolve

from credit_oo.adjustments import CVA, DVA, FBA, FCA, Adjustment, Estimate
from credit_oo.analysis.results import Results, SetResults
from credit_oo.calibration import Calibrator
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Fault, Faults
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.market import Market, RateQuote
from credit_oo.portfolio import Book, Counterparty, Settings
from credit_oo.pricing import Pricer
from credit_oo.simulation import Simulation

#: Hears the name of a stage, and the fraction of it that has just been done.
StageProgress = Callable[[str, float], None]


def _silent(stage: str, fraction: float) -> None:
    pass


def price_book(book: Book, progress: StageProgress = _silent) -> Results:
    """Calibrate the curves and price every trade."""
    calibration = book.accept(Calibrator(progress=partial(progress, "Calibrating")))
    price = book.accept(Pricer(calibration.market, progress=partial(progress, "Pricing")))
    ended = [
        trade.fault("it has no flows left, so its value is 0", "maturity")
        for label, trade in book.labelled.items()
        if price.parts[label].pv == 0 and not any(len(flows.amount) for flows in price.parts[label].legs)
    ]
    return Results(
        book=book,
        calibration=calibration,
        price=price,
        warnings=(*book.warnings, *calibration.warnings, *price.warnings, *ended),
    )


def run_book(book: Book, progress: StageProgress = _silent) -> Results:
    """All of `price_book`, then every netting set's exposure and adjustments."""
    results = price_book(book, progress)
    if not book.netting_sets:
        nothing = Fault("there are no netting sets, so there is no counterparty risk to simulate")
        return evolve(results, netting_sets=FrozenMap(), warnings=(*results.warnings, nothing))
    simulation = _simulation(results.calibration.market, book.settings)
    adjustments = _adjustments(simulation, book.settings)
    by_set, faults = {}, Faults()
    for exposure in simulation.exposures(book.netting_sets, partial(progress, "Simulating")):
        with faults.gather():
            charges = {name: adjustment.charge(exposure) for name, adjustment in adjustments.items()}
            by_set[exposure.netting_set.id] = SetResults(
                exposure=exposure,
                pv=fsum(results.price.parts[label].pv for label in exposure.netting_set.labelled),
                adjustments=FrozenMap(charges),
                net=Estimate.combine((adjustments[name].sign, charge) for name, charge in charges.items()),
            )
    faults.raise_any()
    return evolve(results, simulation=simulation, netting_sets=FrozenMap(by_set))


def check_book(book: Book) -> tuple[Fault, ...]:
    """Raise every fault that `run_book` would, without simulating. Give the warnings if there is none."""
    faults, warnings = Faults(), book.warnings
    market = _placeholders(book)
    with faults.gather():
        results = price_book(book)
        market, warnings = results.calibration.market, results.warnings
    if faults.found:  # quotes that cannot be fitted must not hide the trades' own faults
        with faults.gather():
            book.accept(Pricer(market))
    with faults.gather():
        if book.netting_sets:
            simulation = _simulation(market, book.settings)
            cva = CVA(simulation, own=book.settings.own)
            for netting_set in book.netting_sets:
                references: tuple[Counterparty, ...] = ()
                with faults.gather():
                    references = simulation.check(netting_set)
                with faults.gather():
                    cva.check(netting_set, references)
    faults.raise_any()
    return warnings


def _placeholders(book: Book) -> Market:
    """The book's market, with a flat curve for each that is quoted."""
    names = [*book.intensities, *(quote.owner for quote in book.quotes if not isinstance(quote, RateQuote))]
    market = book.market.with_credit(dict.fromkeys(names, PiecewiseHazard.flat(0.01)))
    for index in {quote.curve for quote in book.quotes if isinstance(quote, RateQuote)}:
        market = market.with_curve(index, DiscountCurve.flat(0.01))
    return market


def _simulation(market: Market, settings: Settings) -> Simulation:
    return Simulation(
        market,
        paths=settings.paths,
        seed=settings.seed,
        grid=settings.grid,
        pfe_quantile=settings.pfe_quantile,
    )


def _adjustments(simulation: Simulation, settings: Settings) -> dict[str, Adjustment]:
    own, first = settings.own, settings.first_to_default
    return {
        "cva": CVA(simulation, own=own, first_to_default=first),
        "dva": DVA(simulation, own=own, first_to_default=first),
        "fca": FCA(simulation, own=own, borrow_spread=settings.borrow_spread),
        "fba": FBA(simulation, own=own, lend_spread=settings.lend_spread),
    }
