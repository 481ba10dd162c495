"""Stochastic hazard rates: the closed form, the Riccati solver and the simulation check each other."""

import math

import numpy as np
import pytest
import QuantLib as ql
from attrs import evolve
from scipy.stats import kstest, ncx2

from credit_oo import CDS, Bond, Calibrator, InputError, Pricer, read_book
from credit_oo.analysis import check_book, price_book
from credit_oo.curves import ConstantHazard, PiecewiseHazard
from credit_oo.market import IssuerBond
from credit_oo.models import CIR, Affine, IntensityCurve, fit_shift
from credit_oo.simulation import simulate_intensity
from tests.support.markets import ACME, flat_market

CALM = CIR(kappa=0.5, theta=0.04, sigma=0.15, initial=0.02)
WILD = CIR(kappa=0.2, theta=0.05, sigma=0.8, initial=0.03)
JUMPY = evolve(CALM, jump_rate=0.4, jump_mean=0.08)
MODELS = {
    "calm": CALM,
    "feller fails": WILD,
    "absorbed at zero": evolve(WILD, theta=0),
    "almost no volatility": evolve(CALM, sigma=1e-10),
    "jumps": JUMPY,
    "jumps that feed on themselves": evolve(WILD, jump_rate=0.1, jump_loading=3, jump_mean=0.05),
    "vasicek": Affine(k0=0.06, k1=-0.5, h0=0.02**2, initial=0.1),
    "displaced": Affine(k0=0.02, k1=-0.3, h0=-0.003, h1=0.3, initial=0.04),
}
TERMS = np.array([0.0, 1e-6, 0.5, 3.0, 10.0, 60.0])


def agrees(samples, expected):
    return samples.mean() == pytest.approx(expected, abs=4 * samples.std() / math.sqrt(len(samples)) + 1e-9)


def test_cir_with_almost_no_volatility_is_its_mean_path():
    model = CIR(initial=0.03, kappa=0.1, theta=0.05, sigma=1e-10)
    assert model.survival_claim(10) == pytest.approx(0.6882687528140472, abs=1e-12)
    assert model.survival_claim(10) == pytest.approx(math.exp(-0.5 + 0.2 * (1 - math.exp(-1))), abs=1e-15)


def test_cir_and_vasicek_are_quantlibs():
    cir, vasicek = ql.CoxIngersollRoss(0.02, 0.04, 0.5, 0.15), ql.Vasicek(0.1, 0.5, 0.12, 0.02)
    for term in (0.5, 10.0, 40.0):
        assert CALM.survival_claim(term) == pytest.approx(cir.discountBond(0, term, 0.02), rel=1e-12)
        assert MODELS["vasicek"].survival_claim(term) == pytest.approx(vasicek.discountBond(0, term, 0.1), rel=1e-11)


@pytest.mark.parametrize("model", [CALM, WILD, JUMPY, evolve(JUMPY, sigma=0, kappa=1e-9), evolve(WILD, kappa=20)])
@pytest.mark.parametrize(("rho0", "rho1"), [(0, 1), (0.03, 0.6), (-0.01, 2.5), (0.02, 0)])
def test_the_closed_form_is_the_riccati_solution(model, rho0, rho1):
    closed, solved = model.exponents(TERMS, rho0, rho1), model.solve(TERMS, rho0, rho1)
    assert np.array(closed) == pytest.approx(np.array(solved), rel=1e-9, abs=1e-11)


def test_the_transform_of_the_factor_is_a_noncentral_chi_squares():
    scale = 0.8**2 * (1 - math.exp(-0.4)) / 0.8
    law = ncx2(4 * 0.2 * 0.05 / 0.8**2, 0.03 * math.exp(-0.4) / scale, scale=scale)
    alpha, beta = WILD.solve(2.0, 0, 0, u=-3)
    degrees, centre = law.args
    laplace = (1 + 6 * scale) ** (-degrees / 2) * math.exp(-3 * scale * centre / (1 + 6 * scale))
    assert math.exp(alpha + beta * 0.03) == pytest.approx(laplace, rel=1e-11)
    for steps in (1, 12):
        drawn = simulate_intensity(WILD, [2.0], paths=20_000, steps_a_year=steps).factor[0]
        levels = np.array([1e-9, 1e-4, 0.01, 0.1, 1.0])
        assert (drawn[:, None] < levels).mean(axis=0) == pytest.approx(law.cdf(levels), abs=0.012)


def test_an_expectation_that_explodes_says_when():
    # With no drift, beta = sqrt(2) tan(t / sqrt(2)), whose pole is at 2.221.
    model = CIR(kappa=1e-12, theta=0, sigma=1, initial=0.1)
    assert model.exponents(2.0, rho1=-1)[1] == pytest.approx(2**0.5 * math.tan(2**0.5), rel=1e-9)
    with pytest.raises(InputError, match=r"infinite at 2\.221 years"):
        model.survival_claim(3.0, rho1=-1)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_simulation_reprices_survival_and_payments_at_default(model):
    times = [0.3, 2.0, 5.0]
    paths = simulate_intensity(model, times, paths=40_000, steps_a_year=12)
    for time, hazard in zip(times, paths.cumulative_hazard, strict=True):
        assert agrees(np.exp(-hazard), model.survival_claim(time))
        assert agrees(np.exp(-0.6 * hazard), model.survival_claim(time, rho1=0.6))
        assert agrees(paths.default_times > time, model.survival_claim(time))
    assert agrees(
        paths.factor[-1] * np.exp(-0.1 - 1.5 * paths.cumulative_hazard[-1]), model.default_density(5, 0.02, 1.5)
    )
    assert agrees(np.exp(-0.1 * paths.default_times), model.payment_at_default(5.0, rho0=0.1))


def test_default_times_follow_the_curve_that_the_shift_fits():
    curve = PiecewiseHazard([1, 4], [0.3, 0.9])
    paths = simulate_intensity(fit_shift(JUMPY, curve), [20.0], paths=4000, steps_a_year=12)
    assert kstest(paths.default_times, curve.default_probability).pvalue > 0.01
    again = simulate_intensity(fit_shift(JUMPY, curve), [20.0], paths=4000, steps_a_year=12)
    assert np.array_equal(again.default_times, paths.default_times)


def test_survival_given_the_factor_averages_back_to_todays():
    curve = fit_shift(WILD, ConstantHazard(0.09))
    paths = simulate_intensity(curve, [2.0], paths=2000, steps_a_year=12)
    later = np.array([curve.given(2.0, factor).survival(3.0) for factor in paths.factor[0]])
    assert agrees(np.exp(-paths.cumulative_hazard[0]) * later, math.exp(-0.45))
    assert curve.given(2.0, 0.5).hazard(0.0) == pytest.approx(0.5 + curve.shift(2.0))


def test_a_negative_shift_is_warned_of():
    # With no volatility the factor is 0.04 - 0.02 exp(-t / 2), which passes 0.03 at 2 ln 2.
    with pytest.warns(UserWarning, match=r"negative at 1\.39 years and falls to -1\.000%"):
        fit_shift(evolve(CALM, sigma=0), ConstantHazard(0.03))


def test_the_feller_condition():
    assert [CIR(kappa=0.5, theta=0.25, sigma=sigma, initial=0).feller for sigma in (0.4, 0.5, 0.6)] == [
        True,
        True,
        False,
    ]


def test_the_pricer_values_three_recoveries_and_a_cds_on_a_stochastic_hazard():
    curve = fit_shift(evolve(WILD, jump_rate=0.2, jump_mean=0.3), ConstantHazard(0.15))
    market = flat_market(0.03).with_credit({"ACME": curve})
    cds = CDS(side="buy", notional=1, rate=0.01, maturity="2030-05-14", reference=ACME)
    paths = simulate_intensity(curve, [5.0], paths=100_000, steps_a_year=6)
    alive, safe, at_default = paths.default_times > 5, math.exp(-0.15), np.exp(-0.03 * paths.default_times)
    payoffs = {
        "nominal": safe * alive + 0.4 * at_default,
        "treasury": safe * np.where(alive, 1, 0.4),
        "market": safe * np.exp(-0.6 * paths.cumulative_hazard[0]),
    }
    for model, payoff in payoffs.items():
        bond = Bond(side="buy", notional=1, rate=0, maturity="1825D", reference=ACME, recovery_model=model)
        assert agrees(payoff, bond.accept(Pricer(market)).pv)
    assert not agrees(payoffs["market"], safe * math.exp(-0.6 * 0.75))  # the curve alone is not enough
    assert agrees(0.6 * at_default, cds.accept(Pricer(market)).legs[0].pv.sum())


def test_bond_quotes_under_recovery_of_market_value_are_repriced_by_the_shifted_model():
    name = evolve(ACME, recovery_model="market")
    quote = IssuerBond(name="ACME", tenor="8Y", quote=70, coupon=0.04)
    calibration = name.accept(Calibrator(flat_market(), [quote], intensities={"ACME": WILD}))
    bond = Bond(side="buy", notional=100, rate=0.04, maturity="8Y", reference=name)
    assert bond.accept(Pricer(calibration.market)).clean == pytest.approx(70, abs=1e-9)
    assert ["Feller" in warning.cause for warning in calibration.warnings] == [True]


@pytest.mark.parametrize(
    ("make", "column"),
    [
        (lambda: evolve(CALM, kappa=0), "kappa"),
        (lambda: evolve(CALM, initial=-0.01), "initial"),
        (lambda: evolve(CALM, jump_rate=1), "jump_mean"),
        (lambda: evolve(CALM, jump_mean=0.1), "jump_mean"),
        (lambda: Affine(k0=-0.01, k1=-1, h1=0.1, initial=0.1), "k0"),
        (lambda: Affine(k0=0.01, k1=-1, h1=0.1, initial=-0.1), "initial"),
        (lambda: Affine(k0=0.01, k1=-1, h0=0.1, initial=0.1, jump_loading=1, jump_mean=0.1), "jump_loading"),
    ],
)
def test_a_model_that_is_no_process_names_its_field(make, column):
    with pytest.raises(InputError) as caught:
        make()
    assert caught.value.faults[0].column == column


def with_rows(example, **tables):
    for table, rows in tables.items():
        with (example / f"{table}.csv").open("a") as file:
            file.write("".join(f"{row}\n" for row in rows))
    return example


def cir_rows(name, **changes):
    values = {"kappa": 0.5, "theta": 0.04, "sigma": 0.15, "initial": 0.02, **changes}
    return [f"cir,{name},{key},{value}" for key, value in values.items() if value is not None]


def test_a_book_gives_fits_and_shifts_cir(example):
    rows = [*cir_rows("NEW"), *cir_rows("CEDAR"), *cir_rows("OURBANK", theta="fit", initial="Fit", sigma=0.05)]
    results = price_book(read_book(with_rows(example, models=rows, counterparties=["NEW,,,,,,cir"])))
    tables = results.tables()
    assert results.calibration.market.credit["NEW"] == IntensityCurve(CALM)
    assert tables["survival"].rows[-1][2] == pytest.approx(CALM.survival_claim(3653 / 365))
    assert [row[:3] for row in tables["parameters"].rows] == [
        ("cir", "OURBANK", "theta"),
        ("cir", "OURBANK", "initial"),
    ]
    assert max(map(abs, tables["residuals"]["residual"])) < 1e-10
    assert any("(CEDAR): the shift that fits the curve turns negative" in str(each) for each in results.warnings)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"models": cir_rows("CEDAR", sigma=None)}, "CEDAR sigma.*blank"),
        ({"models": cir_rows("CEDAR", jump_rate="fit")}, "CEDAR jump_rate.*not a number"),
        ({"models": cir_rows("CEDR")}, "did you mean CEDAR"),
        ({"models": cir_rows("NEW"), "counterparties": ["NEW"]}, "NEW.*no curve to be shifted to"),
        ({"correlations": ["EUR,CEDAR,0.3"]}, "CEDAR is not in the models table"),
    ],
)
def test_faults_in_a_books_cir_rows(example, tables, words):
    with pytest.raises(InputError, match=words):
        check_book(read_book(with_rows(example, **tables)))


def test_a_gaussian_factor_is_never_passed_off_as_a_hazard_rate():
    wide = Affine(initial=0.01, k0=0.001, k1=-0.1, h0=0.03**2)
    assert IntensityCurve(wide).survival(2.0) < 1
    with pytest.raises(InputError, match="by 20 years its survival is rising"):
        IntensityCurve(wide).survival([2.0, 20.0])
    with pytest.warns(UserWarning, match="default times come early"):
        fit_shift(wide, ConstantHazard(0.5))
    assert Affine(initial=0.03, k0=0.01, k1=1).survival_claim(20) == 0


def test_a_later_curve_weighs_the_paths_by_survival_so_far():
    curve = fit_shift(WILD, ConstantHazard(0.09))
    first, second = simulate_intensity(curve, [5.0, 10.0], paths=100_000, steps_a_year=4).cumulative_hazard
    kept = np.exp(-curve.after(5.0).scaled_hazard(np.array([5.0]), 0.6))[0]
    assert agrees(np.exp(-first) * (np.exp(-0.6 * (second - first)) - kept), 0)


def test_what_is_surely_a_slip_is_refused():
    with pytest.raises(InputError, match="write 4%"):
        evolve(CALM, theta="4")
    with pytest.raises(InputError, match="cannot be negative"):
        CALM.survival_claim([1, -1])
    with pytest.raises(InputError, match="did you mean ACME"):
        ACME.accept(Calibrator(flat_market(), intensities={"acme": CALM}))
