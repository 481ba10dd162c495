"""Rate indices, each with the conventions of its market."""

from datetime import date
from enum import Enum, auto

import numpy as np
from attrs import evolve, field, frozen

from credit_oo.core.arrays import Dates
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import InputError, hint
from credit_oo.dates.calendars import LONDON, NEW_YORK_AND_LONDON, TARGET, US_SECURITIES, WEEKDAYS, Calendar
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.schedules import Schedule, roll_back
from credit_oo.dates.tenors import Tenor, end_of, month_end

_3M, _6M, _1Y = (Tenor(months=months) for months in (3, 6, 12))


class Role(Enum):
    """What an index is, which decides how it fixes and what its curve discounts."""

    OVERNIGHT = auto()
    TERM = auto()
    GOVERNMENT = auto()
    ISDA = auto()


@frozen(kw_only=True, repr=False)
class Index:
    """An index, and the terms of the standard swap and deposit on it."""

    name: str
    role: Role
    calendar: Calendar
    fixing_calendar: Calendar = field()
    spot_lag: int = 2
    payment_lag: int = 0
    day_count: DayCount = DayCount.ACT_360
    frequency: Tenor = _1Y
    fixed_day_count: DayCount = DayCount.ACT_360
    fixed_frequency: Tenor = _1Y
    end_of_month: bool = True

    @fixing_calendar.default
    def _same_calendar(self) -> Calendar:
        return self.calendar

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return repr(self.name)

    def __str__(self) -> str:
        return self.name

    @property
    def currency(self) -> str:
        return self.name[:3]

    def spot(self, today: date) -> date:
        """The start of a swap or deposit dealt on `today`, or on the next business day if that is closed."""
        dealt = self.fixing_calendar.advance(today, 0)
        return self.calendar.advance(self.fixing_calendar.advance(dealt, self.spot_lag), 0)

    def fixing_dates(self, starts: Dates) -> Dates:
        """When a term rate is set, for periods that open on `starts`."""
        return self.fixing_calendar.shift(starts, -self.spot_lag)

    def _maturity(self, start: date, term: Tenor | date) -> tuple[date, bool]:
        """The unadjusted maturity, and whether dates roll on month ends."""
        end = end_of(term, start)
        if isinstance(term, Tenor):
            rolls = self.end_of_month and term.months > 0 and self.calendar.ends_month(start)
        else:
            rolls = self.end_of_month and start == month_end(start) and end == month_end(end)
        return month_end(end) if rolls else end, rolls

    def deposit_end(self, start: date, term: Tenor | date) -> date:
        end, _ = self._maturity(start, term)
        if isinstance(term, Tenor) and term.days:
            return self.calendar.advance(end, 0)
        adjusted: date = self.calendar.modified_following(np.array([end], "datetime64[D]"))[0].item()
        return adjusted

    def swap_schedule(self, start: date, term: Tenor | date, frequency: Tenor, day_count: DayCount) -> Schedule:
        end, rolls = self._maturity(start, term)
        return roll_back(
            start,
            end,
            frequency,
            day_count,
            calendar=self.calendar,
            payment_lag=self.payment_lag,
            month_ends=rolls,
        )


_EURIBOR = Index(
    name="EUR-EURIBOR-6M", role=Role.TERM, calendar=TARGET, frequency=_6M, fixed_day_count=DayCount.THIRTY_360
)
_ISDA = Index(name="USD-ISDA-RFR", role=Role.ISDA, calendar=WEEKDAYS, end_of_month=False)

INDICES = FrozenMap(
    (index.name, index)
    for index in (
        Index(name="USD-SOFR", role=Role.OVERNIGHT, calendar=US_SECURITIES, payment_lag=2),
        Index(name="EUR-ESTR", role=Role.OVERNIGHT, calendar=TARGET, payment_lag=1),
        Index(
            name="GBP-SONIA",
            role=Role.OVERNIGHT,
            calendar=LONDON,
            spot_lag=0,
            day_count=DayCount.ACT_365F,
            fixed_day_count=DayCount.ACT_365F,
        ),
        Index(
            name="USD-LIBOR-3M",
            role=Role.TERM,
            calendar=NEW_YORK_AND_LONDON,
            fixing_calendar=LONDON,
            frequency=_3M,
            fixed_frequency=_6M,
            fixed_day_count=DayCount.THIRTY_360,
            end_of_month=False,
        ),
        evolve(_EURIBOR, name="EUR-EURIBOR-3M", frequency=_3M),
        _EURIBOR,
        Index(name="USD-TREASURY", role=Role.GOVERNMENT, calendar=US_SECURITIES),
        evolve(_ISDA, name="USD-ISDA", frequency=_3M, fixed_frequency=_6M, fixed_day_count=DayCount.THIRTY_360),
        evolve(_ISDA, name="EUR-ISDA", frequency=_6M, fixed_day_count=DayCount.THIRTY_360),
        _ISDA,
        evolve(_ISDA, name="EUR-ISDA-RFR"),
    )
)


def to_index(value: Index | str) -> Index:
    if isinstance(value, Index):
        return value
    name = str(value).strip().upper()
    if name not in INDICES:
        raise InputError(f"{value!r} is not a known index{hint(name, INDICES)}")
    return INDICES[name]


def to_floating_index(value: Index | str) -> Index:
    """An index that deposits, swaps and floating coupons can refer to."""
    index = to_index(value)
    if index.role is Role.GOVERNMENT:
        raise InputError(f"{index} is a curve of bond yields, and has no floating rate")
    return index
