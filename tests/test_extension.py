"""New trades, legs, visitors and adjustments, with no edit to the package."""

import copy
import math
import pickle
from datetime import date

import numpy as np
import pytest
from attrs import evolve, frozen
from attrs.exceptions import FrozenInstanceError
from scipy.special import ndtr

from credit_oo import (
    CVA,
    Adjustment,
    Bond,
    Calibrator,
    Counterparty,
    InputError,
    NettingSet,
    Pricer,
    Simulation,
    Trade,
    Visitor,
    read_book,
)
from credit_oo.analysis import run_book
from credit_oo.portfolio import Leg, ModelLeg, Payments
from credit_oo.pricing import Price, register_model
from tests.support.deposit import TermDeposit
from tests.support.markets import ACME, TODAY, euro_market, flat_market
from tests.support.portfolios import MIXED

LOAN = TermDeposit(notional=1e6, rate=0.036, start=date(2025, 5, 5), maturity=date(2028, 5, 14))
LOAN_PV = 1e6 * (1 + 0.036 * 1105 / 360) * math.exp(-0.03 * 3)


def test_a_new_trade_type_gets_its_price_and_cva():
    market = flat_market(0.03, 0.02, volatility=0.01)
    assert LOAN.accept(Pricer(market)).pv == pytest.approx(LOAN_PV, rel=1e-13)
    cva = NettingSet("N", ACME, [LOAN]).accept(CVA(Simulation(market)))
    assert cva.value == pytest.approx(0.6 * LOAN_PV * (1 - math.exp(-0.02 * 3)), rel=1e-4)
    assert LOAN.schedule(TODAY)["amount"] == [-1e6, pytest.approx(1_110_500)]


def test_a_new_trade_type_is_a_type_in_a_book(example):
    header = "id,type,netting_set,notional,rate,start,maturity\n"
    (example / "trades.csv").write_text(header + "loan,term_deposit,ACME-RATES,1000000,3.6%,2025-05-05,2028-05-14\n")
    book = read_book(example, settings={"paths": 64, "grid": "1Y"}, plugins=[TermDeposit])
    assert book.labelled == {"loan": evolve(LOAN, id="loan")}
    assert run_book(book).total("cva").shares["loan"] > 0


@frozen(kw_only=True, eq=False)
class DigitalLeg(ModelLeg):
    strike: float


@register_model(DigitalLeg)
def digital(leg, state):
    variance = state.variance(leg.stock, leg.expiry)
    moneyness = np.log(state.forward(leg.stock, leg.expiry) / leg.strike)
    return state.discount(leg.expiry) * ndtr((moneyness - variance / 2) / np.sqrt(variance))


@frozen(kw_only=True)
class Digital(Trade):
    def legs(self, today):
        return [DigitalLeg(stock="XYZ", expiry="2027-05-15", strike=100)]


def test_one_function_gives_a_leg_its_model_today_and_on_paths():
    market = flat_market(0.03, 0.02, volatility=0.01)
    price = math.exp(-0.06) * ndtr((0.02 - 0.25**2 / 2) * 2 / (0.25 * math.sqrt(2)))
    assert Digital().accept(Pricer(market)).pv == pytest.approx(price)
    cva = NettingSet("N", ACME, [Digital()]).accept(CVA(Simulation(market)))
    assert cva.value == pytest.approx(0.6 * price * (1 - math.exp(-0.04)), abs=4 * cva.stderr)


def test_nothing_prices_silently_as_its_parent():
    @frozen(kw_only=True)
    class CallableBond(Bond):
        call_price: float

    class Exotic(Leg):
        pass

    bond = CallableBond(side="buy", notional=1, rate=0, maturity="5Y", call_price=1)
    with pytest.raises(InputError, match="Pricer has no rule for CallableBond"):
        bond.accept(Pricer(flat_market()))
    with pytest.raises(InputError, match="Pricer has no rule for Exotic"):
        Exotic().accept(Pricer(flat_market()))
    with pytest.raises(InputError, match="has no rule for CallableBond"):
        NettingSet("N", ACME, [bond]).accept(CVA(Simulation(flat_market())))


def test_a_visitor_replaces_a_rule_for_itself_only():
    class Undiscounted(Pricer):
        pass

    Undiscounted.register(Payments)(lambda pricer, leg: Price(pv=float(leg.amounts.sum())))
    assert LOAN.accept(Undiscounted(flat_market())).pv == pytest.approx(110_500)
    assert LOAN.accept(Pricer(flat_market())).pv == pytest.approx(LOAN_PV)


def test_a_new_visitor():
    class LegCount(Visitor):
        pass

    LegCount.register(Trade)(lambda visitor, trade: len(trade.legs(TODAY)))
    LegCount.register(NettingSet)(lambda visitor, holder: sum(trade.accept(visitor) for trade in holder.trades))
    assert NettingSet("N", ACME, [LOAN, *MIXED.trades[:3]]).accept(LegCount()) == 1 + 2 + 2 + 3


def test_a_new_adjustment():
    class Levy(Adjustment):
        def charge(self, exposure):
            return self.integrate(exposure, exposure.positive, np.full(exposure.grid.days[-1], 0.001 / 365))

    levy = NettingSet("N", ACME, [LOAN]).accept(Levy(Simulation(flat_market(), paths=16)))
    assert dict(levy.shares) == {"N#1": pytest.approx(0.001 * 3 * LOAN_PV)}


def test_a_whole_book_and_its_market_survive_pickling(example):
    market = (book := read_book(example)).accept(Calibrator()).market
    assert pickle.loads(pickle.dumps((book, market))) == (book, market)


def test_objects_are_frozen_and_survive_pickling():
    market = euro_market()
    for thing, name in ((market, "date"), (MIXED, "trades"), (MIXED.trades[0], "rate"), (ACME, "recovery")):
        with pytest.raises(FrozenInstanceError):
            setattr(thing, name, None)
        assert pickle.loads(pickle.dumps(thing)) == copy.deepcopy(thing) == thing
    with pytest.raises(TypeError):
        market.credit["ACME"] = None
    with pytest.raises(ValueError, match="read-only"):
        market.discount_curve().rates[0] = 0


@pytest.mark.parametrize(
    ("given", "kept"), [("Baa1", "BBB+"), ("aa-", "AA-"), ("Aaa", "AAA"), ("SD", "D"), ("NR", None)]
)
def test_ratings_of_any_agency(given, kept):
    assert Counterparty("X", rating=given).state.rating == kept
