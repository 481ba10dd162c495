"""Collateral, initial margin and funding policies."""

import math
from datetime import timedelta

import numpy as np
import pytest
from attrs import evolve
from scipy.integrate import quad
from scipy.stats import norm

from credit_oo import CDS, CSA, CVA, DVA, IRS, Bond, Call, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.adjustments import FBA, FCA, MVA, ColVA, Treasury
from credit_oo.analysis import run_book
from credit_oo.analysis.exposure import adjustments_for
from credit_oo.analysis.scenarios import adjustment_moves
from credit_oo.analysis.workers import Workers
from credit_oo.curves import ConstantHazard
from credit_oo.events import Default, Outcome, RatingMigration, event_pnl, migration_ladder
from credit_oo.models import BlackScholes
from credit_oo.portfolio import Book, Settings
from credit_oo.products import Put
from credit_oo.simulation import Figure
from tests.support.markets import ACME, BANK, RISKY, TODAY, euro_market, flat_market
from tests.support.portfolios import MIXED, swaps

LOAN = Bond(side="buy", notional=100, rate=0, maturity="1000D")
CALL = Call(side="buy", notional=1, maturity="730D", reference="XYZ", strike=100)
SETTINGS = Settings(own=BANK, borrow_spread=0.01, lend_spread=0.004)
FULL = CSA(threshold_them=3e4, threshold_us=5e4, mta=1e4, im_quantile=0.9, independent_us=2e3, collateral_spread=0.002)


def adjust(simulation, netting_set, settings=SETTINGS):
    return {name: netting_set.accept(each) for name, each in adjustments_for(simulation, settings).items()}


def values(simulation, netting_set, settings=SETTINGS):
    return {name: each.value for name, each in adjust(simulation, netting_set, settings).items()}


def test_an_infinite_threshold_is_no_agreement_and_perfect_collateral_leaves_nothing():
    simulation = Simulation(euro_market(), paths=256)
    bare = values(simulation, MIXED)
    assert values(simulation, evolve(MIXED, csa=CSA(threshold_them=math.inf, threshold_us="unlimited"))) == bare
    huge = values(simulation, evolve(MIXED, csa=CSA(threshold_them=1e15, threshold_us=1e15, mpor_days=0)))
    assert huge == pytest.approx(bare, rel=1e-12)
    perfect = values(simulation, evolve(MIXED, csa=CSA(mpor_days=0)))
    assert [perfect[each] for each in ("cva", "dva", "fca", "fba")] == [0] * 4
    one_way = values(simulation, evolve(MIXED, csa=CSA(mpor_days=0, threshold_them=math.inf)))
    assert (one_way["cva"], one_way["dva"]) == (pytest.approx(bare["cva"]), 0)


@pytest.mark.parametrize("flows", ["paid", "withheld"])
@pytest.mark.parametrize("grid", ["5M", "3W"])
def test_exposure_is_that_of_plain_margin_calls_on_the_same_paths(flows, grid):
    market = euro_market()
    csa = CSA(threshold_them=2e3, threshold_us=5e3, mta=1.5e3, mpor_days=30, independent_them=300, independent_us=100)
    bond = Bond(side="sell", notional=1e5, rate=0.06, maturity="2027-09-01", frequency="3M")
    simulation = Simulation(market, paths=512, grid=grid, mpor_flows=flows)
    netting_set = NettingSet("N", ACME, [bond, evolve(CALL, notional=7e3, maturity="4Y")], csa=csa)
    exposure, held, due = simulation.exposure(netting_set), None, bond.schedule(TODAY)
    for row, day in enumerate(exposure.dates[:-3]):
        (called, _), (value, discount) = simulation.values(
            netting_set, [earlier := max(day - timedelta(30), TODAY), day]
        )
        target = np.maximum(called - 2e3, 0) + np.minimum(called + 5e3, 0)
        held = target if held is None else np.where(np.abs(target - held) >= 1.5e3, target, held)
        unpaid = sum(amount for paid, amount in zip(due["date"], due["amount"], strict=True) if earlier < paid <= day)
        gap, interest = value - held + unpaid * (flows == "withheld"), 3e-3 * abs(unpaid) * (flows == "withheld")
        assert exposure.epe[row] == pytest.approx((discount * np.maximum(gap - 300, 0)).mean(), rel=1e-9, abs=interest)
        assert exposure.ene[row] == pytest.approx((discount * np.maximum(-gap - 100, 0)).mean(), rel=1e-9, abs=interest)
        assert exposure.profile(Figure.COLLATERAL).mean[row] == pytest.approx((discount * held).mean())


@pytest.mark.parametrize("days", [1, 10, 14, 17])
def test_a_payment_we_make_is_exposed_for_exactly_the_margin_period(days):
    owed = NettingSet("N", ACME, [evolve(LOAN, side="sell")], csa=CSA(mpor_days=days))
    expected = 60 * (math.exp(-0.02 * 1000 / 365) - math.exp(-0.02 * (1000 + days) / 365))
    assert owed.accept(CVA(Simulation(flat_market(0.0), paths=16))).value == pytest.approx(expected, rel=1e-3)
    assert owed.accept(CVA(Simulation(flat_market(0.0), paths=16, mpor_flows="withheld"))).value == pytest.approx(
        0, abs=1e-12
    )


def test_an_option_that_expires_in_the_margin_period_is_still_owed_if_flows_are_withheld():
    simulation = Simulation(flat_market(), paths=2**14, grid="735D", mpor_flows="withheld")
    exposure = simulation.exposure(NettingSet("N", ACME, [CALL], csa=CSA(threshold_them=1e9)))
    assert exposure.epe[1] == pytest.approx(CALL.accept(Pricer(flat_market())).pv, abs=4 * exposure.positive.stderr[1])


def test_collateral_that_we_may_not_reuse_funds_nothing_and_still_earns_its_rate():
    simulation, pv = Simulation(flat_market(), paths=16), LOAN.accept(Pricer(flat_market())).pv
    years = (1 - math.exp(-0.03 * 1000 / 365)) / 0.03
    for side, reuse, fca, colva in (("buy", True, 0, -1), ("buy", False, 1, -1), ("sell", False, 0, 1)):
        csa = CSA(mpor_days=0, collateral_spread=0.002, rehypothecation=reuse, independent_us=5)
        found = values(simulation, NettingSet("N", ACME, [evolve(LOAN, side=side)], csa=csa))
        expected = {"fca": fca * 0.01 * pv * years, "fba": 0, "colva": colva * 0.002 * pv * years, "cva": 0}
        assert {name: found[name] for name in expected} == pytest.approx(expected)
        assert found["mva"] == pytest.approx(0.05 * (1 - math.exp(-0.06 * 1000 / 365)) / 0.06, rel=1e-5)


def test_margin_that_we_post_earns_its_own_rate():
    # With a call bought and a put sold, the margin held is a call on the forward, and that posted is a put.
    market = evolve(flat_market(rate=0, hazard=0), stocks={"XYZ": BlackScholes(spot=100, volatility=0.25)})
    forward = [evolve(CALL, strike=90), Put(side="sell", notional=1, maturity="730D", reference="XYZ", strike=90)]

    def call(time):
        above = (math.log(100 / 90) + 0.25**2 * time / 2) / (0.25 * time**0.5)
        return 100 * norm.cdf(above) - 90 * norm.cdf(above - 0.25 * time**0.5)

    held, simulation = quad(call, 0, 2)[0], Simulation(market, paths=4096)
    for posted_spread, earned in ((0.03, 0.03), (0, 0), (None, 0.01)):
        csa = CSA(mpor_days=0, collateral_spread=0.01, posted_spread=posted_spread)
        colva = NettingSet("N", ACME, forward, csa=csa).accept(ColVA(simulation))
        assert colva.value == pytest.approx(earned * (held - 20) - 0.01 * held, abs=0.002)
        assert sum(colva.shares.values()) == pytest.approx(colva.value)


def test_an_event_that_brings_in_an_agreement_is_simulated_again():
    bare, settings = NettingSet("N", ACME, [evolve(LOAN, id="loan", side="sell")]), Settings(paths=16, grid="1Y")
    book = Book(market=flat_market(), netting_sets=[bare], settings=settings)
    signed = evolve(bare, csa=CSA(mpor_days=0, posted_spread=0.002))
    today, after = run_book(book), Outcome(evolve(book, netting_sets=[signed]), book.market)
    moves = adjustment_moves(book, today.simulation, today.netting_sets, after, Workers())
    assert moves["N"]["colva"].value == pytest.approx(signed.accept(ColVA(today.simulation)).value)
    assert moves["N"]["colva"].value > 0


def test_a_books_posted_spread_needs_variation_margin(example):
    file = example / "netting_sets.csv"
    rows = "id,counterparty,collateralised,posted_spread\nACME-RATES,ACME,no,{}\n"
    rows += "BOREAL-RATES,BOREAL,yes,\nCEDAR-MIXED,CEDAR,yes,-5bp\n"
    file.write_text(rows.format(0))
    assert [each.csa for each in read_book(example).netting_sets] == [None, CSA(), CSA(posted_spread=-0.0005)]
    file.write_text(rows.format("5bp"))
    with pytest.raises(InputError, match="posted_spread: it has no effect"):
        read_book(example)


@pytest.mark.parametrize("quantile", [0.9, 0.99])
@pytest.mark.parametrize(
    "trades",
    [swaps(5), [CALL], [evolve(CALL, side="sell")], MIXED.trades[:2] + MIXED.trades[-2:]],
    ids=["swaps", "bought", "sold", "mixed"],
)
def test_initial_margin_is_breached_as_often_as_its_quantile_says(trades, quantile):
    # The probability of a breach is the slope of the exposure in a fixed amount added to the margin.
    simulation = Simulation(euro_market(), paths=2**15, grid="300D", mpor_flows="withheld")
    plain = simulation.exposure(NettingSet("N", ACME, trades, csa=CSA(im_quantile=quantile)))
    step = 0.005 * plain.profile(Figure.MARGIN_POSTED).mean[1]
    more = simulation.exposure(
        NettingSet("N", ACME, trades, csa=CSA(im_quantile=quantile, independent_them=step, independent_us=step))
    )
    discount = simulation.market.discount_curve().discount(300 / 365)
    for before, after in ((plain.epe, more.epe), (plain.ene, more.ene)):
        assert (before[1] - after[1]) / step / discount == pytest.approx(1 - quantile, rel=0.25)


def test_the_three_shapes_of_brigos_clearing_table():
    market = flat_market(0.0, volatility=0.009)
    simulation = Simulation(market, paths=4096, grid="6M", mpor_flows="withheld")
    swap = IRS(side="receive", notional=1e4, rate=0.0, maturity="10Y", index="EUR-ESTR")

    def figures(quantile, **terms):
        return values(simulation, NettingSet("N", ACME, [swap], csa=CSA(im_quantile=quantile, **terms)))

    table = {quantile: figures(quantile) for quantile in (0.5, 0.68, 0.9, 0.99)}
    for quantile, row in table.items():
        z = norm.ppf(quantile)
        assert row["mva"] == pytest.approx(table[0.99]["mva"] * z / norm.ppf(0.99), abs=0.005 * table[0.99]["mva"])
        for each in ("cva", "dva"):
            shape = (norm.pdf(z) - z * norm.sf(z)) / norm.pdf(0)
            assert row[each] == pytest.approx(table[0.5][each] * shape, abs=0.01 * table[0.5][each])
    cleared = figures(0.99, cleared=True)
    assert table[0.99]["mva"] / cleared["mva"] == pytest.approx(math.sqrt(2), rel=0.005)
    assert cleared["cva"] == pytest.approx(figures(None, mpor_days=7)["cva"])


def test_mva_of_a_zero_bond_by_quadrature():
    bond = NettingSet("N", ACME, [evolve(LOAN, maturity="3650D")], csa=CSA(im_quantile=0.99))
    mva = bond.accept(MVA(Simulation(flat_market(volatility=0.01), paths=1024, grid="1M"), borrow_spread=0.01))

    def margin(t):
        deviation = 0.01 * (1 - math.exp(-0.03 * (10 - max(t - 14 / 365, 0)))) / 0.03 * math.sqrt(14 / 365)
        return 100 * math.exp(-0.3 - 0.02 * t) * -math.expm1(-norm.ppf(0.99) * deviation - deviation**2 / 2)

    assert mva.value == pytest.approx(0.01 * quad(margin, 0, 10 + 14 / 365)[0], rel=3e-3)


@pytest.mark.parametrize("flows", ["paid", "withheld"])
def test_swapping_the_parties_swaps_cva_and_dva_and_shares_add_up(flows):
    simulation = Simulation(euro_market(), paths=256, grid="2M", mpor_flows=flows)
    other = {"pay": "receive", "receive": "pay", "buy": "sell", "sell": "buy"}
    terms = evolve(FULL, threshold_them=5e4, threshold_us=3e4, independent_us=0, independent_them=2e3)
    mirror = NettingSet("M", BANK, [evolve(trade, side=other[trade.side]) for trade in MIXED.trades], csa=terms)
    ours, theirs = adjust(simulation, evolve(MIXED, csa=FULL)), values(simulation, mirror, evolve(SETTINGS, own=ACME))
    assert [ours[each].value for each in ("cva", "dva", "colva")] == pytest.approx(
        [theirs["dva"], theirs["cva"], -theirs["colva"]]
    )
    for estimate in ours.values():
        assert sum(estimate.shares.values()) == pytest.approx(estimate.value)


def test_with_no_threshold_a_share_is_the_slope_in_the_trades_size():
    simulation, csa = Simulation(euro_market(), paths=512, grid="3M"), CSA(im_quantile=0.8)
    trades = swaps(4)
    base = adjust(simulation, NettingSet("N", ACME, trades, csa=csa))
    grown = values(
        simulation,
        NettingSet("N", ACME, [evolve(trades[0], notional=trades[0].notional * 1.0001), *trades[1:]], csa=csa),
    )
    for each in ("cva", "mva", "fba"):
        slope = (grown[each] - base[each].value) / 1e-4
        assert base[each].shares[trades[0].id] == pytest.approx(slope, abs=0.02 * base[each].value)


@pytest.mark.slow
@pytest.mark.parametrize("flows", ["paid", "withheld"])
@pytest.mark.parametrize(
    ("trades", "csa"),
    [
        (swaps(1, 3, longest=1100), CSA()),
        (swaps(25, 2, longest=750), CSA()),
        (swaps(8, 4, longest=750), CSA(im_quantile=0.95, mpor_days=10)),
        (swaps(8, 5, longest=750), CSA(threshold_them=1e5, mta=5e4)),
    ],
    ids=["one swap", "many", "initial margin", "minimum transfer"],
)
def test_the_default_grid_is_within_two_percent_of_a_daily_one(trades, csa, flows):
    netting_set = NettingSet("N", ACME, trades, csa=csa)
    found, daily = (
        netting_set.accept(CVA(Simulation(euro_market(), paths=2048, grid=grid, mpor_flows=flows)))
        for grid in (None, "1D")
    )
    assert found.value == pytest.approx(daily.value, rel=0.02)


@pytest.mark.parametrize("csa", [None, FULL, evolve(FULL, rehypothecation=False)])
def test_what_the_treasury_offsets_under_each_policy(csa):
    simulation, netting_set = Simulation(euro_market(), paths=128, grid="3M"), evolve(MIXED, csa=csa)
    efb = values(simulation, netting_set, Settings(own=BANK, funding_policy="efb", funder=RISKY))
    assert min(efb["fca"], efb["fba"]) > 0
    assert efb["treasury"] - efb["fca"] + efb["fba"] - efb["mva"] == pytest.approx(0, abs=1e-8)
    rbb = values(simulation, netting_set, Settings(own=BANK, funding_policy="rbb"))
    assert rbb["treasury"] == pytest.approx(rbb["fca"] + rbb["mva"])
    assert csa or rbb["fba"] == pytest.approx(rbb["dva"])
    assert values(simulation, netting_set)["treasury"] == 0


def test_the_policies_spreads_in_closed_form():
    simulation, pv = Simulation(flat_market(), paths=16), LOAN.accept(Pricer(flat_market())).pv
    years, terms = (1 - math.exp(-0.03 * 1000 / 365)) / 0.03, {"own": BANK, "policy": "efb", "funder": RISKY}
    asset, debt = (NettingSet("N", ACME, [evolve(LOAN, side=side)]) for side in ("buy", "sell"))
    assert asset.accept(FCA(simulation, borrow_spread=0.002, **terms)).value == pytest.approx(
        (0.0065 + 0.002) * pv * years
    )
    assert debt.accept(FBA(simulation, lend_spread=0.001, **terms)).value == pytest.approx((0.06 + 0.001) * pv * years)
    assert debt.accept(Treasury(simulation, **terms)).value == pytest.approx(-0.06 * pv * years)
    assert asset.accept(ColVA(simulation)).value == debt.accept(DVA(simulation)).value == 0
    with pytest.raises(InputError, match="efb policy needs a funder"):
        Treasury(simulation, policy="efb")


def test_under_efb_with_no_basis_a_books_value_is_its_price_with_cva_and_dva(example):
    (example / "events.csv").unlink()
    settings = {"paths": 64, "grid": "1Y", "funding_policy": "efb", "funder_name": "CEDAR", "hurdle_rate": 0}
    tables = run_book(read_book(example, settings={**settings, "borrow_spread": 0, "lend_spread": 0})).tables()
    xva, funding = ({key: np.array(tables[name][key]) for key in tables[name].columns} for name in ("xva", "funding"))
    assert xva["value"] == pytest.approx(xva["pv"] - xva["cva"] + xva["dva"] + xva["colva"])
    assert funding["fca_credit"] + funding["mva_credit"] == pytest.approx(funding["treasury_dva"])
    assert funding["fba_credit"] == pytest.approx(funding["treasury_cva"])


def test_a_close_out_loses_only_what_is_beyond_collateral():
    market = evolve(flat_market(), rating_spreads={"A": 0.01, "BB": 0.03})
    csa, short = CSA(threshold_them=30, independent_them=10), evolve(LOAN, side="sell", reference=BANK, notional=20)
    book = Book(market=market, netting_sets=[NettingSet("N", ACME, [LOAN, short], csa=csa)])
    assert (
        event_pnl(Default("ACME"), book, market).total
        == migration_ladder(book, market).pnl["ACME"]["D"]
        == pytest.approx(-12)
    )
    both = event_pnl([RatingMigration("BANK", "BB"), Default("ACME")], book, market)
    assert both.by_netting_set["N"] == pytest.approx(-0.6 * (20 + both.by_name["BANK"]))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("no,5,", "column threshold_them: it has no effect unless collateralised is yes"),
        ("yes,-5,", "must not be negative"),
        ("yes,,1%", "column im_quantile: it is a confidence"),
        ("maybe,,", "column collateralised: must be yes or no"),
    ],
)
def test_faults_in_an_agreement(example, row, words):
    header = "id,counterparty,collateralised,threshold_them,im_quantile\n"
    (example / "netting_sets.csv").write_text(
        f"{header}ACME-RATES,ACME,{row}\nBOREAL-RATES,BOREAL\nCEDAR-MIXED,CEDAR\n"
    )
    with pytest.raises(InputError, match=f"netting_sets, row 2 .*{words}"):
        read_book(example)


def test_withheld_protection_stays_owed_after_the_maturity_of_its_cds():
    """On a date, the protection that is unpaid is that of the defaults in the last margin period, up to maturity."""
    maturity, hazard = TODAY + timedelta(100), 3.0
    market = flat_market(0.0).with_credit({"RISKY": ConstantHazard(hazard)})
    cds = CDS(side="buy", notional=1, rate=0, maturity=maturity, reference=RISKY)
    # They never reach their threshold, so the exposure is the set's value with its withheld flows.
    owed = NettingSet("N", ACME, [cds], csa=CSA(mpor_days=20, threshold_them=1e9))
    epe = Simulation(market, paths=4096, grid="10D", mpor_flows="withheld").exposure(owed).epe
    survival = np.exp(-hazard * np.array([80, 90, 100]) / 365)
    assert epe[10:13] == pytest.approx(0.75 * (survival - survival[-1]), abs=2e-3)
