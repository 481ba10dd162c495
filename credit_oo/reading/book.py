"""The tables of names, netting sets and trades, and the book that all the tables make."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypeVar

from attrs import evolve

from credit_oo.core.errors import Fault, InputError, hint
from credit_oo.events import Event
from credit_oo.market import Market, RateQuote
from credit_oo.market.quotes import CREDIT_QUOTES, RATE_QUOTES
from credit_oo.portfolio import CDS, IRS, Bond, Book, Call, Counterparty, NettingSet, Trade
from credit_oo.reading import unbuilt
from credit_oo.reading.credit_events import (
    matrix_in_use,
    read_rating_history,
    read_rating_spreads,
    read_scenarios,
    read_transitions,
)
from credit_oo.reading.files import Row
from credit_oo.reading.fundamentals import read_fundamentals
from credit_oo.reading.market import read_correlations, read_fixings, read_models, read_quotes
from credit_oo.reading.reader import Reader, choose, type_word
from credit_oo.reading.records import build, columns_of, look_up
from credit_oo.reading.settings import read_settings

Keyed = TypeVar("Keyed")
Names = Mapping[str, Counterparty | None]


def read_book(
    path: str | PathLike[str],
    *,
    settings: Mapping[str, object] | None = None,
    trade_types: Iterable[type[Trade]] = (),
    event_types: Iterable[type[Event]] = (),
) -> Book:
    """Read a folder of CSV tables, or an `.xlsx` workbook. An `InputError` lists every fault found.

    `settings` override the book's own. Each of `trade_types` becomes a `type` in the trades table, under its
    class name in snake case, with its fields as columns. Each of `event_types` becomes an `event` likewise.
    """
    reader = Reader(Path(path))
    names = _read_names(reader)
    header = read_settings(reader, settings or {}, names)
    rates = read_quotes(reader, "rates", "curve", RATE_QUOTES, names)
    credit = read_quotes(reader, "credit", "name", CREDIT_QUOTES, names)
    fixings, models = read_fixings(reader, header.valuation_date), read_models(reader, names)
    correlations = read_correlations(reader, models)
    netting_sets = _read_netting_sets(reader, names)
    trades = _read_trades(reader, (Bond, Call, CDS, IRS, *trade_types), names, netting_sets)
    scenarios, rating_spreads = read_scenarios(reader, event_types, names), read_rating_spreads(reader)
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
    assert header.valuation_date is not None  # or a fault was raised above
    return Book(
        market=Market(
            date=header.valuation_date,
            currency=header.currency or currencies[0],
            fixings=fixings,
            rate_models=models["hull_white"],
            stocks=models["black_scholes"],
            correlations=correlations,
            rating_spreads=rating_spreads,
            transitions=transitions,
            fundamentals=fundamentals,
            default_timing=header.default_timing,
        ),
        quotes=rates + credit,
        counterparties=[name for name in names.values() if name],
        netting_sets=[evolve(each, trades=trades.get(key, ())) for key, each in netting_sets.items() if each],
        trades=trades.get(None, ()),
        intensities=models["cir"],
        scenarios=scenarios,
        rating_history=history,
        settings=header.settings,
        warnings=reader.warnings,
    )


def _unique(reader: Reader, table: str, rows: list[Row], key: str) -> list[Row]:
    """The rows whose `key` is filled and new."""
    first: dict[str, Row] = {}
    for row in rows:
        if (name := row.cells.get(key)) is None:
            reader.faults.add(Fault("it is blank", table, row.number, column=key))
        elif first.setdefault(name, row) is not row:
            reader.faults.add(Fault(f"row {first[name].number} has the same {key}", table, row.number, name, key))
    return list(first.values())


class _Unread(dict[str, Keyed | None]):
    """Stands for a table that could not be read: any key may be in it."""

    def __contains__(self, key: object) -> bool:
        return True

    def __missing__(self, key: str) -> None:
        return None


def _read_names(reader: Reader) -> Names:
    rows = reader.rows("counterparties", columns_of(Counterparty), ["name"])
    names: dict[str, Counterparty | None] = _Unread() if "counterparties" in reader.broken else {}
    for row in _unique(reader, "counterparties", rows, "name"):
        names[name := row.cells["name"]] = None
        with reader.at("counterparties", row.number, name):
            names[name] = build(Counterparty, row.cells, {}, "a counterparty", row=row.number)
    for each in filter(None, names.values()):
        if each.successor and each.successor not in names:
            reader.faults.add(
                each.fault(f"{each.successor} is not in this table{hint(each.successor, names)}", "successor")
            )
    return names


def _read_netting_sets(reader: Reader, names: Names) -> dict[str, NettingSet | None]:
    own_columns = ("id", "counterparty")
    rows = reader.rows("netting_sets", (*own_columns, *unbuilt.NETTING_SET_COLUMNS), own_columns)
    sets: dict[str, NettingSet | None] = _Unread() if "netting_sets" in reader.broken else {}
    for row in _unique(reader, "netting_sets", rows, "id"):
        sets[key := row.cells["id"]] = None
        for column, text in row.cells.items():
            if column not in own_columns:
                with reader.at("netting_sets", row.number, key, column):
                    unbuilt.refuse_if_asked(unbuilt.NETTING_SET_COLUMNS[column], text)
        with reader.at("netting_sets", row.number, key):
            cells = {column: text for column, text in row.cells.items() if column in own_columns}
            sets[key] = build(NettingSet, cells, names, "a netting set", row=row.number)
    return sets


def _read_trades(
    reader: Reader, types: Iterable[type[Trade]], names: Names, sets: Mapping[str, NettingSet | None]
) -> dict[str | None, list[Trade]]:
    """The trades, by the id of their netting set."""
    choices: dict[str, type] = {type_word(kind): kind for kind in types}
    columns = {"type", "netting_set", *(column for kind in choices.values() for column in columns_of(kind))}
    trades: dict[str | None, list[Trade]] = {}
    for row in _unique(reader, "trades", reader.rows("trades", columns, ("id", "type")), "id"):
        cells = dict(row.cells)
        if holder := cells.pop("netting_set", None):
            with reader.at("trades", row.number, cells["id"], "netting_set"):
                look_up(holder, sets, "netting_sets")
        with reader.at("trades", row.number, cells["id"]):
            word, kind = choose(cells, "type", choices)
            trades.setdefault(holder, []).append(build(kind, cells, names, f"the type {word}", row=row.number))
    return trades
