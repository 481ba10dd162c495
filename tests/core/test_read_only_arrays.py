"""No array that a curve, schedule, matrix or market hands out of its own state can be written to, even in a copy."""

import copy
import pickle
from collections.abc import Mapping
from datetime import date

import attrs
import numpy as np
import pytest

from credit_oo.curves import ConstantHazard, DiscountCurve, FlatStack, LinearHazard, PiecewiseHazard
from credit_oo.dates import INDICES, BusinessDay, roll_back
from credit_oo.market import Fundamentals, Market
from credit_oo.models import DefaultFrequency, Merton
from credit_oo.ratings import RatingHistory, TransitionMatrix, fit_risk_premia


def matrix():
    return TransitionMatrix(["A", "B", "D"], [[0.9, 0.09, 0.01], [0.05, 0.85, 0.1], [0, 0, 1]])


def schedule():
    return roll_back(date(2026, 3, 15), date(2028, 6, 15), "6M", "ACT/360", calendar=INDICES["EUR-ESTR"].calendar)


def history():
    actions = [("Acme", "2020-01-01", "B"), ("Acme", "2020-07-01", "D"), ("Bolt", "2020-01-01", "B")]
    return RatingHistory(actions, end="2021-01-01")


def market():
    return Market(
        date="2026-06-30",
        currency="USD",
        curves={"USD-SOFR": DiscountCurve([1, 5], [0.03, 0.04])},
        credit={"Acme": PiecewiseHazard([1, 5], [0.01, 0.02]), "Bolt": LinearHazard([1, 5], [0.01, 0.02])},
        transitions=matrix(),
        fundamentals=Fundamentals(default_frequency=DefaultFrequency([1, 3], [0.1, 0.001])),
    )


@attrs.frozen
class TaggedCurve(DiscountCurve):
    tag: str = "mine"


HOLDERS = {
    "discount curve": lambda: DiscountCurve([1, 5], [0.03, 0.04]),
    "a user's curve": lambda: TaggedCurve([1, 5], [0.03, 0.04]),
    "piecewise hazard": lambda: PiecewiseHazard([1, 5], [0.01, 0.02]),
    "one of many hazards": lambda: PiecewiseHazard.many(np.array([1.0, 5.0]), np.full((2, 2), 0.01))[1],
    "linear hazard": lambda: LinearHazard([1, 5], [0.01, 0.02]),
    "schedule": schedule,
    "part of a schedule": lambda: schedule()[1:],
    "transition matrix": matrix,
    "rating chain": lambda: matrix().chain,
    "a rating's curve": lambda: matrix().survival_curve("A"),
    "rating paths": lambda: matrix().chain.simulate("A", 1, paths=3),
    "cohort estimate": lambda: history().by_cohorts(),
    "duration estimate": lambda: history().by_durations(),
    "risk premia": lambda: fit_risk_premia(matrix(), {"A": ConstantHazard(0.02)}, [1]),
    "firms": lambda: Merton(asset_value=[120, 150], asset_volatility=0.2, debt=100, rate=0.03),
    "market": market,
    "forward market": lambda: market().forward(date(2027, 6, 30)),
}
COPIES = {
    "itself": lambda holder: holder,
    "protocol 4": lambda holder: pickle.loads(pickle.dumps(holder, 4)),
    "protocol 5": lambda holder: pickle.loads(pickle.dumps(holder, 5)),
    "deep copy": copy.deepcopy,
}


def public_arrays(value):
    """Every array that can be reached through public fields and mappings."""
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, Mapping):
        assert not hasattr(value, "__setitem__")
        for item in value.values():
            yield from public_arrays(item)
    elif attrs.has(type(value)):
        for field in attrs.fields(type(value)):
            if not field.name.startswith("_"):
                yield from public_arrays(getattr(value, field.name))


@pytest.mark.parametrize("copied", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize("make", HOLDERS.values(), ids=HOLDERS)
def test_every_array_is_read_only_and_survives_a_copy(make, copied):
    original = make()
    arrays = list(public_arrays(copied(original)))
    assert arrays
    for array, expected in zip(arrays, public_arrays(original), strict=True):
        np.testing.assert_array_equal(array, expected)
        with pytest.raises(ValueError, match="read-only"):
            array[...] = array


RESULTS = {
    "knots": (HOLDERS["piecewise hazard"], lambda curve: curve.knots(5.0)),
    "a stack's knots": (lambda: FlatStack([1.0, 5.0], [[0.01, 0.02]]), lambda stack: stack.knots(5.0)),
    "rates": (HOLDERS["discount curve"], lambda curve: curve.rate(np.array([0.5, 2.0]))),
    "one year's probabilities": (matrix, lambda transitions: transitions.probabilities(1)),
    "the cached generator": (matrix, lambda transitions: transitions.chain.generator),
    "accruals": (schedule, lambda periods: periods.accrued(date(2030, 1, 1))),
    "unadjusted dates": (
        schedule,
        lambda periods: INDICES["EUR-ESTR"].calendar.adjust(periods.end, BusinessDay.UNADJUSTED),
    ),
    "correlations": (market, lambda snapshot: snapshot.factor_correlations.matrix(["USD", "Acme"])),
}


@pytest.mark.parametrize("copied", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize(("make", "result_of"), RESULTS.values(), ids=RESULTS)
def test_a_result_is_read_only_or_the_callers_own(make, result_of, copied):
    holder = copied(make())
    result = result_of(holder)
    expected = result.copy()
    if result.flags.writeable:
        result += 1
    np.testing.assert_array_equal(result_of(holder), expected)
