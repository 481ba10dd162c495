"""Merton's firm, and the map from its distance to a frequency of default."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import invgauss, lognorm, norm

from credit_oo import InputError
from credit_oo.market import Firm
from credit_oo.models import DefaultFrequency, Merton, risk_neutral_probability

FIRM = Merton(asset_value=120, asset_volatility=0.3, debt=100, rate=0.04, horizon=2)


def test_the_distances_of_johnson_and_johnson_and_radioshack():
    # McNeil, Frey and Embrechts, section 10.3.3. RadioShack's figures give 2.36, which they print as 2.3.
    firms = Merton(asset_value=[236, 1834], asset_volatility=[0.11, 0.24], debt=[39, 1042], rate=0)
    assert firms.kmv_distance[0] == pytest.approx(16.4, abs=0.05)
    assert firms.kmv_distance[1] == pytest.approx(2.36, abs=0.005)
    assert Firm("X", equity=1, equity_volatility=0.3, short_debt=800, long_debt=484).default_point == 1042


def test_the_claims_are_expectations_of_their_payoffs():
    def law(drift):
        return lognorm(0.3 * math.sqrt(2), scale=120 * math.exp(2 * (drift - 0.045)))

    assert FIRM.equity == pytest.approx(math.exp(-0.08) * law(0.04).expect(lambda v: v - 100, lb=100))
    assert FIRM.debt_value == pytest.approx(120 - FIRM.equity)
    assert FIRM.credit_spread == pytest.approx(-math.log(FIRM.debt_value / 100) / 2 - 0.04)
    assert FIRM.default_probability(0.1) == pytest.approx(law(0.1).cdf(100))
    assert risk_neutral_probability(law(0.1).cdf(100), 0.2, 2) == pytest.approx(law(0.04).cdf(100))


@pytest.mark.parametrize("volatility", [0.3, 0.005])
def test_a_falling_firms_first_passage_is_inverse_gaussian(volatility):
    cover, fall = math.log(1.2), 0.09 + volatility**2 / 2
    shape = (cover / volatility) ** 2
    firm = Merton(asset_value=120, asset_volatility=volatility, debt=100, rate=-0.09, horizon=[1.9, 2, 5])
    assert firm.first_passage_probability() == pytest.approx(
        invgauss.cdf([1.9, 2, 5], cover / fall / shape, scale=shape)
    )


def test_first_passage_with_no_growth_for_ever_and_from_below():
    assert FIRM.first_passage_probability(0.045) == pytest.approx(2 * FIRM.default_probability(0.045))
    firms = Merton(asset_value=[120, 100, 80], asset_volatility=0.3, debt=100, rate=0.135, horizon=1e4)
    assert firms.first_passage_probability() == pytest.approx([1.2**-2, 1, 1])


@given(st.floats(-3, 12), st.floats(-6, 1.5), st.floats(-0.02, 0.2), st.floats(0.1, 30))
def test_any_equity_is_explained(log_cover, log_volatility, rate, horizon):
    equity, volatility = math.exp(log_cover), math.exp(log_volatility)
    firm = Merton.from_equity(equity=equity, equity_volatility=volatility, debt=20, rate=rate, horizon=horizon)
    assert (firm.equity, firm.equity_volatility) == pytest.approx((equity, volatility), rel=1e-8)


def test_the_iteration_finds_the_volatility_that_the_assets_had():
    days = np.flatnonzero(np.arange(1500) % 7 < 5)
    moves = np.random.default_rng(4).standard_normal(len(days) - 1) * 0.3 * np.sqrt(np.diff(days) / 365)
    assets, debts = 110 * np.exp(np.append(0, moves.cumsum())), np.where(days < 700, 100, 90)
    realised = moves.std(ddof=1) * math.sqrt(len(moves) / (days[-1] / 365))
    equity = Merton(asset_value=assets, asset_volatility=realised, debt=debts, rate=0.02).equity
    found = Merton.from_history(days / 365, equity, debt=debts, rate=0.02)
    assert found.firm.asset_volatility == pytest.approx(realised, rel=2e-3)
    assert found.firm.asset_value == pytest.approx(assets, rel=2e-3)
    assert 2 < found.iterations < 100


@pytest.mark.parametrize(
    ("equity", "words"), [([1, 2], "three values"), ([5, 5, 5], "never varies"), ([1, 0, 2], "above zero")]
)
def test_a_history_that_gives_no_volatility(equity, words):
    with pytest.raises(InputError, match=words):
        Merton.from_history(range(len(equity)), equity, debt=1, rate=0)


def test_the_frequency_pools_what_is_out_of_order_and_never_reaches_zero():
    fitted = DefaultFrequency.fit([3, 1, 2, 6], [12, 20, 2, 0], [300, 100, 100, 500])
    assert fitted([0, 1, 2.75, 9]) == pytest.approx([0.2, 0.2, 14 / 400, 0.5 / 500])
    assert fitted(1.875) == pytest.approx(math.sqrt(0.2 * 0.035))


def test_the_frequency_of_simulated_firms_is_found():
    random = np.random.default_rng(2)
    distances = random.uniform(0, 6, 200_000)
    fitted = DefaultFrequency.fit(distances, random.random(200_000) < norm.cdf(-distances / 2))
    assert fitted([1, 2, 4]) == pytest.approx(norm.cdf([-0.5, -1, -2]), rel=0.12)


def test_debt_that_is_all_but_worthless_keeps_a_finite_spread():
    firm = Merton(asset_value=1e3, asset_volatility="900%", debt=1e9, rate=0, horizon=10)
    deviation = 9 * math.sqrt(10)
    d2 = math.log(1e-6) / deviation - deviation / 2
    assert firm.credit_spread == pytest.approx(-math.log(norm.cdf(d2) + 1e-6 * norm.sf(d2 + deviation)) / 10)
    with pytest.raises(InputError, match="column equity_volatility"):
        Merton.from_equity(equity=1, equity_volatility=-1, debt=1, rate=0)
    with pytest.raises(InputError, match="different lengths"):
        Merton.from_equity(equity=[1, 2], equity_volatility=[0.1, 0.2, 0.3], debt=1, rate=0)
