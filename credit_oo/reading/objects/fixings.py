"""Reads the table `fixings`: the past values of floating rates."""

from datetime import date

from credit_oo.core import Fault, InputError, to_date, to_rate
from credit_oo.dates import Index, Role, to_floating_index, to_index
from credit_oo.reading.cells.rows import take_parsed
from credit_oo.reading.objects.reader import Reader


def read_fixings(reader: Reader, today: date | None) -> dict[Index, dict[date, float]]:
    """The fixings, by index and date. A row may repeat another, but must not contradict it."""
    fixings: dict[Index, dict[date, float]] = {}
    unpublished_rows = []
    for row in reader.rows("fixings"):
        cells = dict(row.cells)
        with reader.at("fixings", row.number):
            index = take_parsed(cells, "index", lambda text: to_floating_index(to_index(text, reader.indices)))
            day = take_parsed(cells, "date", to_date)
            rate = take_parsed(cells, "rate", to_rate)
            if fixings.setdefault(index, {}).setdefault(day, rate) != rate:
                raise InputError(f"{index} has another fixing for {day}", column="rate")
            if today and not _is_published(index, day, today):
                unpublished_rows.append(row.number)
    if unpublished_rows:
        cause = (
            f"{len(unpublished_rows)} fixings are not used, as they are not published until after the valuation date"
        )
        reader.warnings.append(Fault(cause, "fixings", unpublished_rows[0], column="date"))
    return fixings


def _is_published(index: Index, day: date, today: date) -> bool:
    """Whether the fixing for a day is known today. An overnight rate is published only on a later day."""
    return day < today if index.role is Role.OVERNIGHT else day <= today
