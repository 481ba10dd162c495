"""Reads the tables `trades` and `candidates`. A row's `type` names a class, whose fields are its other columns."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from credit_oo.core import Fault, FrozenMap, InputError, squash
from credit_oo.portfolio import NettingSet, Trade
from credit_oo.reading.cells.other_columns import has_term, names_counterparty
from credit_oo.reading.cells.rows import Row, take_class
from credit_oo.reading.objects.bulk import BulkBuilder
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import Names, build, columns_of, look_up


def read_trades(
    reader: Reader,
    table: str,
    names: Names,
    sets: Mapping[str, NettingSet | None],
    spot_lags: Mapping[str, int] = FrozenMap(),
) -> dict[str | None, list[Trade]]:
    """A table's trades, by the id of their netting set. Those with none are under `None`.

    `spot_lags` has the `spot_days` of each currency pair that gives its own. It fills that cell of a trade on the pair.
    """
    classes = reader.plugins.of(Trade)
    builders = {word: _builder(reader, word, cls, names) for word, cls in classes.items()}
    rows = reader.unique_rows(table, "id")
    if rows:
        _check_counterparty_columns(reader, table, rows, names, sets)
    trades: defaultdict[str | None, list[Trade]] = defaultdict(list)
    for number, cells, _ in rows:
        set_id = cells.pop("netting_set", None)
        if set_id and not sets.get(set_id):
            with reader.at(table, number, cells["id"], "netting_set"):
                look_up(set_id, sets, "netting_sets")
        try:  # this is what `reader.at` does, without the cost of a context for each trade
            word, cls = take_class(cells, "type", classes)
            if spot_lags and "spot_days" in columns_of(cls):
                pair = cells.get("reference", "").upper()
                if pair in spot_lags:
                    cells.setdefault("spot_days", str(spot_lags[pair]))
            trade = builders[word](cells, row=number)
        except InputError as error:
            reader.keep(error.at(table, number, cells["id"]))
        else:
            trades[set_id].append(trade)
            shape = (table, word, cls, tuple(cells))
            reader.row_counts[shape] += 1
            reader.example_trades[shape] = trade
    return dict(trades)


def _builder(reader: Reader, word: str, cls: type, names: Names) -> Callable[..., Trade]:
    """The function that makes a trade of one type from its cells and its `row`. A user's goes through `__init__`."""
    what = f"the type {word}"
    if BulkBuilder.suits(cls):
        return BulkBuilder(cls, what, names, reader.indices)
    return partial(build, cls, names=names, what=what, indices=reader.indices)


def _check_counterparty_columns(
    reader: Reader, table: str, rows: list[Row], names: Names, sets: Mapping[str, NettingSet | None]
) -> None:
    """Doubt each trade that names a counterparty in a column that is not ours, unless its netting set is with it."""
    sheet = reader.sheets[table]
    known_names = {squash(name) for name in names}
    for column in filter(names_counterparty, sheet.others):
        texts = {cell: str(cell).strip() for cell in set(column.cells) if has_term(cell)}
        squashed = {text: squash(text) for text in (*texts.values(), *names)}
        name_in_row = dict(zip(sheet.row_numbers, map(texts.get, column.cells), strict=True))
        for number, cells, _ in rows:
            name = name_in_row[number]
            if not name:
                continue
            if "netting_set" in cells:
                netting_set = sets.get(cells["netting_set"])
                if not netting_set or squashed[name] not in known_names:
                    continue
                if squashed.get(netting_set.counterparty.name) == squashed[name]:
                    continue
                effect = f"the trade's counterparty is {netting_set.counterparty.name}, that of its netting_set"
            else:
                effect = f"with no netting_set the trade has no exposure to {name}, and no CVA"
            cause = f"this column is not read, so {effect}; write under netting_set the id of a set with {name}"
            reader.plausibility.doubts.add("counterparty", Fault(cause, table, number, cells["id"], column.heading))
