"""The conventions that decide a trade's dates, the columns that replace them, and fixings that a book lacks."""

import math
from datetime import date, timedelta

import pytest
from attrs import evolve

from credit_oo import CDS, CVA, IRS, KVA, Bond, InputError, Market, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import price_book, run_book
from credit_oo.curves import DiscountCurve
from credit_oo.dates import Index, Roll
from credit_oo.products import Swaption
from tests.support.markets import ACME, RISKY, flat_market


def period_ends(trade, today="2020-01-01", leg="fixed"):
    rows = trade.schedule(today)
    return [str(end) for label, end in zip(rows["leg"], rows["end"], strict=True) if label.startswith(leg)]


def price(trade, today, **more):
    return trade.accept(Pricer(flat_market(today=today, **more)))


NOTE = Bond(side="buy", notional=100, rate=0.04, start="2024-02-29", maturity="2027-02-28", day_count="ACT/ACT")
SWAP = IRS(side="pay", notional=1e6, rate=0.01, start="2023-08-21", maturity="2027-08-23", index="EUR-ESTR")


def test_a_bond_that_matures_on_a_month_end_pays_on_month_ends():
    assert price(NOTE, "2024-08-29").accrued == pytest.approx(2 * 182 / 184)
    june = evolve(NOTE, start="2024-06-30", maturity="2031-06-30", rate=0.0425)
    assert price(june, "2024-08-29").accrued == pytest.approx(2.125 * 60 / 184)


@pytest.mark.parametrize(
    ("changes", "ends"),
    [
        ({}, ["2024-08-31", "2025-02-28", "2025-08-31"]),
        ({"roll": "none"}, ["2024-08-28", "2025-02-28", "2025-08-28"]),
        ({"roll": 30}, ["2024-08-30", "2025-02-28", "2025-08-30"]),
        # Issued in mid-month, a whole number of periods before its maturity.
        ({"start": "2024-08-28"}, ["2025-02-28", "2025-08-28", "2026-02-28"]),
    ],
)
def test_a_bonds_roll(changes, ends):
    assert period_ends(evolve(NOTE, **changes))[:3] == ends


@pytest.mark.parametrize(
    ("changes", "ends"),
    [
        ({}, ["2024-08-21", "2025-08-21", "2026-08-21", "2027-08-23"]),
        ({"roll": 21}, ["2024-08-21", "2025-08-21", "2026-08-21", "2027-08-23"]),
        ({"roll": "none"}, ["2023-08-23", "2024-08-23", "2025-08-25", "2026-08-24", "2027-08-23"]),
        ({"maturity": "4Y", "business_day": "preceding"}, ["2024-08-21", "2025-08-21", "2026-08-21", "2027-08-20"]),
        ({"maturity": "4Y", "business_day": "unadjusted"}, ["2024-08-21", "2025-08-21", "2026-08-21", "2027-08-21"]),
        ({"start": "2023-09-20", "maturity": "3Y", "roll": "IMM"}, ["2024-09-18", "2025-09-17", "2026-09-16"]),
    ],
)
def test_a_swaps_roll_and_business_day_rule_move_both_legs(changes, ends):
    swap = evolve(SWAP, **changes)
    assert period_ends(swap) == period_ends(swap, leg="floating") == ends


@pytest.mark.parametrize(
    ("make", "column", "cause"),
    [
        (lambda: evolve(SWAP, roll="monthly"), "roll", "write EOM, IMM, a day of the month, or none"),
        (lambda: evolve(SWAP, roll=32), "roll", "not a roll convention"),
        (
            lambda: evolve(SWAP, roll="EOM").legs(date(2025, 1, 1)),
            "roll",
            "nearest date on a roll of EOM is 2027-08-31",
        ),
        (lambda: evolve(SWAP, business_day="nearest"), "business_day", "following"),
        (lambda: evolve(NOTE, business_day="following"), "business_day", "needs the calendar of an index"),
    ],
)
def test_a_convention_that_cannot_hold_is_refused(make, column, cause):
    with pytest.raises(InputError, match=cause) as raised:
        make()
    assert [fault.column for fault in raised.value.faults] == [column]


def test_a_roll_is_read_as_people_write_it():
    assert [Roll(each) for each in ("eom", "End of month", "imm", "21st", 21.0, "None")] == [
        "EOM",
        "EOM",
        "IMM",
        "21",
        "21",
        "none",
    ]


def test_a_floating_bonds_own_columns_replace_its_indexs():
    note = Bond(side="buy", notional=1, start="2026-02-14", maturity="1Y", index="EUR-EURIBOR-3M")
    assert period_ends(note, leg="floating") == ["2026-05-14", "2026-08-14", "2026-11-16", "2027-02-15"]
    assert (str(note.frequency), note.day_count) == ("3M", "ACT/360")
    unadjusted = evolve(note, frequency="6M", day_count="30/360", business_day="unadjusted")
    assert period_ends(unadjusted, leg="floating") == ["2026-08-14", "2027-02-14"]
    assert str(evolve(note, index="EUR-EURIBOR-6M").frequency) == "6M"


def test_a_cds_pays_a_whole_first_coupon_unless_it_says_otherwise():
    cds = CDS(side="buy", notional=1e7, rate=0.01, start="2026-09-15", maturity="2031-06-20", reference=RISKY)
    assert price(cds, "2026-09-15").accrued == pytest.approx(-1e5 * 86 / 360)
    assert price(evolve(cds, short_first_coupon=True), "2026-09-15").accrued == pytest.approx(-1e5 / 360)
    with pytest.raises(InputError, match="accrues from start, which is blank"):
        evolve(cds, start=None, short_first_coupon=True)


def test_the_tenor_of_a_cds_counts_from_its_start():
    cds = CDS(side="buy", notional=1, rate=0.01, start="2022-06-21", maturity="5Y", reference=RISKY)
    assert cds.schedule("2026-06-30") == evolve(cds, maturity="2027-06-20").schedule("2026-06-30")


@pytest.mark.parametrize(("roll", "accrued"), [(None, 2 * 182 / 184), ("none", 2 / 184)])
def test_a_quoted_bond_rolls_as_the_trade_does(roll, accrued):
    terms = {"frequency": "6M", "day_count": "ACT/ACT", "roll": roll}
    quote = {"curve": "USD-TREASURY", "instrument": "bond", "tenor": "2027-02-28", "quote": 99, "coupon": "4%"}
    trade = {"id": "T", "type": "bond", "side": "buy", "notional": 100, "maturity": "2027-02-28", "rate": "4%"}
    settings = [{"key": "valuation_date", "value": "2024-08-29"}, {"key": "currency", "value": "USD"}]
    book = read_book({"settings": settings, "rates": [quote | terms], "trades": [trade | terms]})
    assert price_book(book).price.pv == pytest.approx(99 + accrued)


EXPIRY = date(2026, 6, 15)
OPTION = Swaption(side="buy", right="pay", notional=1e6, rate=0.01, expiry=EXPIRY, maturity="5Y", index="EUR-ESTR")
DELIVERED = IRS(side="pay", notional=1e6, rate=0.01, maturity="5Y", index="EUR-ESTR")


@pytest.mark.parametrize(("side", "swap_side"), [("buy", "pay"), ("sell", "receive")])
def test_on_its_expiry_day_a_physical_swaption_has_every_figure_of_its_swap(side, swap_side):
    market = flat_market(today=EXPIRY, volatility=0.01)
    simulation = Simulation(market, paths=64, grid="6M")
    option, swap = (
        NettingSet("N", ACME, [trade]) for trade in (evolve(OPTION, side=side), evolve(DELIVERED, side=swap_side))
    )
    assert option.accept(Pricer(market)).pv == pytest.approx(swap.accept(Pricer(market)).pv)
    for adjustment in (CVA(simulation), KVA(simulation)):
        assert option.accept(adjustment).value == pytest.approx(swap.accept(adjustment).value)


def test_after_its_expiry_a_physical_swaption_warns_until_its_swap_would_have_ended():
    lapsed = price(evolve(OPTION, id="S"), EXPIRY + timedelta(1))
    [warning] = lapsed.warnings
    assert lapsed.pv == 0
    assert (warning.subject, warning.column) == ("S", "expiry")
    assert "taken as not exercised" in warning.cause
    assert not price(OPTION, "2031-07-01").warnings
    assert not price(evolve(OPTION, physical=False), EXPIRY + timedelta(1)).warnings


def test_an_overnight_rate_holds_over_a_day_that_only_its_fixing_calendar_closes():
    index = Index(name="USD-NIGHT", role="overnight", calendar="New York", fixing_calendar="US government securities")
    fixings = {date(2025, 4, 16): 0.04, date(2025, 4, 17): 0.05, date(2025, 4, 21): 0.03}  # none on Good Friday
    swap = IRS(side="pay", notional=1e8, rate=0, start="2025-04-16", maturity="1Y", index=index)
    market = Market(
        date="2025-04-22", currency="USD", curves={index: DiscountCurve.flat(0.04)}, fixings={index: fixings}
    )
    found = swap.accept(Pricer(market))
    assert found.accrued == pytest.approx(1e8 * ((1 + 0.04 / 360) * (1 + 0.05 * 4 / 360) * (1 + 0.03 / 360) - 1))
    assert not found.warnings


def floater_book(*fixing_dates):
    """Release 0.1.0 gave the note a period from 14 January to 14 July. Its index gives it one from 14 April."""
    note = {"type": "bond", "side": "buy", "notional": 1e6, "start": "2026-01-14", "maturity": "2027-07-14"}
    tables = {
        "settings": {"valuation_date": "2026-05-29", "currency": "EUR", "paths": 64},
        "rates": [{"curve": "EUR-EURIBOR-3M", "instrument": "zero", "tenor": "2Y", "quote": "2.5%"}],
        "counterparties": [{"name": "ACME"}],
        "credit": [{"name": "ACME", "instrument": "hazard", "tenor": "5Y", "quote": "2%"}],
        "netting_sets": [{"id": "N", "counterparty": "ACME"}],
        "models": [
            {"model": "hull_white", "name": "EUR", "parameter": "mean_reversion", "value": "3%"},
            {"model": "hull_white", "name": "EUR", "parameter": "volatility", "value": "0.8%"},
        ],
        "trades": [{"id": each, "netting_set": "N", "index": "EUR-EURIBOR-3M", **note} for each in ("A", "B")],
        "fixings": [{"index": "EUR-EURIBOR-3M", "date": day, "rate": "2%"} for day in fixing_dates],
    }
    tables["settings"] = [{"key": key, "value": value} for key, value in tables["settings"].items()]
    return read_book(tables)


def test_a_book_that_was_complete_for_the_first_release_runs_with_a_warning_for_each_trade():
    results = run_book(floater_book("2026-01-12"))
    assert [(each.subject, each.column) for each in results.warnings] == [("A", "index"), ("B", "index")]
    assert "lacks EUR-EURIBOR-3M on 2026-04-10" in results.warnings[0].cause
    # Today is nearer than January, so the rate that the curve projects for the next 92 days stands in.
    stand_in = math.expm1(0.025 * 92 / 365) * 360 / 92
    assert results.price.parts["A"].accrued == pytest.approx(1e6 * stand_in * 45 / 360)
    assert results.netting_sets["N"].exposure.epe[0] == pytest.approx(results.price.pv)


def test_a_book_with_the_fixing_has_no_warning_and_one_with_neither_is_refused():
    results = price_book(floater_book("2026-04-10"))
    assert not results.warnings
    assert results.price.parts["A"].accrued == pytest.approx(1e6 * 0.02 * 45 / 360)
    with pytest.raises(InputError, match="lacks EUR-EURIBOR-3M on 2026-04-10"):
        price_book(floater_book("2026-02-12"))
