"""Hazard rates that move with the market, and defaults that a copula links."""

import math
from datetime import timedelta

import numpy as np
import pytest
from attrs import evolve
from scipy.integrate import quad
from scipy.stats import ncx2, norm

from credit_oo import CDS, CSA, CVA, DVA, IRS, Bond, Call, InputError, NettingSet, Pricer, Simulation
from credit_oo.adjustments import FCA
from credit_oo.analysis import check_book, run_book
from credit_oo.curves import ConstantHazard
from credit_oo.models import CIR, IntensityCurve
from credit_oo.portfolio import Book, Settings
from credit_oo.simulation import Figure, simulate_intensity
from credit_oo.simulation.factors.drift import drift_warnings
from tests.support.markets import ACME, BANK, RISKY, TODAY, flat_market, three_currencies

CALM = CIR(kappa=0.5, theta=0.03, sigma=0.15, initial=0.03)
WILD = CIR(kappa=0.3, theta=0.04, sigma=0.35, initial=0.03, jump_rate=0.3, jump_mean=0.05)
CALL = Call(side="buy", notional=1, maturity="1095D", reference="XYZ", strike=80)
LOAN = Bond(side="buy", notional=1, rate=0, maturity="1825D")
PROTECTION = CDS(side="buy", notional=1, rate=0, maturity=TODAY + timedelta(1825), reference=RISKY)


def market(correlations=(), *, volatility=0.0, **models):
    curves = {name: IntensityCurve(model, ConstantHazard(0.12)) for name, model in models.items()}
    return evolve(flat_market(volatility=volatility).with_credit(curves), correlations=dict(correlations))


def agrees(estimate, samples):
    error = math.hypot(estimate.stderr, samples.std() / math.sqrt(len(samples)))
    return estimate.value == pytest.approx(samples.mean(), abs=4 * error)


def euler(models, correlation, years, count=40_000, steps=600):
    """Plain small steps. Yields the time, the market's Brownian motion, and each shifted hazard rate."""
    random, dt = np.random.default_rng(3), years / steps
    root, driver, factors = (
        np.linalg.cholesky(correlation),
        np.zeros(count),
        [np.full(count, m.initial) for m in models],
    )
    for time in (np.arange(steps) + 0.5) * dt:
        moves = root @ random.standard_normal((len(root), count)) * math.sqrt(dt)
        before, driver = factors, driver + moves[0]
        factors = [
            x
            + m.kappa * (m.theta - np.maximum(x, 0)) * dt
            + m.sigma * np.sqrt(np.maximum(x, 0)) * move
            + (random.random(count) < m.jump_rate * dt) * random.exponential(m.jump_mean, count)
            for x, m, move in zip(factors, models, moves[1:], strict=True)
        ]
        rates = [
            np.maximum(a + b, 0) / 2 + 0.12 - m.forward_rate(time)
            for a, b, m in zip(before, factors, models, strict=True)
        ]
        yield time, dt, driver - moves[0] / 2, rates


@pytest.mark.slow
@pytest.mark.parametrize(("model", "correlation"), [(CALM, 0.6), (WILD, -0.6)])
def test_cva_dva_and_funding_against_a_plain_simulation(model, correlation):
    matrix = [[1, correlation, 0.3], [correlation, 1, 0.5], [0.3, 0.5, 1]]
    links = {("XYZ", "ACME"): correlation, ("XYZ", "BANK"): 0.3, ("ACME", "BANK"): 0.5}
    simulation = Simulation(market(links, ACME=model, BANK=CALM), paths=2**14)
    share = evolve(CALL, strike=1e-9)
    sums, theirs, ours = 0, 0, 0
    for time, dt, driver, (them, us) in euler([model, CALM], matrix, 3.0, steps=300):
        value = 100 * np.exp(-0.03 + 0.25 * driver - 0.25**2 * time / 2) * dt
        alone = np.exp(-theirs - them * dt / 2)
        both = alone * np.exp(-ours - us * dt / 2)
        sums = sums + value * np.array([0.6 * them * both, 0.6 * them * alone, 0.65 * us * both, 0.01 * both])
        theirs, ours = theirs + them * dt, ours + us * dt
    asset, debt = NettingSet("N", ACME, [share]), NettingSet("N", ACME, [evolve(share, side="sell")])
    assert agrees(asset.accept(CVA(simulation, own=BANK)), sums[0])
    assert agrees(asset.accept(CVA(simulation, own=BANK, first_to_default=False)), sums[1])
    assert agrees(debt.accept(DVA(simulation, own=BANK)), sums[2])
    assert agrees(asset.accept(FCA(simulation, own=BANK, borrow_spread=0.01)), sums[3])
    assert not agrees(asset.accept(CVA(Simulation(market(ACME=model, BANK=CALM)), own=BANK)), sums[0])


def test_zero_correlation_is_deterministic_credit_and_rates_move_it_the_right_way():
    swap = NettingSet("N", ACME, [IRS(side="pay", notional=1, rate=0.03, maturity="7Y", index="EUR-ESTR")])
    plain = swap.accept(CVA(Simulation(flat_market(0.03, 0.12, volatility=0.01))))
    wrong, zero, tiny, right = (
        swap.accept(CVA(Simulation(market({("EUR", "ACME"): each}, volatility=0.01, ACME=WILD))))
        for each in (0.5, 0, 1e-9, -0.5)
    )
    assert zero.value == pytest.approx(plain.value, rel=1e-12)
    assert tiny.value == pytest.approx(plain.value, abs=4 * tiny.stderr)
    assert right.value < 0.9 * plain.value < 1.1 * plain.value < wrong.value


@pytest.mark.slow
@pytest.mark.parametrize("recovery_model", ["nominal", "treasury", "market"])
def test_credit_trades_are_revalued_on_the_simulated_spreads(recovery_model):
    today = market(RISKY=WILD)
    trades = [
        evolve(LOAN, reference=RISKY, recovery_model=recovery_model, maturity=PROTECTION.maturity),
        evolve(PROTECTION, side="sell"),
    ]
    day, curve = TODAY + timedelta(730), today.credit["RISKY"]
    [(found, _)] = Simulation(today, paths=2**16).values(NettingSet("N", ACME, trades), [day])
    factors = np.append(0, np.geomspace(1e-3, 3, 40))
    later = [evolve(today.with_credit({"RISKY": curve.given(2.0, x)}), date=day) for x in factors]
    prices = [sum(trade.accept(Pricer(each)).pv for trade in trades) for each in later]
    paths = simulate_intensity(curve, [2.0], paths=100_000, steps_a_year=12)
    expected = np.interp(paths.factor[0], factors, prices)[paths.default_times > 2]
    assert (found != 0).mean() == pytest.approx(math.exp(-0.24), abs=0.01)
    levels = [0.05, 0.3, 0.6]
    assert np.quantile(found[found != 0], levels) == pytest.approx(np.quantile(expected, levels), abs=0.012)
    assert found[found != 0].mean() == pytest.approx(expected.mean(), abs=2e-3)


def test_initial_margin_covers_a_random_spread():
    sold = NettingSet("N", ACME, [evolve(PROTECTION, side="sell")], csa=CSA(im_quantile=0.95))
    today = market(RISKY=CALM)
    # The hazard factor after the margin period is a scaled noncentral chi-square. The trade is repriced on it.
    scale = 0.15**2 * -math.expm1(-0.5 * 14 / 365) / (4 * 0.5)
    law = ncx2(4 * 0.5 * 0.03 / 0.15**2, 0.03 * math.exp(-0.5 * 14 / 365) / scale, scale=scale)

    def price(factor):
        return PROTECTION.accept(Pricer(today.with_credit({"RISKY": today.credit["RISKY"].given(0.0, factor)}))).pv

    expected = price(law.ppf(0.95)) - price(law.mean())
    margin = Simulation(today, paths=64, grid="1Y").exposure(sold).profile(Figure.MARGIN_POSTED).mean[0]
    # Deltas are taken as the period opens, and mean reversion damps the move by kappa t / 2 before it closes.
    assert margin * math.exp(-0.5 * 7 / 365) == pytest.approx(expected, rel=7e-3)


def default_times(correlation, *hazards, count=1_000_000):
    normals = np.linalg.cholesky(correlation) @ np.random.default_rng(8).standard_normal((len(hazards), count))
    return -norm.logcdf(normals) / np.array(hazards)[:, None]


@pytest.mark.parametrize("correlation", [0.6, -0.4])
def test_protection_from_a_linked_seller_against_drawn_default_times(correlation):
    linked = evolve(flat_market(0.03, 0.05), default_correlations={("ACME", "RISKY"): correlation})
    seller, reference = default_times([[1, correlation], [correlation, 1]], 0.05, 0.08)
    losses = 0.6 * 0.75 * np.exp(-0.03 * reference) * ((seller < reference) & (reference < 5))
    assert agrees(NettingSet("N", ACME, [PROTECTION]).accept(CVA(Simulation(linked))), losses)


def test_gap_risk_keeps_a_cva_under_perfect_collateral():
    def cva(correlation):
        linked = evolve(flat_market(0.0, 0.05), default_correlations={("ACME", "RISKY"): correlation})
        return NettingSet("N", ACME, [PROTECTION], csa=CSA(mpor_days=0)).accept(CVA(Simulation(linked))).value

    def loss(t):
        def alive(time):
            return norm.cdf((norm.ppf(math.exp(-0.08 * time)) - 0.6 * norm.ppf(math.exp(-0.05 * t))) / 0.8)

        jump = 0.75 * (1 - alive(5) / alive(t)) - 0.75 * (1 - math.exp(-0.08 * (5 - t)))
        return 0.6 * 0.05 * math.exp(-0.05 * t) * alive(t) * max(jump, 0)

    assert (cva(0), cva(0.6)) == (0, pytest.approx(quad(loss, 0, 5)[0], rel=0.005))


def test_linked_references_default_together_and_a_withheld_payment_is_owed():
    linked = evolve(flat_market(0.0), default_correlations={("BANK", "RISKY"): 0.7})
    bonds = [evolve(LOAN, reference=evolve(name, recovery=0)) for name in (BANK, RISKY)]
    [(found, _)] = Simulation(linked, paths=2**16).values(NettingSet("N", ACME, bonds), [TODAY + timedelta(1460)])
    both = (default_times([[1, 0.7], [0.7, 1]], 0.01, 0.08) < 4).all(axis=0).mean()
    assert (found == 0).mean() == pytest.approx(both, abs=2e-3)
    simulation = Simulation(flat_market(0.0), paths=2**15, grid="1Y", mpor_flows="withheld")
    exposure = simulation.exposure(NettingSet("N", ACME, [PROTECTION], csa=CSA(threshold_them=9, mpor_days=73)))
    assert exposure.epe[1] == pytest.approx(0.75 * (math.exp(-0.08 * 0.8) - math.exp(-0.4)), rel=2e-3)


def test_the_first_of_two_linked_parties_to_default():
    linked = evolve(flat_market(0.0, 0.05), default_correlations={("ACME", "RISKY"): 0.7})
    simulation, asset = Simulation(linked, paths=16), NettingSet("N", ACME, [LOAN])
    theirs, ours = default_times([[1, 0.7], [0.7, 1]], 0.05, 0.08)
    assert agrees(asset.accept(CVA(simulation, own=RISKY)), 0.6 * (theirs < np.minimum(ours, 5)))
    assert agrees(
        asset.accept(FCA(simulation, own=RISKY, borrow_spread=0.01)), 0.01 * np.minimum(np.minimum(theirs, ours), 5)
    )


def test_protection_on_the_seller_itself_is_lost_when_it_is_due():
    own_name = NettingSet("N", RISKY, [PROTECTION])
    cva = own_name.accept(CVA(Simulation(flat_market(), paths=64)))
    assert cva.value == pytest.approx(0.75 * PROTECTION.accept(Pricer(flat_market())).pv, rel=1e-3)
    sold_on_us = NettingSet("N", ACME, [evolve(PROTECTION, side="sell")])
    assert sold_on_us.accept(
        DVA(Simulation(flat_market(), paths=64), own=RISKY, first_to_default=False)
    ).value == pytest.approx(cva.value)


def test_another_netting_set_changes_nothing():
    today = evolve(
        market({("XYZ", "ACME"): 0.5, ("RISKY", "BANK"): 0.2}, ACME=WILD, RISKY=CALM, BANK=CALM),
        default_correlations={("ACME", "RISKY"): 0.3},
    )
    ours, other = NettingSet("N", ACME, [CALL, PROTECTION], csa=CSA()), NettingSet("O", BANK, [PROTECTION])
    alone, together = (
        list(Simulation(today, paths=64, grid="5M").exposures(sets))[-1] for sets in ([ours], [other, ours])
    )
    assert all(np.array_equal(each.batches, together.profiles[key].batches) for key, each in alone.profiles.items())


def test_correlations_that_cannot_hold_name_the_names_at_fault():
    pairs = {("ACME", "XYZ"): 0.9, ("XYZ", "BANK"): 0.9, ("ACME", "BANK"): -0.5, ("EUR", "RISKY"): 0.1}
    with pytest.raises(InputError, match="among ACME, BANK, XYZ cannot all hold"):
        market(pairs, ACME=CALM, BANK=CALM, RISKY=CALM)
    with pytest.raises(InputError, match="correlations: ACME has no model"):
        Simulation(market({("ACME", "XYZ"): 0.5}))


@pytest.mark.parametrize(("factor", "drifts"), [("USD", True), ("EURUSD", True), ("EUR", False), ("XYZ", False)])
def test_a_reference_is_warned_about_where_its_paths_leave_its_price(factor, drifts):
    today = evolve(
        three_currencies("EUR").with_credit({"RISKY": IntensityCurve(CALM)}), correlations={(factor, "RISKY"): 0.9}
    )
    bond = evolve(LOAN, maturity="3650D", currency="USD", reference=evolve(RISKY, recovery=0))
    held = NettingSet("N", ACME, [bond])
    [(values, discounts)] = Simulation(today, paths=2**14).values(held, [today.date_at(9.9)])
    drift = (values * discounts).mean() / held.accept(Pricer(today)).pv - 1
    assert (abs(drift) > 0.01) == drifts == bool(drift_warnings([held], today))


def test_a_run_warns_of_a_correlated_reference_and_not_of_a_correlated_party():
    today = market({("EUR", "RISKY"): 0.5, ("ACME", "EUR"): 0.5}, volatility=0.01, RISKY=CALM, ACME=CALM)
    book = Book(
        market=today, netting_sets=[NettingSet("N", ACME, [PROTECTION])], settings=Settings(paths=16, grid="1Y")
    )
    for warnings in (run_book(book).warnings, check_book(book)):
        assert [each.subject for each in warnings if "drift" in each.cause] == ["RISKY"]
