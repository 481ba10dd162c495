"""The coupon table and its batches, against a plain valuation, and what they do with trades at fault."""

import random
from datetime import date, timedelta

import pytest
from attrs import evolve

from credit_oo import IRS, Bond, Book, InputError, Market, NettingSet, Pricer, Simulation, Trade
from credit_oo.curves import DiscountCurve
from credit_oo.models import BlackScholes
from credit_oo.portfolio import FixedLeg, Payments, terms
from credit_oo.pricing import LegBatch, Price
from credit_oo.products import Loan
from tests.peers.plain_coupons import trade_figures
from tests.support.markets import ACME, TODAY, euro_market

INDICES = ["EUR-ESTR", "EUR-EURIBOR-3M", "EUR-EURIBOR-6M", "GBP-SONIA"]


def random_market(draw):
    today = date(2025, 1, 1) + timedelta(draw.randrange(365))
    days = [today - timedelta(back) for back in range(draw.choice([0, 1]), 400)]
    return Market(
        date=today,
        currency="EUR",
        curves={index: DiscountCurve([1, 4, 12], [draw.uniform(0.01, 0.04) for _ in range(3)]) for index in INDICES},
        fixings={index: {day: draw.uniform(0.0, 0.05) for day in days} for index in INDICES},
        stocks={"GBPEUR": BlackScholes(spot=1.17, volatility=0.08)},
    )


def random_trade(draw, today):
    index = draw.choice(INDICES)
    common = {
        "notional": draw.uniform(1e5, 1e7),
        "start": today + timedelta(draw.choice([draw.randint(-900, 200), draw.randint(-368, -363), 0, 2])),
        "maturity": draw.choice(["1Y", "18M", "7Y"]),
        "day_count": draw.choice([None, "ACT/365F", "30/360", "30E/360"]),
    }
    rate, spread, side = draw.uniform(0.0, 0.06), draw.uniform(-0.01, 0.01), draw.choice(["buy", "sell"])
    return draw.choice(
        [
            IRS(side=draw.choice(["pay", "receive"]), rate=rate, spread=spread, index=index, **common),
            Bond(side=side, rate=rate, currency=index[:3], **common),
            Bond(side=side, index=index, spread=spread, **common),
            Loan(side=side, rate=rate, index=draw.choice([None, index]), **common),
        ]
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_random_book_is_worth_its_coupons_one_by_one(seed):
    draw = random.Random(seed)
    market = random_market(draw)
    book = Book(market=market, trades=[random_trade(draw, market.date) for _ in range(40)])
    assert LegBatch(book.trades, Pricer(market)).others == []
    together = book.accept(Pricer(market)).parts
    for label, trade in book.labelled.items():
        pv, accrued, annuity = trade_figures(trade, market)
        for price in (together[label], trade.accept(Pricer(market))):
            assert (price.pv, price.accrued) == pytest.approx((pv, accrued), abs=1e-11 * trade.notional), trade
            has_par_rate = isinstance(trade, IRS) and annuity
            assert price.par_rate == (pytest.approx(trade.rate - pv / annuity) if has_par_rate else None)


def swap(label, **changes):
    usual = {"side": "pay", "notional": 1e6, "rate": 0.02, "maturity": "5Y", "index": "EUR-EURIBOR-6M"}
    return IRS(id=label, **(usual | changes))


@terms
class Unwritten(Trade):
    def legs(self, today):
        raise InputError("its terms are not agreed", column="rate")


def faults_of(action):
    with pytest.raises(InputError) as caught:
        action()
    return caught.value.faults


def test_a_batch_names_each_trade_at_fault_as_it_would_alone(monkeypatch):
    market = evolve(euro_market(), fixings={})
    at_fault = [
        swap("term", start="2025-02-03"),
        swap("no curve", index="EUR-EURIBOR-3M"),
        Unwritten(id="no legs"),
        swap("overnight", start="2025-03-03", index="EUR-ESTR"),
        swap("no currency", index="USD-SOFR"),
        swap("other term", start="2025-03-03"),
    ]
    alone = [fault for trade in at_fault for fault in faults_of(lambda trade=trade: trade.accept(Pricer(market)))]
    assert [fault.subject for fault in alone] == [trade.id for trade in at_fault]
    assert alone[0].cause == "the fixings table lacks EUR-EURIBOR-6M on 2025-01-30"
    netting_set = NettingSet("set", ACME, [swap("sound"), *at_fault])
    monkeypatch.setattr(Trade, "accept", lambda *_: pytest.fail("a trade was valued alone"))
    assert list(faults_of(lambda: netting_set.accept(Pricer(market)))) == alone
    assert list(faults_of(lambda: Simulation(market, paths=16).exposure(netting_set))) == alone


def test_the_simulation_names_only_the_trade_that_is_too_long():
    netting_set = NettingSet("set", ACME, [swap("short"), swap("long", maturity="90Y")])
    [fault] = faults_of(lambda: Simulation(euro_market(), paths=16).exposure(netting_set))
    assert (fault.subject, fault.column) == ("long", "maturity")


def test_a_batch_carries_the_warning_of_a_stand_in_fixing():
    # The swap rolls on the 17th. Its last roll date is a Sunday, and release 0.1.0 rolled back from the 18th.
    moved = swap("moved", start="2024-09-17", maturity="2030-03-18")
    market = evolve(euro_market(), fixings={"EUR-EURIBOR-6M": {date(2025, 3, 14): 0.03}})
    book = Book(market=market, trades=[swap("sound"), moved])
    assert LegBatch(book.trades, Pricer(market)).others == []
    price = book.accept(Pricer(market))
    [warning] = price.warnings
    assert warning.subject == "moved"
    assert "lacks EUR-EURIBOR-6M on 2025-03-13" in warning.cause
    assert price.parts["moved"].warnings == moved.accept(Pricer(market)).warnings == (warning,)
    complete = evolve(market, fixings={"EUR-EURIBOR-6M": {date(2025, 3, 13): 0.03}})
    assert price.parts["moved"].pv == pytest.approx(trade_figures(moved, complete)[0])


@pytest.mark.parametrize(("kind", "left_out"), [(FixedLeg, [0]), (IRS, [0]), (Payments, [1])])
def test_a_users_rule_takes_its_trades_out_of_the_batch(kind, left_out):
    class Own(Pricer):
        pass

    Own.register(kind)(lambda pricer, node: Price(pv=7.0))
    trades = [swap("swap"), Bond(id="zero", side="buy", notional=100, rate=0, maturity=TODAY + timedelta(365))]
    pricer = Own(euro_market())
    assert LegBatch(trades, pricer).others == left_out
    parts = Book(market=pricer.market, trades=trades).accept(pricer).parts
    assert [price.pv for price in parts.values()] == pytest.approx([trade.accept(pricer).pv for trade in trades])
    assert parts[trades[left_out[0]].id].par_rate is None
