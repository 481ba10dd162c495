"""The tables of names, netting sets and trades, and the book that all the tables make."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from attrs import evolve

from credit_oo.core.errors import Fault, InputError, hint
from credit_oo.market import CreditQuote, Market, RateQuote
from credit_oo.market.quotes import CREDIT_QUOTES, RATE_QUOTES
from credit_oo.models import HullWhiteFit
from credit_oo.portfolio import Book, Counterparty, NettingSet, Trade
from credit_oo.reading.credit_events import (
    matrix_in_use,
    read_rating_history,
    read_rating_spreads,
    read_scenarios,
    read_transitions,
)
from credit_oo.reading.fundamentals import read_fundamentals
from credit_oo.reading.market import (
    read_correlations,
    read_fixings,
    read_indices,
    read_models,
    read_quotes,
    read_swaptions,
)
from credit_oo.reading.netting_sets import read_netting_sets
from credit_oo.reading.plugins import Plugin
from credit_oo.reading.reader import Reader, Unread, choose, unique
from credit_oo.reading.records import build, columns_of, look_up
from credit_oo.reading.settings import read_settings

Names = Mapping[str, Counterparty | None]


def read_book(
    path: str | PathLike[str],
    *,
    settings: Mapping[str, object] | None = None,
    plugins: Iterable[Plugin] | Plugin = (),
) -> Book:
    """Read a folder of CSV tables, or an `.xlsx` workbook. An `InputError` lists every fault found.

    `settings` override the book's own. `plugins` add trade types, events, quotes, adjustments, pricers and
    calibrators to those installed. Each is a class, a module, a module's name, or the path of a Python file.
    """
    reader = Reader(Path(path), plugins)
    reader.indices = read_indices(reader)
    names = _read_names(reader)
    header = read_settings(reader, settings or {}, names)
    rates = read_quotes(reader, "rates", "curve", RATE_QUOTES, RateQuote, names)
    credit = read_quotes(reader, "credit", "name", CREDIT_QUOTES, CreditQuote, names)
    swaptions = read_swaptions(reader)
    fixings, models = read_fixings(reader, header.valuation_date), read_models(reader, names)
    modelled = [*(name for kind in models.values() for name in kind), *(each.index.currency for each in swaptions)]
    correlations = read_correlations(reader, "correlations", modelled, "models")
    default_correlations = read_correlations(reader, "default_correlations", names, "counterparties")
    netting_sets = read_netting_sets(reader, names)
    trades, candidates = (read_trades(reader, table, names, netting_sets) for table in ("trades", "candidates"))
    scenarios, rating_spreads = read_scenarios(reader, names), read_rating_spreads(reader)
    transitions, history = (
        read_transitions(reader),
        read_rating_history(reader, header.valuation_date, header.history_end),
    )
    fundamentals = read_fundamentals(reader, names, header.valuation_date)
    reader.faults.raise_any()
    transitions = matrix_in_use(reader, transitions, history, header.rating_estimator)

    currencies = sorted({quote.curve.currency for quote in rates if isinstance(quote, RateQuote)})
    if not currencies:
        raise InputError([Fault("the table has no quotes, and every book needs a rate curve", "rates")])
    if header.currency not in currencies and (header.currency or len(currencies) > 1):
        cause = f"set it to a currency of the rates table: {' or '.join(currencies)}"
        raise InputError([Fault(cause, "settings", subject="currency")])
    fits = {name: each for name, each in models["hull_white"].items() if isinstance(each, HullWhiteFit)}
    assert header.valuation_date is not None  # or a fault was raised above
    return Book(
        market=Market(
            date=header.valuation_date,
            currency=header.currency or currencies[0],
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
        warnings=reader.warnings,
    )


def _read_names(reader: Reader) -> Names:
    rows = reader.rows("counterparties", columns_of(Counterparty), ["name"])
    names: dict[str, Counterparty | None] = Unread() if "counterparties" in reader.broken else {}
    for row in unique(reader, "counterparties", rows, "name"):
        names[name := row.cells["name"]] = None
        with reader.at("counterparties", row.number, name):
            names[name] = build(Counterparty, row.cells, {}, "a counterparty", row=row.number)
    for each in filter(None, names.values()):
        if each.successor and each.successor not in names:
            reader.faults.add(
                each.fault(f"{each.successor} is not in this table{hint(each.successor, names)}", "successor")
            )
    return names


def read_trades(
    reader: Reader, table: str, names: Names, sets: Mapping[str, NettingSet | None]
) -> dict[str | None, list[Trade]]:
    """The trades, by the id of their netting set."""
    choices = reader.plugins.of(Trade)
    columns = {"type", "netting_set", *(column for kind in choices.values() for column in columns_of(kind))}
    trades: dict[str | None, list[Trade]] = {}
    for row in unique(reader, table, reader.rows(table, columns, ("id", "type")), "id"):
        cells = dict(row.cells)
        if holder := cells.pop("netting_set", None):
            with reader.at(table, row.number, cells["id"], "netting_set"):
                look_up(holder, sets, "netting_sets")
        with reader.at(table, row.number, cells["id"]):
            word, kind = choose(cells, "type", choices)
            trades.setdefault(holder, []).append(
                build(kind, cells, names, f"the type {word}", reader.indices, row=row.number)
            )
    return trades
