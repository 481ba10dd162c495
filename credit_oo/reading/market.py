"""The tables of market data: quotes, fixings, models and correlations."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from attrs import asdict

from credit_oo.core.errors import Fault, InputError, hint
from credit_oo.core.fields import to_currency, to_date, to_rate
from credit_oo.dates import Index
from credit_oo.dates.indices import Role, to_floating_index
from credit_oo.market import Quote
from credit_oo.market.correlations import Pair, to_correlation, to_correlations
from credit_oo.models import CIR, BlackScholes, CirFit, HullWhite
from credit_oo.portfolio import Counterparty
from credit_oo.reading.files import tidy
from credit_oo.reading.reader import Reader, cell, choose, take
from credit_oo.reading.records import build, columns_of, look_up

_MODELS: dict[str, type] = {"hull_white": HullWhite, "black_scholes": BlackScholes, "cir": CIR}


def read_quotes(
    reader: Reader,
    table: str,
    key: str,
    kinds: Sequence[type[Quote]],
    names: Mapping[str, Counterparty | None],
) -> list[Quote]:
    """`key` is the column that says whose curve a quote is for."""
    choices: dict[str, type] = {kind.instrument: kind for kind in kinds}
    columns = {"instrument", *(column for kind in choices.values() for column in columns_of(kind))}
    quotes: list[Quote] = []
    for row in reader.rows(table, columns, (key, "instrument", "tenor", "quote")):
        cells = dict(row.cells)
        subject = " ".join(cells[column] for column in (key, "instrument", "tenor") if column in cells)
        if "name" in cells:
            with reader.at(table, row.number, subject, "name"):
                look_up(cells["name"], names, "counterparties")
        with reader.at(table, row.number, subject):
            word, kind = choose(cells, "instrument", choices)
            quotes.append(build(kind, cells, names, f"a {word} quote", row=row.number))
    return quotes


def read_fixings(reader: Reader, today: date | None) -> dict[Index, dict[date, float]]:
    fixings: dict[Index, dict[date, float]] = {}
    early = []
    columns = ("index", "date", "rate")
    for row in reader.rows("fixings", columns, columns):
        cells = dict(row.cells)
        with reader.at("fixings", row.number):
            index, day = cell(cells, "index", to_floating_index), cell(cells, "date", to_date)
            rate = cell(cells, "rate", to_rate)
            if fixings.setdefault(index, {}).setdefault(day, rate) != rate:
                raise InputError(f"{index} has another fixing for {day}", column="rate")
            if today and (day > today or (day == today and index.role is Role.OVERNIGHT)):
                early.append(row.number)
    if early:
        cause = f"{len(early)} fixings are not used, as they are not published until after the valuation date"
        reader.warnings.append(Fault(cause, "fixings", early[0], column="date"))
    return fixings


def read_models(reader: Reader, names: Mapping[str, Counterparty | None]) -> dict[str, dict[str, Any]]:
    """The models of each kind, by name. One that could not be read is `None`."""
    parameters: dict[tuple[str, str], dict[str, str]] = {}
    rows: dict[tuple[str, str, str | None], int] = {}
    columns = ("model", "name", "parameter", "value")
    for row in reader.rows("models", columns, columns):
        cells = dict(row.cells)
        with reader.at("models", row.number, cells.get("name")):
            word, kind = choose(cells, "model", _MODELS)
            name = cell(cells, "name", to_currency if kind is HullWhite else str)
            if kind is CIR and name not in names:
                raise InputError(f"{name} is not in the counterparties table{hint(name, names)}", column="name")
            given, parameter = parameters.setdefault((word, name), {}), tidy(take(cells, "parameter"))
            rows.setdefault((word, name, None), row.number)
            if parameter not in columns_of(kind):
                raise InputError(f"{word} has no {parameter}{hint(parameter, columns_of(kind))}", column="parameter")
            if rows.setdefault((word, name, parameter), row.number) != row.number:
                raise InputError(f"row {rows[word, name, parameter]} gives {parameter} already", column="parameter")
            if "value" in cells:
                given[parameter] = cells["value"]
    models: dict[str, dict[str, Any]] = {word: {} for word in _MODELS}
    for (word, name), given in parameters.items():
        models[word][name] = None
        try:
            models[word][name] = _cir(given) if word == "cir" else build(_MODELS[word], given, {}, f"a {word} model")
        except InputError as error:
            for fault in error.faults:
                number = rows.get((word, name, fault.column), rows[word, name, None])
                reader.faults.add(Fault(fault.cause, "models", number, f"{name} {fault.column}", "value"))
    return models


def _cir(given: Mapping[str, str]) -> CIR | CirFit:
    """The value `fit` asks for a parameter to be fitted. One that is merely missing is a fault."""
    free = [name for name in CirFit().free if tidy(given.get(name, "")) == "fit"]
    model = build(CIR, {**given, **dict.fromkeys(free, "0.1")}, {}, "a cir model")
    return CirFit(**{**asdict(model), **dict.fromkeys(free)}) if free else model


def read_correlations(reader: Reader, table: str, names: Iterable[str], listed_in: str) -> dict[Pair, float]:
    known = {name: name for name in names}
    pairs: dict[Pair, float] = {}
    columns = ("first", "second", "value")
    for row in reader.rows(table, columns, columns):
        cells = dict(row.cells)
        with reader.at(table, row.number):
            first, second = sorted(
                cell(cells, side, lambda name: look_up(name, known, listed_in)) for side in columns[:2]
            )
            value = cell(cells, "value", to_correlation)
            if first == second:
                raise InputError(f"{first} is correlated with itself", column="second")
            if pairs.setdefault((first, second), value) != value:
                raise InputError(f"an earlier row gives {first} and {second} another correlation", column="value")
    with reader.at(table, None, column="value"):
        to_correlations(pairs)
    return pairs
