"""The helpers that prove formulas must refuse what is not proved."""

import numpy as np
import pytest
import sympy as sp

from credit_oo.models import HullWhite
from credit_oo.proofs import Proof, SpotCheck, markdown, on_symbols, report, with_symbols

x = sp.Symbol("x", positive=True)


def growth(x):
    total = 0.1
    total += np.expm1(x)
    return total - 0.1


def proof(residuals, **more):
    formulas = {"g": on_symbols(growth, x)}
    return Proof(title="Growth", code=growth, claim="g' = g + 1", formulas=formulas, residuals=residuals, **more)


def test_numpy_code_runs_on_symbols_with_no_rounding():
    assert on_symbols(growth, x) == sp.exp(x) - 1
    assert on_symbols(lambda pair: [pair[0] if pair[0] > 0 else 0, np.float64(2) * pair[1]], [x, x]) == [x, 2 * x]


@pytest.mark.parametrize(
    ("code", "error"),
    [(lambda x: x if x > 1 else 0, TypeError), (np.arctan, TypeError), (lambda x: 1 / (x - x), ZeroDivisionError)],
)
def test_code_that_symbols_cannot_follow_is_refused(code, error):
    with pytest.raises(error):
        on_symbols(code, x)


def test_a_field_that_the_class_lacks_is_refused():
    with pytest.raises(TypeError, match="no field sigma"):
        with_symbols(HullWhite, sigma=x)


@pytest.mark.parametrize(
    ("check", "words"),
    [
        (proof(lambda g: g.diff(x) - g), "false: a residual is 1"),
        (proof(lambda g: g.diff(x) - g - 1 + sp.Rational(1, 10**80)), "Not proved"),
        (proof(lambda g: g.subs(x, 0)), "too weak"),
        (proof(lambda g: g.diff(x) - g - 1, wrong={"twice": [2 * sp.exp(x) - 1]}), "does not reject twice"),
        (SpotCheck(title="", code=lambda x: np.exp(x) - 1, exact=sp.exp(x) - 1, symbols=[x], points=[[1e-9]]), "1e-09"),
        (SpotCheck(title="", code=lambda x: np.nan, exact=x, symbols=[x], points=[[1.0]]), "is nan"),
        (SpotCheck(title="", code=growth, exact=sp.exp(x) - 1, symbols=[x], points=[[0.0]]), "too weak"),
    ],
)
def test_what_is_not_shown_fails_and_is_never_published(check, words, capsys):
    assert not report({"Topic": [check]})
    assert words in capsys.readouterr().out
    with pytest.raises(AssertionError, match=words):
        markdown({"Topic": [check]})


def test_the_page_has_the_claim_and_links_to_the_source():
    page = markdown({"Topic": [proof(lambda g: g.diff(x) - g - 1)]})
    for part in (
        "g' = g + 1",
        "(#source-tests.proofs.test_proofs.growth)",
        "(source-tests.proofs.test_proofs.growth)=",
        "np.expm1",
    ):
        assert part in page
