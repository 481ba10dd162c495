"""Bonds and calls, against closed forms and QuantLib."""

import math
from datetime import date, timedelta

import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import Bond, Call, Counterparty, InputError, Pricer
from credit_oo.models import BlackScholes
from tests.support.markets import ACME, TODAY, euro_market, flat_market, ql_curve, ql_date

BOND = Bond(side="buy", notional=100, rate=0.05, maturity="2030-05-15", frequency="1Y")
CALL = Call(side="buy", notional=1000, maturity="2Y", reference="XYZ", strike=110)
DAY_COUNTS = {
    "30/360": lambda schedule: ql.Thirty360(ql.Thirty360.BondBasis),
    "ACT/360": lambda schedule: ql.Actual360(),
    "ACT/ACT": lambda schedule: ql.ActualActual(ql.ActualActual.ISMA, schedule),
}


@pytest.mark.parametrize("day_count", DAY_COUNTS)
@pytest.mark.parametrize(("start", "maturity"), [("2024-08-31", "2029-08-31"), ("2025-01-02", "2027-03-10")])
def test_a_safe_bond_on_every_day_of_a_year(day_count, start, maturity):
    bond = evolve(BOND, start=start, maturity=maturity, frequency="6M", day_count=day_count)
    rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    schedule = ql.Schedule(ql_date(bond.start), ql_date(bond.maturity), ql.Period("6M"), *rules)
    peer = ql.FixedRateBond(0, 100, schedule, [0.05], DAY_COUNTS[day_count](schedule), ql.Unadjusted)
    for today in (date(2025, 1, 2) + timedelta(days) for days in range(366)):
        market = flat_market(0.04, today=today)
        ql.Settings.instance().evaluationDate = ql_date(today)
        peer.setPricingEngine(ql.DiscountingBondEngine(ql_curve(market, "EUR-ESTR")))
        price = bond.accept(Pricer(market))
        assert price.pv == pytest.approx(peer.NPV(), abs=1e-10), today
        assert price.accrued == pytest.approx(peer.accruedAmount(), abs=1e-12), today
        assert price.clean == pytest.approx(peer.cleanPrice(), abs=1e-10), today


@pytest.mark.parametrize("coupon", [0.05, 0])
def test_the_three_recoveries_on_flat_curves(coupon):
    r, h, recovery = 0.03, 0.06, ACME.recovery
    times = [(date(year, 5, 15) - TODAY).days / 365 for year in range(2026, 2031)]

    def at(rate):
        return 100 * (coupon * sum(math.exp(-rate * t) for t in times) + math.exp(-rate * times[-1]))

    expected = {
        "nominal": at(r + h) + 100 * recovery * h / (r + h) * (1 - math.exp(-(r + h) * times[-1])),
        "treasury": recovery * at(r) + (1 - recovery) * at(r + h),
        "market": at(r + (1 - recovery) * h),
    }
    pricer = Pricer(flat_market(r, h))
    for model, value in expected.items():
        by_trade = evolve(BOND, rate=coupon, reference=ACME, recovery_model=model)
        by_issuer = evolve(BOND, rate=coupon, side="sell", reference=evolve(ACME, recovery_model=model))
        assert by_trade.accept(pricer).pv == pytest.approx(value, rel=1e-13)
        assert by_issuer.accept(pricer).pv == pytest.approx(-value, rel=1e-13)
        assert sum(by_trade.accept(pricer).flows["pv"]) == pytest.approx(value, rel=1e-13)


def test_the_last_coupon_and_the_principal_share_a_date_and_both_count():
    schedule = evolve(BOND, maturity="2025-05-16").schedule(TODAY)
    assert (schedule["date"], schedule["amount"]) == ([date(2025, 5, 16)] * 2, [5, 100])
    assert evolve(BOND, maturity="2025-05-16").accept(Pricer(flat_market(0))).pv == 105
    assert evolve(BOND, maturity=TODAY, reference=ACME).accept(Pricer(flat_market(0))).pv == 0


@pytest.mark.parametrize("index", ["EUR-ESTR", "EUR-EURIBOR-3M"])
def test_a_safe_floater_is_worth_par_plus_its_spread(index):
    floater = evolve(BOND, rate=None, start="2025-06-02", index=index, frequency="3M", day_count="ACT/360")
    floater = evolve(floater, business_day="unadjusted")  # as the fixed bond that gives its annuity is
    market = flat_market(index=index)
    par = 100 * math.exp(-0.03 * market.time(floater.start))
    assert floater.accept(Pricer(market)).pv == pytest.approx(par, rel=1e-13)
    annuity = evolve(floater, index=None, rate=0.01).accept(Pricer(market)).pv - 100 * math.exp(
        -0.03 * market.time(floater.maturity)
    )
    assert evolve(floater, spread=0.01).accept(Pricer(market)).pv == pytest.approx(par + annuity, rel=1e-13)


@pytest.mark.parametrize(
    ("terms", "column"),
    [
        ({"rate": None}, "rate"),
        ({"index": "EUR-ESTR"}, "rate"),
        ({"spread": 0.01}, "spread"),
        ({"recovery_model": "market"}, "recovery_model"),
        ({"start": "2031-01-01"}, "maturity"),
        ({"notional": -1}, "notional"),
        ({"notional": math.nan}, "notional"),
        ({"side": "pay"}, "side"),
        ({"reference": "ACME"}, "reference"),
        ({"frequency": "2W"}, "frequency"),
    ],
)
def test_terms_that_make_no_bond_name_their_field(terms, column):
    with pytest.raises(InputError) as caught:
        evolve(BOND, **terms)
    assert [fault.column for fault in caught.value.faults] == [column]


def test_what_cannot_be_valued_is_named():
    pricer = Pricer(flat_market())
    for terms, words in [
        ({"reference": Counterparty("NOBODY")}, "NOBODY has no survival curve"),
        ({"reference": evolve(ACME, rating="D")}, "ACME is rated D"),
        ({"currency": "USD"}, "there is no exchange rate: give USDEUR"),
    ]:
        with pytest.raises(InputError, match=words):
            evolve(BOND, **terms).accept(pricer)


@pytest.mark.parametrize("strike", [40, 100, 180])
@pytest.mark.parametrize("maturity", ["1D", "2Y", "15Y"])
def test_calls_against_quantlib(strike, maturity):
    market = euro_market()
    call = evolve(CALL, strike=strike, maturity=maturity)
    time = market.time(call.maturity.after(TODAY))
    discount = float(market.discount_curve().discount(time))
    forward = 100 * math.exp(-0.01 * time) / discount
    expected = 1000 * ql.blackFormula(ql.Option.Call, strike, forward, 0.25 * math.sqrt(time), discount)
    assert call.accept(Pricer(market)).pv == pytest.approx(expected, rel=1e-11, abs=1e-9)
    assert sum(evolve(call, side="sell").accept(Pricer(market)).flows["pv"]) == pytest.approx(-expected, abs=1e-8)


def test_a_call_with_no_volatility_is_its_forward_payoff():
    market = evolve(flat_market(0.1), stocks={"XYZ": BlackScholes(spot=100, volatility=0)})
    assert CALL.accept(Pricer(market)).pv == pytest.approx(1000 * (100 - 110 * math.exp(-0.2)))
    assert evolve(CALL, maturity=TODAY, strike=1).accept(Pricer(market)).pv == 0
