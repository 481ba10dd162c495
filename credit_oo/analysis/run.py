"""The steps of a run, in order."""

from collections.abc import Callable
from functools import partial

from attrs import evolve

from credit_oo.analysis.exposure import adjust_book, simulation_for
from credit_oo.analysis.netted_credit import netted_credit_warnings
from credit_oo.analysis.results import Results
from credit_oo.analysis.scenarios import adjustment_moves
from credit_oo.analysis.standard_errors import standard_error_warnings
from credit_oo.analysis.unused import unused_inputs
from credit_oo.analysis.workers import Workers
from credit_oo.calibration import Calibration, Calibrator
from credit_oo.core import Fault, Faults, FrozenMap, InputError
from credit_oo.events import event_pnl, migration_ladder, portfolio_loss
from credit_oo.market import CreditQuote, Market
from credit_oo.portfolio import Book, Kind, Trade
from credit_oo.pricing import Price, Pricer
from credit_oo.regulation import sector_weights
from credit_oo.simulation import drifting_references

#: Hears the name of a stage, and the fraction of it that has just been done.
StageProgress = Callable[[str, float], None]


def unheard(stage: str, fraction: float) -> None:
    """The `StageProgress` of a run that nobody watches."""


def input_warnings(book: Book, calibration: Calibration) -> tuple[Fault, ...]:
    """The warnings that precede any price: of reading, of unused inputs, of fitting and of the market."""
    return (*book.warnings, *unused_inputs(book), *calibration.warnings, *calibration.market.warnings)


def price_warnings(book: Book, price: Price) -> tuple[Fault, ...]:
    """The warnings of a book's price, and one for each trade that has ended."""
    ended = (warning for label, trade in book.labelled.items() for warning in if_ended(trade, price.parts[label]))
    return (*price.warnings, *ended)


def if_ended(trade: Trade, price: Price) -> tuple[Fault, ...]:
    """A warning if a trade has no flows left, unless its price has a warning of its own that says why."""
    if price.pv or price.warnings or any(len(flows.amount) for flows in price.legs):
        return ()
    return (trade.fault("it has no flows left, so its value is 0", "maturity"),)


def calibrate(book: Book, progress: StageProgress = unheard) -> Calibration:
    """By the calibrator that the settings name."""
    engine: type[Calibrator] = book.settings.calibrator or Calibrator
    return book.accept(engine(progress=partial(progress, "Calibrating")))


def _as_fitted(book: Book, calibration: Calibration) -> Book:
    """Events refit a curve to its quotes. One that a user's calibrator made in its own way is shocked directly."""
    if not book.settings.calibrator:
        return book
    used = {each.quote for each in calibration.residuals}
    return evolve(book, quotes=[quote for quote in book.quotes if quote in used or not isinstance(quote, CreditQuote)])


def price_book(book: Book, *, progress: StageProgress = unheard, workers: Workers | None = None) -> Results:
    """Calibrate the curves, price every trade, and apply the scenarios and the ladder."""
    calibration = calibrate(book, progress)
    market = calibration.market
    price = book.accept(
        Pricer.of(market, progress=partial(progress, "Pricing"), mapper=workers.map if workers else None)
    )
    scenarios, faults, fitted = {}, Faults(), _as_fitted(book, calibration)
    for scenario in book.scenarios:
        with faults.gather():
            scenarios[scenario.id] = event_pnl(scenario, fitted, market)
        progress("Applying events", 1 / len(book.scenarios))
    faults.raise_any()
    ladder = migration_ladder(fitted, market, price=price, progress=partial(progress, "Migrating"))
    shocked = (warning for each in scenarios.values() for warning in each.outcome.warnings)
    warnings = (*input_warnings(book, calibration), *price_warnings(book, price), *shocked, *ladder.warnings)
    return Results(
        book=book,
        calibration=calibration,
        price=price,
        scenarios=FrozenMap(scenarios),
        ladder=ladder,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def run_book(book: Book, *, progress: StageProgress = unheard, workers: Workers | None = None) -> Results:
    """All of `price_book`, then the portfolio's loss, and every netting set's exposure and adjustments.

    `workers` share out the netting sets. If absent, this process takes them all.
    """
    workers = workers or Workers()
    results = _with_loss(price_book(book, progress=progress, workers=workers), progress)
    if not book.netting_sets:
        nothing = Fault("there are no netting sets, so there is no counterparty risk to simulate")
        return evolve(results, netting_sets=FrozenMap(), warnings=(*results.warnings, nothing))
    market, moves = results.calibration.market, {}
    simulation = simulation_for(market, book.settings)
    by_set = adjust_book(book, results.price, simulation, partial(progress, "Simulating"), workers)
    for each in by_set.values():
        results = _left_out(
            results,
            f"the KVA of {each.exposure.netting_set.id}, and its part of the value,",
            InputError(each.exposure.undeclared),
        )
    results = evolve(results, warnings=(*results.warnings, *adjustment_warnings(book, market)))
    doubts = (fault for each in by_set.values() for fault in standard_error_warnings(each.exposure, each.adjustments))
    results = evolve(results, warnings=(*results.warnings, *doubts))
    for name, scenario in results.scenarios.items():
        try:
            moves[name] = adjustment_moves(book, simulation, by_set, scenario.outcome, workers)
        except InputError as error:
            results = _left_out(results, f"the move in the adjustments after {name}", error)
        progress("Simulating scenarios", 1 / len(results.scenarios))
    return evolve(results, simulation=simulation, netting_sets=by_set, adjustment_moves=FrozenMap(moves))


def adjustment_warnings(book: Book, market: Market, *, candidates: bool = False) -> list[Fault]:
    """The warnings about exposure and adjustments that are known before anything is simulated.

    `market` has the book's curves. With `candidates`, they also cover the trades that `what-if` tries.
    """
    return [
        *netted_credit_warnings(book, market, candidates=candidates),
        *_unknown_sectors(book),
        *drifting_references(book.netting_sets, market),
    ]


def _unknown_sectors(book: Book) -> list[Fault]:
    names = {each.counterparty.sector: each.counterparty for each in book.netting_sets}
    cause = "BA-CVA does not know the sector {}, so KVA takes its highest weight, that of other"
    return [
        name.fault(cause.format(sector), "sector")
        for sector, name in names.items()
        if name.kind is not Kind.SOVEREIGN and not sector_weights(sector)
    ]


def _with_loss(results: Results, progress: StageProgress) -> Results:
    """The loss needs a matrix, and a rating and a ladder for every name held. Short of that, it is left out."""
    settings, matrix = results.book.settings, results.calibration.market.transitions
    if matrix is None:
        return results
    try:
        loss = portfolio_loss(
            results.ladder,
            matrix,
            settings.copula,
            quantile=settings.loss_quantile,
            scenarios=settings.loss_scenarios,
            seed=settings.seed,
            progress=partial(progress, "Simulating ratings"),
        )
    except InputError as error:
        return _left_out(results, "the portfolio loss", error)
    return evolve(results, loss=loss)


def _left_out(results: Results, figure: str, error: InputError) -> Results:
    causes = (evolve(each, cause=f"{figure} is not computed, as {each.cause}") for each in error.faults)
    return evolve(results, warnings=(*results.warnings, *causes))
