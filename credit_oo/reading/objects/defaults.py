"""Lists the defaults that stood in for blank cells and missing settings, for the report."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from attrs import Factory

from credit_oo.core import Fault
from credit_oo.reading.format import SETTINGS, TABLES
from credit_oo.reading.objects.records import columns_of

#: What rows that take the same defaults have in common: their table, the word for their kind, their class if they
#: have one, and the columns that they fill. It is a plain tuple, as one is made for every trade.
RowShape = tuple[str, str, type | None, tuple[str, ...]]


def assumed_cells(row_counts: Mapping[RowShape, int], example_trades: Mapping[RowShape, object]) -> list[Fault]:
    """What stood in for the blanks of each column, and in how many rows.

    `row_counts` has the number of rows of each shape, and `example_trades` one trade of each shape that trades have.
    """
    # By table, column and default: the number of blank cells in each kind of row.
    blanks: defaultdict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for shape, count in row_counts.items():
        table, word, cls, filled = shape
        conventions = _conventions(example_trades.get(shape), filled)
        for column, default in _defaults(table, cls).items():
            entry = TABLES[table].columns.get(column)
            has_effect = entry is None or entry.when is None or entry.when in filled
            if column not in filled and has_effect:
                blanks[table, column, conventions.get(column, default)][word] += count
    return [
        Fault(f"blank in {_count_of_rows(counts)}, so {default}", table, column=column)
        for (table, column, default), counts in blanks.items()
    ]


def assumed_settings(keys_set: Iterable[str]) -> list[Fault]:
    """The default of each setting that is not set, unless it depends on another that is not.

    `keys_set` leaves out a switch that is set to no, so that the settings which depend on it are not listed.
    """
    keys = set(keys_set)
    return [
        Fault(f"not set, so {_in_words(entry.default)}", "settings", subject=key)
        for key, entry in SETTINGS.items()
        if entry.default and key not in keys and (not entry.when or entry.when in keys)
    ]


def _defaults(table: str, cls: type | None) -> dict[str, str]:
    """The default of each column in words: the class's value, or the format's description if that is derived."""
    described = {name: _in_words(entry.default) for name, entry in TABLES[table].columns.items() if entry.default}
    if cls is None:
        return described
    defaults = {}
    for name, column in columns_of(cls).items():
        if not column.required:
            is_derived = column.default in (None, ()) or isinstance(column.default, Factory)  # type: ignore[arg-type]
            text = described.get(name) if is_derived else _in_words(column.default)
            if text:
                defaults[name] = text
    return defaults


def _conventions(trade: object, filled: Collection[str]) -> dict[str, str]:
    """The conventions that a trade with no index takes from its type, and so shares with the others like it."""
    if "index" in filled:
        return {}
    derived = [name for name in ("frequency", "day_count") if isinstance(getattr(type(trade), name, None), property)]
    return {name: _in_words(getattr(trade, name)) for name in derived}


def _in_words(default: object) -> str:
    """A default as a book would write it, with no Markdown."""
    if isinstance(default, bool):
        return "yes" if default else "no"
    return f"{default:g}" if isinstance(default, float) else str(default).replace("`", "")


def _count_of_rows(counts: Counter[str]) -> str:
    """The number of rows and their kinds, such as "12 rows (irs, bond)"."""
    rows = "1 row" if counts.total() == 1 else f"{counts.total():,} rows"
    return f"{rows} ({', '.join(counts)})" if any(counts) else rows
