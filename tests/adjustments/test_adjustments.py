"""CVA, DVA and FVA: closed forms, symmetry, inputs that must matter, and state that must not."""

import math

import numpy as np
import pytest
from attrs import evolve

from credit_oo import CVA, DVA, FVA, IRS, Bond, Book, Call, InputError, NettingSet, Pricer, Simulation
from credit_oo.curves import PiecewiseHazard
from credit_oo.models import BlackScholes
from tests.support.markets import ACME, BANK, RISKY, euro_market, flat_market
from tests.support.portfolios import MIXED, swaps

OTHER_SIDE = {"buy": "sell", "sell": "buy", "pay": "receive", "receive": "pay"}


def cva(netting_set=MIXED, market=None, own=BANK, **settings):
    simulation = Simulation(market or euro_market(), **{"paths": 1024, "grid": "4M", **settings})
    return netting_set.accept(CVA(simulation, own=own))


@pytest.mark.parametrize("hazard", [0.03, 2.5])
@pytest.mark.parametrize("days", [20, 1095])
def test_a_claim_that_keeps_its_sign_has_closed_forms(hazard, days):
    market, years = flat_market(0.02, hazard), days / 365
    bond = Bond(side="buy", notional=1e6, rate=0, maturity=f"{days}D")
    asset, debt = NettingSet("A", ACME, [bond]), NettingSet("D", ACME, [evolve(bond, side="sell")])
    simulation, pv = Simulation(market, paths=16), 1e6 * math.exp(-0.02 * years)
    both_alive = pv * (1 - math.exp(-(hazard + 0.01) * years)) / (hazard + 0.01)
    funding = FVA(simulation, own=BANK, borrow_spread=0.02, lend_spread="50bp")
    for netting_set, adjustment, expected in [
        (asset, CVA(simulation, own=BANK), 0.6 * hazard * both_alive),
        (asset, CVA(simulation, own=BANK, first_to_default=False), 0.6 * pv * (1 - math.exp(-hazard * years))),
        (asset, CVA(simulation), 0.6 * pv * (1 - math.exp(-hazard * years))),
        (debt, DVA(simulation, own=BANK), 0.65 * 0.01 * both_alive),
        (debt, DVA(simulation, own=BANK, first_to_default=False), 0.65 * pv * (1 - math.exp(-0.01 * years))),
        (asset, funding, 0.02 * both_alive),
        (debt, funding, -0.005 * both_alive),
        (debt, CVA(simulation, own=BANK), 0),
        (asset, DVA(simulation, own=BANK), 0),
        (debt, DVA(simulation), 0),
    ]:
        assert netting_set.accept(adjustment).value == pytest.approx(expected, rel=1e-11)
    assert debt.accept(funding).parts["benefit"].value == pytest.approx(0.005 * both_alive)
    assert debt.accept(funding).parts["cost"].value == 0


def test_a_bought_calls_cva_is_its_price_times_the_expected_loss():
    market, call = euro_market(), Call(side="buy", notional=1000, maturity="1825D", reference="XYZ", strike=90)
    estimate = NettingSet("N", ACME, [call]).accept(CVA(Simulation(market, paths=2**15)))
    expected = 0.6 * call.accept(Pricer(market)).pv * (1 - math.exp(-0.01 - 4 * 0.025))
    assert estimate.value == pytest.approx(expected, abs=4 * estimate.stderr)
    assert estimate.stderr < 0.003 * expected


def test_our_cva_is_their_dva():
    simulation = Simulation(euro_market(), paths=1024)
    theirs = NettingSet("MIXED", BANK, [evolve(trade, side=OTHER_SIDE[trade.side]) for trade in MIXED.trades])
    ours, mirrored = MIXED.accept(CVA(simulation, own=BANK)), theirs.accept(DVA(simulation, own=ACME))
    assert ours.value == pytest.approx(mirrored.value, rel=1e-12)
    assert dict(ours.shares) == pytest.approx(dict(mirrored.shares), rel=1e-9)
    cost = MIXED.accept(FVA(simulation, own=BANK, borrow_spread=0.01))
    assert cost.value == pytest.approx(-theirs.accept(FVA(simulation, own=ACME, lend_spread=0.01)).value, rel=1e-12)


def test_a_trades_share_is_the_slope_of_cva_in_its_notional():
    whole = cva()
    assert sum(whole.shares.values()) == pytest.approx(whole.value, rel=1e-10)
    for place, trade in enumerate(MIXED.trades):
        trades = list(MIXED.trades)
        trades[place] = evolve(trade, notional=trade.notional * (1 + 1e-7))
        slope = (cva(evolve(MIXED, trades=trades)).value - whole.value) / 1e-7
        assert whole.shares[trade.id] == pytest.approx(slope, rel=1e-4, abs=1e-3)


def test_netting_never_hurts_and_a_back_to_back_trade_leaves_nothing():
    trades = swaps(4)
    alone = sum(cva(NettingSet("N", ACME, [trade])).value for trade in trades)
    assert cva(NettingSet("N", ACME, trades)).value < alone
    closed = NettingSet("N", ACME, [trades[0], evolve(trades[0], id=None, side=OTHER_SIDE[trades[0].side])])
    assert cva(closed).value == pytest.approx(0, abs=1e-6)
    assert cva(NettingSet("EMPTY", ACME), grid=None).value == 0


@pytest.mark.slow
def test_each_input_moves_cva_the_right_way():
    market, base = euro_market(), cva().value
    assert cva(evolve(MIXED, counterparty=evolve(ACME, recovery=0.7))).value == pytest.approx(base / 2)
    assert cva(market=market.with_credit({"ACME": PiecewiseHazard.flat(0.05)})).value > base
    assert cva(market=market.with_credit({"BANK": PiecewiseHazard.flat(0.2)})).value < base < cva(own=None).value
    assert cva(market=euro_market(volatility=0.02)).value > base
    assert cva(market=euro_market(mean_reversion=0.8)).value < base
    # We pay fixed and hold a call on XYZ, which then gain together; we are short a call on UVW.
    assert cva(market=euro_market(correlation=0.8)).value > base
    assert cva(market=evolve(market, correlations={("EUR", "XYZ"): 0.4})).value > base
    for terms in ({"spot": 110}, {"volatility": 0.4}, {"dividend_yield": -0.02}):
        stocks = {**market.stocks, "XYZ": evolve(market.stocks["XYZ"], **terms)}
        assert cva(market=evolve(market, stocks=stocks)).value > base
    assert cva(paths=16384).stderr < cva().stderr / 2
    assert cva(seed=2).value != base == cva().value


def test_order_and_names_change_nothing():
    market, base = euro_market(), cva(grid=None)
    assert cva(evolve(MIXED, trades=MIXED.trades[::-1]), grid=None).value == pytest.approx(base.value, rel=1e-11)
    new = {"ACME": "Z", "BANK": "Y", "RISKY": "X", "XYZ": "A", "UVW": "B", "EUR": "EUR"}
    renamed = evolve(
        market,
        credit={new[name]: curve for name, curve in market.credit.items()},
        stocks={"0": BlackScholes(spot=1, volatility=0.1)} | {new[name]: s for name, s in market.stocks.items()},
        correlations={(new[b], new[a]): value for (a, b), value in market.correlations.items()} | {("0", "A"): 0.3},
    )
    trades = [evolve(trade, id=None) for trade in MIXED.trades]
    trades[2:6] = [evolve(trade, reference=evolve(RISKY, name="X")) for trade in trades[2:6]]
    trades[6:] = [evolve(trade, reference=new[trade.reference]) for trade in trades[6:]]
    again = cva(NettingSet("OTHER", evolve(ACME, name="Z"), trades), renamed, evolve(BANK, name="Y"), grid=None)
    assert (again.value, list(again.shares.values())) == (base.value, list(base.shares.values()))


@pytest.mark.parametrize("grid", [None, "3M"])
def test_other_netting_sets_change_nothing(grid):
    others = [NettingSet(f"N{seed}", RISKY, swaps(2, seed, longest=7000)) for seed in range(3)]
    others.append(NettingSet("CALL", ACME, [evolve(MIXED.trades[-1], id="another", maturity="9Y")]))
    book = Book(market=euro_market(), netting_sets=[*others, MIXED])
    whole = book.accept(CVA(Simulation(book.market, paths=1024, grid=grid), own=BANK))
    alone = cva(grid=grid)
    assert whole.parts["ACME"].parts["MIXED"].batches.tolist() == alone.batches.tolist()
    assert whole.value == pytest.approx(whole.parts["ACME"].value + whole.parts["RISKY"].value)
    assert sum(whole.shares.values()) == pytest.approx(whole.value)


@pytest.mark.slow
def test_the_standard_error_is_honest():
    estimates = [cva(paths=512, grid="2Y", seed=seed) for seed in range(48)]
    scatter = np.std([each.value for each in estimates], ddof=1)
    claimed = math.sqrt(np.mean([each.stderr**2 for each in estimates]))
    assert 0.7 < scatter / claimed < 1.35


@pytest.mark.slow
@pytest.mark.parametrize(
    "trades",
    [
        [IRS(side="pay", notional=1, rate=0.03, maturity="5Y", index="EUR-EURIBOR-6M")],
        [IRS(side="receive", notional=1, rate=0.02, maturity="3M", index="EUR-ESTR")],
        swaps(30, longest=900),
        MIXED.trades,
    ],
    ids=["one swap", "a short swap", "thirty swaps", "mixed"],
)
def test_the_default_grid_is_within_half_a_percent_of_a_daily_one(trades):
    netting_set = NettingSet("N", ACME, trades)
    coarse, daily = (Simulation(euro_market(), paths=2048, grid=grid) for grid in (None, "1D"))
    for kind in (CVA, DVA):
        expected = netting_set.accept(kind(daily, own=BANK)).value
        assert netting_set.accept(kind(coarse, own=BANK)).value == pytest.approx(expected, rel=0.005)


def test_a_party_with_no_curve_is_named():
    with pytest.raises(InputError, match=r"netting_sets \(MIXED\), column counterparty: NEW has no survival curve"):
        cva(evolve(MIXED, counterparty=evolve(ACME, name="NEW")))
