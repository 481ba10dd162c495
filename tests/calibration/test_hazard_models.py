"""Each shape of hazard rate, wherever a survival curve is used."""

import math

import numpy as np
import pytest
from attrs import evolve
from scipy.integrate import quad
from scipy.stats import weibull_min

from credit_oo import CDS, CVA, Bond, Calibrator, InputError, NettingSet, Pricer, Simulation
from credit_oo.curves import ConstantHazard, LinearHazard, PiecewiseHazard, Weibull, triangle_hazard
from credit_oo.dates.cds import standard_maturity
from credit_oo.market import CdsPar, Hazard
from credit_oo.models import CIR, CirFit, IntensityCurve
from tests.support.markets import ACME, RISKY, TODAY, flat_market

TENORS = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y")
PILLARS = [flat_market().time(standard_maturity(CdsPar(name="X", tenor=t, quote=0).tenor, TODAY)) for t in TENORS]
MODEL = CIR(kappa=0.4, theta=0.05, sigma=0.15, initial=0.01)
CURVES = {
    "constant": ConstantHazard(0.03),
    "piecewise_constant": PiecewiseHazard(PILLARS, [0.01, 0.03, 0.02, 0.05, 0.04, 0.06]),
    "piecewise_linear": LinearHazard(PILLARS, [0.01, 0.03, 0.02, 0.05, 0.04, 0.06]),
    "weibull": Weibull(rate=0.04, shape=0.7),
    "cir": IntensityCurve(MODEL),
}


def par_quotes(curve):
    pricer = Pricer(flat_market().with_credit({"ACME": curve}))
    contracts = [CDS(side="buy", notional=1, rate=0.01, maturity=tenor, reference=ACME) for tenor in TENORS]
    return [CdsPar(name="ACME", tenor=cds.maturity, quote=cds.accept(pricer).par_rate) for cds in contracts]


def fit(shape, quotes, **more):
    return evolve(ACME, hazard_model=shape).accept(Calibrator(flat_market(), quotes, **more))


def test_weibull_is_scipys():
    times, peer = np.array([0.1, 1.0, 7.5]), weibull_min(1.6, scale=0.02 ** (-1 / 1.6))
    curve = Weibull(rate=0.02, shape=1.6)
    assert curve.survival(times) == pytest.approx(peer.sf(times), rel=1e-13)
    assert curve.hazard(times) == pytest.approx(peer.pdf(times) / peer.sf(times), rel=1e-13)


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_survival_integrates_the_hazard_and_conditions_by_ratio(curve):
    assert curve.survival(0.0) == 1
    for time in (0.4, PILLARS[1], 4.0, 15.0):
        area = quad(curve.hazard, 0, time, points=[each for each in PILLARS if each < time] or None, epsabs=1e-13)[0]
        assert curve.survival(time) == pytest.approx(math.exp(-area), rel=1e-9)
    ratio = curve.survival(6.0) / curve.survival(2.5)
    assert curve.conditional_survival(np.array([1.0, 6.0]), given=2.5) == pytest.approx([1, ratio])
    assert curve.after(2.5).survival(3.5) == pytest.approx(ratio)


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_each_curve_prices_a_recovery_and_weighs_a_cva(curve):
    market = flat_market(0.03).with_credit({"RISKY": curve, "ACME": curve})
    bond = Bond(side="buy", notional=1, rate=0, maturity="2190D", reference=RISKY)
    lost = quad(lambda t: math.exp(-0.03 * t) * curve.hazard(t) * curve.survival(t), 0, 6, points=PILLARS[:4])[0]
    assert bond.accept(Pricer(market)).pv == pytest.approx(
        math.exp(-0.18) * curve.survival(6.0) + 0.25 * lost, abs=1e-8
    )
    cva = NettingSet("N", ACME, [evolve(bond, reference=None)]).accept(CVA(Simulation(market, paths=16)))
    assert cva.value == pytest.approx(0.6 * math.exp(-0.18) * curve.default_probability(6.0), rel=1e-12)


@pytest.mark.parametrize("shape", CURVES)
def test_calibration_finds_the_curve_that_made_the_quotes(shape):
    calibration = fit(shape, par_quotes(CURVES[shape])[::-1])
    times = np.linspace(0, 10, 41)
    assert calibration.market.credit["ACME"].survival(times) == pytest.approx(CURVES[shape].survival(times), abs=1e-7)
    assert max(abs(each.error) for each in calibration.residuals) < 1e-8
    assert not calibration.warnings


def test_fitted_parameters_are_reported_and_given_ones_held():
    found = fit("weibull", par_quotes(CURVES["weibull"])).parameters
    assert {each.parameter: each.value for each in found} == pytest.approx({"rate": 0.04, "shape": 0.7})
    calibration = fit("cir", par_quotes(CURVES["cir"]), intensities={"ACME": CirFit(sigma=0.15)})
    assert calibration.market.credit["ACME"].model.sigma == 0.15
    assert {each.parameter: each.value for each in calibration.parameters} == pytest.approx(
        {"kappa": 0.4, "theta": 0.05, "initial": 0.01}
    )


def test_cir_fits_flat_hazard_rates_by_what_they_add_up_to():
    rates = np.diff(MODEL.cumulative_rate(np.arange(5.0)))
    quotes = [Hazard(name="ACME", tenor=f"{365 * n}D", quote=rate) for n, rate in enumerate(rates, 1)]
    curve = fit("piecewise_constant", quotes, intensities={"ACME": CirFit(sigma=0.15)}).market.credit["ACME"]
    assert (curve.model.kappa, curve.model.theta, curve.model.initial) == pytest.approx((0.4, 0.05, 0.01))


def test_a_shape_that_cannot_fit_says_where_it_misses():
    calibration = fit("constant", par_quotes(CURVES["weibull"]))
    [warning] = calibration.warnings
    assert "ACME cds_par 1Y" in str(warning)
    assert calibration.residuals[0].error < 0 < calibration.residuals[-1].error


@pytest.mark.parametrize("spread", [0.0001, 0.01, 2.5])
def test_one_quote_fixes_a_constant_hazard_near_the_credit_triangle(spread):
    calibration = fit("constant", [CdsPar(name="ACME", tenor="5Y", quote=spread)])
    assert calibration.residuals[0].fitted == pytest.approx(spread, rel=1e-9)
    assert calibration.market.credit["ACME"].rate == pytest.approx(triangle_hazard(spread * 365 / 360, 0.4), rel=0.01)


@pytest.mark.parametrize(
    ("shape", "quotes", "words"),
    [
        ("weibull", [("5Y", 0.01)], "ACME.*takes 2 quotes, and it has 1"),
        ("cir", [], "takes 4 quotes, and it has 0"),
        ("piecewise_linear", [("1Y", 0.05), ("2Y", 0.03)], "2Y.*negative hazard rate.*piecewise_constant"),
    ],
)
def test_what_a_shape_cannot_take_is_named(shape, quotes, words):
    with pytest.raises(InputError, match=words):
        fit(shape, [CdsPar(name="ACME", tenor=tenor, quote=quote) for tenor, quote in quotes])


def test_a_flat_hazard_quote_is_not_bent_into_another_shape():
    with pytest.raises(InputError, match="states a flat hazard rate"):
        fit("piecewise_linear", [Hazard(name="ACME", tenor="1Y", quote=0.01)])


def test_a_parameter_that_ends_at_its_bound_is_named():
    quotes = [CdsPar(name="ACME", tenor=f"{years}Y", quote=0.002 * years**2) for years in (1, 2, 3, 4)]
    assert any("kappa at its bound" in each.cause for each in fit("cir", quotes).warnings)


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
def test_times_may_be_a_list(curve):
    assert curve.after(1.0).survival([1, 2]) == pytest.approx(curve.survival([2, 3]) / curve.survival(1))
