"""A cross pair's volatility and correlations, however the book writes them."""

import math
from datetime import timedelta
from itertools import product

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import norm

from credit_oo import CVA, Book, Call, InputError, Market, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import price_book
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.models import CIR, BlackScholes, HullWhite, IntensityCurve
from credit_oo.portfolio import Settings
from credit_oo.products import FXForward, Put
from credit_oo.risk import sensitivities
from tests.support.markets import ACME, TODAY

RATE = 0.03
CURVES = dict.fromkeys(("USD-SOFR", "EUR-ESTR", "GBP-SONIA", "JPY-TONA"), DiscountCurve.flat(RATE))
IN_DOLLARS = {"USD": 1.0, "EUR": 1.1, "GBP": 1.375, "JPY": 1 / 150}
TRIANGLE = {"EURUSD": 0.08, "GBPUSD": 0.09, "EURGBP": 0.045}
#: Of EURUSD and GBPUSD, by the law of cosines.
IMPLIED = (0.08**2 + 0.09**2 - 0.045**2) / (2 * 0.08 * 0.09)
MATURITY = TODAY + timedelta(730)
FORWARD = FXForward(id="forward", side="buy", notional=1e6, maturity=MATURITY, reference="EURGBP", strike=0.8)
CALL = Call(id="call", side="buy", notional=1e6, maturity=MATURITY, reference="EURGBP", strike=0.8, currency="GBP")
RANDOM_HAZARD = {"ACME": IntensityCurve(CIR(kappa=0.4, theta=0.02, sigma=0.12, initial=0.02))}


def inverse(pair):
    return pair[3:] + pair[:3]


def market_of(currency="USD", volatilities=TRIANGLE, correlations=(), rate_volatility=0.0):
    stocks = {
        pair: BlackScholes(spot=IN_DOLLARS[pair[:3]] / IN_DOLLARS[pair[3:]], volatility=volatility)
        for pair, volatility in volatilities.items()
    }
    return Market(
        date=TODAY,
        currency=currency,
        curves=CURVES,
        credit={"ACME": PiecewiseHazard.flat(0.02)},
        rate_models=dict.fromkeys(IN_DOLLARS, HullWhite(mean_reversion=0.03, volatility=rate_volatility)),
        stocks=stocks,
        correlations=dict(correlations),
    )


def at_the_money(volatility, years):
    """In dollars, Black's price of the option to enter the forward in so many years."""
    return 1.1e6 * math.exp(-2 * RATE) * (2 * norm.cdf(volatility * math.sqrt(years) / 2) - 1)


def turned(volatilities, pairs):
    return {inverse(pair) if pair in pairs else pair: volatility for pair, volatility in volatilities.items()}


@pytest.mark.parametrize("currency", IN_DOLLARS)
@pytest.mark.parametrize("upside_down", [(), ("EURGBP",), ("EURUSD", "USDJPY")])
def test_the_paths_give_a_cross_its_volatility(currency, upside_down):
    market = market_of(currency, turned({**TRIANGLE, "USDJPY": 0.1}, upside_down))
    simulation = Simulation(market, paths=2**12, grid="365D")
    for trade, years in ((FORWARD, 1), (CALL, 2)):
        profile = simulation.exposure(NettingSet("N", ACME, [trade])).positive
        expected = at_the_money(0.045, years) / IN_DOLLARS[currency]
        assert profile.mean[1] == pytest.approx(expected, abs=4 * profile.stderr[1])
        assert profile.stderr[1] < 0.02 * expected
    assert not market.warnings


def test_every_pair_of_four_currencies_has_its_volatility():
    volatilities = {**TRIANGLE, "USDJPY": 0.1, "EURJPY": 0.095, "GBPJPY": 0.11}
    simulation = Simulation(market_of("JPY", volatilities), paths=2**12, grid="365D")
    for pair, volatility in volatilities.items():
        base, quote = IN_DOLLARS[pair[:3]], IN_DOLLARS[pair[3:]]
        forward = evolve(FORWARD, reference=pair, notional=1.1e6 / base, strike=base / quote)
        profile = simulation.exposure(NettingSet("N", ACME, [forward])).positive
        assert profile.mean[1] == pytest.approx(150 * at_the_money(volatility, 1), abs=4 * profile.stderr[1])


def test_an_option_has_one_price_in_every_currency_and_either_way_up():
    correlations = {("GBP", "GBPUSD"): 0.2, ("EUR", "EURGBP"): -0.3, ("EUR", "GBP"): 0.5}
    put = Put(side="buy", notional=0.8e6, maturity=MATURITY, reference="GBPEUR", strike=1.25, currency="EUR")
    prices = [
        option.accept(Pricer(market_of(currency, turned(TRIANGLE, pairs), correlations, 0.01))).pv
        * IN_DOLLARS[currency]
        for currency, pairs, option in product(("USD", "EUR", "GBP"), ((), ("EURGBP",), TRIANGLE), (CALL, put))
    ]
    assert prices == pytest.approx([prices[0]] * len(prices), rel=1e-10)


def test_the_reporting_currency_changes_no_correlation():
    names, given = ["ACME", "EUR", *TRIANGLE], {("ACME", "EURGBP"): 0.6, ("EUR", "EURUSD"): 0.2}
    dollars, *others = (
        market_of(key, correlations=given).factor_correlations.matrix(names) for key in ("USD", "EUR", "GBP")
    )
    assert (dollars[0, 4], dollars[1, 2], dollars[2, 3]) == pytest.approx((0.6, 0.2, IMPLIED))
    assert np.allclose(others, dollars)


def test_wrong_way_risk_on_a_cross_is_that_of_the_same_correlations_with_its_primary_pairs():
    def cva(volatilities, correlations):
        market = market_of("USD", volatilities, correlations).with_credit(RANDOM_HAZARD)
        return NettingSet("N", ACME, [FORWARD]).accept(CVA(Simulation(market, paths=256, grid="6M"))).value

    # A hazard rate that sees only the cross has, with any pair, 0.6 times that pair's correlation with the cross.
    spelt_out = {
        ("EURUSD", "GBPUSD"): IMPLIED,
        ("ACME", "EURUSD"): 0.6 * (0.08 - IMPLIED * 0.09) / 0.045,
        ("ACME", "GBPUSD"): 0.6 * (IMPLIED * 0.08 - 0.09) / 0.045,
    }
    expected = cva({"EURUSD": 0.08, "GBPUSD": 0.09}, spelt_out)
    assert expected > 1.2 * cva(TRIANGLE, {})
    for pairs, correlations in product(((), ("EURGBP",)), ({("ACME", "EURGBP"): 0.6}, {("GBPEUR", "ACME"): -0.6})):
        assert cva(turned(TRIANGLE, pairs), correlations) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("currency", ["USD", "EUR", "JPY"])
@pytest.mark.parametrize("trade", [FORWARD, CALL], ids=["forward", "call"])
def test_the_sensitivities_to_each_pair_are_those_of_a_bump_by_hand(currency, trade):
    market, held = market_of(currency, {**TRIANGLE, "USDJPY": 0.1}), NettingSet("N", ACME, [trade])
    book = Book(market=market, netting_sets=[held], settings=Settings(paths=128, grid="6M"))
    table = sensitivities(book, risks=["spot", "volatility"]).by_netting_set
    rows = {row[1:3]: row[6:8] for row in table.rows if row[0] == "N"}

    def figures(stocks):
        bumped = evolve(market, stocks=stocks)
        return np.array(
            [held.accept(Pricer(bumped)).pv, held.accept(CVA(Simulation(bumped, paths=128, grid="6M"))).value]
        )

    today = figures(market.stocks)
    for pair, model in market.stocks.items():
        change = figures({**market.stocks, pair: evolve(model, volatility=model.volatility + 0.01)}) - today
        assert rows.get(("volatility", pair), (0, 0)) == pytest.approx(change, abs=1e-6)
    assert rows["volatility", "EURGBP"][1] == pytest.approx(today[1] / 4.5, rel=0.05)  # at the money, it is linear

    # The euro gains 1% against every other currency.
    stronger = {
        pair: evolve(model, spot=model.spot * 1.01) if pair.startswith("EUR") else model
        for pair, model in market.stocks.items()
    }
    by_pairs = np.sum([rows.get(("spot", pair), (0, 0)) for pair in ("EURUSD", "EURGBP")], axis=0)
    assert by_pairs == pytest.approx(figures(stronger) - today, rel=1e-6)


@pytest.mark.parametrize(
    ("volatilities", "correlations", "words"),
    [
        ({"EURGBP": 0.2}, {}, "20.00% cannot follow from the volatilities of EURUSD (8.00%) and GBPUSD (9.00%)"),
        (
            {},
            {("EURUSD", "GBPUSD"): 0.3},
            f"the volatilities of EURGBP, EURUSD, GBPUSD in the models table, so it is taken as {IMPLIED:.4f}",
        ),
        ({}, {("EUR", "EURUSD"): 0.1, ("EUR", "GBPUSD"): 0.1, ("EUR", "EURGBP"): 0.5}, "0.5 contradicts"),
        ({}, {("EUR", "EURUSD"): 0.9}, "it is not given, and 0 contradicts"),
    ],
)
def test_inputs_that_cannot_all_hold_are_warned_of(volatilities, correlations, words):
    book = Book(market=market_of("USD", TRIANGLE | volatilities, correlations), trades=[FORWARD])
    for results in (price_book(book), sensitivities(book, risks="spot")):
        assert any(words in warning.cause for warning in results.warnings)


def test_a_cross_spot_that_is_not_used_is_warned_of():
    market = market_of("JPY", {**TRIANGLE, "USDJPY": 0.1})
    market = evolve(market, stocks={**market.stocks, "EURGBP": BlackScholes(spot=0.85, volatility=0.045)})
    [warning] = market.warnings
    assert "0.85 is not used, as EURUSD and GBPUSD give 0.8 for its spot date" in warning.cause


def test_an_option_is_not_simulated_at_another_volatility_than_that_of_its_price():
    market = market_of("USD", TRIANGLE | {"EURGBP": 0.2})
    assert CALL.accept(Pricer(market)).pv == pytest.approx(at_the_money(0.2, 2))
    with pytest.raises(
        InputError, match=r"cannot give EURGBP its volatility of 20.00%, as the other pairs allow 17.00%"
    ):
        Simulation(market).exposure(NettingSet("N", ACME, [CALL]))


@pytest.mark.parametrize(
    ("correlations", "words"),
    [
        ({("EUR", "EURUSD"): 0.3, ("EUR", "USDEUR"): 0.3}, "an inverse has the opposite sign"),
        ({("EURUSD", "USDEUR"): -1}, "they are one exchange rate"),
        ({("EUR", "EURUSD"): 0.9, ("EUR", "GBPUSD"): -0.9}, "cannot all hold"),
    ],
)
def test_correlations_that_no_model_has_are_refused(correlations, words):
    with pytest.raises(InputError, match=words):
        market_of(correlations=correlations)


def test_a_bump_that_a_cross_cannot_follow_is_warned_of():
    market, held = market_of("USD", TRIANGLE | {"EURGBP": 0.012}), NettingSet("N", ACME, [FORWARD])
    book = Book(market=market, netting_sets=[held], settings=Settings(paths=16, grid="1Y"))
    [warning] = [each for each in sensitivities(book, risks="volatility").warnings if "bumped" in each.cause]
    assert warning.subject == "GBPUSD"
    assert "for EURGBP at 2.00%" in warning.cause


def test_a_book_may_name_a_pair_either_way_up_in_its_correlations(tmp_path):
    models = "black_scholes,EURUSD,spot,1.1\nblack_scholes,EURUSD,volatility,8%\n"
    tables = {
        "settings": f"key,value\nvaluation_date,{TODAY}\ncurrency,USD",
        "rates": "curve,instrument,tenor,quote\nUSD-SOFR,zero,5Y,4%\nEUR-ESTR,zero,5Y,2%",
        "models": f"model,name,parameter,value\n{models}hull_white,USD,mean_reversion,0\nhull_white,USD,volatility,1%",
        "correlations": "first,second,value\nUSD,USDEUR,0.3",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert read_book(tmp_path).market.factor_correlations.matrix(["USD", "EURUSD"])[0, 1] == -0.3
