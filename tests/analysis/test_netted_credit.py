"""Warnings about netted trades on a party's own credit, or on a spread that has no volatility."""

import pytest

from credit_oo import read_book
from credit_oo.analysis import check_book, run_book, what_if_book

BOND = {"type": "bond", "side": "buy", "notional": 1e6, "maturity": "2Y", "rate": "3%"}
NOTE = BOND | {"type": "credit_linked_note"}
FLOATER = BOND | {"rate": None, "index": "EUR-ESTR", "start": "2026-07-02"}
CDS = BOND | {"type": "cds", "rate": "100bp"}
INDEX = CDS | {"type": "cds_index"}
NAMES = ("THEM", "US", "OAK", "ELM")


def book_of(*trades, modelled=NAMES, sigma=0.05, collateralised="no", candidates=()):
    """One netting set with THEM. The `modelled` names that the trades refer to have a stochastic hazard rate."""
    referred_to = {name for trade in (*trades, *candidates) for name in trade["reference"].split(";")}
    cir = {"kappa": 0.5, "theta": "1%", "sigma": sigma, "initial": "1%"}
    models = [("hull_white", "EUR", "mean_reversion", 0.03), ("hull_white", "EUR", "volatility", "80bp")]
    models += [("cir", name, *parameter) for name in modelled if name in referred_to for parameter in cir.items()]
    tables = {
        "settings": {"valuation_date": "2026-06-30", "own_name": "US", "paths": 64, "grid": "6M"},
        "rates": [{"curve": "EUR-ESTR", "instrument": "zero", "tenor": "5Y", "quote": "2%"}],
        "counterparties": [{"name": name} for name in NAMES],
        "credit": [{"name": name, "instrument": "hazard", "tenor": "5Y", "quote": "2%"} for name in NAMES],
        "models": [dict(zip(("model", "name", "parameter", "value"), row, strict=True)) for row in models],
        "netting_sets": [{"id": "SET", "counterparty": "THEM", "collateralised": collateralised}],
        "trades": [{"id": f"t{number}", "netting_set": "SET"} | trade for number, trade in enumerate(trades)],
        "candidates": [{"id": "new", "netting_set": "SET"} | trade for trade in candidates],
    }
    return read_book({name: rows for name, rows in tables.items() if rows})


@pytest.mark.parametrize(
    ("trade", "column", "words"),
    [
        (BOND | {"reference": "THEM"}, "netting_set", "again in the CVA"),
        (NOTE | {"reference": "THEM"}, "netting_set", "again in the CVA"),
        (FLOATER | {"reference": "THEM"}, "netting_set", "again in the CVA"),
        (BOND | {"reference": "US", "side": "sell"}, "netting_set", "again in the DVA"),
        (CDS | {"reference": "THEM"}, "reference", "a party to its own netting set"),
        (CDS | {"reference": "US", "side": "sell"}, "reference", "a party to its own netting set"),
    ],
)
def test_a_trade_that_prices_a_partys_default_is_warned_of(trade, column, words):
    [warning] = check_book(book_of(trade))
    assert (warning.table, warning.row, warning.subject, warning.column) == ("trades", 2, "t0", column)
    assert words in warning.cause


@pytest.mark.parametrize(
    "trade",
    [
        BOND | {"reference": "THEM", "side": "sell"},
        BOND | {"reference": "US"},
        INDEX | {"reference": "THEM;OAK;ELM"},
        CDS | {"reference": "OAK"},
    ],
)
def test_a_trade_that_cannot_lose_twice_is_not(trade):
    assert check_book(book_of(trade)) == ()


@pytest.mark.parametrize(
    ("trade", "collateralised", "warned"),
    [
        (CDS, "no", True),
        (CDS | {"side": "sell"}, "yes", True),
        (INDEX | {"reference": "OAK;ELM"}, "no", True),
        (NOTE, "yes", True),
        (FLOATER, "yes", True),
        (NOTE, "no", False),  # its exposure is its principal
        (BOND, "yes", False),  # rates move it too
        (CDS | {"netting_set": None}, "no", False),
        (CDS | {"start": "2021-03-22", "maturity": "2026-06-20"}, "no", False),
    ],
)
def test_a_spread_with_no_model_is_warned_of_where_it_makes_the_exposure(trade, collateralised, warned):
    book = book_of({"reference": "OAK"} | trade, modelled=["ELM"], collateralised=collateralised)
    assert any("no cir rows for OAK, so" in warning.cause for warning in check_book(book)) == warned


def test_a_sigma_of_zero_says_that_the_spread_is_meant_to_be_still():
    assert check_book(book_of(CDS | {"reference": "OAK"}, sigma=0)) == ()


def test_many_like_trades_make_one_warning():
    book = book_of(*[BOND | {"reference": "THEM"}] * 50, *[CDS | {"reference": "OAK"}] * 50, modelled=())
    warnings = check_book(book)
    assert [warning.subject for warning in warnings] == ["t0", "t50"]
    assert all(warning.cause.endswith("and 43 more") for warning in warnings)


def test_each_command_that_simulates_gives_them():
    book = book_of(BOND | {"reference": "THEM"}, candidates=[CDS | {"reference": "OAK"}], modelled=())
    on_trade, on_candidate = check_book(book)
    assert (on_candidate.table, on_candidate.subject) == ("candidates", "new")
    assert run_book(book).warnings == (on_trade,)
    assert what_if_book(book).warnings == (on_trade, on_candidate)
