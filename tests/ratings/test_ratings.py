"""Transition matrices, their generators, estimates from histories, and risk premia."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from scipy.linalg import expm, logm
from scipy.optimize import minimize
from scipy.stats import binomtest, norm, poisson

from credit_oo import InputError, read_book
from credit_oo.analysis import check_book, price_book
from credit_oo.curves import ConstantHazard, PiecewiseHazard
from credit_oo.ratings import RatingChain, RatingHistory, TransitionMatrix, fit_risk_premia, read_matrix
from credit_oo.ratings.scale import row_for, to_rating

# Moody's one-year rates for 1970 to 2012, in percent, from McNeil, Frey and Embrechts' slides, section 10.2.1.
COLUMNS = ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa", "Ca-C", "Default", "WR"]
PRINTED = {
    "Aaa": [87.20, 8.20, 0.63, 0.00, 0.03, 0.00, 0.00, 0.00, 0.00, 3.93],
    "Aa": [0.91, 84.57, 8.43, 0.49, 0.06, 0.02, 0.01, 0.00, 0.02, 5.48],
    "A": [0.06, 2.48, 86.07, 5.47, 0.57, 0.11, 0.03, 0.00, 0.06, 5.13],
    "Baa": [0.039, 0.17, 4.11, 84.84, 4.05, 7.55, 1.63, 0.02, 0.17, 5.65],
    "Ba": [0.01, 0.05, 0.35, 5.52, 75.75, 7.22, 0.58, 0.07, 1.06, 9.39],
    "B": [0.01, 0.03, 0.11, 0.32, 4.58, 73.53, 5.81, 0.59, 3.85, 11.16],
    "Caa": [0.01, 0.02, 0.02, 0.12, 0.38, 8.70, 61.71, 3.72, 13.34, 12.00],
    "Ca-C": [0.00, 0.00, 0.00, 0.00, 0.40, 2.03, 9.38, 35.46, 37.93, 14.80],
}
# The printed Baa row adds up to 108%. With two of its figures a tenth as large, it is right.
MENDED = {**PRINTED, "Baa": [0.04, 0.17, 4.11, 84.84, 4.05, 0.76, 0.16, 0.02, 0.17, 5.65]}
MOODYS = read_matrix(COLUMNS, MENDED)
RATES = np.array([[-0.2, 0.15, 0.04, 0.01], [0.1, -0.35, 0.2, 0.05], [0.02, 0.18, -0.5, 0.3], [0, 0, 0, 0]])
CHAIN = RatingChain(["A", "BB", "CCC", "D"], RATES)


@pytest.mark.parametrize(
    ("rating", "rows", "row"),
    [
        ("Baa3", ["A", "BBB", "BB"], "BBB"),
        ("BBB\N{MINUS SIGN}", ["BBB", "BBB-"], "BBB-"),
        ("A", ["AA+", "A+", "BBB+"], "A+"),
        ("Ca", ["B", to_rating("CCC/C")], "CCC"),
        ("C", ["CCC", to_rating("Ca-C")], "CC"),
    ],
)
def test_a_rating_takes_its_own_row_or_its_grades(rating, rows, row):
    assert row_for(rating, rows, "it") == row


def test_a_matrix_is_read_however_it_is_printed():
    assert MOODYS.default_probability("Caa2", 1) == pytest.approx(13.34 / 88.02)
    assert MOODYS.ratings == ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "CC", "D")
    fractions = {label: [f"{x / 100:.4f}" if x else "-" for x in row] for label, row in MENDED.items()}
    signed = {label: [f"{x}%" for x in row[::-1]] for label, row in reversed(MENDED.items())}
    closed = {**MENDED, "Default": [0] * 8 + [100, 0], "WR": [0] * 9 + [100]}
    for same in (read_matrix(COLUMNS, fractions), read_matrix(COLUMNS[::-1], signed), read_matrix(COLUMNS, closed)):
        assert same.one_year == pytest.approx(MOODYS.one_year, abs=1e-15)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (PRINTED, r"transitions \(Baa\): the row adds up to 108.229%"),
        ({**MENDED, "B": [0.01, 0.03, 0.11, 0.32, 4.58, 73.35, 5.81, 0.59, 3.85, 11.16]}, r"\(B\).*99.81%"),
        ({**MENDED, "B": [0] * 9 + [100]}, "withdrawn, so it says nothing"),
        ({**MENDED, "B": [0] * 10}, "adds up to 0%"),
        ({**MENDED, "B": [-1, *[0] * 8, 101]}, r"\(B\), column Aaa: must not be negative"),
        ({**MENDED, "D": [1, *[0] * 7, 99, 0]}, "default is final"),
        ({**MENDED, "BBB": MENDED["Baa"]}, "another row is also BBB"),
        ({label: row for label, row in MENDED.items() if label != "Ba"}, "BB has a column but no row"),
    ],
)
def test_a_wrong_row_is_refused_by_name(rows, words):
    with pytest.raises(InputError, match=words):
        read_matrix(COLUMNS, rows)


def test_a_matrix_with_a_generator_gives_it_back():
    matrix = TransitionMatrix(CHAIN.ratings, expm(RATES))
    assert matrix.chain.generator == pytest.approx(RATES, abs=1e-13)
    assert (matrix.negative_rates, matrix.regularisation < 1e-13) == (0, True)
    assert matrix.probabilities(2.5) == pytest.approx(expm(2.5 * RATES), abs=1e-13)
    times = np.array([1 / 12, 1.0, 30.0])
    assert CHAIN.survival_curve("BB-").survival(times) == pytest.approx([1 - expm(t * RATES)[1, 3] for t in times])


def test_negative_rates_give_way_to_the_nearest_valid_row():
    logarithm, generator = logm(MOODYS.one_year), MOODYS.chain.generator
    assert MOODYS.negative_rates == (logarithm[~np.eye(9, dtype=bool)] < -1e-12).sum() > 0
    assert MOODYS.regularisation == pytest.approx(np.abs(expm(generator) - MOODYS.one_year).max())
    for place, row in enumerate(1e3 * logarithm[:-1]):
        bounds = [(None if each == place else 0, None) for each in range(9)]
        nearest = minimize(
            lambda x, row=row: ((x - row) ** 2).sum(),
            row,
            bounds=bounds,
            constraints={"type": "eq", "fun": sum},
            tol=1e-14,
        )
        assert generator[place] == pytest.approx(nearest.x / 1e3, abs=1e-8)
    assert MOODYS.probabilities(5) == pytest.approx(np.linalg.matrix_power(MOODYS.one_year, 5))


@given(arrays(np.int64, (3, 4), elements=st.integers(0, 9)).filter(lambda counts: counts.any(axis=1).all()))
def test_any_matrix_has_a_valid_generator_even_with_no_real_logarithm(counts):
    matrix = TransitionMatrix(CHAIN.ratings, [*(counts / counts.sum(axis=1, keepdims=True)), [0, 0, 0, 1]])
    quarter = matrix.probabilities(0.25)
    assert quarter.min() >= 0
    assert quarter.sum(axis=1) == pytest.approx(1)
    assert 0 <= matrix.regularisation <= 1


def test_thresholds_give_the_row_back():
    chances = np.diff(norm.cdf([-np.inf, *MOODYS.thresholds("Ca"), np.inf]))
    assert chances[::-1] == pytest.approx(MOODYS.one_year[7], abs=1e-15)
    assert np.isposinf(MOODYS.thresholds("Ca")[-4:]).all()


def test_simulated_paths_follow_the_chain():
    paths = CHAIN.simulate("BB", 6, paths=100_000)
    for years in (0, 0.5, 6):
        found = [(paths.at(years) == rating).mean() for rating in CHAIN.ratings]
        assert found == pytest.approx(expm(years * RATES)[1], abs=0.006)


def simulated_history(names, seed, mean_stay):
    """Names enter over six years, and are withdrawn at random, whatever their rating."""
    random, start, actions = np.random.default_rng(seed), date(2010, 1, 1), []
    for place, rating in enumerate(CHAIN.ratings[:-1]):
        paths = CHAIN.simulate(rating, 10, paths=names, seed=10 * seed + place)
        for path, (entry, stay) in enumerate(
            zip(random.uniform(0, 6, names), np.minimum(random.exponential(mean_stay, names), 11), strict=True)
        ):
            moves = [
                (t, CHAIN.ratings[s])
                for t, s in zip(paths.times[:, path], paths.states[:, path], strict=True)
                if t < stay
            ]
            actions += [
                ((rating, path), start + timedelta(int(365 * (entry + t))), to) for t, to in [*moves, (stay, "NR")]
            ]
    return RatingHistory(actions, end="2020-01-01")


def test_both_estimators_recover_a_known_generator_within_their_limits():
    # Cohorts overstate default when many are withdrawn, so they get a history with few withdrawals.
    for estimate, truth in (
        (simulated_history(4000, 2, mean_stay=5).by_durations(confidence=0.999), RATES),
        (simulated_history(4000, 3, mean_stay=100).by_cohorts(confidence=0.999), expm(RATES)),
    ):
        assert estimate.matrix.chain.generator == pytest.approx(RATES, rel=0.15, abs=0.006)
        assert ((estimate.lower <= truth) & (truth <= estimate.upper))[:-1].all()


ACTIONS = [
    ("a", "2019-01-01", "A"),
    ("a", "2020-07-01", "BB"),
    ("a", "2020-07-01", "B"),
    ("b", "2021-03-01", "NR"),
    ("b", "2019-01-01", "A"),
    ("b", "2021-06-01", "D"),
    ("c", "2019-01-01", "B"),
    ("c", "2019-05-01", "D"),
    ("c", "2019-05-01", "WR"),
    ("c", "2019-12-01", "B"),
    ("c", "2022-01-01", "CCC"),
]


def test_a_small_history_counted_by_its_rules():
    history = RatingHistory(ACTIONS)
    durations, cohorts = history.by_durations(), history.by_cohorts()
    assert history.ratings == ("A", "B", "CCC", "D")
    assert 365 * durations.exposure == pytest.approx([547 + 790, 549 + 120 + 762, 0, 0])
    assert durations.moves[:2].tolist() == [[0, 1, 0, 0], [0, 0, 1, 1]]
    years = 1337 / 365
    assert durations.upper[0, 3] == pytest.approx(-math.log(0.025) / years)
    assert poisson.sf(0, durations.lower[0, 1] * years) == pytest.approx(0.025)
    assert cohorts.moves[:2].tolist() == [[3, 1, 0, 0], [0, 2, 1, 1]]
    assert (cohorts.lower[0, 1], cohorts.upper[0, 1]) == pytest.approx(tuple(binomtest(1, 4).proportion_ci()))
    for estimate in (durations, cohorts):
        with pytest.raises(InputError, match="does not show what happens to a name rated CCC"):
            estimate.matrix.default_probability("CCC", 1)


def test_risk_premia_are_found_again():
    times, premia = [1.0, 3.0], np.array([[3.0, 2.0, 1.2], [4.0, 1.5, 0.7]])
    first, second = (
        expm(years * np.append(each, 0)[:, None] * RATES) for years, each in zip((1, 2), premia, strict=True)
    )
    hazards = -np.log(1 - np.array([first[:3, 3], (first @ second)[:3, 3]]))
    curves = {
        rating: PiecewiseHazard(times, [a, (b - a) / 2])
        for rating, (a, b) in zip(("A", "BB", "CCC"), hazards.T, strict=True)
    }
    fitted = fit_risk_premia(CHAIN, curves, times)
    assert fitted.premia == pytest.approx(premia, rel=1e-6)
    assert fitted.probabilities(3) == pytest.approx(first @ second, abs=1e-8)
    assert fitted.survival_curve("BB").survival(3.0) == pytest.approx(curves["BB"].survival(3.0))


def test_risk_premia_fit_a_rating_that_never_defaulted_and_admit_a_miss():
    curves = {"Aaa": ConstantHazard(0.003), "Baa": ConstantHazard(0.02), "B": ConstantHazard(0.08)}
    fitted = fit_risk_premia(MOODYS, curves, [1.0])
    assert np.abs(list(fitted.residuals.values())).max() < 1e-10
    with pytest.warns(UserWarning, match="default probability at 2 years"):
        falling = fit_risk_premia(CHAIN, {"A": PiecewiseHazard([1, 2], [0.2, 0.0]), "CCC": ConstantHazard(0.9)}, [1, 2])
    assert falling.premia.min() >= 0
    assert falling.residuals["A"][1] > 1e-3


def with_history(example):
    rows = "".join(f"{name},{day},{rating}\n" for name, day, rating in [*ACTIONS, ("a", "2030-01-01", "D")])
    (example / "rating_history.csv").write_text(f"name,date,rating\n{rows}")
    return example


def test_a_book_reports_both_estimates_and_uses_the_one_asked_for(example):
    printed = read_book(with_history(example))
    assert printed.market.transitions.default_probability("B", 1) == pytest.approx(4 / 87.9)
    assert [each.row for each in printed.warnings] == [4, 13]
    book = read_book(example, settings={"rating_estimator": "cohort"})
    assert book.market.transitions.default_probability("B", 1) == 0.25
    table = price_book(book).tables()["rating_estimates"]
    assert table.rows[1][:6] == ("duration", "A", "B", 1, pytest.approx(1337 / 365), pytest.approx(365 / 1337))
    assert table.rows[-1] == ("cohort", "CCC", "D", 0, 0.0, None, None, None)
    (example / "transitions.csv").unlink()
    longer = read_book(example, settings={"history_end": "2023-01-01"}).market.transitions
    assert longer.chain.generator[1, 3] == pytest.approx(365 / (1431 + 365))


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("transitions", "BB,0.0,0.0,0.2", "BB,0.0,0.0,2.0", r"transitions, row 6 \(BB\): the row adds up to 101.8%"),
        ("transitions", "\nB,", "\nBB,", "row 7.*row 6 has the same rating"),
        ("transitions", "From,AAA", ",AAB", "column AAB: .*not a rating"),
        ("rating_spreads", "A,65bp", "A,65", "row 4.*column spread: .*write 65bp"),
        ("rating_spreads", "BB,290bp", "Baa2,290bp", "an earlier row is also for BBB"),
        ("events", "15%", "15", "events, row 2 .BOREAL., column value: a bare 15"),
        ("events", "ACME,BB+", "ACME,", "row 3.*column value: it is blank"),
        ("events", "ACME,BB+", "ACNE,BB+", "column name: .*did you mean ACME"),
        ("events", "BOREAL,CEDAR", "BOREAL,CEDR", "row 6.*column value: .*did you mean CEDAR"),
        ("settings", "seed,1", "sector_correlation,10%", "cannot be below the asset_correlation"),
        ("settings", "seed,1", "rating_estimator,cohort", "no rating_history"),
    ],
)
def test_faults_in_the_tables_of_events_and_ratings(example, table, old, new, words):
    file = example / f"{table}.csv"
    file.write_text(file.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        check_book(read_book(example))


def test_a_history_with_no_default_is_warned_of(example):
    (example / "transitions.csv").unlink()
    (example / "rating_history.csv").write_text("name,date,rating\na,2020-01-01,A\na,2022-01-01,B\n")
    assert "no path leads from A to default" in str(read_book(example).warnings[-1])
