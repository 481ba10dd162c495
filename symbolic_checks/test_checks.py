import pytest

from symbolic_checks import TOPICS


@pytest.mark.parametrize("check", [check for checks in TOPICS.values() for check in checks], ids=lambda c: c.title)
def test_the_claim_holds_and_a_perturbed_formula_is_rejected(check):
    verdict = check.verify()
    assert verdict.passed, verdict.finding
