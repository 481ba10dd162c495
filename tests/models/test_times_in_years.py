"""Curves and models take times in years. Given a date or a duration, they refuse, and say how to convert it."""

import inspect
from datetime import date, datetime, timedelta
from functools import partial

import numpy as np
import pandas as pd
import pytest
import sympy

from credit_oo import InputError
from credit_oo.curves import ConstantHazard, DiscountCurve, LinearHazard, PiecewiseHazard, SurvivalCurve, Weibull
from credit_oo.models import CIR, Affine, Coefficient, IntensityCurve, Merton, NelsonSiegel, risk_neutral_probability
from credit_oo.ratings import TransitionMatrix, fit_risk_premia

DAY = np.datetime64("2027-06-30")
NOT_YEARS = [
    date(2027, 6, 30),
    datetime(2027, 6, 30, 12),
    timedelta(days=365),
    DAY,
    np.timedelta64(365, "D"),
    np.timedelta64(12, "M"),
    np.array([DAY]),
    np.array([DAY]) - np.datetime64("2026-06-30"),
    np.array([date(2027, 6, 30)]),
    [DAY],
    (date(2027, 6, 30),),
    pd.Timestamp(DAY),
    pd.Series([DAY]),
    pd.date_range("2027-06-30", periods=2, tz="UTC"),
]
TIME_ARGUMENTS = {"time", "term", "since", "given", "horizon", "years", "earlier"}
OTHER_ARGUMENTS = {"scale": 0.6, "factor": 0.02, "rating": "A", "loading": 1.0, "x": 0.0, "integral": 0.0}
#: Most curves' knots do not depend on the horizon, and only the simulation calls the others.
NOT_CALLED_WITH_A_USERS_TIME = {"knots", "draw_step", "jump", "shocked", "scaled_hazard_given_survival"}

FACTOR = CIR(kappa=0.5, theta=0.02, sigma=0.1, initial=0.02)
HAZARD = PiecewiseHazard([1, 5], [0.02, 0.03])
MATRIX = TransitionMatrix(["A", "D"], [[0.98, 0.02], [0, 1]])
SUBJECTS = [
    DiscountCurve.flat(0.025),
    HAZARD,
    HAZARD.after(1.0),
    ConstantHazard(0.02),
    Weibull(rate=0.02, shape=1.2),
    LinearHazard([1, 5], [0.02, 0.03]),
    FACTOR,
    Affine(initial=0.02, k0=0.01, k1=-0.5, h1=0.01),
    IntensityCurve(FACTOR),
    IntensityCurve(FACTOR, HAZARD),
    IntensityCurve(FACTOR, HAZARD).after(1.0),
    IntensityCurve(FACTOR, HAZARD).given(1.0, 0.03),
    NelsonSiegel(0.03, -0.01, 0.01, 0.5),
    MATRIX,
    MATRIX.chain,
    MATRIX.chain.simulate("A", 2.0, paths=4),
    fit_risk_premia(MATRIX, {"A": HAZARD}, [1.0]),
]


def calls_with_one_time_open(subject):
    """Each public method that takes a time, with its other arguments filled in, and the name of that time."""
    for name, _ in inspect.getmembers(type(subject), inspect.isfunction):
        if name.startswith("_") or name in NOT_CALLED_WITH_A_USERS_TIME:
            continue
        method = getattr(subject, name)
        parameters = inspect.signature(method).parameters.keys()
        sound = {key: OTHER_ARGUMENTS.get(key, 1.0) for key in parameters & {*TIME_ARGUMENTS, *OTHER_ARGUMENTS}}
        for argument in sorted(parameters & TIME_ARGUMENTS):
            yield partial(method, **sound), argument


@pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: type(subject).__name__)
def test_every_method_that_takes_a_time_refuses_a_date(subject):
    calls = list(calls_with_one_time_open(subject))
    assert calls
    for call, argument in calls:
        for wrong in NOT_YEARS:
            with pytest.raises(InputError, match=r"market\.time\("):
                call(**{argument: wrong})


@pytest.mark.parametrize(
    "call",
    [
        lambda times: DiscountCurve(times, [0.02]),
        lambda times: PiecewiseHazard(times, [0.02]),
        lambda times: PiecewiseHazard.through(times, [0.98]),
        lambda times: LinearHazard(times, [0.02]),
        lambda times: fit_risk_premia(MATRIX, {"A": HAZARD}, times),
        lambda times: Merton.from_history(times, [1, 2, 3], debt=1, rate=0.02),
        lambda years: risk_neutral_probability(0.01, 0.4, years),
        Coefficient(level=1, decay=2),
    ],
)
def test_pillars_and_functions_refuse_a_date(call):
    for wrong in NOT_YEARS:
        with pytest.raises(InputError, match=r"market\.time\("):
            call(wrong)


def test_a_users_own_curve_inherits_the_refusal():
    class Flat(SurvivalCurve):
        def hazard(self, time):
            return 0.02

        def cumulative_hazard(self, time):
            return np.interp(time, [0, 1e6], [0, 2e4])

    for method in (Flat().survival, Flat().default_probability, Flat().expected_life, Flat().after):
        with pytest.raises(InputError, match=r"market\.time\("):
            method(DAY)


def test_numbers_of_every_kind_and_symbols_are_still_times():
    for year in (1, 1.0, np.float32(1), np.int64(1), [1], (1.0,), range(1, 2), np.array([1]), pd.Series([1.0])):
        assert np.asarray(DiscountCurve.flat(0.025).discount(year)) == pytest.approx(np.exp(-0.025))
    time = sympy.Symbol("t")
    assert ConstantHazard(0.02).cumulative_hazard(time) == 0.02 * time
