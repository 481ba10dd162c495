"""Swaps and their fixings, against QuantLib."""

import math
from datetime import date, timedelta

import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import IRS, InputError, Pricer
from credit_oo.curves import DiscountCurve
from tests.support.markets import TODAY, euro_market, flat_market, ql_curve, ql_date

SWAP = IRS(side="pay", notional=1e7, rate=0.025, start="2024-06-17", maturity="2029-06-17", index="EUR-EURIBOR-6M")


def peer_swap(swap, market):
    ql.Settings.instance().evaluationDate = ql_date(market.date)
    ql.IndexManager.instance().clearHistories()
    overnight = swap.index.name == "EUR-ESTR"
    index = (ql.Estr if overnight else ql.Euribor6M)(ql_curve(market, swap.index))
    for day, rate in market.fixings[swap.index].items():
        if index.isValidFixingDate(ql_date(day)):
            index.addFixing(ql_date(day), rate)

    def dates(tenor):
        rules = (ql.TARGET(), ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Backward, False)
        return ql.Schedule(ql_date(swap.start), ql_date(swap.maturity), ql.Period(tenor), *rules)

    fixed = (ql.Swap.Payer, swap.notional, dates("1Y"), swap.rate)
    if overnight:
        peer = ql.OvernightIndexedSwap(*fixed, ql.Actual360(), index, swap.spread, 1)
    else:
        peer = ql.VanillaSwap(
            *fixed, ql.Thirty360(ql.Thirty360.BondBasis), dates("6M"), index, swap.spread, ql.Actual360()
        )
    peer.setPricingEngine(ql.DiscountingSwapEngine(ql_curve(market, "EUR-ESTR"), False))
    return peer


@pytest.mark.parametrize("index", ["EUR-EURIBOR-6M", "EUR-ESTR"])
def test_before_on_and_after_a_fixing_and_a_payment(index):
    swap = evolve(SWAP, index=index, spread=0.0015)
    for today in (date(2025, 6, 10) + timedelta(days) for days in range(14)):
        market = euro_market(today=today)
        price, peer = swap.accept(Pricer(market)), peer_swap(swap, market)
        assert price.pv == pytest.approx(peer.NPV(), abs=1e-5), today
        assert price.par_rate == pytest.approx(peer.fairRate(), abs=1e-12), today
        assert sum(price.flows["pv"]) == pytest.approx(price.pv, abs=1e-7)


def test_a_term_rate_published_today_is_used():
    market = euro_market(today=date(2025, 6, 13))
    published = evolve(market, fixings={SWAP.index: {**market.fixings[SWAP.index], market.date: 0.05}})
    assert SWAP.accept(Pricer(published)).pv == pytest.approx(peer_swap(SWAP, published).NPV(), abs=1e-5)
    assert SWAP.accept(Pricer(published)).pv > SWAP.accept(Pricer(market)).pv + 1e5


@pytest.mark.parametrize(("index", "day"), [("EUR-EURIBOR-6M", "2024-12-13"), ("EUR-ESTR", "2025-02-04")])
def test_a_missing_fixing_names_index_and_date(index, day):
    market = euro_market()
    history = {when: rate for when, rate in market.fixings[evolve(SWAP, index=index).index].items() if str(when) != day}
    with pytest.raises(InputError, match=rf"\(old\).*lacks {index} on {day}$"):
        evolve(SWAP, id="old", index=index).accept(Pricer(evolve(market, fixings={index: history})))


def test_accrued_interest_of_both_legs():
    market = euro_market()
    fixing = market.fixings[SWAP.index][date(2024, 12, 13)]
    assert SWAP.accept(Pricer(market)).accrued == pytest.approx(1e7 * (fixing * 149 / 360 - 0.025 * 328 / 360))
    # From a Friday to a Tuesday: Friday's rate for three days, then Monday's for one.
    fixings = {"EUR-ESTR": {"2025-05-09": 0.02, "2025-05-12": 0.03}}
    overnight = evolve(SWAP, index="EUR-ESTR", start="2025-05-09", rate=0)
    accrued = overnight.accept(Pricer(flat_market(today="2025-05-13", fixings=fixings))).accrued
    assert accrued == pytest.approx(1e7 * ((1 + 0.02 * 3 / 360) * (1 + 0.03 / 360) - 1))


@pytest.mark.parametrize("rate", [0.04, 0.0, -0.008])
def test_the_floating_leg_on_its_own_curve_is_worth_par(rate):
    swap = IRS(side="pay", notional=1, rate=0, maturity="2035-05-15", index="GBP-SONIA")
    pv = swap.accept(Pricer(flat_market(rate, index="GBP-SONIA"))).pv
    assert pv == pytest.approx(1 - math.exp(-rate * (date(2035, 5, 15) - TODAY).days / 365), abs=1e-14)


def test_viewpoint_and_fair_terms():
    pricer, swap = Pricer(euro_market()), evolve(SWAP, frequency="3M", day_count="ACT/ACT")
    price = swap.accept(pricer)
    assert price.pv + evolve(swap, side="receive").accept(pricer).pv == 0
    assert evolve(swap, rate=price.par_rate).accept(pricer).pv == pytest.approx(0, abs=1e-7)


def test_the_fixed_legs_terms_change_only_the_fixed_leg():
    plain, other = SWAP.schedule(TODAY), evolve(SWAP, frequency="6M", day_count="ACT/360").schedule(TODAY)
    assert other.rows[-10:] == plain.rows[-10:]
    assert other["amount"][0] == pytest.approx(-1e7 * 0.025 * 183 / 360)


def test_two_term_curves_and_no_overnight_curve_is_an_error():
    market = flat_market(index="EUR-EURIBOR-6M").with_curve("EUR-EURIBOR-3M", DiscountCurve.flat(0.02))
    with pytest.raises(InputError, match="could each discount EUR"):
        evolve(SWAP, start=None).accept(Pricer(market))
