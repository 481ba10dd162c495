"""The tables of market data beside the quotes: indices, fixings, models and correlations."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any

from attrs import asdict

from credit_oo.core import Fault, InputError, hint, keyword, tidy, to_currency, to_date, to_rate
from credit_oo.dates import INDICES, Index, Role, to_floating_index, to_index
from credit_oo.market import Pair, to_correlation, to_correlations
from credit_oo.models import CIR, BlackScholes, CirFit, HullWhite, HullWhiteFit
from credit_oo.reading.cells.rows import cell, choose, take
from credit_oo.reading.findings import first_few
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import build, columns_of, look_up

MODELS: dict[str, type] = {"hull_white": HullWhite, "black_scholes": BlackScholes, "cir": CIR}


def read_indices(reader: Reader) -> dict[str, Index]:
    indices = {}
    for row in reader.unique("indices", "name"):
        with reader.at("indices", row.number, row.cells["name"]):
            index = reader.build("indices", "", Index, row.cells, {}, "an index")
            if index.name in indices:
                raise InputError("an earlier row has this name", column="name")
            if index.name in INDICES:
                cause = "it takes the place of the standard index of this name"
                reader.warnings.append(Fault(cause, "indices", row.number, index.name))
            indices[index.name] = index
            reader.index_rows[index.name] = row.number
    return indices


def warn_of_unused_indices(reader: Reader, curves: Collection[str]) -> None:
    """An index of the book's own that has no curve changes nothing. It may be a misspelling of one that has."""
    cause = "it is not used, as the rates table has no curve of that index"
    unused = [Fault(cause, "indices", row, name) for name, row in reader.index_rows.items() if name not in curves]
    reader.warnings += first_few(unused)


def read_fixings(reader: Reader, today: date | None) -> dict[Index, dict[date, float]]:
    fixings: dict[Index, dict[date, float]] = {}
    early = []
    for row in reader.rows("fixings"):
        cells = dict(row.cells)
        with reader.at("fixings", row.number):
            index, day = (
                cell(cells, "index", lambda text: to_floating_index(to_index(text, reader.indices))),
                cell(cells, "date", to_date),
            )
            rate = cell(cells, "rate", to_rate)
            if fixings.setdefault(index, {}).setdefault(day, rate) != rate:
                raise InputError(f"{index} has another fixing for {day}", column="rate")
            if today and (day > today or (day == today and index.role is Role.OVERNIGHT)):
                early.append(row.number)
    if early:
        cause = f"{len(early)} fixings are not used, as they are not published until after the valuation date"
        reader.warnings.append(Fault(cause, "fixings", early[0], column="date"))
    return fixings


def read_models(reader: Reader, names: Names) -> dict[str, dict[str, Any]]:
    """The models of each kind, by name. One that could not be read is `None`."""
    parameters: dict[tuple[str, str], dict[str, str]] = {}
    rows: dict[tuple[str, str, str | None], int] = {}
    for row in reader.rows("models"):
        cells = dict(row.cells)
        with reader.at("models", row.number, cells.get("name")):
            word, kind = choose(cells, "model", MODELS)
            name = cell(cells, "name", to_currency if kind is HullWhite else str)
            if kind is CIR and name not in names:
                raise InputError(f"{name} is not in the counterparties table{hint(name, names)}", column="name")
            given, text = parameters.setdefault((word, name), {}), take(cells, "parameter")
            rows.setdefault((word, name, None), row.number)
            known = [each for each in columns_of(kind) if each != "steps"]
            if (parameter := keyword(text, known)) is None:
                raise InputError(f"{word} has no {text}{hint(tidy(text), known)}", column="parameter")
            if rows.setdefault((word, name, parameter), row.number) != row.number:
                raise InputError(f"row {rows[word, name, parameter]} gives {parameter} already", column="parameter")
            if "value" in cells:
                given[parameter] = cells["value"]
    models: dict[str, dict[str, Any]] = {word: {} for word in MODELS}
    for (word, name), given in parameters.items():
        models[word][name] = None
        try:
            fittable = _FITTABLE.get(word)
            models[word][name] = fittable(given) if fittable else build(MODELS[word], given, {}, f"a {word} model")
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


def _hull_white(given: Mapping[str, str]) -> HullWhite | HullWhiteFit:
    free = [name for name, text in given.items() if tidy(text) == "fit"]
    model = build(HullWhite, {**given, **dict.fromkeys(free, "0")}, {}, "a hull_white model")
    if free == ["mean_reversion"]:
        raise InputError("it can be fitted only together with the volatility", column="mean_reversion")
    return HullWhiteFit(mean_reversion=None if "mean_reversion" in free else model.mean_reversion) if free else model


_FITTABLE = {"cir": _cir, "hull_white": _hull_white}


def read_correlations(reader: Reader, table: str, names: Iterable[str], listed_in: str) -> dict[Pair, float]:
    known = {name: name for name in names}
    pairs: dict[Pair, float] = {}
    for row in reader.rows(table):
        cells = dict(row.cells)
        with reader.at(table, row.number):
            first, second = sorted(
                cell(cells, side, lambda name: look_up(name, known, listed_in)) for side in ("first", "second")
            )
            value = cell(cells, "value", to_correlation)
            if first == second:
                raise InputError(f"{first} is correlated with itself", column="second")
            if pairs.setdefault((first, second), value) != value:
                raise InputError(f"an earlier row gives {first} and {second} another correlation", column="value")
    with reader.at(table, None, column="value"):
        to_correlations(pairs)
    return pairs
