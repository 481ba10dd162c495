"""Inputs that a book cannot use are warned of, and an ordinary book hears nothing."""

from pathlib import Path

import pytest
from attrs import frozen

import credit_oo
from credit_oo import IRS, Bond, read_book
from credit_oo.analysis import check_book, measure_book, price_book, run_book, what_if_book
from credit_oo.analysis.unused import unused_inputs
from credit_oo.risk import sensitivities
from tests.support.rich_books import BARE, BOOKS, FACTORS, NONLINEAR, PLUGINS, book

STOCK = """
    model,name,parameter,value
    black_scholes,PINE,spot,80
    black_scholes,PINE,volatility,25%
"""


def extended(base, **tables):
    """A book with more rows."""
    return base | {name: base.get(name, []) + rows for name, rows in book(**tables).items()}


def warnings_of(tables, **options):
    return [str(warning) for warning in unused_inputs(read_book(tables, **options))]


def test_the_example_has_no_unused_input():
    assert warnings_of(Path(credit_oo.__file__).parent / "example") == []


@pytest.mark.parametrize("name", [name for name in BOOKS if name != "idle"])
def test_a_book_that_uses_all_it_holds_has_none(name):
    assert warnings_of(BOOKS[name], plugins=PLUGINS) == []


@pytest.mark.parametrize("command", [price_book, run_book, what_if_book, sensitivities, check_book])
def test_every_command_that_values_trades_names_an_unused_model(command):
    candidates = "id,type,netting_set,side,notional,maturity,rate,index\nmore,irs,PLAIN,pay,1000,6M,2%,EUR-ESTR"
    results = command(read_book(extended(BARE, models=STOCK, candidates=candidates)))
    warnings = map(str, getattr(results, "warnings", results))
    assert "models (PINE): it is not used, as no trade depends on that stock or exchange rate" in warnings


def test_measure_speaks_only_of_its_own_inputs():
    warnings = measure_book(read_book(BOOKS["idle"])).warnings
    assert [warning.table for warning in warnings if warning.table != "indices"] == [
        "default_history",
        "spread_history",
    ]


def test_a_model_that_only_a_candidate_needs_is_used():
    candidates = "id,type,netting_set,side,notional,maturity,reference,strike\nmore,call,PLAIN,buy,10,6M,PINE,80"
    assert warnings_of(extended(BARE, models=STOCK, candidates=candidates)) == []


def test_inputs_with_one_reason_share_a_warning():
    [warning] = warnings_of(BARE, settings={"loss_quantile": "95%", "copula_degrees": 4})
    assert warning.startswith("settings (loss_quantile): it is not used, as the portfolio loss needs")
    assert warning.endswith("The same holds for copula_degrees")


def test_a_setting_at_its_default_passes():
    assert warnings_of(BARE, settings={"loss_quantile": "99%", "mpor_flows": "paid"}) == []


def test_a_correlation_with_rates_that_stand_still_is_unused():
    [warning] = warnings_of(extended(NONLINEAR, correlations="first,second,value\nEUR,PINE,0.3"))
    assert warning == "correlations (EUR/PINE): it is not used, as the model of one of the two has no volatility"


@pytest.mark.parametrize(("correlation", "warned"), [(0.3, True), (0.8, False)])
def test_a_correlation_that_the_matrix_cannot_do_without_passes(correlation, warned):
    """With two correlations of r and a third of 0, the smallest eigenvalue is 1 - r sqrt(2): negative at 0.8."""
    tables = extended(
        BARE,
        models=STOCK + STOCK.replace("PINE", "FIR"),
        netting_sets="id,counterparty\nOTHER,ELM",
        trades="""
            id,type,netting_set,side,notional,maturity,reference,strike
            pine,call,PLAIN,buy,10,6M,PINE,80
            fir,call,OTHER,buy,10,6M,FIR,80
        """,
        correlations=f"first,second,value\nEUR,PINE,{correlation}\nEUR,FIR,{correlation}\nPINE,FIR,0.7",
    )
    assert [warning.startswith("correlations (FIR/PINE)") for warning in warnings_of(tables)] == [True] * warned


def test_a_successor_takes_on_the_models_and_links_of_the_name_that_it_succeeds():
    tables = extended(
        FACTORS,
        counterparties="name\nASH",
        credit="name,instrument,tenor,quote\nASH,hazard,5Y,3%",
        default_correlations="first,second,value\nOAK,ASH,0.2",
    )
    assert len(warnings_of(tables)) == 1
    assert warnings_of(extended(tables, events="scenario,event,name,value\nmerger,succession,ELM,ASH")) == []


def test_initial_margin_needs_a_margin_period():
    tables = BARE | book(netting_sets="id,counterparty,collateralised,mpor_days,im_quantile\nPLAIN,OAK,yes,0,99%")
    [warning] = warnings_of(tables)
    assert warning.startswith("netting_sets, row 2 (PLAIN), column im_quantile: it is not used")


def test_a_large_book_is_checked_from_one_trade_of_each_kind(monkeypatch):
    """Making legs is the costly part of looking at a trade."""
    [swap] = BARE["trades"]
    large = read_book(BARE | {"trades": [swap | {"id": f"swap-{number}"} for number in range(500)]})
    made, legs = [], IRS.legs
    monkeypatch.setattr(IRS, "legs", lambda trade, today: made.append(trade) or legs(trade, today))
    assert unused_inputs(large) == []
    assert len(made) == 1


@frozen(kw_only=True)
class Convertible(Bond):
    """A user's type, whose own rule could read any model."""


def test_no_model_is_called_unused_beside_a_plugins_trade():
    tables = extended(BARE, models=STOCK, trades="id,type,side,notional,maturity,rate\nnew,convertible,buy,100,1Y,1%")
    assert warnings_of(tables, plugins=[Convertible]) == []


EXPIRED = """
    id,type,netting_set,side,right,notional,rate,expiry,maturity,index
    {},swaption,PLAIN,buy,pay,1000000,2%,2026-06-01,2Y,EUR-ESTR
"""


@pytest.mark.parametrize("command", [price_book, sensitivities])
def test_a_trade_whose_price_says_why_it_is_zero_has_that_warning_alone(command):
    [warning] = command(read_book(extended(BARE, trades=EXPIRED.format("old")))).warnings
    assert (warning.subject, warning.column) == ("old", "expiry")


def test_what_if_passes_on_the_warnings_of_its_prices():
    matured = "id,type,netting_set,side,notional,maturity,rate\n    matured,bond,PLAIN,buy,1000,2026-01-15,1%"
    tables = extended(BARE, trades=EXPIRED.format("held"), candidates=f"{EXPIRED.format('tried')}\n    {matured}")
    places = {(warning.table, warning.subject, warning.column) for warning in what_if_book(read_book(tables)).warnings}
    assert places == {
        ("candidates", "tried", "expiry"),
        ("candidates", "matured", "maturity"),
        ("trades", "held", "expiry"),
    }
