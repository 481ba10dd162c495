"""Reads the table `indices`: the floating rates and curves that a book defines beside the standard ones."""

from collections.abc import Collection

from credit_oo.core import Fault, InputError
from credit_oo.dates import INDICES, Index
from credit_oo.reading.findings import first_few
from credit_oo.reading.objects.reader import Reader


def read_indices(reader: Reader) -> dict[str, Index]:
    """The book's own indices, by name. One with the name of a standard index replaces it, with a warning."""
    indices = {}
    for row in reader.unique_rows("indices", "name"):
        with reader.at("indices", row.number, row.cells["name"]):
            index = reader.build("indices", "", Index, row.cells, {}, "an index")
            if index.name in indices:  # two spellings of one name
                raise InputError("an earlier row has this name", column="name")
            if index.name in INDICES:
                cause = "it takes the place of the standard index of this name"
                reader.warnings.append(Fault(cause, "indices", row.number, index.name))
            indices[index.name] = index
            reader.index_rows[index.name] = row.number
    return indices


def warn_of_unused_indices(reader: Reader, curves: Collection[str]) -> None:
    """Warn of each of the book's own indices that is not among the `curves`. It may be a misspelling of one that is."""
    cause = "it is not used, as the rates table has no curve of that index"
    unused = [Fault(cause, "indices", row, name) for name, row in reader.index_rows.items() if name not in curves]
    reader.warnings += first_few(unused)
