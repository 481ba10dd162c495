"""Duan's actuarial par spread."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from attrs import evolve
from scipy import stats

from credit_oo import CDS, Counterparty, InputError, Pricer
from credit_oo.calibration import AccountsView
from credit_oo.dates.cds import premium_schedule, standard_maturity, step_in
from credit_oo.dates.tenors import Tenor
from credit_oo.market import Fundamentals
from credit_oo.models import Coefficient, SpreadRatio, actuarial_legs
from tests.support.kodak import KODAK, MARKET

# His Table 1.
PAYMENTS = """
20.12.2011 20.03.2012 20.06.2012 20.09.2012 20.12.2012 20.03.2013 20.06.2013 20.09.2013 20.12.2013
20.03.2014 20.06.2014 22.09.2014 22.12.2014 20.03.2015 22.06.2015 21.09.2015 21.12.2015 21.03.2016
20.06.2016 20.09.2016 20.12.2016"""
DAYS = [33, 91, 92, 92, 91, 90, 92, 92, 91, 90, 92, 94, 91, 88, 94, 91, 91, 91, 91, 92, 92]
SOUND = evolve(KODAK, covariates={**KODAK.covariates, "dtd_level": 5.0, "dtd_trend": 0.0})


def legs(successor, firm=KODAK, **more):
    return actuarial_legs(firm, successor=successor, today=MARKET.date, discount=MARKET.discount_curve(), **more)


def test_the_21_payment_dates_and_their_days():
    periods = premium_schedule(MARKET.date, standard_maturity(Tenor(months=60), MARKET.date))
    assert [f"{day:%d.%m.%Y}" for day in periods.pay.tolist()] == PAYMENTS.split()
    assert (periods.end - np.maximum(periods.start, np.datetime64(step_in(MARKET.date)))).astype(int).tolist() == DAYS


def test_kodaks_three_legs_and_spread():
    found = legs(KODAK)
    assert (found.protection, found.premium, found.accrued_at_default) == pytest.approx(
        (0.1670, 3.9204, 0.0296), rel=0.005
    )
    assert found.spread == pytest.approx(0.042266, abs=1.5e-4)
    assert legs(KODAK, recovery=0).spread == pytest.approx(0.07, abs=0.001)


def test_the_two_predictions():
    # He prints log ratios to four decimals, which leaves 0.2bp open.
    ratio = SpreadRatio(mean=2.0867, latest=math.log(4228.85 / 490.01), intercept=0.1487, slope=0.9296)
    assert ratio.by_mean(422.66) == pytest.approx(3406.03, abs=0.2)
    assert ratio.by_regression(422.66) == pytest.approx(3636.56, abs=0.2)


def test_the_regression_finds_a_known_autoregression():
    ratios, noise = [2.0], np.random.default_rng(1).normal(0, 0.1, 20_000)
    for shock in noise:
        ratios.append(0.15 + 0.93 * ratios[-1] + shock)
    fitted = SpreadRatio.fit(0.03 * np.exp(ratios), np.full(len(ratios), 0.03))
    assert (fitted.slope, fitted.r_squared, fitted.mean) == pytest.approx((0.93, 0.93**2, 0.15 / 0.07), rel=0.02)
    assert SpreadRatio.fit([0.2, 0.2], [0.1, 0.1]).by_regression(0.1) is None


@pytest.mark.parametrize("successor", [None, KODAK, SOUND], ids=["none", "like", "different"])
def test_protection_and_survival_against_simulated_firms(successor):
    random, days, count = np.random.default_rng(5), (date(2016, 12, 20) - MARKET.date).days, 400_000

    def first_day(intensity, after):
        hazard = np.append(0, intensity.cumsum() / 365)
        return hazard.searchsorted(hazard[np.minimum(after, days)] + random.standard_exponential(count))

    default, gone = (first_day(each, np.zeros(count, int)) for each in KODAK.daily(days))
    later = first_day(successor.daily(days)[0], gone) if successor else np.full(count, days + 1)
    ends, lost = (
        np.where(default <= gone, default, later if successor else gone),
        np.where(default <= gone, default, later),
    )
    paid = 0.6 * (lost <= days) * MARKET.discount_curve().discount(lost / 365)
    assert legs(successor).protection == pytest.approx(paid.mean(), abs=4 * paid.std() / math.sqrt(count))
    assert KODAK.survival(days, successor)[-1] == pytest.approx((ends > days).mean(), abs=0.003)


def test_with_no_other_exits_it_is_the_isda_par_spread_of_its_curve():
    alone = evolve(KODAK, other={})
    name, market = Counterparty("KODAK"), evolve(MARKET, fundamentals=Fundamentals(accounts={"KODAK": alone}))
    calibration = name.accept(AccountsView(market))
    cds = CDS(side="buy", notional=1, rate=0.05, maturity="5Y", reference=name, start=MARKET.date + timedelta(1))
    figures = calibration.views["KODAK"].figures
    assert figures["actuarial_spread_5y"] == pytest.approx(cds.accept(Pricer(calibration.market)).par_rate, rel=2e-4)
    assert figures["actuarial_spread_no_successor"] == pytest.approx(figures["actuarial_spread_5y"])


def kodaks_view(firm=KODAK, **ratios):
    market = evolve(MARKET, fundamentals=Fundamentals(accounts={"KODAK": firm}, spread_ratios=ratios))
    return Counterparty("KODAK").accept(AccountsView(market)).views["KODAK"]


def test_the_names_own_default_competes_with_its_other_exits():
    default, other = ({"intercept": Coefficient(level=math.log(rate), decay=1)} for rate in (0.05, 0.15))
    figures = kodaks_view(evolve(KODAK, default=default, other=other, covariates={})).figures
    for years in (1, 5):
        assert figures[f"actuarial_own_pd_{years}y"] == pytest.approx(0.25 * (1 - math.exp(-0.2 * years)))
        assert figures[f"actuarial_pd_{years}y"] == pytest.approx(1 - math.exp(-0.05 * years))


def test_kodaks_own_default_probability_by_a_plain_sum():
    alive, lost = 1.0, 0.0
    for default, other in zip(*KODAK.daily(1825), strict=True):
        leaving = alive * (1 - math.exp(-(default + other) / 365))
        alive, lost = alive - leaving, lost + leaving * default / (default + other)
    assert kodaks_view().figures["actuarial_own_pd_5y"] == pytest.approx(lost)


def test_the_log_ratios_moments_are_scipys():
    ratios = np.random.default_rng(3).gamma(2, size=50)
    figures = kodaks_view(KODAK=SpreadRatio.fit(np.exp(ratios), np.ones(50))).figures
    found = [figures[f"log_ratio_{key}"] for key in ("std", "skewness", "excess_kurtosis")]
    assert found == pytest.approx([stats.tstd(ratios), stats.skew(ratios), stats.kurtosis(ratios)])
    level = SpreadRatio.fit([0.3] * 5, [0.1] * 5)
    assert (level.std, level.skewness, level.excess_kurtosis) == (pytest.approx(0), None, None)
    assert SpreadRatio.fit([0.3], [0.1]).std is None


@pytest.mark.parametrize(("step", "age", "stale"), [(1, 5, False), (1, 6, True), (30, 33, False), (30, 60, True)])
def test_a_history_that_ends_long_ago_is_warned_of(step, age, stale):
    dates = [MARKET.date - timedelta(age + step * back) for back in (3, 2, 1, 0)]
    view = kodaks_view(KODAK=SpreadRatio.fit([0.3, 0.2, 0.25, 0.4], [0.1] * 4, dates))
    assert [f"ends on {dates[-1]}" in each.cause for each in view.warnings] == [True] * stale
    with pytest.raises(InputError, match="oldest first"):
        SpreadRatio.fit([0.3, 0.2, 0.25, 0.4], [0.1] * 4, dates[::-1])


def test_covariates_that_cannot_be_right_are_named():
    with pytest.raises(InputError, match="mostly from treasury_rate: check its unit"):
        legs(None, evolve(KODAK, covariates={**KODAK.covariates, "treasury_rate": -3.1928}))
    with pytest.raises(InputError, match="it lacks leverage"):
        evolve(KODAK, default={**KODAK.default, "leverage": Coefficient(slope=1, decay=1)})
    with pytest.raises(InputError, match="did you mean sigma"):
        evolve(KODAK, covariates={**KODAK.covariates, "sigmas": 1})
