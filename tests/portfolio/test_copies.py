"""When the package changes a user's trade, the fields that the trade derives are worked out again."""

import math
from datetime import timedelta

import pytest
from attrs import Factory, evolve, field

from credit_oo import Book, Counterparty, Trade
from credit_oo.portfolio import DefaultPayment, terms
from credit_oo.risk import sensitivities
from tests.support.markets import ACME, BANK, TODAY, flat_market


@terms
class Protection(Trade):
    reference: Counterparty
    loss: float = field(init=False, default=Factory(lambda self: 1e6 * (1 - self.reference.recovery), takes_self=True))
    # Derived fields that may hold a name, though the constructor does not take them.
    payout: DefaultPayment = field(init=False, eq=False)
    label: object = field(init=False, default=Factory(lambda self: f"{self.id} {self.reference.name}", takes_self=True))

    @payout.default
    def _payout(self):
        return DefaultPayment(reference=self.reference, dates=[TODAY, TODAY + timedelta(5 * 365)], amounts=self.loss)

    def legs(self, today):
        return [self.payout]


def test_a_trade_on_another_name_derives_its_fields_again():
    moved = Protection(id="t", reference=ACME).renamed(BANK, "ACME")
    assert (moved.loss, moved.payout.reference, moved.label) == (pytest.approx(650_000), BANK, "t BANK")


def test_a_books_copies_of_a_trade_derive_their_fields_again():
    book = Book(market=flat_market(), trades=[Protection(reference=ACME)])
    assert book.with_ids().trades[0].label == "#1 ACME"
    assert book.renamed(evolve(ACME, recovery=0.1)).trades[0].loss == pytest.approx(900_000)


def test_recovery_risk_reaches_a_derived_loss():
    rate, hazard = 0.03, 0.1
    book = Book(market=flat_market(rate, hazard), counterparties=[ACME], trades=[Protection(id="t", reference=ACME)])
    risk = sum(sensitivities(book, risks="recovery", adjustments=False).by_trade["pv"])
    paid_at_default = hazard / (rate + hazard) * -math.expm1(-5 * (rate + hazard))
    assert risk == pytest.approx(-0.01 * 1e6 * paid_at_default)
