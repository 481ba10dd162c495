"""The tables of trades and of candidates."""

from collections import defaultdict
from collections.abc import Mapping

from credit_oo.core import Fault, FrozenMap, InputError, squash
from credit_oo.portfolio import NettingSet, Trade
from credit_oo.reading.cells.other_columns import has_term, names_counterparty
from credit_oo.reading.cells.rows import Row, choose
from credit_oo.reading.objects.bulk import Bulk
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import build, columns_of, look_up


def read_trades(
    reader: Reader,
    table: str,
    names: Names,
    sets: Mapping[str, NettingSet | None],
    spot_lags: Mapping[str, int] = FrozenMap(),
) -> dict[str | None, list[Trade]]:
    """The trades, by the id of their netting set. `spot_lags` has the `spot_days` of the pairs that give their own."""
    choices = reader.plugins.of(Trade)
    quick = {word: Bulk(kind, names, reader.indices) for word, kind in choices.items() if Bulk.suits(kind)}
    trades: defaultdict[str | None, list[Trade]] = defaultdict(list)
    rows = reader.unique(table, "id")
    if rows:
        _check_counterparties(reader, table, rows, names, sets)
    for number, cells, _ in rows:
        if (holder := cells.pop("netting_set", None)) and not sets.get(holder):
            with reader.at(table, number, cells["id"], "netting_set"):
                look_up(holder, sets, "netting_sets")
        try:
            word, kind = choose(cells, "type", choices)
            if spot_lags and "spot_days" in columns_of(kind):
                pair = cells.get("reference", "").upper()
                if pair in spot_lags:
                    cells.setdefault("spot_days", str(spot_lags[pair]))
            try:
                trade: Trade = quick[word](cells, number)
            except (KeyError, InputError):
                trade = build(kind, cells, names, f"the type {word}", reader.indices, row=number)
        except InputError as error:
            reader.keep(error.at(table, number, cells["id"]))
        else:
            trades[holder].append(trade)
            filled = table, word, kind, tuple(cells)
            reader.filled[filled] += 1
            reader.examples[filled] = trade
    return dict(trades)


def _check_counterparties(
    reader: Reader, table: str, rows: list[Row], names: Names, sets: Mapping[str, NettingSet | None]
) -> None:
    """Doubt each trade that names a counterparty in a column that is not ours, unless its netting set is with it."""
    sheet = reader.sheets[table]
    known = {squash(name) for name in names}
    for column in filter(names_counterparty, sheet.others):
        texts = {cell: str(cell).strip() for cell in set(column.cells) if has_term(cell)}
        squashed = {text: squash(text) for text in (*texts.values(), *names)}
        named = dict(zip(sheet.numbers, map(texts.get, column.cells), strict=True))
        for number, cells, _ in rows:
            if not (name := named[number]):
                continue
            if "netting_set" not in cells:
                effect = f"with no netting_set the trade has no exposure to {name}, and no CVA"
            elif (held_in := sets.get(cells["netting_set"])) and squashed[name] in known:
                if squashed.get(held_in.counterparty.name) == squashed[name]:
                    continue
                effect = f"the trade's counterparty is {held_in.counterparty.name}, that of its netting_set"
            else:
                continue
            cause = f"this column is not read, so {effect}; write under netting_set the id of a set with {name}"
            reader.plausibility.doubts.add("counterparty", Fault(cause, table, number, cells["id"], column.heading))
