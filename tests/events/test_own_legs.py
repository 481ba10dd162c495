"""A user's leg that depends on a name: what it is told to register, and what that then gives."""

import pytest

from credit_oo import Book, Counterparty, InputError, Pricer, Trade
from credit_oo.events import Default, Settlement, event_pnl, migration_ladder
from credit_oo.portfolio import Leg, terms
from credit_oo.pricing import Price
from tests.support.markets import ACME, flat_market


def book_with_a_guarantee():
    """New classes each time, so that no test sees another's rule. The guarantee is priced at 7."""

    @terms
    class GuaranteeLeg(Leg):
        reference: Counterparty

        @property
        def references(self):
            return (self.reference,)

    @terms
    class Guarantee(Trade):
        reference: Counterparty

        def legs(self, today):
            return [GuaranteeLeg(reference=self.reference)]

    Pricer.register(GuaranteeLeg)(lambda pricer, leg: Price(pv=7.0))
    market = flat_market(0.02, 0.03)
    return GuaranteeLeg, Book(market=market, trades=[Guarantee(id="g", reference=ACME)]), market


def test_a_leg_with_no_rule_for_a_default_is_told_what_to_register():
    _, book, market = book_with_a_guarantee()
    advice = r"what GuaranteeLeg pays if ACME defaults.*@Settlement.register\(GuaranteeLeg\) from credit_oo.events"
    with pytest.raises(InputError, match=advice):
        event_pnl(Default("ACME"), book, market)
    with pytest.raises(InputError, match=advice):
        migration_ladder(book, market)


def test_a_registered_rule_settles_the_leg_at_the_recovery_that_is_realised():
    leg_type, book, market = book_with_a_guarantee()
    Settlement.register(leg_type)(lambda settlement, leg: 100 * (1 - leg.reference.recovery))
    assert event_pnl(Default("ACME", recovery=0.25), book, market).total == pytest.approx(75 - 7)
    assert migration_ladder(book, market).pnl["ACME"]["D"] == pytest.approx(100 * (1 - ACME.recovery) - 7)
