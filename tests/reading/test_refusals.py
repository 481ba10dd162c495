"""Inputs that make no sense are refused, with their cause."""

import numpy as np
import pytest
from attrs import evolve

from credit_oo import Book, Calibrator, Counterparty, InputError, NettingSet, read_book
from credit_oo.analysis import what_if_book
from credit_oo.events import Default, Scenario
from credit_oo.models import DefaultFrequency
from credit_oo.portfolio import Contingent, DefaultPayment, OptionLeg, Payments
from credit_oo.products import CrossCurrencySwap
from credit_oo.ratings import TransitionMatrix
from tests.support.markets import ACME, flat_market

MARKET = flat_market()
DAYS = ["2026-01-01", "2027-01-01"]
CALL = OptionLeg(expiry=DAYS[0], stock="XYZ", shares=1, strike=1)
SWAP = CrossCurrencySwap(
    side="pay", notional=1, index="EUR-ESTR", other_notional=1, other_index="USD-SOFR", maturity="5Y"
)
BUST = Scenario("bust", [Default("ACME")])
OBJECTS = {
    "must be a .*, not 0.02": lambda: evolve(MARKET, credit={"ACME": 0.02}),
    "default has no spread": lambda: evolve(MARKET, rating_spreads={"D": 0.2}),
    "spellings of one": lambda: evolve(MARKET, rating_spreads={"BBB": 0.01, "Baa2": 0.02}),
    "both a currency and a stock": lambda: evolve(MARKET, stocks={"EUR": MARKET.stocks["XYZ"]}),
    "not a three-letter currency": lambda: evolve(MARKET, currency="EURO"),
    "years 1900 to 2199": lambda: evolve(MARKET, date="2250-01-01"),
    "below 100%": lambda: Counterparty("X", recovery="100%"),
    "needs one number or 2, not 3": lambda: Payments(dates=DAYS, amounts=[1, 2, 3]),
    "cannot be made contingent": lambda: Contingent(leg=CALL, reference=ACME),
    "each after the last": lambda: DefaultPayment(reference=ACME, dates=DAYS[::-1], amounts=1),
    "both indices are of EUR": lambda: evolve(SWAP, other_index="EUR-EURIBOR-6M"),
    "not an index of GBP": lambda: evolve(SWAP, currency="GBP"),
    "fixed rate has no spread": lambda: evolve(SWAP, other_rate=0.03, other_spread=0.001),
    "from best to worst": lambda: TransitionMatrix(ratings=["B", "A", "D"], one_year=np.eye(3)),
    "matrix of 2 by 2": lambda: TransitionMatrix(ratings=["A", "D"], one_year=np.eye(3)),
    "row for A must add up to 1": lambda: TransitionMatrix(ratings=["A", "D"], one_year=[[0.9, 0.2], [0, 1]]),
    "no name leaves default": lambda: TransitionMatrix(ratings=["A", "D"], one_year=[[0.9, 0.1], [0.1, 0.9]]),
    "may not rise": lambda: DefaultFrequency([1, 2], [0.1, 0.2]),
    "must be above zero": lambda: DefaultFrequency([1, 2], [0.1, 0]),
    "is not a quote": lambda: Calibrator(MARKET, [0.02]),
    "needs a market": lambda: ACME.accept(Calibrator()),
    "must be an IntensityModel": lambda: Book(market=MARKET, intensities={"ACME": 0.02}),
    "another netting set has the id N": lambda: Book(market=MARKET, netting_sets=[NettingSet("N", ACME)] * 2),
    "two scenarios have this name": lambda: Book(market=MARKET, counterparties=[ACME], scenarios=[BUST, BUST]),
    "no such table, with the trades to try": lambda: what_if_book(Book(market=MARKET)),
}


@pytest.mark.parametrize("cause", OBJECTS)
def test_an_object(cause):
    with pytest.raises(InputError, match=cause):
        OBJECTS[cause]()


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("firms", "ACME,1,30%,1,1,5%", "row 2 has the same name"),
        ("models", "hull_white,EUR,volatility,90bp", "gives volatility already"),
        ("correlations", "EUR,EUR,0.5", "correlated with itself"),
        ("default_history", "distance,defaults,firms\n2,11,10", "11 of 10 firms cannot default"),
        ("indices", "name,role,calendar\nCORRA,overnight,CA", "starts with its currency"),
        ("indices", "name,role,calendar,spot_lag\nCAD-CORRA,overnight,CA,45", "30 business days at most"),
        ("indices", "name,role,calendar,day_count\nCAD-CORRA,overnight,CA,ACT/ACT", "ACT/ACT is for bonds"),
        ("indices", "name,role,calendar\nCAD-CORRA,overnight,CA\nCAD-CORRA,term,CA", "this name|same name"),
    ],
)
def test_the_last_row_of_a_table(example, table, rows, cause):
    file = example / f"{table}.csv"
    file.write_text(text := f"{file.read_text() if file.exists() else ''}{rows}\n")
    with pytest.raises(InputError, match=cause) as caught:
        read_book(example)
    assert [(each.table, each.row) for each in caught.value.faults] == [(table, text.count("\n"))]
