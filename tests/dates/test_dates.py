"""Calendars, day counts and schedules, against QuantLib and against the rules written out."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from credit_oo import IRS, InputError
from credit_oo.dates import INDICES, DayCount, Tenor, calendars, roll_back
from credit_oo.dates.cds import cash_settlement, premium_schedule, standard_maturity
from credit_oo.dates.tenors import to_tenor
from tests.support.markets import ql_date

LONDON = ql.UnitedKingdom(ql.UnitedKingdom.Settlement)
PEERS = {
    calendars.TARGET: ql.TARGET(),
    calendars.LONDON: LONDON,
    calendars.US_SECURITIES: ql.UnitedStates(ql.UnitedStates.SOFR),
    calendars.NEW_YORK_AND_LONDON: ql.JointCalendar(ql.UnitedStates(ql.UnitedStates.FederalReserve), LONDON),
    calendars.WEEKDAYS: ql.WeekendsOnly(),
}


def every_day(first, last):
    return [first + timedelta(count) for count in range((last - first).days + 1)]


@pytest.mark.parametrize("calendar", PEERS, ids=lambda calendar: calendar.name)
def test_holidays_are_the_markets_own(calendar):
    days = np.arange("2002-01-01", "2101-01-01", dtype="datetime64[D]")
    closed = PEERS[calendar].holidayList(ql.Date(1, 1, 2002), ql.Date(31, 12, 2100), True)
    assert days[~calendar.is_open(days)].tolist() == [day.to_date() for day in closed]


@pytest.mark.parametrize(
    ("code", "peer"),
    [
        ("GB", LONDON),
        ("us", ql.UnitedStates(ql.UnitedStates.FederalReserve)),
        ("JP", ql.Japan()),
        ("CH", ql.Switzerland()),
    ],
)
def test_a_country_with_a_named_market_has_its_banks_holidays(code, peer):
    days = np.arange("2020-01-01", "2040-01-01", dtype="datetime64[D]")
    closed = peer.holidayList(ql.Date(1, 1, 2020), ql.Date(31, 12, 2039), True)
    assert days[~calendars.to_calendar(code).is_open(days)].tolist() == [day.to_date() for day in closed]


def test_a_swap_past_the_known_holidays_is_refused():
    with pytest.raises(InputError, match="known up to 2100"):
        IRS(side="pay", notional=1, rate=0.01, maturity="80Y", index="EUR-ESTR").legs(date(2025, 1, 1))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (DayCount.ACT_360, ql.Actual360()),
        (DayCount.ACT_365F, ql.Actual365Fixed()),
        (DayCount.THIRTY_360, ql.Thirty360(ql.Thirty360.BondBasis)),
        (DayCount.THIRTY_E_360, ql.Thirty360(ql.Thirty360.European)),
    ],
)
def test_day_counts_around_month_ends(ours, theirs):
    days = [day for day in every_day(date(2023, 12, 1), date(2025, 3, 31)) if day.day in (1, 28, 29, 30, 31)]
    pairs = [(start, end) for start in days for end in days if start <= end]
    starts, ends = (np.array(column, "datetime64[D]") for column in zip(*pairs, strict=True))
    expected = [theirs.yearFraction(ql_date(start), ql_date(end)) for start, end in pairs]
    np.testing.assert_allclose(ours.fraction(starts, ends), expected, atol=1e-14)


@pytest.mark.parametrize("name", ["USD-SOFR", "EUR-ESTR", "GBP-SONIA", "EUR-EURIBOR-3M", "USD-LIBOR-3M", "USD-ISDA"])
def test_swap_dates_for_every_trade_date(name):
    index = INDICES[name]
    calendar, fixing = PEERS[index.calendar], PEERS[index.fixing_calendar]
    swap = IRS(side="pay", notional=1, rate=0.01, maturity="30M", index=name)
    for today in every_day(date(2023, 1, 1), date(2025, 12, 31)):
        spot = calendar.adjust(fixing.advance(fixing.adjust(ql_date(today)), index.spot_lag, ql.Days))
        end, month_ends = spot + ql.Period(30, ql.Months), index.end_of_month and calendar.isEndOfMonth(spot)
        for leg, months in zip(swap.legs(today), (index.fixed_frequency.months, index.frequency.months), strict=True):
            rules = (ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Backward, month_ends)
            last = ql.Date.endOfMonth(end) if month_ends else end
            dates = list(ql.Schedule(spot, last, ql.Period(months, ql.Months), calendar, *rules))
            assert leg.schedule.start.tolist() == [day.to_date() for day in dates[:-1]], today
            paid = [calendar.advance(day, index.payment_lag, ql.Days).to_date() for day in dates[1:]]
            assert leg.schedule.pay.tolist() == paid, today


def test_dates_roll_from_the_unadjusted_maturity():
    # Rolling each date from the one before would stick at the 28th after February.
    periods = roll_back(date(2025, 5, 31), date(2026, 8, 31), "3M", "ACT/360", calendar=calendars.TARGET)
    expected = ["2025-08-29", "2025-11-28", "2026-02-27", "2026-05-29", "2026-08-31"]
    assert [str(day) for day in periods.end] == expected


def test_a_stub_that_adjustment_closes_is_dropped():
    periods = roll_back(date(2025, 3, 15), date(2026, 3, 16), "6M", "ACT/ACT", calendar=calendars.TARGET)
    assert periods.start.tolist() == [date(2025, 3, 17), date(2025, 9, 16)]
    assert periods.fraction.tolist() == [0.5, 0.5]


def test_a_short_only_period_is_its_share_of_a_coupon():
    periods = roll_back(date(2025, 6, 14), date(2025, 9, 10), "6M", "ACT/ACT")
    assert periods.fraction.tolist() == [pytest.approx(0.5 * 88 / 184)]
    assert periods.accrued(date(2025, 7, 31)).tolist() == [pytest.approx(0.5 * 47 / 184)]


@pytest.mark.parametrize("tenor", ["6M", "1Y", "5Y"])
def test_cds_maturities_for_every_trade_date(tenor):
    for today in every_day(date(2013, 1, 1), date(2020, 12, 31)):
        rule = ql.DateGeneration.CDS2015 if today >= date(2015, 12, 20) else ql.DateGeneration.CDS
        expected = ql.cdsMaturity(ql_date(today), ql.Period(tenor), rule).to_date()
        assert standard_maturity(to_tenor(tenor), today) == expected, today


def test_cds_coupons_for_every_trade_date():
    def weekday(day):
        return day + timedelta(7 - day.weekday() if day.weekday() > 4 else 0)

    rolls = [weekday(date(year, month, 20)) for year in range(2018, 2030) for month in (3, 6, 9, 12)]
    for today in every_day(date(2019, 1, 1), date(2026, 12, 31)):
        maturity = standard_maturity(Tenor(months=12), today)
        opens = max(roll for roll in rolls if roll <= today + timedelta(1))
        starts = [roll for roll in rolls if opens <= roll < maturity]
        periods = premium_schedule(today, maturity)
        assert periods.start.tolist() == starts, today
        assert periods.end.tolist() == [*starts[1:], maturity + timedelta(1)], today
        assert periods.pay.tolist() == [*starts[1:], weekday(maturity)], today
        assert cash_settlement(today) == ql.WeekendsOnly().advance(ql_date(today), 3, ql.Days).to_date()


@pytest.mark.parametrize("text", ["5", "0M", "Y", "5Q", "1.3Y", "-1Y", "999Y"])
def test_what_is_no_tenor_is_refused(text):
    with pytest.raises(InputError, match="tenor"):
        to_tenor(text)
