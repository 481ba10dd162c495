"""Rate indices, each with the conventions of its market."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from attrs import evolve, field, frozen

from credit_oo.core import Dates, FrozenMap, InputError, Keyword, hint, named, squash, to_count, to_flag, to_text
from credit_oo.dates.calendars import (
    LONDON,
    NEW_YORK_AND_LONDON,
    TARGET,
    TOKYO,
    US_SECURITIES,
    WEEKDAYS,
    ZURICH,
    BusinessDay,
    Calendar,
    to_calendar,
)
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.rolls import END_OF_MONTH, NO_ROLL, Roll, months_between
from credit_oo.dates.schedules import Schedule, roll_back
from credit_oo.dates.tenors import DAY, Tenor, month_end, to_frequency

_3M, _6M, _1Y = (Tenor(months=months) for months in (3, 6, 12))
#: No holiday moves a date further. Tokyo closed for ten days in 2019, and joint calendars can add a few.
_LONGEST_CLOSURE_DAYS = 14


class Role(Keyword):
    """What an index is, which decides how it fixes and what its curve discounts."""

    OVERNIGHT = "overnight"
    TERM = "term"
    GOVERNMENT = "government"
    ISDA = "isda"


def _to_name(value: str) -> str:
    if not re.fullmatch("[A-Z]{3}-.+", name := to_text(value).upper()):
        raise InputError(f"an index starts with its currency and a hyphen, as CAD-CORRA does, and {value!r} does not")
    return name


def to_lag(value: int | str) -> int:
    if (days := to_count(value)) > 30:
        raise InputError(f"must be 30 business days at most, not {days}")
    return days


def _to_money_market(value: DayCount | str) -> DayCount:
    if (day_count := DayCount(value)) is DayCount.ACT_ACT:
        raise InputError("ACT/ACT is for bonds, and no index accrues on it")
    return day_count


@frozen(kw_only=True, repr=False, field_transformer=named)
class Index:
    """An index, and the terms of the standard swap and deposit on it."""

    name: str = field(converter=_to_name)
    role: Role = field(converter=Role)
    calendar: Calendar = field(converter=to_calendar)
    fixing_calendar: Calendar = field(converter=to_calendar)
    spot_lag: int = field(default=2, converter=to_lag)
    payment_lag: int = field(default=0, converter=to_lag)
    day_count: DayCount = field(default=DayCount.ACT_360, converter=_to_money_market)
    frequency: Tenor = field(default=_1Y, converter=to_frequency)
    fixed_day_count: DayCount = field(converter=DayCount)
    fixed_frequency: Tenor = field(default=_1Y, converter=to_frequency)
    end_of_month: bool = field(default=True, converter=to_flag)

    @fixed_day_count.default
    def _same_day_count(self) -> DayCount:
        return self.day_count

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
        """When a term rate is set, for periods that open on `starts`. It is never after the period has opened."""
        if self.spot_lag:
            return self.fixing_calendar.shift(starts, -self.spot_lag)
        return self.fixing_calendar.shift(starts + DAY, -1)

    def unadjusted_maturity(
        self, start: date, term: Tenor | date, roll: Roll | None = None, business_day: BusinessDay | None = None
    ) -> tuple[date, Roll]:
        """The date from which a trade's periods roll back, and their roll convention.

        Trade systems export a maturity that holidays have already moved. So, unless `roll` is given, a date on which
        a whole number of months from `start` would end is taken as that tenor.
        """
        convention = business_day or BusinessDay.MODIFIED_FOLLOWING

        def adjust(day: date) -> date:
            return self.calendar.adjusted(day, convention)

        if roll:
            return roll.unadjusted_maturity(start, term, adjust), roll
        if isinstance(term, Tenor):
            return self._ends_of_tenor(start, term)[0]
        months = months_between(start, term)
        # Holidays can carry a date into the next month, or back into the one before.
        for tenor in (Tenor(months=count) for count in (months, months - 1, months + 1) if count > 0):
            for end, its_roll in self._ends_of_tenor(start, tenor):
                if end == term or (abs((end - term).days) <= _LONGEST_CLOSURE_DAYS and adjust(end) == term):
                    return end, its_roll
        return term, NO_ROLL

    def _ends_of_tenor(self, start: date, tenor: Tenor) -> list[tuple[date, Roll]]:
        """Where a tenor ends, with its roll: first under the end-of-month rule if that applies, then without it."""
        end = tenor.after(start)
        near_month_end = start.day >= 28 - _LONGEST_CLOSURE_DAYS
        if self.end_of_month and tenor.months and near_month_end and self.calendar.ends_month(start):
            return [(month_end(end), END_OF_MONTH), (end, NO_ROLL)]
        return [(end, NO_ROLL)]

    def deposit_end(self, start: date, term: Tenor | date) -> date:
        """The day on which a deposit is repaid. One of days or weeks may be moved into the next month."""
        end, _ = self.unadjusted_maturity(start, term)
        in_days = isinstance(term, Tenor) and term.days
        return self.calendar.adjusted(end, BusinessDay.FOLLOWING if in_days else BusinessDay.MODIFIED_FOLLOWING)

    def swap_schedule(
        self,
        start: date,
        term: Tenor | date,
        frequency: Tenor,
        day_count: DayCount,
        *,
        roll: Roll | None = None,
        business_day: BusinessDay | None = None,
    ) -> Schedule:
        """The periods of one leg of a swap, on the index's calendar and with its payment lag.

        `roll` and `business_day` replace the index's own rules: see `unadjusted_maturity`, and modified following.
        """
        return _swap_schedule(self, start, term, frequency, day_count, roll, business_day)


@lru_cache(maxsize=4096)  # a swap's legs are asked for by each visitor, and a schedule is immutable
def _swap_schedule(
    index: Index,
    start: date,
    term: Tenor | date,
    frequency: Tenor,
    day_count: DayCount,
    roll: Roll | None,
    business_day: BusinessDay | None,
) -> Schedule:
    end, roll = index.unadjusted_maturity(start, term, roll, business_day)
    return roll_back(
        start,
        end,
        frequency,
        day_count,
        calendar=index.calendar,
        payment_lag=index.payment_lag,
        roll=roll,
        business_day=business_day or BusinessDay.MODIFIED_FOLLOWING,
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
        ),
        Index(name="JPY-TONA", role=Role.OVERNIGHT, calendar=TOKYO, payment_lag=2, day_count=DayCount.ACT_365F),
        Index(name="CHF-SARON", role=Role.OVERNIGHT, calendar=ZURICH, payment_lag=2),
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


def to_index(value: Index | str, own: Mapping[str, Index] = FrozenMap()) -> Index:
    """A standard index, or one of a book's `own`. Its currency may be left off, if no other's name has the same end."""
    if isinstance(value, Index):
        return value
    name = str(value).strip().upper()
    if index := own.get(name) or INDICES.get(name):
        return index
    known, spelling = INDICES | own, squash(name.replace("€", "E"))
    found = [index for key, index in known.items() if spelling in (squash(key), squash(key[3:]))]
    if len(found) != 1:
        raise InputError(f"{value!r} is not a known index{hint(name, known)}")
    return found[0]


def to_floating_index(value: Index | str) -> Index:
    """An index that deposits, swaps and floating coupons can refer to."""
    index = to_index(value)
    if index.role is Role.GOVERNMENT:
        raise InputError(f"{index} is a curve of bond yields, and has no floating rate")
    return index
