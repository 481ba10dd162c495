"""The fast exposure, against a plain simulation, against swaption prices, and against today's market."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from attrs import evolve
from scipy.optimize import brentq
from scipy.stats import norm

from credit_oo import CSA, IRS, Bond, Call, InputError, NettingSet, Pricer, Simulation
from credit_oo.models import BlackScholes, HullWhite
from credit_oo.simulation.draws.brownian import BATCHES, Brownian
from credit_oo.simulation.factors.paths import Paths
from tests.peers.plain_simulation import World, own_world, trade_values
from tests.support.markets import ACME, RISKY, TODAY, euro_market, flat_market, ql_curve, ql_date
from tests.support.portfolios import MIXED, swaps


def same_paths(simulation):
    """The oracle's world, on the simulation's own paths."""
    market = simulation.market
    paths = Paths(market.rate_models["EUR"], market.discount_curve(), simulation.paths, simulation.seed)
    world = World(market, lambda day: (paths.rates(day)[0][0], paths.rates(day)[1]))
    hazards = market.credit["RISKY"].cumulative_hazard(np.arange(4000) / 365)
    world.default_days["RISKY"] = hazards.searchsorted(paths.thresholds(0))
    return world


def worst_gap(trades, days, **model):
    """The largest difference between fast and plain values on any path, over the gross notional."""
    simulation = Simulation(euro_market(**model), paths=512)
    world = same_paths(simulation)
    fast = simulation.values(NettingSet("N", ACME, trades), [TODAY + timedelta(day) for day in days])
    gaps = [values - trade_values(world, trades, day).sum(axis=0) for day, (values, _) in zip(days, fast, strict=True)]
    return np.abs(gaps).max() / sum(trade.notional for trade in trades)


def mean_and_error(samples):
    batches = samples.reshape(BATCHES, -1).mean(axis=1)
    return batches.mean(), batches.std(ddof=1) / math.sqrt(BATCHES)


@pytest.mark.parametrize(("mean_reversion", "volatility"), [(0.05, 0.01), (0.01, 0.02), (1.5, 0.03)])
def test_the_expansion_is_exact_for_fixed_flows(mean_reversion, volatility):
    bonds = [Bond(side="buy", notional=1, rate=0.04, maturity=f"{years}Y") for years in (1, 7, 40)]
    days = [0, 1, 365, 366, 2000, 9000]
    assert worst_gap(bonds, days, mean_reversion=mean_reversion, volatility=volatility) < 1e-9


@pytest.mark.parametrize("index", ["EUR-EURIBOR-6M", "EUR-ESTR"])
def test_along_paths_before_on_and_after_each_fixing_and_payment(index):
    swap = IRS(side="pay", notional=1, rate=0.02, start="2025-02-17", maturity="2028-02-17", index=index, spread=0.01)
    days = [
        day
        for end in swap.legs(TODAY)[1].schedule.end.tolist()
        for day in range((end - TODAY).days - 6, (end - TODAY).days + 4)
    ]
    assert worst_gap([swap], [*days, 150, 450, 700]) < 1e-3  # on the worst path; the next test has the means


@pytest.mark.parametrize("count", [1, 6, 40])
def test_swaps_have_the_plain_exposure_and_shares_on_the_same_paths(count):
    trades = swaps(count)
    simulation = Simulation(euro_market(), paths=8192, grid="7M")
    exposure, world = simulation.exposure(NettingSet("N", ACME, trades)), same_paths(simulation)
    peak = max(exposure.epe.max(), exposure.ene.max())
    for row, day in enumerate(exposure.grid.days.tolist()):
        by_trade, discount = trade_values(world, trades, day), world.discount(day)
        values = by_trade.sum(axis=0)
        assert exposure.epe[row] == pytest.approx((discount * np.maximum(values, 0)).mean(), abs=5e-4 * peak)
        assert exposure.ene[row] == pytest.approx((discount * np.maximum(-values, 0)).mean(), abs=5e-4 * peak)
        pfe = np.quantile(np.maximum(values, 0), 0.95, method="inverted_cdf")
        assert exposure.pfe[row] == pytest.approx(pfe, rel=0.01, abs=0.01 * peak)  # a quantile is one path
        shares = (by_trade * discount * (values > 0)).mean(axis=1)
        assert exposure.positive.shares[row] == pytest.approx(shares, abs=2e-3 * peak)
    assert exposure.positive.shares.sum(axis=1) == pytest.approx(exposure.epe, abs=1e-9 * peak)
    assert exposure.negative.shares.sum(axis=1) == pytest.approx(exposure.ene, abs=1e-9 * peak)


@pytest.mark.parametrize("trade", MIXED.trades[2:6], ids=lambda trade: trade.id)
def test_credit_trades_have_the_plain_value_on_each_path(trade):
    assert worst_gap([trade], [0, 35, 36, 37, 200, 400, 729, 730, 860]) < 5e-5


@pytest.mark.slow
def test_a_mixed_set_against_a_simulation_that_shares_nothing():
    market, count = euro_market(), 20_000
    exposure = Simulation(market, paths=16384, grid="5M").exposure(MIXED)
    expiries = {trade.reference: (trade.maturity - TODAY).days for trade in MIXED.trades[-2:]}
    days = [day for day in exposure.grid.days.tolist() if day < 800]
    world = own_world(market, days[-1], count, 7, expiries)
    for row, day in enumerate(days):
        values = trade_values(world, MIXED.trades, day).sum(axis=0)
        for profile, sign in ((exposure.positive, 1), (exposure.negative, -1)):
            samples = world.discount(day) * np.maximum(sign * values, 0)
            error = math.hypot(samples.std() / math.sqrt(count), profile.stderr[row])
            assert profile.mean[row] == pytest.approx(
                samples.mean(), abs=4 * error + 5
            )  # the oracle's default times are coarse
        assert exposure.pfe[row] == pytest.approx(max(np.quantile(values, 0.95), 0), rel=0.04)


@pytest.mark.parametrize(("mean_reversion", "volatility"), [(0.03, 0.009), (0.4, 0.02)])
def test_a_swaps_exposure_is_a_strip_of_swaptions(mean_reversion, volatility):
    model = HullWhite(mean_reversion=mean_reversion, volatility=volatility)
    market = evolve(flat_market(0.035, index="GBP-SONIA"), rate_models={"GBP": model})
    swap = IRS(side="pay", notional=1, rate=0.033, maturity="12Y", index="GBP-SONIA")
    exposure = Simulation(market, paths=2**16).exposure(NettingSet("N", ACME, [swap]))
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    peer = ql.HullWhite(ql_curve(market, "GBP-SONIA"), mean_reversion, volatility)
    dates = swap.schedule(TODAY)["date"][:12]
    times = np.array([market.time(day) for day in dates])
    for place, expiry in enumerate(times[:-1]):
        # Jamshidian: an option on a coupon bond is a sum of options on zero-coupon bonds.
        later, coupons = times[place + 1 :], 0.033 * np.diff(times[place:])
        coupons[-1] += 1

        def bonds(rate, expiry=expiry, later=later):
            return np.array([peer.discountBond(expiry, time, rate) for time in later])

        strikes = bonds(brentq(lambda rate, coupons=coupons: coupons @ bonds(rate) - 1, -1, 1))
        row = exposure.dates.index(dates[place])
        for profile, kind in ((exposure.positive, ql.Option.Put), (exposure.negative, ql.Option.Call)):
            price = coupons @ [peer.discountBondOption(kind, k, expiry, t) for k, t in zip(strikes, later, strict=True)]
            assert profile.mean[row] == pytest.approx(price, abs=4 * profile.stderr[row])
            assert profile.mean[row] == pytest.approx(price, rel=0.01)


def test_pfe_is_the_undiscounted_quantile_under_the_bank_account_measure():
    market, a, sigma = flat_market(0.03, volatility=0.012), 0.03, 0.012
    bond = NettingSet("N", ACME, [Bond(side="buy", notional=1, rate=0, maturity="7300D")])
    for quantile in (0.6, 0.95):
        pfe = Simulation(market, grid="3650D", pfe_quantile=quantile).exposure(bond).pfe[1]
        x = -norm.ppf(quantile) * sigma * math.sqrt((1 - math.exp(-20 * a)) / (2 * a))
        assert pfe == pytest.approx(World(market, lambda day, x=x: (x, 0)).bond(3650, 7300), rel=4e-3)


@pytest.mark.parametrize(("mean_reversion", "correlation"), [(0.05, 0.6), (0.0, -0.6), (1e-9, 0.0)])
def test_paths_reprice_the_curve_and_every_trade(mean_reversion, correlation):
    market = euro_market(mean_reversion=mean_reversion, volatility=0.012, correlation=correlation)
    simulation = Simulation(market, paths=8192)
    long_call = Call(side="buy", notional=1, maturity="12Y", reference="XYZ", strike=120)
    for trade in (*MIXED.trades, long_call):
        price = trade.accept(Pricer(market))
        paid = price.flows["date"]
        # A recovery is settled at the default, so only a trade that cannot default keeps each flow to its date.
        dates = [TODAY] if getattr(trade, "reference", None) is RISKY else [TODAY, paid[0], max(paid) - timedelta(9)]
        valued = simulation.values(NettingSet("N", ACME, [trade]), dates)
        for day, (values, discount) in zip(dates, valued, strict=True):
            mean, error = mean_and_error(values * discount)
            expected = price.pv - sum(pv for pv, end in zip(price.flows["pv"], paid, strict=True) if end and end <= day)
            assert mean == pytest.approx(expected, abs=4 * error + 1e-12 * trade.notional), (trade.id, day)
    dates = [TODAY + timedelta(days) for days in (1, 45, 1000, 5001, 9000)]
    for day, (_, discount) in zip(dates, simulation.values(NettingSet("N", ACME), dates), strict=True):
        mean, error = mean_and_error(discount)
        assert mean == pytest.approx(market.discount_curve().discount(market.time(day)), abs=4 * error + 1e-9)


def test_paths_reprice_the_survival_curve():
    market = euro_market()
    nothing_back = evolve(RISKY, recovery=0)
    bond = Bond(side="buy", notional=1, rate=0, maturity="8Y", reference=nothing_back)
    dates = [date(year, 1, 1) for year in (2026, 2029, 2033)]
    for day, (values, discount) in zip(
        dates, Simulation(market).values(NettingSet("N", ACME, [bond]), dates), strict=True
    ):
        assert (values > 0).mean() == pytest.approx(market.credit["RISKY"].survival(market.time(day)), abs=1e-3)
        mean, error = mean_and_error(values * discount)
        assert mean == pytest.approx(bond.accept(Pricer(market)).pv, abs=4 * error)


@pytest.mark.slow
def test_options_at_several_expiries_on_one_stock_are_all_repriced():
    market = euro_market(volatility=0.015, correlation=0.6)
    calls = [Call(side="buy", notional=1, maturity=f"{years}Y", reference="XYZ", strike=110) for years in (1, 4, 9)]
    exposure = Simulation(market, paths=2**17, grid="11M").exposure(NettingSet("N", ACME, calls))
    for row, day in enumerate(exposure.dates):
        prices = [call.accept(Pricer(market)).pv * (call.maturity.after(TODAY) > day) for call in calls]
        assert exposure.positive.shares[row] == pytest.approx(prices, rel=0.005)


def test_the_brownian_motion_has_its_covariance_on_and_off_the_lattice():
    days = np.array([1, 33, 35, 700, 701, 717, 735, 2048, 2049, 5000, 5007, 20_001])
    motion, other = Brownian(3, 0, 2**15), Brownian(3, 1, 2**15)
    moves = (
        np.diff([motion.at(day) for day in [0, *days.tolist()]], axis=0) / np.sqrt(np.diff([0, *days]) / 365)[:, None]
    )
    moves = np.vstack([moves, other.at(365)])
    assert np.abs(moves @ moves.T / 2**15 - np.eye(len(moves))).max() < 0.03
    assert np.array_equal(Brownian(3, 0, 2**15).at(5007), motion.at(5007))


@pytest.mark.parametrize(
    ("trade", "words"),
    [
        (Bond(side="buy", notional=1, rate=0, maturity="90Y"), "80 years at most"),
        (Call(side="buy", notional=1, maturity="30Y", reference="QUIET", strike=1), "models .QUIET.*rates alone"),
    ],
)
def test_what_cannot_be_simulated_is_named(trade, words):
    market = euro_market()
    market = evolve(market, stocks={**market.stocks, "QUIET": BlackScholes(spot=1, volatility=0.02)})
    with pytest.raises(InputError, match=words):
        Simulation(market).exposure(NettingSet("N", ACME, [trade]))


def test_a_missing_rate_model_is_not_guessed():
    with pytest.raises(InputError, match="EUR needs hull_white rows"):
        Simulation(evolve(flat_market(), rate_models={}))


def test_interpolated_fixings_leave_a_collateralised_exposure_close_to_the_plain_one():
    trades, simulation = swaps(40), Simulation(euro_market(), paths=2048, grid="11M")
    exposure, world = simulation.exposure(NettingSet("N", ACME, trades, csa=CSA())), same_paths(simulation)

    def plain(day):
        moves = (trade_values(world, trades, day) - trade_values(world, trades, day - 14)).sum(axis=0)
        return (world.discount(day) * np.maximum(moves, 0)).mean()

    expected = np.array([plain(day) for day in exposure.grid.days[1:-1].tolist()])
    assert exposure.epe[1:-1] == pytest.approx(expected, rel=0.04)
    assert exposure.epe[1:-1].sum() == pytest.approx(expected.sum(), rel=0.01)
