"""Every single-currency trade type, dealt on days of several years and valued later, against QuantLib.

The trade dates are a seeded sample, half of it from the days around month ends. To sweep more of them, set
SWEEP_DATES to their number. The types that exchange currencies have a sweep of their own.
"""

import os
import random
from datetime import date, timedelta

import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import CDS, IRS, Bond, Calibrator, Call, Counterparty, Market, Pricer
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.dates import INDICES, Index
from credit_oo.market import Deposit, Swap
from credit_oo.models import BlackScholes, HullWhite
from credit_oo.products import CDSIndex, CreditLinkedNote, Loan, Put, Swaption
from tests.support.markets import ql_curve, ql_date

DATES = int(os.environ.get("SWEEP_DATES", 40))
FIRST, LAST = date(2021, 1, 1), date(2028, 12, 31)
CURVE = DiscountCurve([0.2, 1, 3, 7], [0.041, 0.036, 0.03, 0.038])
HAZARD = 0.03
NAME, OTHER = Counterparty("NAME", recovery=0.4), Counterparty("OTHER", recovery=0.25)

LONDON, FED, SOFR = (
    ql.UnitedKingdom(),
    ql.UnitedStates(ql.UnitedStates.FederalReserve),
    ql.UnitedStates(ql.UnitedStates.SOFR),
)
A360, A365, THIRTY = ql.Actual360(), ql.Actual365Fixed(), ql.Thirty360(ql.Thirty360.BondBasis)
DAY_COUNTS = {
    "ACT/360": A360,
    "ACT/365F": A365,
    "30/360": THIRTY,
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
}
RULES = {
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
    "unadjusted": ql.Unadjusted,
}
#: It pays on the banks' days and fixes on the bond market's, which has no Good Friday.
OWN = Index(name="USD-NIGHT", role="overnight", calendar="New York", fixing_calendar="US government securities")


class Peer:
    """An index's conventions, written out for QuantLib."""

    def __init__(self, name, calendar, spot_lag, day_count, *, months=None, lag=0, fixing=None, fixed=None, eom=True):
        self.ours = INDICES.get(name, OWN)
        self.calendar, self.fixing_calendar = calendar, fixing or calendar
        self.spot_lag, self.day_count, self.months, self.lag, self.eom = spot_lag, day_count, months, lag, eom
        self.fixed_months, self.fixed_day_count = fixed or (12, day_count)

    def spot(self, day):
        dealt = self.fixing_calendar.adjust(ql_date(day))
        return self.calendar.adjust(self.fixing_calendar.advance(dealt, self.spot_lag, ql.Days))

    def on(self, today, dealt):
        """Our market and QuantLib's index, with the same fixings from before the trade date to yesterday."""
        ql.Settings.instance().evaluationDate = ql_date(today)
        ql.IndexManager.instance().clearHistories()
        days = self.fixing_calendar.businessDayList(ql_date(dealt) - 20, ql_date(today) - 1)
        history = {day.to_date(): 0.02 + 1e-4 * (day.serialNumber() % 97) for day in days}
        market = flat(today, self.ours, fixings={self.ours: history})
        curve, name, money = ql_curve(market, self.ours), self.ours.name, ql.USDCurrency()
        if self.months:
            rules = (self.fixing_calendar, ql.ModifiedFollowing, self.eom, self.day_count, curve)
            index = ql.IborIndex(name, ql.Period(self.months, ql.Months), self.spot_lag, money, *rules)
        else:
            index = ql.OvernightIndex(name, 0, money, self.fixing_calendar, self.day_count, curve)
        index.addFixings(days, list(history.values()))
        return market, index, curve

    def dates(self, start, tenor, months, rule=ql.ModifiedFollowing):
        month_ends = self.eom and self.calendar.isEndOfMonth(start)
        end = ql.Date.endOfMonth(start + tenor) if month_ends else start + tenor
        return schedule(start, end, months, month_ends, self.calendar, rule)

    def floating(self, index, dates, notionals, spread, lag=0):
        terms = {"spreads": [spread], "paymentCalendar": self.calendar, "paymentLag": lag}
        return (ql.IborLeg if self.months else ql.OvernightLeg)(notionals, dates, index, self.day_count, **terms)

    def close(self, expected, dates, gap=1e-6):
        """Equal, or within `gap` if an overnight period opens or ends on a day with no fixing.

        One fixing then spans two periods. QuantLib projects it over all its days, and gives each period a simple
        share. We project each period's days from the curve. If the forward rate steps there, a little interest moves
        from one coupon to the next.
        """
        split_fixing = not self.months and any(self.fixing_calendar.isHoliday(day) for day in dates)
        return pytest.approx(expected, abs=gap) if split_fixing else close(expected)


PEERS = [
    Peer("USD-SOFR", SOFR, 2, A360, lag=2),
    Peer("EUR-ESTR", ql.TARGET(), 2, A360, lag=1),
    Peer("GBP-SONIA", LONDON, 0, A365),
    Peer("JPY-TONA", ql.Japan(), 2, A365, lag=2),
    Peer("CHF-SARON", ql.Switzerland(), 2, A360, lag=2),
    Peer("USD-NIGHT", FED, 2, A360, fixing=SOFR),
    Peer("EUR-EURIBOR-3M", ql.TARGET(), 2, A360, months=3, fixed=(12, THIRTY)),
    Peer("EUR-EURIBOR-6M", ql.TARGET(), 2, A360, months=6, fixed=(12, THIRTY)),
    Peer("USD-LIBOR-3M", ql.JointCalendar(FED, LONDON), 2, A360, months=3, fixing=LONDON, fixed=(6, THIRTY), eom=False),
]
each_index = pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.ours.name)


def flat(today, index="USD-SOFR", **more):
    currency, credit = str(index)[:3], dict.fromkeys(("NAME", "OTHER"), PiecewiseHazard.flat(HAZARD))
    return Market(date=today, currency=currency, curves={index: CURVE}, credit=credit, **more)


def deals(seed, oldest_days=400):
    """Trade dates, each with a later valuation date and a source of further choices."""
    draw = random.Random(str(seed))
    days = [FIRST + timedelta(count) for count in range((LAST - FIRST).days)]
    near_month_end = [day for day in days if day.day >= 24]
    for number in range(DATES):
        dealt = draw.choice(near_month_end if number % 2 else days)
        yield dealt, dealt + timedelta(draw.choice([0, draw.randint(0, oldest_days)])), draw


def schedule(start, end, months, month_ends, calendar=None, rule=ql.Unadjusted):
    """Unadjusted dates from QuantLib's backward rule, each then moved on the calendar."""
    step, backward = ql.Period(months, ql.Months), ql.DateGeneration.Backward
    plain = ql.Schedule(start, end, step, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, backward, month_ends)
    if calendar is None:
        return plain
    moved = sorted({calendar.adjust(day, rule) for day in plain})
    return ql.Schedule(moved, calendar, rule, rule, step, backward, False, [True] * (len(moved) - 1))


def value(leg, curve):
    return ql.CashFlows.npv(leg, curve, False)


def accrued(leg, today):
    coupons = (ql.as_coupon(flow) for flow in leg if flow.date() > ql_date(today))
    return sum(coupon.accruedAmount(ql_date(today)) for coupon in coupons)


def close(expected):
    return pytest.approx(expected, abs=1e-10)


@each_index
def test_swaps_by_tenor_and_by_the_dates_that_a_trade_system_exports(peer):
    for dealt, today, draw in deals(peer.ours):
        market, index, curve = peer.on(today, dealt)
        tenor = draw.choice(["18M", "2Y", "5Y", "7Y"])
        rule = draw.choice(["modified_following", "modified_following", "following", "preceding"])
        start = peer.spot(dealt)
        fixed_dates = peer.dates(start, ql.Period(tenor), peer.fixed_months, RULES[rule])
        floating_dates = peer.dates(start, ql.Period(tenor), peer.months or 12, RULES[rule])
        paid = {"paymentCalendar": peer.calendar, "paymentLag": peer.lag}
        fixed = ql.FixedRateLeg(fixed_dates, peer.fixed_day_count, [1.0], [0.03], **paid)
        floating = peer.floating(index, floating_dates, [1.0], 0.002, peer.lag)

        swap = IRS(side="pay", notional=1, rate=0.03, spread=0.002, maturity=tenor, index=peer.ours, business_day=rule)
        written = [evolve(swap, start=start.to_date(), maturity=end) for end in (tenor, fixed_dates[-1].to_date())]
        for trade in [*written, swap] if today == dealt else written:
            price = trade.accept(Pricer(market))
            assert price.pv == peer.close(value(floating, curve) - value(fixed, curve), floating_dates), (trade, today)
            assert price.accrued == close(accrued(floating, today) - accrued(fixed, today)), (trade, today)


@pytest.mark.parametrize("day_count", DAY_COUNTS)
def test_fixed_bonds_with_and_without_a_start(day_count):
    for dealt, today, draw in deals(day_count):
        ql.Settings.instance().evaluationDate = ql_date(today)
        market, months = flat(today), draw.choice([3, 6, 12])
        curve = ql_curve(market, "USD-SOFR")
        maturity = ql_date(dealt) + ql.Period(draw.randint(15, 120), ql.Months)
        maturity = draw.choice([maturity, ql.Date.endOfMonth(maturity)])
        issued = draw.choice([None, dealt.replace(day=draw.randint(1, 27))])
        first = ql_date(issued) if issued else ql_date(dealt) - 800
        dates = schedule(first, maturity, months, ql.Date.isEndOfMonth(maturity))
        coupons = ql.FixedRateLeg(dates, DAY_COUNTS[day_count], [1.0], [0.05], ql.Unadjusted)

        terms = {"start": issued, "maturity": maturity.to_date(), "frequency": f"{months}M", "day_count": day_count}
        price = Bond(side="buy", notional=1, rate=0.05, **terms).accept(Pricer(market))
        assert price.pv == close(value(coupons, curve) + curve.discount(maturity)), (terms, today)
        assert price.accrued == close(accrued(coupons, today)), (terms, today)


@each_index
def test_floating_bonds_and_loans_take_their_indexs_conventions(peer):
    for dealt, today, draw in deals(("note", peer.ours.name)):
        market, index, curve = peer.on(today, dealt)
        start, tenor = peer.spot(dealt), draw.choice(["2Y", "3Y", "5Y"])
        if start.dayOfMonth() > 27 and not (peer.eom and peer.calendar.isEndOfMonth(start)):
            continue  # whether it rolls on month ends is then a bond's rule, which the fixed bonds test
        terms = {"side": "buy", "notional": 1, "start": start.to_date(), "index": peer.ours}

        dates = peer.dates(start, ql.Period(tenor), peer.months or 12)
        coupons = peer.floating(index, dates, [1.0], 0.008)
        for maturity in (tenor, dates[-1].to_date()):
            price = Bond(maturity=maturity, spread=0.008, **terms).accept(Pricer(market))
            expected = value(coupons, curve) + curve.discount(dates[-1])
            assert price.pv == peer.close(expected, dates), (terms, maturity, today)
            assert price.accrued == close(accrued(coupons, today)), (terms, maturity, today)

        dates = peer.dates(start, ql.Period(tenor), peer.months or 6)
        count = len(dates) - 1
        interest = peer.floating(index, dates, [1 - paid / count for paid in range(count)], 0.008)
        principal = [ql.SimpleCashFlow(-1, dates[0]), *(ql.SimpleCashFlow(1 / count, day) for day in list(dates)[1:])]
        price = Loan(maturity=tenor, rate=0.008, **terms).accept(Pricer(market))
        assert price.pv == peer.close(value(interest, curve) + value(principal, curve), dates), (terms, tenor, today)


@each_index
def test_a_floating_bond_with_no_start_is_in_the_period_that_is_still_to_be_paid(peer):
    for dealt, _, draw in deals(("running", peer.ours.name)):
        # The valuation date is within a few days of a coupon's, which may be a holiday.
        maturity, today = ql_date(dealt) + ql.Period("3Y"), dealt + timedelta(draw.randint(-2, 3))
        market, index, curve = peer.on(today, dealt - timedelta(380))
        rules = (ql.Date.isEndOfMonth(maturity), peer.calendar, ql.ModifiedFollowing)
        dates = schedule(ql_date(dealt) - 800, maturity, peer.months or 12, *rules)
        coupons = peer.floating(index, dates, [1.0], 0.0)
        price = Bond(side="buy", notional=1, maturity=maturity.to_date(), index=peer.ours).accept(Pricer(market))
        assert price.pv == peer.close(value(coupons, curve) + curve.discount(dates[-1]), dates), (maturity, today)


def test_fixed_loans_and_credit_linked_notes():
    for dealt, today, draw in deals("loan"):
        ql.Settings.instance().evaluationDate = ql_date(today)
        market = flat(today).with_credit({"NAME": PiecewiseHazard.flat(0.0)})
        curve, start = ql_curve(market, "USD-SOFR"), ql_date(dealt.replace(day=min(dealt.day, 27)))
        maturity = ql_date(dealt) + ql.Period(draw.randint(15, 80), ql.Months)
        dates = schedule(start, maturity, 3, ql.Date.isEndOfMonth(maturity))
        count = len(dates) - 1
        terms = {"side": "buy", "notional": 1, "rate": 0.05, "start": start.to_date(), "maturity": maturity.to_date()}

        coupons = ql.FixedRateLeg(dates, A360, [1.0], [0.05], ql.Unadjusted)
        note = CreditLinkedNote(reference=NAME, **terms).accept(Pricer(market))
        assert note.pv == close(value(coupons, curve) + curve.discount(maturity)), (terms, today)

        interest = ql.FixedRateLeg(dates, A360, [1 - paid / count for paid in range(count)], [0.05], ql.Unadjusted)
        repaid = [ql.SimpleCashFlow(1 / count, day) for day in list(dates)[1:]]
        loan = Loan(frequency="3M", **terms).accept(Pricer(market))
        assert loan.pv == close(value(interest, curve) + value(repaid, curve)), (terms, today)


def peer_cds(dealt, tenor, market, recovery):
    """The value of bought protection at 100bp, and the premium that has accrued by step-in."""
    today, weekends, rule = ql_date(market.date), ql.WeekendsOnly(), ql.DateGeneration.CDS2015
    maturity = ql.cdsMaturity(ql_date(dealt), ql.Period(tenor), rule)
    dates = ql.Schedule(ql_date(dealt), maturity, ql.Period("3M"), weekends, ql.Following, ql.Unadjusted, rule, False)
    terms = (ql.Following, A360, True, True, ql_date(dealt), ql.FaceValueClaim(), ql.Actual360(True), False)
    cds = ql.CreditDefaultSwap(ql.Protection.Buyer, 1.0, 0.01, dates, *terms)
    hazard = ql.DefaultProbabilityTermStructureHandle(ql.FlatHazardRate(today, ql.makeQuoteHandle(HAZARD), A365))
    cds.setPricingEngine(ql.IsdaCdsEngine(hazard, recovery, ql_curve(market, "USD-SOFR"), False))
    opens = max(day for day in list(dates)[:-1] if day <= today + 1)
    return cds.NPV(), -0.01 * (today + 1 - opens) / 360


def test_cds_and_indices_by_start_and_tenor():
    for dealt, today, draw in deals("cds", oldest_days=900):
        if draw.random() < 0.3:  # about a roll date
            dealt = date(dealt.year, draw.choice([3, 6, 9, 12]), draw.randint(18, 23))
            today = dealt + timedelta(draw.choice([0, 1, 2, 91]))
        ql.Settings.instance().evaluationDate = ql_date(today)
        market, tenor = flat(today), draw.choice(["3Y", "5Y", "10Y"])
        terms = {"side": "buy", "notional": 1, "rate": 0.01, "start": dealt, "maturity": tenor}
        (first, owed), (second, _) = (peer_cds(dealt, tenor, market, name.recovery) for name in (NAME, OTHER))
        # QuantLib differs from ISDA's own code by a few millionths, in the last coupon.
        price = CDS(reference=NAME, **terms).accept(Pricer(market))
        assert price.pv == pytest.approx(first, abs=3e-6), (terms, today)
        assert price.accrued == close(owed), (terms, today)
        basket = CDSIndex(reference=[NAME, OTHER], **terms).accept(Pricer(market))
        assert basket.pv == pytest.approx((first + second) / 2, abs=3e-6), (terms, today)


@each_index
def test_a_swaption_with_no_volatility_is_the_swap_that_starts_at_spot_after_its_expiry(peer):
    still = {peer.ours.currency: HullWhite(mean_reversion=0.03, volatility=0)}
    for dealt, _, draw in deals(("swaption", peer.ours.name)):
        market, index, curve = peer.on(dealt, dealt)
        expiry, tenor = draw.choice(["1M", "3M", "1Y", "2Y"]), draw.choice(["2Y", "5Y"])
        start = peer.spot((ql_date(dealt) + ql.Period(expiry)).to_date())
        paid = {"paymentCalendar": peer.calendar, "paymentLag": peer.lag}
        fixed_dates = peer.dates(start, ql.Period(tenor), peer.fixed_months)
        fixed = ql.FixedRateLeg(fixed_dates, peer.fixed_day_count, [1.0], [0.01], **paid)
        dates = peer.dates(start, ql.Period(tenor), peer.months or 12)
        floating = peer.floating(index, dates, [1.0], 0.0, peer.lag)
        terms = {"side": "buy", "right": "pay", "notional": 1, "rate": 0.01, "expiry": expiry, "index": peer.ours}
        for maturity in (tenor, fixed_dates[-1].to_date()):
            price = Swaption(maturity=maturity, **terms).accept(Pricer(evolve(market, rate_models=still)))
            assert price.pv == peer.close(value(floating, curve) - value(fixed, curve), dates), (terms, maturity, dealt)


def test_calls_and_puts():
    for dealt, _, draw in deals("option"):
        today = ql.Settings.instance().evaluationDate = ql_date(dealt)
        market = flat(dealt, stocks={"XYZ": BlackScholes(spot=100, volatility=0.25, dividend_yield=0.02)})
        process = ql.BlackScholesMertonProcess(
            ql.makeQuoteHandle(100.0),
            ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, A365)),
            ql_curve(market, "USD-SOFR"),
            ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, A365)),
        )
        tenor = draw.choice(["1D", "1W", "1M", "6M", "3Y"])
        for kind, right in ((Call, ql.Option.Call), (Put, ql.Option.Put)):
            option = ql.VanillaOption(ql.PlainVanillaPayoff(right, 101), ql.EuropeanExercise(today + ql.Period(tenor)))
            option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
            ours = kind(side="buy", notional=1, maturity=tenor, reference="XYZ", strike=101)
            assert ours.accept(Pricer(market)).pv == close(option.NPV()), (ours, dealt)


@each_index
def test_a_curve_reprices_quantlibs_deposits_and_swaps(peer):
    for dealt, _, _ in list(deals(("curve", peer.ours.name)))[::4]:
        deposits, swaps = {"1W": 0.031, "1M": 0.032, "3M": 0.034}, {"1Y": 0.036, "18M": 0.035, "3Y": 0.033}
        quotes = [Deposit(curve=peer.ours, tenor=tenor, quote=rate) for tenor, rate in deposits.items()]
        quotes += [Swap(curve=peer.ours, tenor=tenor, quote=rate) for tenor, rate in swaps.items()]
        market, index, _ = peer.on(dealt, dealt)
        market = evolve(market, curves={}).accept(Calibrator(quotes=quotes)).market
        curve, start = ql_curve(market, peer.ours), peer.spot(dealt)
        for tenor, rate in deposits.items():
            rule = ql.Following if tenor == "1W" else ql.ModifiedFollowing
            end = peer.calendar.advance(start, ql.Period(tenor), rule, peer.eom)
            assert curve.forwardRate(start, end, peer.day_count, ql.Simple).rate() == close(rate), (tenor, dealt)
        for tenor, rate in swaps.items():
            paid = {"paymentCalendar": peer.calendar, "paymentLag": peer.lag}
            fixed_dates = peer.dates(start, ql.Period(tenor), peer.fixed_months)
            fixed = ql.FixedRateLeg(fixed_dates, peer.fixed_day_count, [1.0], [rate], **paid)
            dates = peer.dates(start, ql.Period(tenor), peer.months or 12)
            floating = peer.floating(index.clone(curve), dates, [1.0], 0.0, peer.lag)
            # The last coupon has no next one, and ends on a pillar, where the forward rate steps by less than 1%.
            assert value(floating, curve) == peer.close(value(fixed, curve), dates, gap=0.01 / 360), (tenor, dealt)
