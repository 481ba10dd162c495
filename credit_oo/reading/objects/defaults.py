"""The defaults that stood in for blank cells, for the report to list."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from credit_oo.core import Fault, FrozenMap
from credit_oo.reading.format import SETTINGS, TABLES
from credit_oo.reading.objects.records import columns_of

#: A table, a kind of row and its class if the table has several, and the columns that such a row fills.
Filled = tuple[str, str, type | None, tuple[str, ...]]


def _shown(default: object) -> str:
    if isinstance(default, bool):
        return "yes" if default else "no"
    return f"{default:g}" if isinstance(default, float) else str(default).replace("`", "")


def _defaults(table: str, kind: type | None) -> dict[str, str]:
    words = {name: _shown(entry.default) for name, entry in TABLES[table].columns.items() if entry.default}
    if kind is None:
        return words
    optional = {name: column.default for name, column in columns_of(kind).items() if not column.required}
    found = {name: words.get(name) if value in (None, ()) else _shown(value) for name, value in optional.items()}
    return {name: text for name, text in found.items() if text}


def _conventions(trade: object, columns: Collection[str]) -> dict[str, str]:
    """The conventions that a trade with no index takes from its type, and so shares with the others like it."""
    if "index" in columns:
        return {}
    own = [name for name in ("frequency", "day_count") if isinstance(getattr(type(trade), name, None), property)]
    return {name: _shown(getattr(trade, name)) for name in own}


def assumed_cells(filled: Mapping[Filled, int], examples: Mapping[Filled, object] = FrozenMap()) -> list[Fault]:
    """What stood in for the blanks of each column. `examples` has a trade for each way of filling a row of trades."""
    blanks: defaultdict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for (table, word, kind, columns), rows in filled.items():
        defaults = _defaults(table, kind)
        conventions = _conventions(examples.get((table, word, kind, columns)), columns)
        for column, in_words in defaults.items():
            default = conventions.get(column, in_words)
            when = (entry := TABLES[table].columns.get(column)) and entry.when
            if column not in columns and (not when or when in columns):
                blanks[table, column, default][word] += rows
    return [
        Fault(f"blank in {_rows(kinds)}, so {default}", table, column=column)
        for (table, column, default), kinds in blanks.items()
    ]


def _rows(kinds: Counter[str]) -> str:
    return f"{kinds.total():,} row{'s' * (kinds.total() > 1)}" + (f" ({', '.join(kinds)})" if any(kinds) else "")


def assumed_settings(given: Iterable[str]) -> list[Fault]:
    """`given` are the settings that are set, less those that are set to no and have others that depend on them."""
    keys = set(given)
    return [
        Fault(f"not set, so {_shown(entry.default)}", "settings", subject=key)
        for key, entry in SETTINGS.items()
        if entry.default and key not in keys and (not entry.when or entry.when in keys)
    ]
