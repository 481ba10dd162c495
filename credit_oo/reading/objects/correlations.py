"""Reads the tables `correlations` and `default_correlations`, which have a row for each pair of names."""

from collections.abc import Iterable
from functools import partial

from credit_oo.core import InputError
from credit_oo.market import Pair, to_correlation, to_correlations
from credit_oo.reading.cells.rows import take_parsed
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import look_up


def read_correlations(reader: Reader, table: str, names: Iterable[str], listed_in: str) -> dict[Pair, float]:
    """The correlation of each pair, whose two names are sorted. `names` are those of the table `listed_in`."""
    to_name = partial(look_up, rows={name: name for name in names}, table=listed_in)
    pairs: dict[Pair, float] = {}
    for row in reader.rows(table):
        cells = dict(row.cells)
        with reader.at(table, row.number):
            first, second = sorted(take_parsed(cells, column, to_name) for column in ("first", "second"))
            correlation = take_parsed(cells, "value", to_correlation)
            if first == second:
                raise InputError(f"{first} is correlated with itself", column="second")
            if pairs.setdefault((first, second), correlation) != correlation:
                raise InputError(f"an earlier row gives {first} and {second} another correlation", column="value")
    with reader.at(table, None, column="value"):
        to_correlations(pairs)  # it refuses a matrix that is not positive semi-definite
    return pairs
