"""Curves from quotes, at the extremes too: each quote is repriced, or named."""

import math
import random
from datetime import date

import pytest
import QuantLib as ql
from attrs import evolve
from hypothesis import given, strategies as st

from credit_oo import CDS, IRS, Bond, Book, Calibrator, Counterparty, InputError, Market, NettingSet, Pricer
from credit_oo.curves import DiscountCurve
from credit_oo.dates import INDICES
from credit_oo.market import (
    CdsPar,
    CdsQuoted,
    CdsUpfront,
    CurveBond,
    Deposit,
    Discount,
    Hazard,
    IssuerBond,
    ParYield,
    Swap,
    Zero,
    ZeroSpread,
)
from tests.support.markets import ACME, RISKY, TODAY, flat_market, ql_date

TENORS = ("6M", "1Y", "3Y", "5Y", "10Y")


def fit(quotes, name=ACME, market=None):
    return name.accept(Calibrator(market or evolve(flat_market(), credit={}), quotes))


def par(spreads, name="ACME"):
    return [CdsPar(name=name, tenor=tenor, quote=spread) for tenor, spread in zip(TENORS, spreads, strict=False)]


@pytest.mark.parametrize("index", [name for name in INDICES if name != "USD-TREASURY"])
@pytest.mark.parametrize("rates", [(0.05, 0.045, 0.035, 0.03), (-0.006, -0.005, -0.001, 0.002), (0.4, 0.35, 0.3, 0.27)])
def test_every_index_reprices_its_swaps(index, rates):
    swaps = dict(zip(("1Y", "2Y", "7Y", "12Y"), rates, strict=True))
    quotes = [Swap(curve=index, tenor=tenor, quote=rate) for tenor, rate in swaps.items()]
    quotes.append(Deposit(curve=index, tenor="3M", quote=rates[0]))
    calibration = Market(date=TODAY, currency=index[:3]).accept(Calibrator(quotes=quotes[::-1]))
    assert [abs(fit.error) < 1e-12 for fit in calibration.residuals] == [True] * 5
    for tenor, rate in swaps.items():
        swap = IRS(side="pay", notional=1e7, rate=rate, maturity=tenor, index=index)
        assert swap.accept(Pricer(calibration.market)).pv == pytest.approx(0, abs=1e-4)


def test_two_curves_against_quantlib():
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    ql.IndexManager.instance().clearHistories()
    ois, term = {"1Y": 0.02, "3Y": 0.023, "10Y": 0.028}, {"2Y": 0.025, "5Y": 0.028, "10Y": 0.031}
    helpers = [ql.OISRateHelper(2, ql.Period(t), q, ql.Estr(), paymentLag=1) for t, q in ois.items()]
    discount = ql.PiecewiseLogLinearDiscount(ql_date(TODAY), helpers, ql.Actual365Fixed())
    fixed = (ql.TARGET(), ql.Annual, ql.ModifiedFollowing, ql.Thirty360(ql.Thirty360.BondBasis), ql.Euribor6M())
    on_ois = (ql.QuoteHandle(), ql.Period(0, ql.Days), ql.YieldTermStructureHandle(discount))
    helpers = [ql.SwapRateHelper(q, ql.Period(t), *fixed, *on_ois) for t, q in term.items()]
    helpers.append(ql.DepositRateHelper(0.022, ql.Euribor6M()))
    project = ql.PiecewiseLogLinearDiscount(ql_date(TODAY), helpers, ql.Actual365Fixed())
    quotes = [Deposit(curve="EUR-EURIBOR-6M", tenor="6M", quote=0.022)]
    for curve, rates in (("EUR-EURIBOR-6M", term), ("EUR-ESTR", ois)):
        quotes += [Swap(curve=curve, tenor=tenor, quote=rate) for tenor, rate in rates.items()]
    market = Market(date=TODAY, currency="EUR").accept(Calibrator(quotes=quotes)).market
    for time in (0.1, 0.9, 2.5, 6, 9.9):
        assert market.curve("EUR-ESTR").discount(time) == pytest.approx(discount.discount(time), abs=1e-11)
        assert market.curve("EUR-EURIBOR-6M").discount(time) == pytest.approx(project.discount(time), abs=1e-11)


def test_treasury_yields_and_bonds_against_quantlib():
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    terms = [("2025-05-15", "2025-08-15", 0.043, 100, 0), ("2025-05-15", "2027-05-15", 0.04, 100, 0)]
    terms += [("2025-02-15", "2032-02-15", 0.01875, 85.5, 1), ("2024-08-15", "2044-08-15", 0.04125, 90.25, 3)]
    calendar, helpers = ql.UnitedStates(ql.UnitedStates.GovernmentBond), []
    for start, end, coupon, price, days in terms:
        rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
        dates = ql.Schedule(ql.Date(start, "%Y-%m-%d"), ql.Date(end, "%Y-%m-%d"), ql.Period("6M"), *rules)
        count = ql.ActualActual(ql.ActualActual.ISMA)
        bond = ql.FixedRateBond(days, 100, dates, [coupon], count, ql.Unadjusted, 100, ql.Date(), calendar)
        helpers.append(ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(price)), bond))
    peer = ql.PiecewiseLogLinearDiscount(ql_date(TODAY), helpers, ql.Actual365Fixed())
    quotes = [ParYield(curve="USD-TREASURY", tenor=tenor, quote=y) for tenor, y in (("3M", 0.043), ("2Y", 0.04))]
    quotes += [
        CurveBond(
            curve="USD-TREASURY", tenor=end, quote=price, coupon=coupon, day_count="ACT/ACT", settlement_days=days
        )
        for _, end, coupon, price, days in terms[2:]
    ]
    beside_sofr = flat_market(0.09, index="USD-SOFR")
    curve = beside_sofr.accept(Calibrator(quotes=quotes)).market.curve("USD-TREASURY")
    for time in (0.2, 1, 5, 19):
        assert curve.discount(time) == pytest.approx(peer.discount(time), abs=1e-10)


def test_forward_rates_are_flat_between_pillars_and_after_them():
    quotes = [Zero(curve="EUR-ESTR", tenor="365D", quote=0.02), Discount(curve="EUR-ESTR", tenor="1095D", quote=1.01)]
    curve = Market(date=TODAY, currency="EUR").accept(Calibrator(quotes=quotes)).market.curve("EUR-ESTR")
    forward = (-math.log(1.01) - 0.02) / 2
    assert [curve.integral(t) for t in (0.5, 2, 9)] == pytest.approx([0.01, 0.02 + forward, 0.02 + 8 * forward])


@pytest.mark.parametrize("rate", [0.04, 0.0, -0.01])
@pytest.mark.parametrize(
    "spreads",
    [
        (0.003, 0.004, 0.008, 0.012, 0.016),
        (0.45, 0.42, 0.36, 0.34, 0.33),
        (2.6, 2.5, 2.43),
        (3.0,) * 5,
        (0, 0, 1e-5, 1e-4),
    ],
)
def test_par_spreads_reprice_in_any_order(rate, spreads):
    quotes = par(spreads)
    random.Random(1).shuffle(quotes)
    calibration = fit(quotes, market=flat_market(rate))
    assert max(abs(each.error) for each in calibration.residuals) < 1e-10
    for quote in quotes:
        cds = CDS(side="buy", notional=1e7, rate=quote.quote, maturity=quote.tenor, reference=ACME)
        price = cds.accept(Pricer(calibration.market))
        assert (price.upfront, price.par_rate) == (pytest.approx(0, abs=1e-4), pytest.approx(quote.quote, abs=1e-10))


@given(st.lists(st.floats(0, 3), min_size=1, max_size=5), st.floats(0, 0.9))
def test_any_spreads_are_repriced_or_one_is_named(spreads, recovery):
    try:
        errors = [abs(each.error) for each in fit(par(spreads), evolve(ACME, recovery=recovery)).residuals]
    except InputError as error:
        errors = None
        [fault] = error.faults
    if errors is None:
        assert fault.subject in [quote.subject for quote in par(spreads)[1:]]
        assert "no curve fits" in fault.cause
    else:
        assert len(errors) == len(spreads)
        assert max(errors) < 1e-9


def test_each_way_of_quoting_finds_the_curve_that_made_the_quotes():
    ends = [date(2026, 6, 20), date(2028, 6, 20), date(2032, 6, 20)]
    hazards = [0.03, 1.2, 0.05]
    stated = [Hazard(name="ACME", tenor=end, quote=rate) for end, rate in zip(ends, hazards, strict=True)]
    market = fit(stated).market
    assert market.survival_curve("ACME").survival(2) == pytest.approx(math.exp(-0.03 * 401 / 365 - 1.2 * 329 / 365))
    for model in ("nominal", "treasury", "market"):
        name, quoted = evolve(ACME, recovery_model=model), [[], [], []]
        for end in ends:
            upfront = (
                CDS(side="buy", notional=1, rate=0.05, maturity=end, reference=name).accept(Pricer(market)).upfront
            )
            bond = Bond(side="buy", notional=100, rate=0.09, maturity=end, reference=name)
            ratio = evolve(bond, rate=0).accept(Pricer(market)).pv / 100 * math.exp(0.03 * market.time(end))
            quoted[0].append(CdsUpfront(name="ACME", tenor=end, quote=upfront, coupon=0.05))
            quoted[1].append(IssuerBond(name="ACME", tenor=end, quote=bond.accept(Pricer(market)).clean, coupon=0.09))
            quoted[2].append(ZeroSpread(name="ACME", tenor=end, quote=ratio ** (-1 / market.time(end)) - 1))
        for quotes in quoted:
            assert fit(quotes, name).market.survival_curve("ACME").rates.tolist() == pytest.approx(hazards, abs=1e-9)


def test_a_lone_quoted_spread_is_a_par_spread_whatever_its_coupon():
    quoted = fit([CdsQuoted(name="ACME", tenor="5Y", quote=0.03, coupon=0.01)])
    assert quoted.residuals[0].fitted == pytest.approx(0.03, abs=1e-12)
    expected = fit([CdsPar(name="ACME", tenor="5Y", quote=0.03)]).market.survival_curve("ACME").rates
    assert quoted.market.survival_curve("ACME").rates == pytest.approx(expected)


def test_a_bond_that_settles_later_is_priced_as_on_that_day():
    later = flat_market(0.03, 0.07, today="2025-05-20")
    price = Bond(side="buy", notional=100, rate=0.06, maturity="2029-05-19", reference=ACME).accept(Pricer(later))
    quote = IssuerBond(name="ACME", tenor="2029-05-19", quote=price.clean, coupon=0.06, settlement_days=3)
    assert fit([quote]).market.survival_curve("ACME").rates.tolist() == [pytest.approx(0.07, abs=1e-11)]


def test_a_quote_in_another_currency_is_discounted_in_it():
    quote = CdsUpfront(name="ACME", tenor="5Y", quote=0.1, coupon=0.01)
    abroad = fit([evolve(quote, currency="USD")], market=flat_market().with_curve("USD-SOFR", DiscountCurve.flat(0.08)))
    assert abroad.market.credit["ACME"] == fit([quote], market=flat_market(0.08)).market.credit["ACME"]
    assert abroad.market.currency == "EUR"


@pytest.mark.parametrize(
    ("quotes", "words"),
    [
        (par([0.09, 0.09, 0.09, 0.02]), "ACME cds_par 5Y.*after the 3Y quote.*negative hazard"),
        (par([0.01, 0.01, 0.9]), "ACME cds_par 3Y.*more than certain default"),
        ([CdsUpfront(name="ACME", tenor="5Y", quote=0.7, coupon=0.01)], "cds_upfront 5Y.*recovery of 40%"),
        ([IssuerBond(name="ACME", tenor="5Y", quote=130, coupon=0.04)], "bond 5Y.*negative hazard"),
        ([IssuerBond(name="ACME", tenor="5Y", quote=20, coupon=0.04)], "bond 5Y.*more than certain default"),
        ([*par([0.01]), CdsPar(name="ACME", tenor="2025-12-20", quote=0.01)], "ends on 2025-12-20, as ACME cds_par 6M"),
        ([Hazard(name="ACME", tenor=TODAY, quote=0.01)], "column tenor: it is not after the valuation date"),
        ([CdsPar(name="ACME", tenor="1M", quote=0.01)], "column tenor: .*whole number of quarters"),
        ([ZeroSpread(name="ACME", tenor="5Y", quote=0.5)], "ACME zero_spread 5Y.*more than certain"),
        ([Swap(curve="EUR-ESTR", tenor=t, quote=q) for t, q in (("20Y", 0.01), ("30Y", 0.3))], "swap 30Y.*above 500%"),
    ],
)
def test_a_quote_that_no_curve_fits_is_named_with_the_reason(quotes, words):
    with pytest.raises(InputError, match=words):
        fit(quotes)


def test_a_corporate_takes_its_cds_and_a_sovereign_its_bonds():
    quotes = [*par([0.01]), IssuerBond(name="ACME", tenor="5Y", quote=90, coupon=0.04)]
    for terms, used in [({}, 0), ({"kind": "sovereign"}, 1), ({"curve_source": "bonds"}, 1)]:
        calibration = fit(quotes, evolve(ACME, **terms))
        assert [each.quote for each in calibration.residuals] == [quotes[used]]
        assert [each.subject for each in calibration.warnings] == [quotes[1 - used].subject]
    with pytest.raises(InputError, match="no quotes of bonds"):
        fit(quotes[:1], evolve(ACME, curve_source="bonds"))


def test_the_calibrator_fits_the_names_that_it_visits():
    market = evolve(flat_market(), credit={})
    quotes = [*par([0.01]), *par([0.02], "RISKY"), *par([0.03], "OTHER")]
    cds = CDS(side="buy", notional=1, rate=0.01, maturity="5Y", reference=RISKY)
    netting_set = NettingSet("N", ACME, [cds])
    assert set(cds.accept(Calibrator(market, quotes)).market.credit) == {"RISKY"}
    assert set(netting_set.accept(Calibrator(market, quotes)).market.credit) == {"ACME", "RISKY"}
    book = Book(market=market, quotes=quotes, netting_sets=[netting_set])
    with pytest.raises(InputError, match="OTHER is not among the counterparties"):
        book.accept(Calibrator())
    assert len(evolve(book, counterparties=[Counterparty("OTHER")]).accept(Calibrator()).market.credit) == 3
    assert not market.credit


@pytest.mark.parametrize("shape", ["piecewise_constant", "piecewise_linear"])
@pytest.mark.parametrize(("years", "coupon", "hazard"), [(30, 0.01, 0.06), (30, 0.01, 0.05), (20, 0.0, 0.08)])
def test_a_long_bond_whose_price_turns_takes_the_lower_hazard_rate(years, coupon, hazard, shape):
    bond = Bond(side="buy", notional=100, rate=coupon, maturity=f"{years}Y", reference=ACME)

    def price(rate):
        return bond.accept(Pricer(flat_market(0.05, rate))).clean

    quote = IssuerBond(name="ACME", tenor=f"{years}Y", coupon=coupon, quote=price(hazard))
    market = fit([quote], evolve(ACME, hazard_model=shape), evolve(flat_market(0.05), credit={})).market
    found = float(market.credit["ACME"].hazard(1.0))
    assert price(found) == pytest.approx(quote.quote, abs=1e-9)
    assert all(price(found * tenth / 10) > quote.quote for tenth in range(10))
    assert price(found * 1.001) < quote.quote
