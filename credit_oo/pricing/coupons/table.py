"""The coupon table, in which every payment, fixed coupon and floating coupon is a row.

A row pays, on its payment date::

    notional x fraction x (gearing x index rate + rate)

A floating coupon has a gearing of 1, and its `rate` is its spread. A fixed coupon has a gearing of 0. A plain payment
is a fixed coupon whose notional is its amount, with a rate and a fraction of 1, and a period of no length.

A term of a leg reaches the valuation in one of two ways, so that no leg can be valued on another's terms. Either it is
a column of `LegRows`, all of which are concatenated alike, or it is one of the `Conventions`, and then legs that differ
in it never share a table. A stub, a lag or a rate by period is only another way to fill the columns.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np
from attrs import frozen

from credit_oo.core import Dates, Floats, Ints
from credit_oo.dates import DayCount, Index, Role, Schedule, to_day
from credit_oo.portfolio import FixedLeg, FloatingLeg, Payments

#: The legs that can fill a table.
CouponLeg = Payments | FixedLeg | FloatingLeg


class Conventions(NamedTuple):
    """What all the rows of a table share."""

    #: What a table of flows calls the rows.
    label: Literal["payment", "fixed", "floating"]
    #: How interest accrues within a period. Absent for payments, which accrue none.
    day_count: DayCount | None = None
    #: Absent unless the rows float.
    rate_index: Index | None = None


class LegRows(NamedTuple):
    """One leg's rows, paid or not, in the columns of `CouponTable`. A single number stands for all the rows."""

    start: Dates
    end: Dates
    pay: Dates
    fraction: Floats | float
    notional: Floats | float
    rate: Floats | float
    gearing: Floats | float


def _describe(leg: CouponLeg) -> tuple[Conventions, LegRows]:
    """A leg's conventions and rows."""
    if isinstance(leg, Payments):
        rows = LegRows(leg.dates, leg.dates, leg.dates, fraction=1.0, notional=leg.amounts, rate=1.0, gearing=0.0)
        return Conventions("payment"), rows
    periods = leg.schedule
    if isinstance(leg, FixedLeg):
        conventions = Conventions("fixed", periods.day_count)
        rate, gearing = leg.rate, 0.0
    else:
        conventions = Conventions("floating", periods.day_count, leg.index)
        rate, gearing = leg.spread, 1.0
    return conventions, LegRows(periods.start, periods.end, periods.pay, periods.fraction, leg.notional, rate, gearing)


@frozen(kw_only=True, eq=False)
class CouponTable:
    """The unpaid rows of some legs that have the same conventions. Each leg's rows are together, in its own order."""

    conventions: Conventions
    #: The legs that filled the table, by their numbers in `owner`. One that is fully paid has no rows.
    legs: Mapping[int, CouponLeg]
    #: The number of the row's leg.
    owner: Ints
    #: The accrual period.
    start: Dates
    end: Dates
    #: When the amount becomes known: a term rate's fixing date, or else the period's end.
    fixing: Dates
    pay: Dates
    #: The length of the period, in years under the leg's day count.
    fraction: Floats
    #: Positive if we receive the row.
    notional: Floats
    #: The fixed rate, or the spread over the index.
    rate: Floats
    #: What the index's rate is multiplied by.
    gearing: Floats

    def accrued_fraction(self, day: date) -> Floats:
        """The year fraction that each row has accrued by `day`."""
        day_count = self.conventions.day_count
        if day_count is None or not np.count_nonzero(self.start < to_day(day)):
            return np.zeros(len(self.pay))
        return Schedule(self.start, self.end, self.pay, self.fraction, day_count).accrued(day)


def coupon_tables(legs: Iterable[tuple[int, CouponLeg]], today: date) -> list[CouponTable]:
    """What some numbered legs pay after `today`, in one table for each set of conventions among them."""
    groups: dict[Conventions, list[tuple[int, CouponLeg, LegRows]]] = defaultdict(list)
    for number, leg in legs:
        conventions, rows = _describe(leg)
        groups[conventions].append((number, leg, rows))
    return [_table(conventions, group, today) for conventions, group in groups.items()]


def _table(conventions: Conventions, group: list[tuple[int, CouponLeg, LegRows]], today: date) -> CouponTable:
    """Concatenate the rows of some numbered legs, column by column, and keep those that are unpaid."""
    legs = {number: leg for number, leg, _ in group}
    rows = [leg_rows for _, _, leg_rows in group]
    row_counts = [len(leg_rows.pay) for leg_rows in rows]
    columns = {
        name: _concatenate(parts, row_counts)
        for name, parts in zip(LegRows._fields, zip(*rows, strict=True), strict=True)
    }
    columns["owner"] = np.array(list(legs)).repeat(row_counts)
    unpaid = columns["pay"] > to_day(today)
    if np.count_nonzero(unpaid) < len(unpaid):
        columns = {name: column[unpaid] for name, column in columns.items()}
    index = conventions.rate_index
    fixing = columns["end"]
    if index and index.role is not Role.OVERNIGHT:
        fixing = index.fixing_dates(columns["start"])
    return CouponTable(conventions=conventions, legs=legs, fixing=fixing, **columns)


def _concatenate(parts: Sequence[Any], row_counts: list[int]) -> Any:
    """One column, from each leg's part of it: an array, or a number for all of that leg's rows."""
    if len(parts) == 1:  # a leg that is valued alone is common, and needs no copy
        return parts[0] if isinstance(parts[0], np.ndarray) else np.array(parts).repeat(row_counts[0])
    types = set(map(type, parts))
    if np.ndarray not in types:
        return np.array(parts).repeat(row_counts)
    if len(types) > 1:
        parts = [np.broadcast_to(part, count) for part, count in zip(parts, row_counts, strict=True)]
    return np.concatenate(parts)
