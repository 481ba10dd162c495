"""The book that all the tables make."""

from collections.abc import Iterable, Mapping

from attrs import evolve

from credit_oo.core import Fault, InputError, to_currency, to_date
from credit_oo.market import Market, spot_lags, unquoted_inverses
from credit_oo.models import HullWhiteFit
from credit_oo.portfolio import Book
from credit_oo.reading.cells.sources import BookSource
from credit_oo.reading.objects.credit_events import (
    matrix_in_use,
    read_rating_history,
    read_rating_spreads,
    read_scenarios,
    read_transitions,
)
from credit_oo.reading.objects.defaults import assumed_cells, assumed_settings
from credit_oo.reading.objects.fundamentals import read_fundamentals
from credit_oo.reading.objects.market import (
    read_correlations,
    read_fixings,
    read_indices,
    read_models,
    warn_of_unused_indices,
)
from credit_oo.reading.objects.netting_sets import read_netting_sets
from credit_oo.reading.objects.quotes import read_credit, read_rates, read_swaptions
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.settings import Entries, read_settings, setting_key
from credit_oo.reading.objects.trades import read_trades
from credit_oo.reading.plugins import Plugin


def read_book(
    book: BookSource,
    *,
    settings: Mapping[str, object] | None = None,
    plugins: Iterable[Plugin] | Plugin = (),
) -> Book:
    """Read a folder of CSV tables, an `.xlsx` workbook, or a mapping from the tables' names to data frames.

    An `InputError` lists every fault found. `settings` override the book's own. `plugins` add trade types, events,
    quotes, adjustments, pricers and calibrators to those installed. Each is a class, a module, a module's name, or
    the path of a Python file.
    """
    overrides = {
        setting_key(key): "" if value is None else str(value).strip() for key, value in (settings or {}).items()
    }
    reader = Reader(book, plugins, overrides, required=["settings"] * ("valuation_date" not in overrides) + ["rates"])
    reader.indices, entries = read_indices(reader), Entries.read(reader, overrides)
    # Quotes laid out wide need these two, and the other settings need the names that come with the quotes.
    today = entries.peek("valuation_date", to_date)
    reader.plausibility.today = today
    rates = read_rates(reader, today)
    warn_of_unused_indices(reader, {quote.curve.name for quote in rates})
    currencies = sorted({quote.curve.currency for quote in rates})
    currency = entries.peek("currency", to_currency) or (currencies[0] if len(currencies) == 1 else None)
    reader.plausibility.currency = currency
    names, credit = read_credit(reader, today, currency, currencies)
    header = read_settings(reader, entries, names)
    swaptions = read_swaptions(reader, today)
    fixings, models = read_fixings(reader, today), read_models(reader, names)
    modelled = [*(name for kind in models.values() for name in kind), *(each.index.currency for each in swaptions)]
    modelled += unquoted_inverses(models["black_scholes"])
    correlations = read_correlations(reader, "correlations", modelled, "models")
    default_correlations = read_correlations(reader, "default_correlations", names, "counterparties")
    netting_sets = read_netting_sets(reader, names)
    lags = spot_lags(models["black_scholes"])
    trades, candidates = (read_trades(reader, table, names, netting_sets, lags) for table in ("trades", "candidates"))
    scenarios, rating_spreads = read_scenarios(reader, names), read_rating_spreads(reader)
    transitions, history = read_transitions(reader), read_rating_history(reader, today, header.history_end)
    fundamentals = read_fundamentals(reader, names, today)
    explained = any(fault.table == "rates" for fault in reader.faults.found) or "rates" in reader.broken
    if not rates and not explained and (today or not reader.sheets["rates"].wide):
        reader.faults.add(Fault("the table has no quotes, and every book needs a rate curve", "rates"))
    reader.raise_faults()
    transitions = matrix_in_use(reader, transitions, history, header.rating_estimator)

    if currency is None or currency not in currencies:
        cause = f"set it to a currency of the rates table: {' or '.join(currencies)}"
        raise InputError([Fault(cause, "settings", subject="currency")])
    fits = {name: each for name, each in models["hull_white"].items() if isinstance(each, HullWhiteFit)}
    assert today is not None  # or a fault was raised above
    return Book(
        market=Market(
            date=today,
            currency=currency,
            fixings=fixings,
            rate_models={name: each for name, each in models["hull_white"].items() if name not in fits},
            stocks=models["black_scholes"],
            correlations=correlations,
            default_correlations=default_correlations,
            rating_spreads=rating_spreads,
            transitions=transitions,
            fundamentals=fundamentals,
            default_timing=header.default_timing,
            pricer=header.pricer,
        ),
        quotes=[*rates, *credit, *swaptions],
        rate_fits=fits,
        counterparties=[name for name in names.values() if name],
        netting_sets=[evolve(each, trades=trades.get(key, ())) for key, each in netting_sets.items() if each],
        trades=trades.get(None, ()),
        intensities=models["cir"],
        candidates=[(holder or "", trade) for holder, each in candidates.items() for trade in each],
        scenarios=scenarios,
        rating_history=history,
        settings=header.settings,
        warnings=[*reader.plausibility.doubts.warnings, *reader.warnings],
        assumed=[*assumed_settings(entries.given), *assumed_cells(reader.filled, reader.examples), *reader.assumed],
        sources=reader.hashes,
        overrides=overrides,
    )
