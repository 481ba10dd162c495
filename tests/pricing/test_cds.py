"""The ISDA standard model."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, strategies as st
from scipy.integrate import quad

from credit_oo import CDS, Calibrator, Counterparty, InputError, Market, Pricer
from credit_oo.curves import DiscountCurve
from credit_oo.dates.cds import cash_settlement
from credit_oo.market import CdsQuoted, Deposit, Swap
from credit_oo.pricing import spread_from_upfront, upfront_from_spread
from tests.support.markets import ACME, RISKY, TODAY, euro_market, flat_market

# Markit's USD curve and upfronts of 21 May 2009, as printed in QuantLib's test suite (testIsdaEngine).
DEPOSITS = {"1M": 0.003081, "2M": 0.005525, "3M": 0.007163, "6M": 0.012413, "9M": 0.014, "12M": 0.015488}
SWAPS = {2: 0.011907, 3: 0.01699, 4: 0.021198, 5: 0.02444, 6: 0.026937, 7: 0.028967, 8: 0.030504, 9: 0.031719}
SWAPS |= {10: 0.03279, 12: 0.034535}
MARKIT = {
    2010: (-97798.29358, -97776.11889, 914971.5977, 894985.6298),
    2011: (-186921.3594, -186839.8148, 1646623.672, 1579803.626),
    2012: (-274298.9203, -274122.4725, 2279730.93, 2147972.527),
    2016: (-592420.2297, -591571.2294, 3993550.206, 3545843.418),
    2019: (-797501.1422, -795915.9787, 4702034.688, 4042340.999),
}
HEDGE = CDS(side="buy", notional=1e7, rate=0.01, maturity="5Y", reference=ACME)


@pytest.mark.parametrize("year", MARKIT)
def test_markits_upfronts_to_the_cent(year):
    quotes = [Deposit(curve="USD-ISDA", tenor=tenor, quote=quote) for tenor, quote in DEPOSITS.items()]
    quotes += [Swap(curve="USD-ISDA", tenor=f"{years}Y", quote=quote) for years, quote in SWAPS.items()]
    market = Market(date="2009-05-21", currency="USD").accept(Calibrator(quotes=quotes)).market
    terms = [(spread, recovery) for spread in (0.001, 0.1) for recovery in (0.2, 0.4)]
    for (spread, recovery), expected in zip(terms, MARKIT[year], strict=True):
        cds = evolve(HEDGE, maturity=date(year, 6, 20), reference=Counterparty("X", recovery=recovery))
        assert 1e7 * upfront_from_spread(cds, spread, market) == pytest.approx(expected, abs=0.01)
        assert spread_from_upfront(cds, expected / 1e7, market) == pytest.approx(spread, abs=1e-9)
        quote = CdsQuoted(name="X", tenor=cds.maturity, quote=spread, coupon=0.01)
        fitted = cds.accept(Calibrator(market, [quote])).market
        assert cds.accept(Pricer(fitted)).upfront == pytest.approx(expected, abs=0.01)


def by_quadrature(market, name, coupon, starts, maturity, pay):
    """A buyer's value for unit notional, integrating the contract's words."""
    discount, curve = market.discount_curve(), market.survival_curve(name.name)
    kinks = [*discount.times, *curve.times]
    value = 0.0
    for start, end, paid in zip(starts, [*starts[1:], maturity + timedelta(1)], pay, strict=True):
        first, last = market.time(start - timedelta(1)), market.time(end - timedelta(1))
        value -= coupon * (end - start).days / 360 * curve.survival(last) * discount.discount(market.time(paid))

        def density(t, first=first):
            net = 1 - name.recovery - coupon * (365 * (t - first) + 0.5) / 360
            return net * discount.discount(t) * curve.survival(t) * curve.hazard(t)

        value += quad(density, max(first, 0), last, points=kinks, epsabs=1e-14)[0]
    return value


@pytest.mark.parametrize(
    ("today", "start", "maturity", "starts", "pay"),
    [
        ("2025-05-15", None, "2025-12-20", "2025-03-20 2025-06-20 2025-09-22", "2025-06-20 2025-09-22 2025-12-22"),
        ("2025-05-15", "2021-03-22", "2025-06-20", "2025-03-20", "2025-06-20"),  # one coupon left
        ("2025-06-19", None, "2025-06-20", "2025-03-20", "2025-06-20"),  # the last day
        ("2025-06-19", None, "2025-09-20", "2025-06-20", "2025-09-22"),  # tomorrow's coupon is the seller's
        ("2025-05-15", "2025-04-10", "2025-08-04", "2025-04-10 2025-06-20", "2025-06-20 2025-08-04"),  # two stubs
        ("2025-05-15", "2025-04-10", "2025-08-04", "2025-03-20 2025-06-20", "2025-06-20 2025-08-04"),  # a whole coupon
        ("2025-05-15", "2027-03-01", "2027-06-20", "2027-03-01 2027-03-22", "2027-03-22 2027-06-21"),  # forward
    ],
)
def test_first_last_and_only_periods(today, start, maturity, starts, pay):
    market = euro_market(today=date.fromisoformat(today))
    starts, pay = ([date.fromisoformat(day) for day in days.split()] for days in (starts, pay))
    cds = CDS(side="buy", notional=1, rate=0.05, start=start, maturity=maturity, reference=RISKY)
    cds = evolve(cds, short_first_coupon=starts[0] == cds.start < market.date)
    price = cds.accept(Pricer(market))
    assert price.pv == pytest.approx(by_quadrature(market, RISKY, 0.05, starts, cds.maturity, pay), abs=1e-13)
    assert price.accrued == pytest.approx(-0.05 * max((market.date - starts[0]).days + 1, 0) / 360)


def test_an_ended_contract_is_worth_nothing_and_has_no_par_rate():
    price = evolve(HEDGE, maturity=TODAY).accept(Pricer(flat_market()))
    assert (price.pv, price.accrued, price.par_rate, price.upfront) == (0, 0, None, None)


@given(st.dates(date(2014, 1, 1), date(2030, 1, 1)), st.floats(-0.02, 0.1), st.floats(0, 3))
def test_clean_dirty_and_cash_amounts_agree(today, rate, hazard):
    market = flat_market(rate, hazard, today=today)
    bought, sold = (evolve(HEDGE, side=side).accept(Pricer(market)) for side in ("buy", "sell"))
    assert (bought.pv + sold.pv, bought.accrued + sold.accrued, bought.upfront) == (0, 0, sold.upfront)
    cash = bought.upfront + bought.accrued
    assert cash * math.exp(-rate * market.time(cash_settlement(today))) == pytest.approx(bought.pv, abs=1e-6)
    assert evolve(HEDGE, rate=bought.par_rate).accept(Pricer(market)).upfront == pytest.approx(0, abs=1e-6)
    assert sum(bought.flows["pv"]) == pytest.approx(bought.pv, abs=1e-6)


def test_a_hazard_that_cancels_the_rate():
    protection = HEDGE.accept(Pricer(flat_market(-0.02, 0.02))).legs[0].pv.sum()
    assert protection == pytest.approx(1e7 * 0.6 * 0.02 * (date(2030, 6, 20) - TODAY).days / 365, rel=1e-14)


def test_cds_are_discounted_on_the_isda_curve_if_there_is_one():
    both = flat_market(0.01).with_curve("EUR-ISDA", DiscountCurve.flat(0.06))
    assert HEDGE.accept(Pricer(both)).pv == HEDGE.accept(Pricer(flat_market(0.06))).pv
    assert both.discount_curve().rates.tolist() == [0.01]


@pytest.mark.parametrize("spread", [0, 1e-4, 0.05, 2.5, 8])
def test_spread_to_upfront_and_back(spread):
    upfront = upfront_from_spread(HEDGE, spread, flat_market())
    assert np.sign(upfront) == np.sign(spread - HEDGE.rate)
    assert spread_from_upfront(HEDGE, upfront, flat_market()) == pytest.approx(spread, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize(("upfront", "why"), [(0.61, "default today"), (-0.06, "cannot default")])
def test_an_upfront_that_no_spread_gives(upfront, why):
    with pytest.raises(InputError, match=why):
        spread_from_upfront(HEDGE, upfront, flat_market())
