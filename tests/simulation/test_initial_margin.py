"""Initial margin with several factors, against exact laws and against the quantile of the revalued netting set."""

import math
from datetime import timedelta

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import chi2, ncx2, norm

from credit_oo import CDS, CSA, IRS, Bond, Call, NettingSet, Simulation
from credit_oo.adjustments import MVA
from credit_oo.models import CIR, BlackScholes, HullWhite, IntensityCurve
from credit_oo.products import Put
from credit_oo.simulation import Figure
from credit_oo.simulation.collateral.delta_gamma import DeltaGamma
from tests.support.markets import ACME, BANK, TODAY, euro_market, flat_market, three_currencies

PERIOD = 14


def quantiles(deltas, gammas, correlations, probability):
    """Of a rise and of a fall, on one path."""
    entries = dict(np.ndenumerate(np.array(gammas, float)))
    change = DeltaGamma(np.array(deltas, float)[:, None], entries, np.array(correlations, float))
    return np.concatenate(change.rise_and_fall(probability))


@pytest.mark.parametrize("probability", [0.5, 0.9, 0.99, 0.999])
@pytest.mark.parametrize("delta", [0, 0.3, -2, 6, 40])
def test_one_factor_has_the_noncentral_chi_squares_quantile(delta, probability):
    law = ncx2(1, delta**2 / 4, loc=-1 - delta**2 / 4)
    expected = [law.ppf(probability), -law.ppf(1 - probability)]
    assert quantiles([delta], [[2]], [[1]], probability) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("probability", [0.9, 0.99])
@pytest.mark.parametrize("factors", [2, 3, 12])
def test_equal_gammas_and_no_delta_have_the_chi_squares_quantile(factors, probability):
    expected = [chi2.ppf(probability, factors) - factors, factors - chi2.ppf(1 - probability, factors)]
    found = quantiles(np.zeros(factors), 2 * np.eye(factors), np.eye(factors), probability)
    assert found == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("factors", [2, 3, 6])
def test_any_deltas_gammas_and_correlations_against_drawn_moves(factors):
    random = np.random.default_rng(factors)
    for size in (0.1, 1, 3, 8, 30):
        root = random.standard_normal((factors, factors))
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        deltas, gammas = size * random.standard_normal(factors), random.standard_normal((factors, factors))
        gammas += gammas.T
        moves = root @ random.standard_normal((factors, 400_000))
        changes = deltas @ moves + ((gammas @ moves * moves).sum(axis=0) - np.trace(gammas @ root @ root.T)) / 2
        expected = np.quantile([changes, -changes], 0.99, axis=1)
        assert quantiles(deltas, gammas, root @ root.T, 0.99) == pytest.approx(expected, rel=0.02)


def test_perfectly_correlated_factors_are_one_and_no_risk_needs_no_margin():
    as_one = quantiles([3], [[2]], [[1]], 0.99)
    assert quantiles([1, 2], np.eye(2), np.ones((2, 2)), 0.99) == pytest.approx(as_one)
    assert quantiles([1, -1], np.zeros((2, 2)), np.ones((2, 2)), 0.99) == pytest.approx([0, 0])
    assert quantiles([3, 4], np.zeros((2, 2)), np.eye(2), 0.99) == pytest.approx([5 * norm.ppf(0.99)] * 2)


def straddle(stock, size, strike, maturity="365D", **terms):
    terms |= {"side": "buy" if size > 0 else "sell", "notional": abs(size), "maturity": maturity, "strike": strike}
    return [kind(reference=stock, **terms) for kind in (Call, Put)]


def two_stocks(correlation):
    stocks = {name: BlackScholes(spot=100, volatility=0.25) for name in ("OAK", "ELM")}
    return evolve(flat_market(), stocks=stocks, correlations={("OAK", "ELM"): correlation})


NO_DELTA = 100 * math.exp(0.03 + 0.25**2 / 2)
SHARES = Call(side="buy", notional=1, maturity="365D", reference="OAK", strike=0.01)
SPREADS = evolve(
    euro_market().with_credit({"BANK": IntensityCurve(CIR(kappa=0.1, theta=0.01, sigma=0.04, initial=0.004))}),
    correlations={("EUR", "XYZ"): 0.4, ("BANK", "XYZ"): -0.5},
)
LONG_RATES = evolve(euro_market(correlation=0.7), rate_models={"EUR": HullWhite(mean_reversion=0, volatility=0.015)})
BOOKS = {
    "shares and a sold straddle": (two_stocks(0), [SHARES, *straddle("ELM", -4, NO_DELTA)]),
    "shares and a bought straddle": (two_stocks(0), [SHARES, *straddle("ELM", 4, NO_DELTA)]),
    "shares and a correlated straddle": (two_stocks(-0.7), [SHARES, *straddle("ELM", -4, NO_DELTA)]),
    "one straddle": (two_stocks(0), straddle("ELM", 1, NO_DELTA)),
    "two straddles": (two_stocks(0.5), [*straddle("OAK", 1, NO_DELTA), *straddle("ELM", -2, NO_DELTA)]),
    "a long straddle on a stock that moves with rates": (LONG_RATES, straddle("XYZ", -1, 165, "3650D")),
    "a swap and two stocks": (
        euro_market(),
        [
            IRS(side="pay", notional=300, rate=0.03, start=TODAY + timedelta(30), maturity="10Y", index="EUR-ESTR"),
            *straddle("XYZ", -3, 105),
            *straddle("UVW", 4, 45),
        ],
    ),
    "a foreign bond": (three_currencies("EUR"), [Bond(side="buy", notional=1, rate=0, maturity="20Y", currency="USD")]),
    "a currency straddle": (three_currencies("USD"), straddle("EURUSD", -1, 1.2, "1825D")),
    "protection and a stock": (
        SPREADS,
        [CDS(side="sell", notional=2000, rate=0, maturity="5Y", reference=BANK), *straddle("XYZ", -1, 105)],
    ),
}


@pytest.mark.parametrize("book", BOOKS)
def test_margin_is_the_quantile_of_the_revalued_netting_set(book):
    market, trades = BOOKS[book]
    held = NettingSet("N", ACME, trades, csa=CSA(im_quantile=0.99, mpor_days=PERIOD))
    (now, _), (later, discount) = Simulation(market, paths=2**17).values(held, [TODAY, TODAY + timedelta(PERIOD)])
    changes = later * discount - now
    if market is SPREADS:  # margin leaves out the jump to default, and the carry that pays for it
        changes = changes[changes > -500]
        changes -= changes.mean()
    mirror = [evolve(trade, side=next(side for side in type(trade.side) if side != trade.side)) for trade in trades]
    for posted_on, losses in ((held, -changes), (evolve(held, trades=mirror), changes)):
        margin = Simulation(market, paths=16, grid="5Y").exposure(posted_on).profile(Figure.MARGIN_POSTED).mean[0]
        assert margin == pytest.approx(np.quantile(losses, 0.99), rel=0.025)


def test_shares_of_a_margin_that_comes_from_gamma_add_up_and_stay_in_proportion():
    held = NettingSet("N", ACME, straddle("ELM", -1, NO_DELTA), csa=CSA(im_quantile=0.99))
    mva = held.accept(MVA(Simulation(two_stocks(0), paths=512, grid="1M"), borrow_spread=0.01))
    assert sum(mva.shares.values()) == pytest.approx(mva.value)
    assert all(0.3 < share / mva.value < 0.7 for share in mva.shares.values())
