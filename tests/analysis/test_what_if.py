"""One more trade."""

import csv

import pytest
from attrs import evolve
from typer.testing import CliRunner

from credit_oo import CDS, CSA, CVA, IRS, Bond, Call, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.adjustments import MVA
from credit_oo.analysis import SimulatedSet, price_book, run_book, what_if, what_if_book
from credit_oo.cli import app
from credit_oo.portfolio import Settings
from tests.support.markets import ACME, BANK, RISKY, euro_market
from tests.support.portfolios import MIXED

HELD = IRS(id="held", side="pay", notional=1e7, rate=0.027, maturity="6Y", index="EUR-ESTR")
SETTINGS = Settings(own=BANK, borrow_spread=0.01)
QUICK = {"paths": 128, "grid": "1Y"}


def test_an_unwind_releases_every_adjustment_and_more_of_the_same_adds_them():
    simulation, held = Simulation(euro_market(), paths=512), NettingSet("N", ACME, [HELD])
    alone = what_if(HELD, NettingSet("N", ACME), simulation, SETTINGS)
    more, unwind = (
        what_if(evolve(HELD, id="new", side=side), held, simulation, SETTINGS) for side in ("pay", "receive")
    )
    for name, estimate in alone.adjustments.items():
        assert more.adjustments[name].value == pytest.approx(estimate.value, rel=2e-3)
        assert unwind.adjustments[name].value == pytest.approx(-estimate.value, rel=0.05)
    assert more.break_even < HELD.accept(Pricer(simulation.market)).par_rate


def test_a_trade_at_its_break_even_rate_adds_nothing_to_the_value():
    simulation, held = Simulation(euro_market(), paths=256, grid="3M"), NettingSet("N", ACME, [HELD])
    new = evolve(HELD, id="new", side="receive", maturity="10Y")
    rate = what_if(new, held, simulation, SETTINGS).break_even
    assert what_if(evolve(new, rate=rate), held, simulation, SETTINGS).value == pytest.approx(0, abs=1)
    option = Call(side="buy", notional=1, maturity="1Y", reference="XYZ", strike=100)
    bond = Bond(side="buy", notional=1, maturity="1Y", rate=0.03, reference=RISKY)
    assert [what_if(each, held, simulation, SETTINGS).break_even for each in (option, bond)] == [None, None]


def test_a_longer_trade_keeps_the_independent_amount_posted_for_longer():
    simulation, settings = Simulation(euro_market(), paths=16), Settings(borrow_spread=0.01)
    held = NettingSet("N", ACME, [evolve(HELD, maturity="1Y")], csa=CSA(independent_us=1e6))
    grown = evolve(held, trades=[*held.trades, evolve(HELD, id="new")])
    before, after = (each.accept(MVA(simulation, borrow_spread=0.01)).value for each in (held, grown))
    added = what_if(grown.trades[1], held, simulation, settings).adjustments["mva"].value
    assert (before, added) == pytest.approx((1e4, after - before), rel=0.04)


def test_a_trade_of_no_size_on_a_new_name_adds_nothing():
    protection = CDS(side="sell", notional=1e7, rate=0.1, maturity="3Y", reference=RISKY)
    held, simulation = NettingSet("N", ACME, [protection]), Simulation(euro_market(), paths=64, grid="1Y")
    tiny = evolve(protection, notional=1, reference=BANK)
    assert what_if(tiny, held, simulation).value == pytest.approx(0, abs=1)


def test_the_command_gives_the_difference_of_two_runs_and_the_charge_that_keeps_raroc(example, tmp_path):
    (example / "events.csv").unlink()
    flags = [word for key, value in {**QUICK, "expected_pnl": 2e6}.items() for word in ("--set", f"{key}={value}")]
    done = CliRunner().invoke(app, ["what-if", str(example), "--out", str(tmp_path / "out"), *flags])
    assert (done.exit_code, "acme-more breaks even in ACME-RATES" in done.stdout) == (0, True)
    with (tmp_path / "out" / "what_if.csv").open() as file:
        row = list(csv.DictReader(file))[1]
    book = read_book(example, settings=QUICK)
    grown = evolve(book.netting_sets[0], trades=[*book.netting_sets[0].trades, book.candidates[1][1]])
    before, after = run_book(book), run_book(evolve(book, netting_sets=[grown, *book.netting_sets[1:]]))
    for name in ("cva", "dva", "fca", "kva"):
        assert float(row[name]) == pytest.approx(after.total(name).value - before.total(name).value)
    pnl = 2e6 + float(row["value"]) + float(row["kva"]) + float(row["raroc_charge"])
    assert pnl / after.total("kva").value == pytest.approx(2e6 / before.total("kva").value)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("unwind,irs,ACME-RATES", "unwind,irs,", "candidates, row 2 .*needs a netting set"),
        ("acme-more", "acme-10y", "candidates, row 3 .*another trade has the id"),
        ("6M\nacme-more", "3M\nacme-more", "candidates, row 2 .*no EUR-EURIBOR-3M curve"),
    ],
)
def test_a_candidates_fault_is_placed_in_its_own_table(example, old, new, words):
    file = example / "candidates.csv"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        what_if_book(read_book(example, settings=QUICK))


def test_a_default_may_close_the_set_of_a_candidate(example):
    (example / "events.csv").write_text("scenario,event,name,value\nx,default,ACME,\n")
    assert "ACME-RATES" in price_book(read_book(example)).scenarios["x"].by_netting_set


@pytest.mark.parametrize("csa", [None, CSA(im_quantile=0.9, threshold_them=1e5, mta=1e4)])
def test_a_simulated_set_gives_what_simulating_the_larger_one_does(csa):
    simulation, held = Simulation(euro_market(), paths=64, grid="6M"), evolve(MIXED, csa=csa)
    simulated, cva = SimulatedSet(held, simulation, SETTINGS), CVA(simulation, own=BANK)
    for trade in (evolve(HELD, maturity="1Y"), evolve(MIXED.trades[2], id="more"), HELD):
        grown = evolve(held, trades=[*held.trades, trade])
        added = simulated.add(trade).adjustments["cva"].value
        assert added == pytest.approx(grown.accept(cva).value - held.accept(cva).value, rel=1e-9)
