"""The nonlinear value, by both solvers."""

import math

import pytest
from attrs import evolve

from credit_oo import CSA, IRS, Bond, Call, Counterparty, InputError, Market, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import run_book
from credit_oo.analysis.exposure import adjustments_for
from credit_oo.curves import ConstantHazard, DiscountCurve
from credit_oo.models import CIR, BlackScholes, HullWhite, IntensityCurve
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import Book, Settings
from tests.support.markets import ACME, BANK, RISKY, TODAY, euro_market, flat_market
from tests.support.portfolios import MIXED, swaps

SOLVERS = ("finite_differences", "regression")
CALL = Call(side="buy", notional=1, maturity="1095D", reference="XYZ", strike=80)


def stock_market(rate, volatility, theirs=0.0, ours=0.0):
    return Market(
        date=TODAY,
        currency="EUR",
        curves={"EUR-ESTR": DiscountCurve.flat(rate)},
        credit={"ACME": ConstantHazard(theirs), "BANK": ConstantHazard(ours)},
        rate_models={"EUR": HullWhite(mean_reversion=0.03, volatility=0)},
        stocks={"XYZ": BlackScholes(spot=100, volatility=volatility)},
    )


def solve(market, trades, csa=None, paths=8192, counterparty=ACME, **terms):
    return NettingSet("N", counterparty, trades, csa=csa).accept(Nonlinear(Simulation(market, paths=paths), **terms))


@pytest.mark.parametrize(
    ("years", "lend", "borrow", "sold", "cost"),
    [(0.5, 0.04, 0.06, {100: 1}, 7.155896), (0.25, 0.01, 0.06, {95: 1, 105: -2}, 2.958454)],
    ids=["call", "call spread"],
)
def test_the_two_rate_examples(years, lend, borrow, sold, cost):
    # Gobet, Lemor and Warin's examples, with costs from an independent extrapolated solve.
    # A maturity is whole days, so time is stretched to a year and the rates and variance shrunk to match.
    market = stock_market(lend * years, 0.2 * math.sqrt(years))
    calls = [
        evolve(CALL, side="sell" if n > 0 else "buy", notional=abs(n), strike=k, maturity="365D")
        for k, n in sold.items()
    ]
    terms = {"borrow_spread": (borrow - lend) * years, "hedge_funding": "treasury"}
    exact, simulated = solve(market, calls, **terms), solve(market, calls, solver="regression", **terms)
    assert (exact.solver, exact.stderr, exact.value) == ("finite_differences", None, pytest.approx(-cost, abs=1e-4))
    assert simulated.value == pytest.approx(-cost, abs=min(3 * simulated.stderr, 0.01 * cost))


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_close_out_example(solver):
    # Brigo and Morini's loan, with no recovery.
    market, loan = (
        stock_market(0.03, 0.2, theirs=0.2, ours=0.04),
        Bond(side="buy", notional=1000, rate=0, maturity="1825D"),
    )
    terms = {
        "counterparty": Counterparty("ACME", recovery=0),
        "own": Counterparty("BANK", recovery=0),
        "solver": solver,
        "paths": 16,
    }
    risk_free, replacement = (solve(market, [loan], close_out=each, **terms) for each in ("risk_free", "replacement"))
    assert (round(risk_free.value, 1), round(replacement.value, 1)) == (359.5, 316.6)
    assert (risk_free.nva, replacement.nva) == (0, pytest.approx(316.636769 - 359.484880, abs=0.01))


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("side", "spread"), [("buy", 0.005), ("sell", 0.02)])
def test_bergmans_prices_are_black_scholes_at_one_rate(side, spread, solver):
    call = evolve(CALL, side=side)
    found = solve(
        stock_market(0.01, 0.25), [call], borrow_spread=0.02, lend_spread=0.005, hedge_funding="treasury", solver=solver
    )
    price, at_the_mean = (call.accept(Pricer(stock_market(0.01 + each, 0.25))).pv for each in (spread, 0.0125))
    assert found.value == pytest.approx(price, abs=4 * (found.stderr or 0) + 2e-4)
    assert found.nva == pytest.approx(price - at_the_mean, abs=4 * (found.nva_stderr or 0) + 2e-4)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("side", "spread", "volatility"), [("buy", 0.02, 0.25), ("sell", -0.03, 0.1)])
def test_a_repo_spread_is_a_negative_dividend_yield(side, spread, volatility, solver):
    market, call = stock_market(0.01, volatility), evolve(CALL, side=side, strike=100, maturity="730D")
    found = solve(market, [call], paths=2048, repo_spread=spread, solver=solver)
    paying = evolve(market, stocks={"XYZ": evolve(market.stock("XYZ"), dividend_yield=-spread)})
    assert found.value == pytest.approx(call.accept(Pricer(paying)).pv, abs=4 * (found.stderr or 0) + 2e-4)
    assert found.nva == 0


def test_a_repo_spread_may_carry_a_calm_stock_far_from_its_forward():
    found = solve(stock_market(0, 0.005), [CALL], repo_spread=0.05, borrow_spread=0.02)
    assert found.value == pytest.approx((100 * math.exp(0.15) - 80) * math.exp(-0.06), rel=1e-4)


def test_a_books_repo_spread_is_used_or_warned_about(example):
    def warnings(**more):
        return [each.cause for each in read_book(example, settings={"repo_spread": "1%", **more}).warnings]

    assert warnings(nonlinear="yes") == []
    assert warnings() == ["it is not used unless nonlinear is yes"]
    assert warnings(nonlinear="yes", hedge_funding="treasury") == ["it is not used unless hedge_funding is repo"]
    market = stock_market(0, 0.005)
    book = Book(
        market=market,
        netting_sets=[NettingSet("N", ACME, [CALL])],
        settings=Settings(nonlinear=True, repo_spread="1%", paths=16, grid="1Y"),
    )
    assert run_book(book).netting_sets["N"].nonlinear.value == pytest.approx(100 * math.exp(0.03) - 80, rel=1e-4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_margin_earns_one_rate_when_held_and_another_when_posted(solver):
    # Under perfect collateral the value is 100 for a year, and -50 for a second.
    flows = [
        Bond(side="buy", notional=150, rate=0, maturity="365D"),
        Bond(side="sell", notional=50, rate=0, maturity="730D"),
    ]
    csa = CSA(mpor_days=0, collateral_spread=0.01, posted_spread=0.003)
    found = solve(stock_market(0, 0.2), flows, csa, paths=16, solver=solver)
    assert found.value == pytest.approx(100 - 0.01 * 100 + 0.003 * 50)


@pytest.mark.parametrize("solver", SOLVERS)
def test_nva_takes_the_margins_funding_at_the_mean_too(solver):
    loan, csa = Bond(side="buy", notional=1, rate=0, maturity="365D"), CSA(mpor_days=0, independent_us=10)
    market, terms = stock_market(0, 0.2, ours=0.03), {"own": BANK, "policy": "rbb", "solver": solver, "paths": 16}
    found, at_the_mean = (
        solve(market, [loan], csa, borrow_spread=borrow, lend_spread=0.02 - borrow, **terms) for borrow in (0.02, 0.01)
    )
    assert found.nva == pytest.approx(found.value - at_the_mean.value)
    assert at_the_mean.nva == 0


@pytest.mark.slow
def test_brigos_call_with_rehypothecation_against_an_independent_solve():
    # With no default and borrowing at 3% against 1%, a separate Crank-Nicolson solve gives these.
    terms = {"borrow_spread": 0.02, "hedge_funding": "treasury"}
    long, short = (
        solve(stock_market(0.01, 0.25), [evolve(CALL, side=side)], CSA(mpor_days=0), **terms)
        for side in ("buy", "sell")
    )
    assert (long.nva, short.nva) == pytest.approx((-2.3950, -2.4517), abs=2e-3)


def test_replacement_close_out_of_a_stochastic_hazard_is_recovery_of_market_value():
    model = CIR(kappa=0.3, theta=0.1, sigma=0.4, initial=0.1)
    loan = Bond(side="buy", notional=1, rate=0, maturity="1825D")
    found = solve(flat_market().with_credit({"ACME": IntensityCurve(model)}), [loan], close_out="replacement")
    assert (found.solver, found.value) == (
        "regression",
        pytest.approx(model.survival_claim(5, 0.03, 0.6), abs=4 * found.stderr),
    )


def test_a_name_about_to_default_leaves_its_recovery():
    for solver in SOLVERS:
        assert solve(stock_market(0.01, 0.25, theirs=500), [CALL], solver=solver).value == pytest.approx(
            0.4 * 28.880329, rel=1e-3
        )


@pytest.mark.parametrize(
    ("trades", "csa", "policy"),
    [
        (swaps(3), None, "spreads"),
        (swaps(3), CSA(mpor_days=0, threshold_them=1e5, collateral_spread=0.001, independent_us=1e4), "rbb"),
        (MIXED.trades, CSA(threshold_us=2e5, im_quantile=0.9, rehypothecation=False, collateral_spread=0.001), "efb"),
    ],
)
def test_with_equal_rates_there_is_no_nva_and_the_adjustments_add_to_first_order(trades, csa, policy):
    links = {("ACME", "BANK"): 0.3, ("ACME", "RISKY"): 0.5}
    simulation = Simulation(
        evolve(euro_market(), default_correlations=links), paths=2048, grid="14D" if policy == "efb" else None
    )
    netting_set, terms = (
        NettingSet("N", ACME, trades, csa=csa),
        {"own": BANK, "borrow_spread": 0.001, "lend_spread": 0.001},
    )
    settings = Settings(**terms, funding_policy=policy, funder=RISKY if policy == "efb" else None, hurdle_rate=0)
    charges = [each.sign * netting_set.accept(each).value for each in adjustments_for(simulation, settings).values()]
    found = netting_set.accept(Nonlinear(simulation, policy=policy, solver="regression", **terms))
    adjustment = found.value - netting_set.accept(Pricer(simulation.market)).pv
    assert adjustment == pytest.approx(sum(charges), abs=0.01 * sum(map(abs, charges)))
    assert found.nva == 0


@pytest.mark.slow
@pytest.mark.parametrize("csa", [None, CSA(mpor_days=0, threshold_them=3e5, threshold_us=1e5, rehypothecation=False)])
def test_a_swap_netting_set_has_one_value_from_both_solvers(csa):
    market, trades = euro_market(), swaps(6, 3)
    terms = {"own": BANK, "borrow_spread": 0.03, "lend_spread": 0.002, "close_out": "replacement"}
    exact, simulated = (solve(market, trades, csa, paths=16384, solver=each, **terms) for each in SOLVERS)
    size = abs(exact.value - NettingSet("N", ACME, trades).accept(Pricer(market)).pv)
    assert exact.value == pytest.approx(simulated.value, abs=3 * simulated.stderr + 0.003 * size)
    assert exact.nva == pytest.approx(simulated.nva, rel=0.01)


@pytest.mark.slow
def test_two_correlated_stocks_under_random_rates_are_funded_at_one_spread():
    market, calls = euro_market(volatility=0.004).with_credit({"ACME": ConstantHazard(0)}), MIXED.trades[-2:]
    found = solve(market, calls, paths=2**13, borrow_spread=0.03, lend_spread=0.03, hedge_funding="treasury")
    curve = market.discount_curve()
    shifted = market.with_curve("EUR-ESTR", DiscountCurve(curve.times, curve.rates + 0.03))
    assert found.value == pytest.approx(NettingSet("N", ACME, calls).accept(Pricer(shifted)).pv, abs=4 * found.stderr)


def test_a_trade_and_its_opposite_cost_something_only_apart():
    swap = IRS(side="pay", notional=1e6, rate=0.022, maturity="2Y", index="EUR-ESTR")
    nonlinear = Nonlinear(Simulation(euro_market()), borrow_spread=0.02)
    pair = [swap, evolve(swap, side="receive")]
    apart = sum(NettingSet("N", ACME, [each]).accept(nonlinear).value for each in pair)
    assert NettingSet("N", ACME, pair).accept(nonlinear).value == pytest.approx(0, abs=1e-6)
    assert nonlinear.aggregation(NettingSet("N", ACME, pair)) == pytest.approx(-apart, rel=3e-3)
    assert apart < 0 == NettingSet("N", ACME).accept(nonlinear).value


@pytest.mark.slow
def test_a_book_says_which_solver_each_set_got(example):
    models = (example / "models.csv").read_text().splitlines(keepends=True)
    (example / "models.csv").write_text("".join(row for row in models if not row.startswith("cir,ACME")))
    (example / "events.csv").unlink()
    settings = {"paths": 64, "grid": "1Y", "nonlinear": "yes", "close_out": "replacement"}
    xva = run_book(read_book(example, settings=settings)).tables()["xva"]
    assert xva["solver"] == ["finite_differences", "regression", "regression"]
    assert [each is None for each in xva["nonlinear_stderr"]] == [True, False, False]
    assert xva["aggregation"][0] > xva["aggregation"][1] == 0
    with pytest.raises(InputError, match=r"BOREAL-RATES.*finite differences cannot solve it, as it has a reference"):
        run_book(read_book(example, settings={**settings, "solver": "finite_differences", "aggregation": "no"}))
    assert "not used unless nonlinear" in str(read_book(example, settings={"close_out": "replacement"}).warnings[0])
