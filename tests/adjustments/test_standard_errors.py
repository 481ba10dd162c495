"""Long and volatile netting sets: the estimates are unbiased, and their standard errors cover the truth."""

import math

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import norm

from credit_oo import CSA, CVA, IRS, Bond, Call, NettingSet, Pricer, Simulation
from credit_oo.analysis import SimulatedSet, run_book, what_if_book
from credit_oo.models import CIR, BlackScholes, HullWhite, IntensityCurve
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import Book, Settings
from credit_oo.risk import sensitivities
from credit_oo.simulation import Figure
from tests.support.markets import ACME, RISKY, flat_market, three_currencies

#: Student's t with 15 degrees of freedom is within this 95% of the time.
INTERVAL = 2.13


def rates(volatility, mean_reversion=0.0):
    model = HullWhite(mean_reversion=mean_reversion, volatility=volatility)
    return evolve(flat_market(0.02, 0.02), rate_models={"EUR": model})


def stock(volatility):
    return evolve(flat_market(0.02, 0.02), stocks={"XYZ": BlackScholes(spot=100, volatility=volatility)})


def zero(years, **terms):
    return Bond(side="buy", notional=1, rate=0, maturity=f"{365 * years}D", **terms)


def call(years, strike=100):
    return Call(side="buy", notional=1, maturity=f"{365 * years}D", reference="XYZ", strike=strike)


def held(*trades, csa=None):
    return NettingSet("N", ACME, trades, csa=csa)


def price(trade, market):
    return trade.accept(Pricer(market)).pv


def closed_form_cva(trade, market, years):
    """A trade that keeps its sign and pays once has its price as its discounted exposure, at any volatility."""
    return 0.6 * price(trade, market) * -math.expm1(-0.02 * years)


ASSETS = {
    "5 years": (rates(0.01, 0.03), zero(5), 5),
    "50 years": (rates(0.015), zero(50), 50),
    "50 years at 3%": (rates(0.03), zero(50), 50),
    "50 years in dollars": (three_currencies("EUR"), zero(50, currency="USD"), 50),
    "a stock at 100%": (stock(1.0), call(10), 10),
}


@pytest.mark.slow
@pytest.mark.parametrize("asset", ASSETS)
def test_across_seeds_the_exposure_is_unbiased_and_within_its_interval(asset):
    market, trade, years = ASSETS[asset]
    simulations = (Simulation(market, seed=seed, paths=256, grid=f"{219 * years}D") for seed in range(60))
    profiles = [simulation.exposure(held(trade)).positive for simulation in simulations]
    errors = np.array([profile.mean[1] for profile in profiles]) - price(trade, market)
    stderrs = np.array([profile.stderr[1] for profile in profiles])
    assert (np.abs(errors) < INTERVAL * stderrs).sum() >= 51  # at 95%, fewer happens once in 1,000 times
    assert abs(errors.mean()) < 3 * math.sqrt((stderrs**2).mean() / len(errors))
    assert math.sqrt((stderrs**2).mean()) < 0.06 * price(trade, market)  # the interval does not cover by being wide


def test_a_fifty_year_cva_and_its_shares_have_their_closed_forms():
    market, trades = rates(0.015), {years: zero(years, id=str(years)) for years in (10, 50)}
    cva = held(*trades.values()).accept(CVA(Simulation(market, seed=4, paths=2048)))
    expected = {trade.id: closed_form_cva(trade, market, years) for years, trade in trades.items()}
    assert cva.value == pytest.approx(sum(expected.values()), abs=3 * cva.stderr)
    assert dict(cva.shares) == pytest.approx(expected, rel=0.015)


def test_a_long_forward_on_a_bond_has_the_exposure_of_an_option_on_it():
    # Jamshidian's formula, with no mean reversion: the bond's log price has the deviation sigma (T - t) sqrt(t).
    market, strike = rates(0.015), math.exp(-0.02 * 25)
    forward = held(zero(50), Bond(side="sell", notional=strike, rate=0, maturity=f"{365 * 25 + 1}D"))
    exposure = Simulation(market, paths=4096, grid=f"{365 * 25}D").exposure(forward)
    option = math.exp(-0.02 * 50) * (2 * norm.cdf(0.015 * 25 * 5 / 2) - 1)
    for profile in (exposure.positive, exposure.negative):
        assert profile.mean[1] == pytest.approx(option, abs=4 * profile.stderr[1])
        assert profile.stderr[1] < 0.015 * option


def test_pfe_is_still_a_quantile_under_the_bank_account_measure():
    variance, covariance, loading = 0.015**2 * 25, 0.015**2 * 25**2 / 2, 25
    x = -norm.ppf(0.95) * math.sqrt(variance)
    expected = math.exp(-0.02 * 25 - loading * (x + covariance) - loading**2 * variance / 2)
    exposure = Simulation(rates(0.015), grid=f"{365 * 25}D").exposure(held(zero(50)))
    assert exposure.pfe[1] == pytest.approx(expected, rel=0.05)


def test_collateral_and_a_volatile_hazard_rate_take_the_same_weights():
    market = rates(0.015).with_credit({"RISKY": IntensityCurve(CIR(kappa=0.3, theta=0.02, sigma=0.1, initial=0.02))})
    simulation = Simulation(evolve(market, correlations={("EUR", "RISKY"): 1e-9}), paths=2048, grid="3650D")
    exposure = simulation.exposure(held(zero(50), csa=CSA(mpor_days=0)), own=RISKY)
    collateral = exposure.profile(Figure.COLLATERAL, exposure.random_hazard)
    assert exposure.random_hazard
    assert collateral.mean[:5] == pytest.approx([price(zero(50), market)] * 5, rel=0.03)


def test_a_long_trade_added_to_a_short_set_has_its_own_cva():
    market = rates(0.015)
    added = SimulatedSet(held(zero(2)), Simulation(market, paths=1024)).add(zero(50)).adjustments["cva"]
    assert added.value == pytest.approx(closed_form_cva(zero(50), market, 50), rel=0.02)


def test_a_long_netting_set_and_a_short_one_do_not_change_each_other():
    sets = [held(zero(50)), held(zero(5))]
    together = Simulation(rates(0.015), paths=64, grid="2Y").exposures(sets)
    for netting_set, exposure in zip(sets, together, strict=True):
        alone = Simulation(rates(0.015), paths=64, grid="2Y").exposure(netting_set)
        assert np.array_equal(alone.positive.batches, exposure.positive.batches)


@pytest.mark.slow
def test_the_nonlinear_value_of_a_fifty_year_bond():
    # Under replacement close-out it is discounted at the loss rate and the borrowing spread.
    simulation = Simulation(rates(0.015), paths=1024)
    found = held(zero(50)).accept(
        Nonlinear(simulation, borrow_spread=0.01, close_out="replacement", solver="regression")
    )
    assert found.value == pytest.approx(math.exp(-(0.02 + 0.6 * 0.02 + 0.01) * 50), abs=3 * found.stderr)


def test_a_bump_keeps_the_sampling_even_where_it_crosses_the_threshold():
    # The bond's log variance is just under 0.75 before the bump, and just over it after. Its CVA has no vega.
    market = rates(math.sqrt(3 * 0.749 / 30**3))
    book = Book(market=market, netting_sets=[held(zero(30))], settings=Settings(paths=1024, grid="5Y"))
    table = sensitivities(book, risks="volatility").by_netting_set
    cva = held(zero(30)).accept(CVA(Simulation(market, paths=1024, grid="5Y")))
    assert table["cva"][0] == pytest.approx(0, abs=0.1 * cva.stderr)  # on other paths it would be a whole error


def warnings_of(market, trade, paths=256):
    book = Book(market=market, netting_sets=[held(trade)], settings=Settings(paths=paths, grid="2Y"))
    return [str(warning) for warning in run_book(book).warnings if warning.table == "netting_sets"]


def test_a_run_warns_where_the_volatility_is_beyond_importance_sampling():
    [warning] = warnings_of(rates(0.033), zero(50))
    assert "the volatility of EUR is too high" in warning
    book = Book(
        market=rates(0.033),
        netting_sets=[held(zero(2))],
        candidates=[("N", zero(50))],
        settings=Settings(paths=64, grid="5Y"),
    )
    assert [str(each) for each in what_if_book(book).warnings if each.table == "netting_sets"] == [warning]


def test_a_run_warns_where_few_paths_carry_a_figure_and_not_otherwise():
    [warning] = warnings_of(stock(0.25), call(4, strike=300))
    assert "so few paths count towards its cva" in warning
    swap = IRS(side="receive", notional=1, rate=0.02, maturity="50Y", index="EUR-ESTR")
    assert warnings_of(rates(0.015), swap, paths=1024) == warnings_of(stock(0.25), call(4), paths=1024) == []
