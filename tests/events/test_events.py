"""Default, migration and succession, and what they cost."""

import math
from datetime import date, timedelta

import pytest
from attrs import evolve, frozen

from credit_oo import (
    CDS,
    CVA,
    IRS,
    Bond,
    Book,
    Calibrator,
    InputError,
    NettingSet,
    Pricer,
    Simulation,
    Trade,
    read_book,
)
from credit_oo.analysis import price_book, run_book
from credit_oo.curves import ConstantHazard, DiscountCurve
from credit_oo.events import (
    Default,
    Event,
    RatingMigration,
    Scenario,
    Succession,
    event_pnl,
    migration_ladder,
    shock_spreads,
)
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront, Hazard, IssuerBond, ZeroSpread
from credit_oo.models import CIR
from credit_oo.portfolio import Counterparty, DefaultPayment, Settings
from credit_oo.pricing import Price, spread_from_upfront
from credit_oo.pricing.pricer import price_legs
from tests.support.markets import ACME, BANK, RISKY, TODAY, flat_market

SPREADS = {"A": 0.008, "BBB": 0.015, "BB": 0.036}
PROTECTION = CDS(id="cds", side="buy", notional=1e8, rate=0.01, maturity="5Y", reference=ACME)
BOND = Bond(id="bond", side="buy", notional=1e8, rate=0.042, maturity="5Y", reference=ACME)
QUOTES = {
    "par": [CdsPar(name="ACME", tenor=t, quote=q) for t, q in (("7Y", 0.016), ("1Y", 0.01), ("3Y", 0.012))],
    "quoted": [CdsQuoted(name="ACME", tenor=t, quote=q, coupon=0.01) for t, q in (("2Y", 0.012), ("6Y", 0.016))],
    "upfront": [CdsUpfront(name="ACME", tenor=t, quote=q, coupon=0.05) for t, q in (("2Y", -0.07), ("6Y", -0.17))],
    "bond": [
        IssuerBond(name="ACME", tenor=t, quote=q, coupon=0.04, settlement_days=2) for t, q in (("2Y", 99), ("6Y", 96))
    ],
    "zero": [ZeroSpread(name="ACME", tenor=t, quote=q) for t, q in (("2Y", 0.012), ("6Y", 0.016))],
    "hazard": [Hazard(name="ACME", tenor=t, quote=q) for t, q in (("2Y", 0.02), ("6Y", 0.03))],
}


def world(trades=(), market=None, **more):
    book = Book(market=evolve(market or flat_market(), rating_spreads=SPREADS), trades=trades, **more)
    return book, book.accept(Calibrator()).market


def pv(trade, market):
    return trade.accept(Pricer(market)).pv


@pytest.mark.parametrize("today", [date(2025, 6, 17) + timedelta(days) for days in range(6)])
@pytest.mark.parametrize("side", ["buy", "sell"])
def test_100m_of_protection_with_35_percent_recovered_pays_65m_against_the_accrued(today, side):
    cds = evolve(PROTECTION, side=side)
    book, market = world([cds], flat_market(today=today))
    outcome, price = Default("ACME", "35%").apply(book, market), cds.accept(Pricer(market))
    assert outcome.payments["cds"] == pytest.approx(cds.side.sign * 65e6 + price.accrued, abs=1e-6)
    assert event_pnl(Default(ACME, 0.35), book, market).total == pytest.approx(cds.side.sign * 65e6 - price.clean)
    assert (outcome.book.trades, outcome.book.names["ACME"].state.defaulted) == ((), True)
    assert "ACME" not in outcome.market.credit
    assert book.trades == (cds,)


@pytest.mark.parametrize("recovery", [None, 0.0, 0.35, 0.9])
def test_a_hedged_par_bond_loses_about_nothing_whatever_is_recovered(recovery):
    book, market = world([BOND, evolve(PROTECTION, rate=0.012)])
    pnl = event_pnl(Default("ACME", recovery), book, market)
    assert pnl.by_trade["bond"] == pytest.approx(1e8 * ((0.4 if recovery is None else recovery) - 1), abs=3e5)
    assert abs(pnl.total) < 0.003 * 1e8


def test_each_recovery_model_pays_its_own_claim():
    bonds = [
        evolve(BOND, id=model, recovery_model=model, maturity="12Y") for model in ("nominal", "treasury", "market")
    ]
    book, market = world([*bonds, evolve(PROTECTION, start="2026-01-05")])
    safe = pv(evolve(BOND, reference=None, maturity="12Y"), market)
    expected = {"nominal": 0.25e8, "treasury": 0.25 * safe, "market": 0.25 * pv(bonds[2], market), "cds": 0}
    assert dict(Default("ACME", 0.25).apply(book, market).payments) == pytest.approx(expected)


def swap(side):
    return IRS(id=side, side=side, notional=1e7, rate=0.02, maturity="5Y", index="EUR-ESTR")


def test_a_close_out_loses_only_what_is_owed_to_the_survivor():
    sets = [NettingSet("ASSET", ACME, [swap("pay")]), NettingSet("DEBT", ACME, [swap("receive")])]
    book, market = world(netting_sets=[*sets, NettingSet("OTHER", RISKY)], settings=Settings(own=BANK))
    owed = pv(swap("pay"), market)
    pnl = event_pnl(Default("ACME", 0.3), book, market)
    assert (dict(pnl.by_netting_set), dict(pnl.by_trade)) == ({"ASSET": pytest.approx(-0.7 * owed), "DEBT": 0}, {})
    assert [each.id for each in pnl.outcome.book.netting_sets] == ["OTHER"]
    ours = event_pnl(Default("BANK"), book, market)
    assert dict(ours.by_netting_set) == {"ASSET": 0, "DEBT": pytest.approx(0.65 * owed), "OTHER": 0}


def test_protection_from_a_seller_who_then_defaults_is_a_claim_on_the_seller():
    book, market = world(netting_sets=[NettingSet("SELLER", RISKY, [PROTECTION])])
    price = PROTECTION.accept(Pricer(market))
    both = event_pnl(Scenario("both", [Default("ACME"), Default("RISKY")]), book, market)
    assert both.by_name["ACME"] == both.by_trade["cds"] == pytest.approx(6e7 - price.clean)
    assert both.by_name["RISKY"] == both.by_netting_set["SELLER"] == pytest.approx(-0.75 * (6e7 + price.accrued))
    seller_first = event_pnl(Scenario("both", [Default("RISKY"), Default("ACME")]), book, market)
    assert seller_first.total == pytest.approx(-0.75 * price.pv)


@pytest.mark.parametrize(
    ("terms", "factor", "shift"),
    [
        ({}, 2.4, 0),
        ({"kind": "sovereign"}, 1, 0.021),
        ({"shock": "additive", "rating": "Baa3"}, 1, 0.021),
        ({"kind": "sovereign", "shock": "multiplicative"}, 2.4, 0),
        ({"hazard_model": "piecewise_linear"}, 2.4, 0),
    ],
)
def test_a_migration_is_a_calibration_to_shocked_quotes(terms, factor, shift):
    name = evolve(ACME, **terms)
    trades = [evolve(trade, reference=name) for trade in (BOND, PROTECTION)]
    for kind in ("par", "quoted", "zero") + ("hazard",) * ("hazard_model" not in terms):
        added = shift / 0.6 if kind == "hazard" else shift
        book, market = world(trades, quotes=QUOTES[kind])
        _, moved = world(trades, quotes=[evolve(each, quote=each.quote * factor + added) for each in QUOTES[kind]])
        pnl = event_pnl(RatingMigration("ACME", "Ba2"), book, market)
        assert dict(pnl.by_trade) == pytest.approx({t.id: pv(t, moved) - pv(t, market) for t in trades}, abs=1)
        assert pnl.outcome.book.trades[0].reference.state.rating == "BB"


def test_prices_and_upfronts_are_shocked_through_their_spreads():
    book, market = world([PROTECTION], quotes=QUOTES["upfront"])
    after = RatingMigration("ACME", "BB").apply(book, market)
    cds = evolve(PROTECTION, rate=0.05, maturity="6Y", notional=1)
    new = spread_from_upfront(cds, cds.accept(Pricer(after.market)).upfront, market)
    assert new == pytest.approx(2.4 * spread_from_upfront(cds, -0.17, market))
    book, market = world([BOND], quotes=[IssuerBond(name="ACME", tenor="5Y", quote=98, coupon=0.042)])
    after = RatingMigration("ACME", "BB").apply(book, market)
    spreads = [BOND.accept(Pricer(each)).credit_spread for each in (market, after.market)]
    assert spreads[1] == pytest.approx(2.4 * spreads[0])


@pytest.mark.parametrize("timing", ["exact", "mid_period"])
@pytest.mark.parametrize("intensities", [{}, {"ACME": CIR(kappa=0.3, theta=0.005, sigma=0.05, initial=0.004)}])
@pytest.mark.parametrize("kind", [*QUOTES, None])
def test_the_ladder_is_each_event_alone_and_the_new_book_gives_the_new_market(kind, intensities, timing):
    trades = [
        BOND,
        evolve(BOND, id="m", side="sell", recovery_model="market"),
        evolve(BOND, id="t", recovery_model="treasury"),
    ]
    sets = [NettingSet("N", ACME, [swap("pay"), evolve(PROTECTION, notional=1e6)])]
    market = flat_market(default_timing=timing)
    book, market = world(trades, market, quotes=QUOTES.get(kind, ()), netting_sets=sets, intensities=intensities)
    ladder = migration_ladder(book, market).pnl["ACME"]
    assert (list(ladder), ladder["BBB"]) == (["A", "BBB", "BB", "D"], 0)
    for rating in ("A", "BB", "D"):
        pnl = event_pnl(RatingMigration("ACME", rating), book, market)
        assert ladder[rating] == pytest.approx(pnl.total, abs=1e-3)
        if kind and rating != "D":
            again = pnl.outcome.book.accept(Calibrator()).market
            assert pv(trades[1], again) == pytest.approx(pv(trades[1], pnl.outcome.market), abs=1e-3)
    there_and_back = Scenario("s", [RatingMigration("ACME", "BB"), RatingMigration("ACME", "BBB")])
    assert event_pnl(there_and_back, book, market).total == pytest.approx(0, abs=1e-3)


def test_a_curve_with_no_quotes_has_its_hazard_shocked():
    book, market = world([BOND], flat_market().with_credit({"ACME": ConstantHazard(0.02)}))
    assert RatingMigration("ACME", "BB").apply(book, market).market.credit["ACME"].hazard(9.0) == pytest.approx(0.048)


def test_shocks_that_no_curve_can_follow_stop_at_the_bounds_and_say_so():
    steep = [CdsPar(name="ACME", tenor="3Y", quote=0.004), CdsPar(name="ACME", tenor="10Y", quote=0.1)]
    book, market = world([BOND], quotes=steep)
    ladder = migration_ladder(book, market)
    assert "ACME cds_par 10Y" in str(ladder.warnings[0])
    assert ladder.pnl["ACME"]["D"] < ladder.pnl["ACME"]["BB"] < 0
    sovereign = evolve(ACME, kind="sovereign")
    book, market = world([evolve(BOND, reference=sovereign)], quotes=steep[:1])
    assert RatingMigration("ACME", "A").apply(book, market).market.credit["ACME"].survival(5.0) == 1


def test_a_succession_moves_cds_and_leaves_bonds():
    book, market = world([BOND, PROTECTION], counterparties=[RISKY])
    pnl = event_pnl(Succession("ACME", RISKY), book, market)
    assert dict(pnl.by_trade) == {
        "cds": pytest.approx(pv(evolve(PROTECTION, reference=RISKY), market) - pv(PROTECTION, market))
    }
    assert pnl.outcome.book.names["ACME"].state.exited
    then = event_pnl(Scenario("s", [Succession("ACME", "RISKY"), Default("RISKY")]), book, market)
    assert then.outcome.payments["cds"] == pytest.approx(75e6 + PROTECTION.accept(Pricer(market)).accrued)


@frozen(kw_only=True)
class Basket(Trade):
    """Pays 1 at the default of each name."""

    members: tuple[Counterparty, ...]

    def legs(self, today):
        return [
            DefaultPayment(reference=each, dates=[today, today + timedelta(365)], amounts=1) for each in self.members
        ]


@frozen(kw_only=True)
class Doubled(Basket):
    def legs(self, today):
        return super().legs(today)


Pricer.register(Doubled)(lambda pricer, trade: Price(pv=2 * price_legs(pricer, trade).pv))


def test_a_trade_on_several_names_goes_on_with_the_rest():
    def protection(hazard):
        return hazard / (0.03 + hazard) * (1 - math.exp(-0.03 - hazard))

    book, market = world([Basket(members=(ACME, BANK))])
    scenario = Scenario("s", [Default("ACME"), RatingMigration("BANK", "BBB")])
    expected = {"ACME": 1 - protection(0.02), "BANK": protection(0.01875) - protection(0.01)}
    assert dict(event_pnl(scenario, book, market).by_name) == pytest.approx(expected)
    assert migration_ladder(book, market).pnl["ACME"]["D"] == pytest.approx(expected["ACME"])
    doubled = migration_ladder(evolve(book, trades=[Doubled(members=(BANK,))]), market)
    assert doubled.pnl["BANK"]["BBB"] == pytest.approx(2 * expected["BANK"])


def test_only_what_an_event_touches_is_repriced(monkeypatch):
    book, market = world([BOND, swap("pay"), evolve(PROTECTION, reference=BANK)])
    priced, visit = [], Pricer.visit
    monkeypatch.setattr(Pricer, "visit", lambda pricer, node: (priced.append(node), visit(pricer, node))[1])
    assert list(event_pnl(RatingMigration("ACME", "BB"), book, market).by_trade) == ["bond"]
    assert {node.id for node in priced if isinstance(node, Trade)} == {"bond"}


@frozen
class Widening(Event):
    size: float

    def effect(self, before):
        return shock_spreads(before, self.name, shift=self.size)


@frozen
class FlightToQuality(Event):
    def effect(self, before):
        return evolve(before, market=before.market.with_curve("EUR-ESTR", DiscountCurve.flat(0.01)))


def test_a_users_event_runs_from_a_book_and_may_move_anything(example):
    (example / "events.csv").write_text("scenario,event,name,value\nwide,widening,ACME,100bp\n")
    outcome = price_book(read_book(example, plugins=[Widening])).scenarios["wide"].outcome
    assert outcome.book.labelled["cedar-cds"].accept(Pricer(outcome.market)).par_rate == pytest.approx(0.022)
    book, market = world([swap("pay"), BOND])
    expected = {each.id: pv(each, flat_market(0.01)) - pv(each, market) for each in book.trades}
    assert dict(event_pnl(FlightToQuality("ACME"), book, market).by_trade) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([Default("ACNE")], "events .ACNE., column name: .*did you mean ACME"),
        ([Default("ACME"), RatingMigration("ACME", "A")], "already in default"),
        ([RatingMigration("ACME", "CCC")], "column value: the rating_spreads table has no row for CCC"),
        ([RatingMigration("RISKY", "A")], "RISKY has no rating to move from"),
        ([Default("RISKY"), Succession("ACME", "RISKY")], "column value: RISKY is already in default"),
    ],
)
def test_an_event_that_cannot_happen_is_named(events, words):
    with pytest.raises(InputError, match=words):
        Scenario("s", events).apply(*world([BOND], counterparties=[RISKY]))


def test_an_unrated_name_has_default_alone_and_no_invented_zeros():
    ladder = migration_ladder(*world([evolve(BOND, reference=RISKY)]))
    assert list(ladder.pnl["RISKY"]) == ["D"]
    assert "no rating" in str(ladder.warnings[0])


def test_run_reports_how_each_scenario_moves_the_adjustments(example):
    with (example / "events.csv").open("a") as file:
        file.write("wrong-way,succession,ACME,CEDAR\nours,migration,OURBANK,BB\n")
    results = run_book(read_book(example, settings={"paths": 256, "grid": "1Y", "loss_scenarios": 1600}))
    tables, today = results.tables(), results.netting_sets
    assert {name: list(moves) for name, moves in results.adjustment_moves.items()} == {
        "boreal-defaults": ["BOREAL-RATES"],
        "recession": ["ACME-RATES", "BOREAL-RATES", "CEDAR-MIXED"],
        "takeover": ["BOREAL-RATES"],
        "wrong-way": ["ACME-RATES", "CEDAR-MIXED"],
        "ours": ["ACME-RATES", "BOREAL-RATES", "CEDAR-MIXED"],
    }
    assert tables["event_xva"]["cva"][0] == -today["BOREAL-RATES"].adjustments["cva"].value
    for scenario in ("recession", "ours"):
        after = results.scenarios[scenario].outcome.book
        simulation = Simulation(after.accept(Calibrator()).market, paths=256, grid="1Y")
        for each in after.netting_sets:
            expected = (
                each.accept(CVA(simulation, own=after.settings.own)).value - today[each.id].adjustments["cva"].value
            )
            assert results.adjustment_moves[scenario][each.id]["cva"].value == pytest.approx(expected)
    for scenario, name, total in tables["scenario_pnl"].rows:
        if name == "(total)":
            assert total == pytest.approx(sum(row[2] for row in tables["event_pnl"].rows if row[0] == scenario))


def test_a_price_that_no_hazard_reaches_takes_the_nearest_and_not_certain_default():
    zero = Bond(id="zero", side="buy", notional=1, rate=0, maturity="30Y", reference=ACME)
    book, market = world([zero], quotes=[ZeroSpread(name="ACME", tenor="30Y", quote=0.005)])
    lowest = min(pv(zero, flat_market(0.03, hazard / 2000)) for hazard in range(1, 400))
    assert migration_ladder(book, market).pnl["ACME"]["BB"] == pytest.approx(lowest - pv(zero, market), abs=1e-6)


@pytest.mark.parametrize("shape", ["constant", "weibull"])
def test_a_best_fit_curve_moves_with_its_spreads_even_past_zero(shape):
    name = evolve(ACME, rating="BB", kind="sovereign", hazard_model=shape)
    quotes = [CdsPar(name="ACME", tenor="1Y", quote=0.005), CdsPar(name="ACME", tenor="5Y", quote=0.03)]
    book, market = world([evolve(BOND, reference=name, maturity="10Y")], quotes=quotes)
    ladder = migration_ladder(book, market).pnl["ACME"]
    assert ladder["A"] >= ladder["BBB"] > 0
    after = RatingMigration("ACME", "BBB").apply(book, market)
    assert after.market.credit["ACME"].hazard(6.0) == pytest.approx(
        max(market.credit["ACME"].hazard(6.0) - 0.035, 0), abs=1e-4
    )
    assert [each.quote for each in after.book.quotes] == pytest.approx([0, 0.009])


def test_a_new_issue_recovers_before_its_start_and_the_new_book_can_be_run():
    book, market = world([evolve(BOND, start=TODAY + timedelta(2))], scenarios=[Scenario("s", Default("ACME"))])
    outcome = event_pnl([Default("ACME")], book, market).outcome
    assert outcome.payments["bond"] == 4e7
    assert price_book(outcome.book).price.pv == 0
