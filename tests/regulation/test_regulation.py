"""Basel's formulas, against its worked examples. Amounts in SA-CCR's are thousands."""

import math

import numpy as np
import pytest
from attrs import evolve
from scipy.integrate import quad
from scipy.stats import norm

from credit_oo import CDS, CSA, IRS, KVA, Bond, Call, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import run_book
from credit_oo.curves import DiscountCurve
from credit_oo.products import Put
from credit_oo.ratings import TransitionMatrix
from credit_oo.regulation import (
    AddOn,
    CvaExposure,
    CvaHedge,
    Option,
    Position,
    ba_cva_capital,
    cva_risk_weight,
    exposure_at_default,
    irb_risk_weight,
    replacement_cost,
)
from credit_oo.simulation.exposure.capital import RegulatoryExposure
from tests.support.deposit import TermDeposit
from tests.support.markets import ACME, BANK, RISKY, flat_market, three_currencies

# BCBS 279, Annex 4a, as the R package SACCR and the rulebook of the Central Bank of the UAE print it.
SWAPTION = Option(call=False, strike=0.05, expiry=1, underlying=0.06)
RATES = [
    Position(asset_class="rates", factor="USD", notional=10_000, end=10),
    Position(asset_class="rates", factor="USD", notional=-10_000, end=4),
    Position(asset_class="rates", factor="EUR", notional=5000, start=1, end=11, option=SWAPTION),
]
CREDIT = [
    Position(asset_class="credit", factor="A", rating="AA", notional=10_000, end=3),
    Position(asset_class="credit", factor="B", rating="BBB", notional=-10_000, end=6),
    Position(asset_class="credit", factor="CDX.IG", rating="BBB", index=True, notional=10_000, end=5),
]


@pytest.mark.parametrize(
    ("positions", "value", "published", "recomputed"),
    [(RATES, 60, 569, 569.470140937), (CREDIT, -20, 381, 381.238318747), (RATES + CREDIT, 40, 936, 936.450505541)],
)
def test_the_examples_for_rates_and_credit(positions, value, published, recomputed):
    found = exposure_at_default(value, 0, AddOn(positions).at()[0], replacement_cost(value, 0))
    assert (round(found), found) == (published, pytest.approx(recomputed, rel=1e-9))


def test_the_margined_example():
    rates = AddOn(RATES).at(margin_period=14 / 250)[0]
    assert round(rates) == 123
    # Its commodity trades add 1,278.
    assert round(exposure_at_default(80, 200, rates + 1277.873, replacement_cost(80, 200, 5, 150))) == 1879


@pytest.mark.parametrize(
    ("value", "collateral", "mta", "independent", "cost"),
    [(80, 90, 1, 10, 0), (80, 79.5, 1, 0, 1), (-50, -50, 0, 0, 0), (-50, -60, 0, -10, 10), (50, 80, 0, 20, 0)],
)
def test_margined_replacement_costs(value, collateral, mta, independent, cost):
    assert replacement_cost(value, collateral, mta, independent) == cost


def test_currency_pairs_net_alone_and_stocks_share_a_factor():
    def position(kind, factor, notional, end=2, **more):
        return Position(asset_class=kind, factor=factor, notional=notional, end=end, **more)

    pairs = [position("fx", "EURUSD", 100), position("fx", "EURUSD", -300, 0.25), position("fx", "GBPUSD", 10)]
    assert AddOn(pairs).at()[0] == pytest.approx(0.04 * (50 + 10))
    stocks = [position("equity", "X", 10), position("equity", "Y", -5, index=True)]
    x, y = 0.32 * 1000, -0.2 * 200
    expected = math.sqrt(x**2 + y**2 + 2 * 0.5 * 0.8 * x * y)
    assert AddOn(stocks).at(prices={"X": 100, "Y": 40}.get)[0] == pytest.approx(expected)
    assert AddOn(RATES[:2]).at(6.0)[0] == pytest.approx(AddOn([evolve(RATES[0], end=4)]).at()[0])


def test_the_irb_table():
    # Basel II, Annex 5: a loss given default of 45%, and a maturity of 2.5 years.
    table = {0.03: 14.44, 0.05: 19.65, 0.1: 29.65, 0.25: 49.47, 0.4: 62.72, 0.5: 69.61, 0.75: 82.78, 1: 92.32}
    table |= {1.3: 100.95, 1.5: 105.59, 2: 114.86, 2.5: 122.16}
    assert 100 * irb_risk_weight(np.array(list(table)) / 100, 0.45, 2.5) == pytest.approx(
        list(table.values()), abs=0.01
    )


def test_the_ba_cva_examples():
    # The first is ORE's XvaRisk example. The rest were worked out apart from this library.
    alone = CvaExposure(counterparty="A", risk_weight=0.05, exposure=1690482.554914, maturity=10.907723)
    assert ba_cva_capital([alone]) == pytest.approx(329943.971686, rel=1e-7)
    a, b, c = (
        cva_risk_weight("Financials", "A"),
        cva_risk_weight("consumer_transport", None),
        cva_risk_weight("Sovereign", "Baa3"),
    )
    sets = [("A", a, 1e6, 5), ("A", a, 5e5, 2), ("B", b, 4e5, 3), ("C", c, 2e6, 10)]
    exposures = [CvaExposure(counterparty=n, risk_weight=w, exposure=e, maturity=m) for n, w, e, m in sets]
    bought = [("A", a, 4e5, 5, 1), ("B", b, 1e5, 3, 0.8), (None, a, 2e5, 5, 1)]
    hedges = [
        CvaHedge(counterparty=n, risk_weight=w, notional=e, maturity=m, correlation=r) for n, w, e, m, r in bought
    ]
    assert ba_cva_capital(exposures) == pytest.approx(157062.5272, rel=1e-8)
    assert ba_cva_capital(exposures, hedges) == pytest.approx(104217.4368, rel=1e-8)
    assert [cva_risk_weight(each, "BB+") for each in ("Local government", "Basic Materials", "Shipping")] == [
        0.04,
        0.07,
        0.12,
    ]


def duration(years):
    return (1 - math.exp(-0.05 * years)) / 0.05


LOAN = Bond(side="buy", notional=1, rate=0, maturity="2920D")


def loan_ead(time):
    return 1.4 * (
        math.exp(-0.03 * (8 - time)) + 0.005 * max(duration(8 - time), 0.04) * min(max(8 - time, 0.04), 1) ** 0.5
    )


@pytest.mark.parametrize(
    ("terms", "matrix", "probability", "sector_weight"),
    [
        ({}, None, 1 - math.exp(-0.02), 0.05),
        ({"sector": "Technology"}, [[0.997, 0.003], [0, 1]], 0.003, 0.02),
        ({}, [[1, 0], [0, 1]], 0.0005, 0.05),
        ({"kind": "sovereign"}, [[0.9999, 0.0001], [0, 1]], 0.0001, 0.005),
        ({"recovery": 0.9}, None, 1 - math.exp(-0.02), 0.05),
        ({"recovery": 0.9, "kind": "sovereign"}, None, 1 - math.exp(-0.02), 0.005),
    ],
)
def test_a_loans_kva_by_quadrature(terms, matrix, probability, sector_weight):
    market = evolve(flat_market(), transitions=matrix and TransitionMatrix(["BBB", "D"], matrix))
    loss = 0.6 if "recovery" not in terms else 0.1 if "kind" in terms else 0.25  # CRE32.16

    def cost(time):
        maturity = max(8 - time, 1)
        rate = (
            0.105 * irb_risk_weight(probability, loss, min(maturity, 5))
            + 0.105 * 12.5 * 0.65 * sector_weight * duration(maturity) / 1.4
        )
        return 0.12 * rate * loan_ead(time) * math.exp(-0.06 * time)

    kva = KVA(Simulation(market, paths=16), own=BANK, capital_ratio="10.5%", hurdle_rate="12%")
    assert NettingSet("N", evolve(ACME, **terms), [LOAN]).accept(kva).value == pytest.approx(
        quad(cost, 0, 8, points=[3, 7])[0], rel=1e-4
    )


def basel_weight(probability, loss, maturity, multiplier):
    """CRE31.5, as it is printed."""
    share = (1 - math.exp(-50 * probability)) / (1 - math.exp(-50))
    correlation = multiplier * (0.12 * share + 0.24 * (1 - share))
    stressed = norm.cdf(
        norm.ppf(probability) / (1 - correlation) ** 0.5 + (correlation / (1 - correlation)) ** 0.5 * norm.ppf(0.999)
    )
    slope = (0.11852 - 0.05478 * math.log(probability)) ** 2
    return 12.5 * loss * (stressed - probability) * (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope)


@pytest.mark.parametrize("large", ["yes", "no"])
@pytest.mark.parametrize("capped", ["yes", "no"])
def test_a_books_multiplier_cap_and_ratio_reach_its_capital(large, capped):
    tables = {
        "rates": [{"curve": "EUR-ESTR", "instrument": "zero", "tenor": "10Y", "quote": "3%"}],
        "counterparties": [{"name": "FUND", "sector": "financial", "large_financial": large}],
        "credit": [{"name": "FUND", "instrument": "hazard", "tenor": "10Y", "quote": "1%"}],
        "netting_sets": [{"id": "N", "counterparty": "FUND"}],
        "models": [
            {"model": "hull_white", "name": "EUR", "parameter": name, "value": 0}
            for name in ("mean_reversion", "volatility")
        ],
        "trades": [
            {
                "id": "zero",
                "type": "bond",
                "netting_set": "N",
                "side": "buy",
                "notional": 1,
                "rate": 0,
                "maturity": "1460D",
            }
        ],
    }
    settings = {"valuation_date": "2025-05-15", "paths": 16, "capital_ratio": "12%", "cap_maturity_adjustment": capped}
    tables["settings"] = [{"key": key, "value": value} for key, value in settings.items()]
    results = run_book(read_book(tables)).netting_sets["N"]
    exposure = 1.4 * (math.exp(-0.03 * 4) + 0.005 * duration(4))
    weight = basel_weight(1 - math.exp(-0.01), 0.6, 1 if capped == "yes" else 4, 1.25 if large == "yes" else 1)
    assert results.capital["default"][0] == pytest.approx(0.12 * weight * exposure)
    assert results.capital["cva"][0] == pytest.approx(0.12 * 12.5 * 0.65 * 0.12 * duration(4) * exposure / 1.4)


def test_margin_and_clearing_cut_the_exposure_and_its_weight():
    simulation, add_on = Simulation(flat_market(), paths=16), 0.005 * duration(8)

    def today(csa):
        return Simulation(flat_market(), paths=16, grid="4Y").exposure(NettingSet("N", ACME, [LOAN], csa=csa)).ead[0]

    assert today(CSA()) == today(CSA(mpor_days=1)) == pytest.approx(1.4 * 0.3 * add_on)
    assert today(CSA(mpor_days=28, threshold_them=0.1, mta=0.02)) == pytest.approx(1.4 * (0.1 + add_on))
    assert today(CSA(mpor_days=28, mta=0.001)) == pytest.approx(1.4 * (0.001 + 1.5 * 0.08**0.5 * add_on))
    assert today(CSA(independent_them=1)) == pytest.approx(1.4 * 0.05 * 0.3 * add_on)
    assert today(CSA(threshold_them="unlimited")) == today(None) == pytest.approx(loan_ead(0))
    cleared = NettingSet("N", ACME, [LOAN], csa=CSA(cleared=True)).accept(KVA(simulation))
    expected = quad(lambda t: 0.1 * 0.08 * 0.02 * 1.4 * 0.3 * 0.005 * duration(8 - t) * math.exp(-0.05 * t), 0, 8)[0]
    assert (cleared.value, cleared.parts["cva"].value) == (pytest.approx(expected, rel=2e-3), 0)


def test_more_than_five_thousand_uncleared_trades_have_a_margin_period_of_twenty_days():
    simulation, loans = Simulation(flat_market(), paths=16, grid="1460D"), [LOAN] * 5000
    trades = [*loans, evolve(LOAN, maturity="730D", notional=1e-9)]
    for cleared, days in ((False, 20), (True, 10)):
        account = simulation.account(NettingSet("N", ACME, trades[-2:], csa=CSA(cleared=cleared)))
        regulatory = RegulatoryExposure(
            evolve(account.netting_set, trades=trades), simulation.market, np.array([0, 4.0])
        )
        standing, state = account.visit(day := simulation.day(0)), account.revaluation.state(day)
        found = [regulatory.at(row, state, standing.value.values, standing.margin)[0][0] for row in (0, 1)]
        # After two years only 5,000 are left.
        expected = [1.4 * 25 * duration(left) * 1.5 * (period / 250) ** 0.5 for left, period in ((8, days), (4, 10))]
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("currency", ["EUR", "USD"])
@pytest.mark.parametrize(("kind", "sign"), [(Call, 1), (Put, -1)])
def test_an_options_supervisory_delta_is_on_its_forward(kind, sign, currency):
    rates = {"EUR-ESTR": DiscountCurve.flat(0.01), "USD-SOFR": DiscountCurve.flat(0.05)}
    market = evolve(three_currencies(currency), curves=rates)
    terms = {"side": "buy", "notional": 1, "maturity": "1460D", "currency": "USD"}
    # Each is struck at its forward, where Black's d1 is half the deviation.
    [on_pair] = kind(reference="EURUSD", strike=1.1 * math.exp(0.16), **terms).positions(market)
    [on_stock] = kind(reference="XYZ", strike=100 * math.exp(0.16), **terms).positions(market)
    assert AddOn([on_pair]).at()[0] == pytest.approx(0.04 * abs(on_pair.notional) * norm.cdf(sign * 0.15))
    assert AddOn([on_stock]).at(prices=lambda stock: 100)[0] == pytest.approx(32 * norm.cdf(sign * 1.2))


def test_each_trade_type_declares_its_class_and_direction():
    market = flat_market()
    simulation = Simulation(market, paths=2**18, grid="365D")

    def add_on(*trades):
        return AddOn([each for trade in trades for each in trade.positions(market)]).at(prices=lambda stock: 100)[0]

    swap = IRS(side="pay", notional=1, rate=0.03, start=market.date, maturity="2920D", index="EUR-ESTR")
    cds = CDS(side="buy", notional=1, rate=0.01, maturity=market.date_at(8), reference=RISKY)
    assert (add_on(swap), add_on(cds)) == pytest.approx((0.005 * duration(8), 0.0106 * duration(8)))
    assert add_on(swap, cds, evolve(LOAN, reference=RISKY)) == pytest.approx(0, abs=1e-12)
    call = Call(side="buy", notional=1, maturity="730D", reference="XYZ", strike=90)

    def ead(z):
        spot = 100 * math.exp(0.02 - 0.25**2 / 2 + 0.25 * z)
        later = evolve(market, date=market.date_at(1), stocks={"XYZ": evolve(market.stocks["XYZ"], spot=spot)})
        value = evolve(call, maturity="365D").accept(Pricer(later)).pv
        return 1.4 * (value + 0.32 * spot * norm.cdf((math.log(spot / 90) + 0.03 - 0.01) / 1.2 + 0.6)) * norm.pdf(z)

    assert simulation.exposure(NettingSet("N", ACME, [call])).ead[1] == pytest.approx(quad(ead, -8, 8)[0], rel=1e-3)


def test_a_type_with_no_class_gets_a_message_and_every_figure_but_kva(example):
    rows = "id,type,netting_set,notional,rate,start,maturity\n"
    rows += "loan,term_deposit,ACME-RATES,1000000,3%,2025-05-05,2028-05-14\n"
    (example / "trades.csv").write_text(rows)
    book = read_book(example, settings={"paths": 16, "grid": "1Y"}, plugins=[TermDeposit])
    results = run_book(book)
    tables = results.tables()
    assert (tables["xva"]["kva"], tables["xva"]["cva"][0] > 0) == ([None, 0, 0], True)
    assert "ACME-RATES" not in tables["capital"]["netting_set"]
    assert any(
        "row 2 (loan)" in str(each) and "does not declare its regulatory class" in str(each)
        for each in results.warnings
    )
    with pytest.raises(InputError, match="define positions"):
        book.netting_sets[0].accept(KVA(results.simulation))


@pytest.mark.parametrize(
    ("sector", "weight"),
    [
        ("Government-backed financials", 0.05),
        ("Government-backed non-financials", 0.01),
        ("Local bank", 0.05),
        ("Central banks", 0.005),
        ("Public Utilities", 0.015),
        ("Public administration", 0.01),
        *((each, 0.01) for each in ("Regional government", "Provincial", "State government", "Government agency")),
        *((each, 0.01) for each in ("Government - Regional", "Local authorities", "Sub-sovereign", "Agencies")),
        *((each, 0.005) for each in ("Central government", "Federal government", "Sovereign state")),
        *((each, 0.03) for each in ("Regional transport", "Local retail")),
        *((each, 0.05) for each in ("Regional banks", "Real estate", "Advertising agency")),
    ],
)
def test_a_sector_with_words_of_two_buckets(sector, weight):
    assert cva_risk_weight(sector, "A") == weight  # MAR50.16


def test_a_trade_with_two_positions_counts_once_in_the_maturity():
    swap = IRS(side="pay", notional=1e6, rate=0.03, start="2025-05-15", maturity="730D", index="EUR-ESTR")
    bond = Bond(side="buy", notional=1e6, rate=0.03, maturity="3650D", reference=RISKY)
    exposure = Simulation(flat_market(), paths=16, grid="1Y").exposure(NettingSet("N", ACME, [swap, bond]))
    assert exposure.maturity[0] == pytest.approx(6)


def test_a_minimum_transfer_that_is_never_reached_leaves_the_unmargined_exposure():
    market = flat_market(volatility=0.01)
    swap = IRS(side="pay", notional=1e7, rate=0.03, maturity="5Y", index="EUR-ESTR")
    swap, simulation = evolve(swap, rate=swap.accept(Pricer(market)).par_rate), Simulation(market, paths=64, grid="1Y")
    bare, uncalled = (simulation.exposure(NettingSet("N", ACME, [swap], csa=csa)) for csa in (None, CSA(mta=1e12)))
    assert uncalled.ead[:5] == pytest.approx(bare.ead[:5])


def test_a_takeover_leaves_capital_alone_and_doubtful_settings_are_named(example):
    (example / "events.csv").write_text("scenario,event,name,value\nt,succession,ACME,CEDAR\n")
    (example / "trades.csv").write_text("".join((example / "trades.csv").read_text().splitlines(True)[:3]))
    names = example / "counterparties.csv"
    names.write_text(names.read_text().replace(read_book(example).names["ACME"].sector, "Shipping"))
    results = run_book(
        read_book(example, settings={"paths": 16, "grid": "1Y", "own_name": "", "funding_policy": "rbb"})
    )
    assert results.adjustment_moves["t"]["ACME-RATES"]["kva"].value == 0
    assert all(any(words in str(each) for each in results.warnings) for words in ("sector Shipping", "no own_name"))


def test_a_probability_outside_the_irb_formulas_range_is_refused():
    for probability in (0, 2e-6, 1):
        with pytest.raises(InputError, match="column probability"):
            irb_risk_weight(probability, 0.45, 2.5)
