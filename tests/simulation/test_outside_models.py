"""Rate, asset and hazard models that are written outside the package, through the public interfaces alone."""

import ast
import importlib
import math
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import CDS, CSA, CVA, DVA, IRS, KVA, Bond, Call, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.adjustments import MVA
from credit_oo.analysis import run_book, what_if
from credit_oo.conformance import check_trade
from credit_oo.curves import PiecewiseHazard
from credit_oo.models import CIR, BlackScholes, HullWhite, IntensityCurve, has_gaussian_loadings
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import terms
from credit_oo.products import FXForward, Swaption
from credit_oo.risk import sensitivities
from credit_oo.simulation import simulate_intensity
from credit_oo.simulation.factors.drift import drift_warnings
from tests.support import outside_models
from tests.support.markets import (
    ACME,
    BANK,
    RISKY,
    TODAY,
    euro_market,
    flat_market,
    ql_curve,
    ql_date,
    three_currencies,
)
from tests.support.outside_models import (
    FadingVolatility,
    RisingVolatility,
    SquareRootHazard,
    SquareRootRates,
    TwoFactor,
    Vasicek,
)

SWAP = IRS(side="pay", notional=1e6, rate=0.03, maturity="6Y", index="EUR-ESTR")
TRADES = [
    SWAP,
    IRS(side="receive", notional=6e5, rate=0.027, start="2025-02-10", maturity="4Y", index="EUR-EURIBOR-6M"),
    Bond(side="buy", notional=1e5, index="EUR-ESTR", start="2025-01-15", maturity="3Y", reference=RISKY),
    Call(side="buy", notional=500, maturity="2Y", reference="XYZ", strike=100),
]
VASICEK = Vasicek(speed=0.05, level=0.04, volatility=0.01)
G2 = TwoFactor(a=0.5, sigma=0.012, b=0.04, eta=0.009, rho=-0.6)


def with_rates(market, model, currency="EUR"):
    return evolve(market, rate_models={**market.rate_models, currency: model})


def with_stock(market, name, model):
    return evolve(market, stocks={**market.stocks, name: model})


def figures(netting_set, market, **options):
    simulation = Simulation(market, paths=256, grid="6M", **options)
    adjustments = [kind(simulation, own=BANK) for kind in (CVA, DVA, KVA)] + [MVA(simulation, borrow_spread=0.01)]
    return [netting_set.accept(adjustment).value for adjustment in adjustments]


def test_the_models_import_public_names_only():
    nodes = ast.walk(ast.parse(Path(outside_models.__file__).read_text()))
    for node in (each for each in nodes if isinstance(each, ast.ImportFrom) and each.module.startswith("credit_oo")):
        assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


def test_a_two_factor_model_gives_a_swap_the_cva_of_quantlibs_swaptions():
    """On a payment date, a swap's discounted EPE is the price of the swaption on what is left of it."""
    market = with_rates(flat_market(0.03, 0.02, index="EUR-EURIBOR-6M"), G2)
    swap = IRS(side="pay", notional=1e6, rate=0.03, start="2026-05-15", maturity="5Y", index="EUR-EURIBOR-6M")
    simulation = Simulation(market, paths=4096)
    owed = NettingSet("N", ACME, [swap])

    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    curve = ql_curve(market, "EUR-EURIBOR-6M")
    engine = ql.G2SwaptionEngine(ql.G2(curve, G2.a, G2.sigma, G2.b, G2.eta, G2.rho), 6.0, 32)
    starts = [day.item() for day in swap.legs(TODAY)[0].schedule.start]
    for years, (start, (values, discounts)) in enumerate(zip(starts, simulation.values(owed, starts), strict=True)):
        rest = ql.MakeVanillaSwap(
            ql.Period(5 - years, ql.Years),
            ql.Euribor6M(curve),
            0.03,
            ql.Period("0D"),
            effectiveDate=ql_date(start),
            nominal=1e6,
        )
        option = ql.Swaption(rest, ql.EuropeanExercise(ql_date(start)))
        option.setPricingEngine(engine)
        assert np.mean(discounts * np.maximum(values, 0)) == pytest.approx(option.NPV(), rel=0.025)

    # CVA is the loss given default, times the sum over weeks of the chance of a default then, times that EPE.
    weeks = [TODAY + timedelta(day) for day in range(3, 6 * 365 + 3, 7)]
    epe = [np.mean(discounts * np.maximum(values, 0)) for values, discounts in simulation.values(owed, weeks)]
    chances = -np.diff(np.exp(-0.02 * 7 * np.arange(len(weeks) + 1) / 365))
    assert owed.accept(CVA(simulation)).value == pytest.approx(0.6 * chances @ epe, rel=0.005)


@pytest.mark.parametrize("flows", ["paid", "withheld"])
@pytest.mark.parametrize("csa", [None, CSA(threshold_them=5e3), CSA(im_quantile=0.7)], ids=["bare", "vm", "im"])
def test_a_shifted_vasicek_model_gives_every_figure_of_hull_white(csa, flows):
    netting_set, market = NettingSet("N", ACME, TRADES, csa=csa), euro_market()
    expected = figures(netting_set, market, mpor_flows=flows)
    assert figures(netting_set, with_rates(market, VASICEK), mpor_flows=flows) == pytest.approx(expected, rel=0.01)


def test_the_general_route_shares_by_trade_as_the_fast_one_does():
    netting_set, market = NettingSet("N", ACME, TRADES), euro_market()
    fast, general = (
        netting_set.accept(CVA(Simulation(each, paths=256, grid="1Y"))).shares
        for each in (market, with_rates(market, VASICEK))
    )
    assert dict(general) == pytest.approx(dict(fast), rel=0.005)


def test_a_foreign_currency_takes_a_model_too():
    trades = [
        IRS(side="pay", notional=1e6, rate=0.04, maturity="5Y", index="USD-SOFR"),
        Call(side="buy", notional=1e5, maturity="3Y", reference="EURUSD", strike=1.1, currency="USD"),
    ]
    netting_set = NettingSet("N", ACME, trades)
    market = with_rates(three_currencies("EUR"), HullWhite(mean_reversion=0.05, volatility=0.01), "USD")
    outside = with_rates(market, VASICEK, "USD")
    assert netting_set.accept(Pricer(outside)).pv == pytest.approx(netting_set.accept(Pricer(market)).pv)
    assert figures(netting_set, outside) == pytest.approx(figures(netting_set, market), rel=0.005)


@pytest.mark.parametrize("model", [G2, SquareRootRates(kappa=0.2, theta=0.03, sigma=0.06)], ids=["g2", "square root"])
@pytest.mark.parametrize("trade", TRADES, ids=lambda trade: type(trade).__name__)
def test_the_paths_of_any_rate_model_reprice_each_trade(trade, model):
    assert check_trade(trade, with_rates(euro_market(), model))


def test_initial_margin_covers_the_quantile_of_a_two_factor_move():
    market = with_rates(flat_market(), G2)
    simulation = Simulation(market, paths=2**14, grid="1Y")
    [(values, _)] = simulation.values(NettingSet("N", ACME, [SWAP]), [TODAY + timedelta(14)])
    margined = NettingSet("N", ACME, [SWAP], csa=CSA(im_quantile=0.99, mpor_days=14))
    account = evolve(simulation, paths=16).account(margined)
    posted = account.visit(evolve(simulation, paths=16).day(0)).margin.posted.values
    assert posted[0] == pytest.approx(values.mean() - np.quantile(values, 0.01), rel=0.03)


def test_a_long_bond_under_an_outside_model_is_importance_sampled():
    market = with_rates(flat_market(0.02, 0.02), Vasicek(speed=0.01, level=0.02, volatility=0.012))
    zero = Bond(side="buy", notional=1, rate=0, maturity="18250D")
    cva = NettingSet("N", ACME, [zero]).accept(CVA(Simulation(market, paths=1024, grid="365D")))
    # The last step of the grid loses half a year of exposure.
    assert cva.value == pytest.approx(0.6 * math.exp(-1) * -math.expm1(-0.02 * 49.5), abs=4 * cva.stderr)
    assert cva.stderr < 0.01 * cva.value


def test_a_gaussian_model_needs_only_its_volatility():
    ours, theirs = (
        HullWhite(mean_reversion=0.05, volatility=0.01),
        FadingVolatility(mean_reversion=0.05, volatility=0.01),
    )
    for moment in ("variance", "covariance", "integral_variance", "driver_covariance"):
        assert getattr(theirs, moment)(np.array([3.0, 20]), 1.0) == pytest.approx(
            getattr(ours, moment)(np.array([3.0, 20]), 1.0)
        )
    assert VASICEK.integral_variance(20.0, 1.0) == pytest.approx(ours.integral_variance(20.0, 1.0))
    assert VASICEK.driver_covariance(20.0, 1.0) == pytest.approx(ours.driver_covariance(20.0, 1.0))
    option = Swaption(side="buy", right="pay", notional=1e6, rate=0.03, expiry="2Y", maturity="3Y", index="EUR-ESTR")
    assert check_trade(option, with_rates(euro_market(), evolve(theirs, rate=0.2)))


def test_a_subclass_with_its_own_step_leaves_the_fast_route():
    steps = []

    @terms
    class Counted(HullWhite):
        def step(self, state, start, end, normals):
            steps.append(end)
            return super().step(state, start, end, normals)

    netting_set = NettingSet("N", ACME, [SWAP])
    counted = with_rates(flat_market(), Counted(mean_reversion=0.03, volatility=0.01))
    assert not has_gaussian_loadings(counted.rate_model())
    assert figures(netting_set, counted) == pytest.approx(figures(netting_set, flat_market(volatility=0.01)), rel=1e-3)
    assert max(steps) > 6


def slip(parent, **methods):
    return terms(type("Slip", (parent,), methods))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (slip(Vasicek, bond=lambda self, t, end, state: 1 / Vasicek.bond(self, t, end, state)), "drifts by .*`bond`"),
        (slip(Vasicek, step=lambda self, *given: (Vasicek.step(self, *given)[0], given[0][0])), "drifts by"),
        (slip(Vasicek, bond=lambda self, t, end, state: math.exp(-state[0])), "must use numpy's functions"),
        (slip(Vasicek, step=lambda self, state, *_: state), "must return the next state and an increment"),
        (slip(Vasicek, step=lambda self, state, *_: (state, np.sqrt(-state[0]))), "not finite"),
    ],
)
def test_a_slip_in_a_rate_model_is_named(model, cause):
    with pytest.raises(InputError, match=rf"models \(EUR\): Slip .*{cause}"):
        Simulation(with_rates(flat_market(), model(speed=0.05, level=0.04, volatility=0.01)))


def test_a_slip_in_an_asset_or_a_hazard_model_is_named():
    no_ito = slip(RisingVolatility, step=lambda self, state, start, end, z: (state, 0.25 * (end - start) ** 0.5 * z[0]))
    with pytest.raises(InputError, match=r"drifts by 3\.1\d% a year"):
        Simulation(with_stock(flat_market(), "XYZ", no_ito(spot=100, volatility=0.25)))
    no_hazard = slip(SquareRootHazard, cumulative_hazard=lambda self, term, x, scale=1.0: 0 * x * term)
    with pytest.raises(InputError, match="`cumulative_hazard` must be what `step` implies"):
        Simulation(with_hazards(no_hazard(**HAZARD_TERMS)))
    jumping = terms(type("Jumping", (CIR,), {}))(**HAZARD_TERMS, jump_rate=0.5, jump_mean=0.05)
    assert Simulation(with_hazards(jumping))


def test_what_a_model_cannot_do_is_refused_in_public_words():
    market = with_rates(flat_market(), G2)
    option = Swaption(side="buy", right="pay", notional=1, rate=0.03, expiry="2Y", maturity="3Y", index="EUR-ESTR")
    with pytest.raises(InputError, match=r"two_factor is not one: derive it from GaussianRateModel, or register"):
        option.accept(Pricer(market))
    with pytest.raises(InputError, match="EUR must be a RateModel"):
        with_rates(market, object())

    @terms
    class Careless(Vasicek):
        def step(self, state, start, end, normals):
            return state, 0.0

    with pytest.raises(InputError, match=r"Careless\.step must return a state of shape"):
        figures(NettingSet("N", ACME, [SWAP]), with_rates(market, Careless(speed=0.1, level=0, volatility=0.01)))


def test_a_model_cannot_write_to_the_state_that_it_is_handed():
    @terms
    class InPlace(Vasicek):
        def step(self, state, start, end, normals):
            state += 0.01 * normals
            return state, state[0]

    with pytest.raises(InputError, match="read-only"):
        figures(NettingSet("N", ACME, [SWAP]), with_rates(flat_market(), InPlace(speed=0.1, level=0, volatility=0.01)))


@pytest.mark.parametrize("csa", [None, CSA(im_quantile=0.7)], ids=["bare", "im"])
def test_an_outside_stock_model_gives_the_figures_of_black_scholes(csa):
    market, netting_set = flat_market(), NettingSet("N", ACME, [TRADES[-1]], csa=csa)
    outside = with_stock(market, "XYZ", RisingVolatility(spot=100, volatility=0.25, dividend_yield=0.01))
    assert figures(netting_set, outside) == pytest.approx(figures(netting_set, market), rel=1e-5)


def test_an_outside_models_factors_reach_its_option_today_and_on_the_paths():
    market = with_stock(flat_market(), "XYZ", RisingVolatility(spot=100, volatility=0.2, growth=0.05))
    same_variance = with_stock(market, "XYZ", BlackScholes(spot=100, volatility=0.3))
    call = evolve(TRADES[-1], maturity="730D")
    assert call.accept(Pricer(market)).pv == pytest.approx(call.accept(Pricer(same_variance)).pv)
    assert check_trade(call, market)


@pytest.mark.parametrize("currency", ["EUR", "USD"])
@pytest.mark.parametrize("csa", [None, CSA(im_quantile=0.7)], ids=["bare", "im"])
def test_an_outside_model_of_a_pair_serves_either_reporting_currency(currency, csa):
    trades = [
        FXForward(side="buy", notional=1e6, maturity="3Y", reference="EURUSD", strike=1.15),
        IRS(side="pay", notional=3e6, rate=0.04, maturity="4Y", index="USD-SOFR"),
        evolve(SWAP, maturity="3Y"),
    ]
    market, netting_set = three_currencies(currency), NettingSet("N", ACME, trades, csa=csa)
    market = evolve(
        market,
        rate_models={key: market.rate_models[key] for key in ("EUR", "USD")},
        correlations={pair: value for pair, value in market.correlations.items() if "JPY" not in pair},
    )
    outside = with_stock(market, "EURUSD", RisingVolatility(spot=1.1, volatility=0.1, spot_days=0))
    assert figures(netting_set, outside) == pytest.approx(figures(netting_set, market), rel=1e-5)


def test_an_option_whose_formula_leaves_out_the_variance_of_rates_is_warned_of():
    market = with_stock(euro_market(), "XYZ", RisingVolatility(spot=100, volatility=0.25))
    short, long = (NettingSet("N", ACME, [evolve(TRADES[-1], maturity=term)]) for term in ("3M", "10Y"))
    assert drift_warnings([short], market) == drift_warnings([long], with_rates(euro_market(), G2)) == []
    [warning] = drift_warnings([long], market)
    assert "as if EUR rates were certain" in warning.cause
    [warning] = drift_warnings([long], with_rates(euro_market(), SquareRootRates(kappa=0.1, theta=0.03, sigma=0.08)))
    assert "volatility of EUR bonds as it is today" in warning.cause


HAZARD_TERMS = {"kappa": 0.4, "theta": 0.03, "sigma": 0.08, "initial": 0.025}


def with_hazards(model):
    curves = {name: IntensityCurve(model, PiecewiseHazard.flat(0.05)) for name in ("ACME", "RISKY")}
    return evolve(flat_market(volatility=0.01).with_credit(curves), correlations={("EUR", "ACME"): 0.7})


@pytest.mark.parametrize("csa", [None, CSA(im_quantile=0.7)], ids=["bare", "im"])
def test_an_outside_hazard_model_gives_the_figures_of_cir(csa):
    """Wrong-way risk of the counterparty, and the spread risk of a reference under two kinds of recovery."""
    trades = [
        SWAP,
        CDS(side="buy", notional=2e6, rate=0.03, maturity="5Y", reference=RISKY),
        Bond(side="sell", notional=1e4, rate=0.05, maturity="4Y", reference=RISKY, recovery_model="market"),
    ]
    netting_set = NettingSet("N", ACME, trades, csa=csa)
    ours, theirs = with_hazards(CIR(**HAZARD_TERMS)), with_hazards(SquareRootHazard(**HAZARD_TERMS))
    assert netting_set.accept(Pricer(theirs)).pv == pytest.approx(netting_set.accept(Pricer(ours)).pv)
    assert figures(netting_set, theirs) == pytest.approx(figures(netting_set, ours), rel=0.02)


def test_an_outside_hazard_model_gives_default_times():
    paths = simulate_intensity(SquareRootHazard(**HAZARD_TERMS), [5.0], paths=20_000, steps_a_year=12)
    assert np.exp(-paths.cumulative_hazard).mean() == pytest.approx(CIR(**HAZARD_TERMS).survival_claim(5.0), abs=1e-3)


def test_one_more_trade_and_the_nonlinear_value_take_an_outside_model():
    netting_set, markets = NettingSet("N", ACME, [SWAP]), (euro_market(), with_rates(euro_market(), VASICEK))
    simulations = [Simulation(market, paths=512, grid="3M") for market in markets]
    ours, theirs = (what_if(TRADES[1], netting_set, each).adjustments["cva"].value for each in simulations)
    assert theirs == pytest.approx(ours, rel=0.005)
    ours, theirs = (
        netting_set.accept(Nonlinear(each, borrow_spread=0.02, solver="regression")) for each in simulations
    )
    assert theirs.value == pytest.approx(ours.value, rel=0.005)
    assert netting_set.accept(Nonlinear(simulations[1])).solver == "regression"


def test_a_book_names_a_plugins_model_and_gets_its_cva_and_sensitivities():
    def book(word, **parameters):
        tables = {
            "settings": {"valuation_date": str(TODAY), "paths": 256, "grid": "6M"},
            "rates": [{"curve": "EUR-ESTR", "instrument": "zero", "tenor": "10Y", "quote": "3%"}],
            "counterparties": [{"name": "ACME"}],
            "credit": [{"name": "ACME", "instrument": "hazard", "tenor": "5Y", "quote": "2%"}],
            "netting_sets": [{"id": "N", "counterparty": "ACME"}],
            "models": [
                {"model": word, "name": "EUR", "parameter": key, "value": value} for key, value in parameters.items()
            ],
            "trades": [
                {"id": "S", "type": "irs", "netting_set": "N", "side": "pay", "notional": 1e6, "rate": "3%"}
                | {"maturity": "6Y", "index": "EUR-ESTR"}
            ],
        }
        return read_book(tables, plugins=[outside_models])

    ours = book("hull_white", mean_reversion=0.05, volatility="1%")
    theirs = book("vasicek", speed=0.05, level="4%", volatility="1%")
    assert run_book(theirs).total("cva").value == pytest.approx(run_book(ours).total("cva").value, rel=0.005)
    expected = sensitivities(ours).by_netting_set["cva"]
    assert sensitivities(theirs).by_netting_set["cva"] == pytest.approx(expected, rel=0.01)
