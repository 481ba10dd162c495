"""The table of counterparties, and what a vendor's file says of them."""

from collections.abc import Mapping

from credit_oo.core import Fault, hint
from credit_oo.portfolio import Counterparty
from credit_oo.reading.cells.rows import Row
from credit_oo.reading.objects.reader import Reader, Unread
from credit_oo.reading.objects.records import build, columns_of

#: A name whose row is at fault is `None`.
Names = Mapping[str, Counterparty | None]


def read_names(reader: Reader, rows: list[Row], described: list[Row]) -> Names:
    """The rows of the credit table that are `described` fill the blanks. With no `rows`, they are the names."""
    names: dict[str, Counterparty | None] = Unread() if "counterparties" in reader.broken else {}
    vendors: dict[str, dict[str, str]] = {}
    for row in described:
        name = row.cells["name"]
        if not rows:
            names[name] = None
        with reader.at("credit", row.number, name):
            build(Counterparty, row.cells, {}, "a name")
            vendors[name] = row.cells
    if not rows:
        names |= {
            name: reader.build("counterparties", "", Counterparty, cells, {}, "a name")
            for name, cells in vendors.items()
        }
    for row in rows:
        names[name := row.cells["name"]] = None
        with reader.at("counterparties", row.number, name):
            cells = vendors.get(name, {}) | row.cells
            names[name] = reader.build("counterparties", "", Counterparty, cells, {}, "a counterparty", row=row.number)
            reader.warnings += _disagreements(row, vendors.get(name, {}))
    for each in filter(None, names.values()):
        if each.successor and each.successor not in names:
            cause = f"{each.successor} is not in this table{hint(each.successor, names)}"
            reader.faults.add(each.fault(cause, "successor"))
    return names


def _disagreements(row: Row, vendors: Mapping[str, str]) -> list[Fault]:
    columns = columns_of(Counterparty)
    return [
        Fault(f"it is used, and not the {text} in credit", "counterparties", row.number, row.cells["name"], column)
        for column, text in vendors.items()
        if columns[column].parse(text) != columns[column].parse(row.cells.get(column, text))
    ]
