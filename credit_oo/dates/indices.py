"""Interest-rate indices, each with the conventions of its market's standard swap and deposit."""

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
#: Far above any market's spot, payment or settlement lag.
_LONGEST_LAG_DAYS = 30


class Role(Keyword):
    """The kind of an index, which decides how it fixes and what its curve discounts."""

    #: A rate that is compounded daily, such as SOFR. Its curve discounts its currency.
    OVERNIGHT = "overnight"
    #: A rate that is set at the start of each period, such as EURIBOR.
    TERM = "term"
    #: A curve of government bond yields, which has no floating rate.
    GOVERNMENT = "government"
    #: The curve of the ISDA CDS standard model, which discounts CDS.
    ISDA = "isda"


def _to_name(value: str) -> str:
    """An index's name in capitals, which must start with its currency."""
    name = to_text(value).upper()
    if not re.fullmatch("[A-Z]{3}-.+", name):
        raise InputError(f"an index starts with its currency and a hyphen, as CAD-CORRA does, and {value!r} does not")
    return name


def to_lag(value: int | str) -> int:
    """A spot, payment or settlement lag, in business days."""
    days = to_count(value)
    if days > _LONGEST_LAG_DAYS:
        raise InputError(f"must be {_LONGEST_LAG_DAYS} business days at most, not {days}")
    return days


def _to_money_market(value: DayCount | str) -> DayCount:
    """A day count on which a floating rate can accrue."""
    if (day_count := DayCount(value)) is DayCount.ACT_ACT:
        raise InputError("ACT/ACT is for bonds, and no index accrues on it")
    return day_count


@frozen(kw_only=True, repr=False, field_transformer=named)
class Index:
    """An interest-rate index, with the conventions of the standard swap and deposit on it.

    Parameters
    ----------
    name : str
        The currency, a hyphen and the rest, as in ``"USD-SOFR"``.
    role : str
        ``"overnight"``, ``"term"``, ``"government"`` for a curve of bond yields, or ``"isda"`` for the curve of CDS.
    calendar : Calendar or str
        The business days of accruals and payments.
    fixing_calendar : Calendar or str, optional
        The days on which the rate is published. If absent, `calendar`.
    spot_lag : int
        Business days from a trade or a fixing to the start of its period.
    payment_lag : int
        Business days from the end of a swap's period to its payment.
    day_count : DayCount or str
        That of the floating leg, and of deposits.
    frequency : Tenor or str
        The length of a floating period.
    fixed_day_count : DayCount or str, optional
        That of the fixed leg. If absent, `day_count`.
    fixed_frequency : Tenor or str
        The length of a fixed period.
    end_of_month : bool
        Whether a swap that starts on a month's last business day rolls on month ends.

    Examples
    --------
    >>> str(INDICES["USD-SOFR"].spot(date(2026, 6, 26)))  # a Friday
    '2026-06-30'
    """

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
        """The three-letter code with which the name starts."""
        return self.name[:3]

    def spot(self, today: date) -> date:
        """The spot date, on which a swap or deposit dealt on `today` starts.

        If `today` is closed, the deal is taken as made on the next business day.
        """
        dealt = self.fixing_calendar.advance(today, 0)
        return self.calendar.advance(self.fixing_calendar.advance(dealt, self.spot_lag), 0)

    def fixing_dates(self, starts: Dates) -> Dates:
        """The days on which a term rate is fixed, for periods that open on `starts`.

        None is after its period has opened.
        """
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

        Parameters
        ----------
        start : date
            The effective date.
        term : Tenor or date
            The maturity. A date on which a whole number of months from `start` would end is taken as that tenor.
        frequency : Tenor
            The length of a regular period.
        day_count : DayCount
            How a period's days become a fraction of a year.
        roll : Roll, optional
            The day of the month on which periods end. If absent, the maturity's, or month ends under `end_of_month`.
        business_day : BusinessDay, optional
            How a date is moved off a holiday. If absent, modified following.

        Returns
        -------
        Schedule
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
    """`Index.swap_schedule`, cached."""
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

#: The built-in indices, by name.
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
    """The index of that name, among the built-in ones and a book's `own`.

    The currency may be left off, as in `SOFR`, if that leaves only one match.
    """
    if isinstance(value, Index):
        return value
    name = str(value).strip().upper()
    if index := own.get(name) or INDICES.get(name):
        return index
    known = INDICES | own
    spelling = squash(name.replace("€", "E"))
    matches = [index for key, index in known.items() if spelling in (squash(key), squash(key[3:]))]
    if len(matches) != 1:
        raise InputError(f"{value!r} is not a known index{hint(name, known)}")
    return matches[0]


def to_floating_index(value: Index | str) -> Index:
    """An index that deposits, swaps and floating coupons can refer to."""
    index = to_index(value)
    if index.role is Role.GOVERNMENT:
        raise InputError(f"{index} is a curve of bond yields, and has no floating rate")
    return index
