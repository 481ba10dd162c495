"""FX forwards, FX options and cross-currency swaps, dealt on days of several years, against QuantLib.

The trade dates are those of `test_convention_sweep`. To sweep more of them, set SWEEP_DATES to their number.
"""

from datetime import date, timedelta

import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import Call, Market, Pricer
from credit_oo.curves import DiscountCurve
from credit_oo.dates.fx import settlement_calendar
from credit_oo.models import BlackScholes
from credit_oo.products import CrossCurrencySwap, FXForward, Put
from tests.pricing.test_convention_sweep import FED, LONDON, PEERS, RULES, deals, schedule, value
from tests.support.markets import ql_curve, ql_date

CALENDARS = {
    "USD": FED,
    "EUR": ql.TARGET(),
    "GBP": LONDON,
    "JPY": ql.Japan(),
    "CHF": ql.Switzerland(),
    "CAD": ql.Canada(),
    "SEK": ql.Sweden(),
    "MXN": ql.Mexico(),
}
#: By pair: its spot, and the market's spot lag.
PAIRS = {
    "EURUSD": (1.1, 2),
    "GBPUSD": (1.3, 2),
    "USDJPY": (150.0, 2),
    "USDCHF": (0.9, 2),
    "USDCAD": (1.35, 1),
    "EURSEK": (11.0, 2),
    "USDMXN": (18.0, 2),
    "EURGBP": (0.85, 2),
    "EURJPY": (165.0, 2),
}
BASE_CURVE, QUOTE_CURVE = DiscountCurve([0.2, 1, 5], [0.01, 0.02, 0.025]), DiscountCurve([0.4, 2], [0.06, 0.04])
INDICES = {peer.ours.name: peer for peer in PEERS}
VOLATILITY = 0.1


def market_of(pair, today):
    """The market in the pair's second currency, and QuantLib's curves of its two."""
    base, quote = (evolve(INDICES["EUR-ESTR"].ours, name=f"{currency}-OIS") for currency in (pair[:3], pair[3:]))
    stocks = {pair: BlackScholes(spot=PAIRS[pair][0], volatility=VOLATILITY)}
    market = Market(date=today, currency=pair[3:], curves={base: BASE_CURVE, quote: QUOTE_CURVE}, stocks=stocks)
    ql.Settings.instance().evaluationDate = ql_date(today)
    return market, ql_curve(market, base), ql_curve(market, quote)


def all_open(*currencies):
    return ql.JointCalendar([CALENDARS[currency] for currency in currencies])


def spot_date(pair, today):
    """Each currency but the dollar counts its own days. The peso also waits for New York."""
    lag, currencies = PAIRS[pair][1], {pair[:3], pair[3:]}
    counting = [all_open(*currencies)] if "MXN" in currencies else [CALENDARS[key] for key in currencies - {"USD"}]
    cleared = max(calendar.advance(ql_date(today), lag, ql.Days) for calendar in counting)
    return all_open(*currencies, "USD").adjust(cleared)


def rate_today(pair, today, base_curve, quote_curve):
    spot = spot_date(pair, today)
    return PAIRS[pair][0] * quote_curve.discount(spot) / base_curve.discount(spot)


@pytest.mark.parametrize("currency", CALENDARS)
def test_a_currency_settles_on_quantlibs_days(currency):
    ours, first = settlement_calendar(currency), date(2023, 1, 1)
    days = [first + timedelta(count) for count in range(3650)]
    closed = {day for day in days if ours.advance(day, 0) != day}
    assert closed == {day for day in days if CALENDARS[currency].isHoliday(ql_date(day))}


def test_the_australian_dollar_settles_on_quantlibs_days():
    # From 2026 the two differ on whether Anzac Day at a weekend closes the Monday.
    ours, days = settlement_calendar("AUD"), [date(2021, 1, 1) + timedelta(count) for count in range(1826)]
    assert [ours.advance(day, 0) == day for day in days] == [ql.Australia().isBusinessDay(ql_date(day)) for day in days]


@pytest.mark.parametrize("pair", PAIRS)
def test_forwards(pair):
    (spot, _), calendar = PAIRS[pair], all_open(pair[:3], pair[3:], "USD")
    for today, _, draw in deals(pair):
        market, base_curve, quote_curve = market_of(pair, today)
        tenor = draw.choice(["1W", "2W", "1M", "2M", "3M", "6M", "9M", "1Y", "18M", "5Y"])
        rule = ql.Following if tenor.endswith("W") else ql.ModifiedFollowing
        delivery = calendar.advance(spot_date(pair, today), ql.Period(tenor), rule, True)
        forward = FXForward(side="buy", notional=1, maturity=tenor, reference=pair, strike=spot)
        assert {row[3] for row in forward.schedule(today).rows} == {delivery.to_date()}, (today, tenor)
        received = rate_today(pair, today, base_curve, quote_curve) * base_curve.discount(delivery)
        expected = received - spot * quote_curve.discount(delivery)
        assert forward.accept(Pricer(market)).pv == pytest.approx(expected, abs=1e-12 * spot), (today, tenor)


@pytest.mark.parametrize("pair", ["EURUSD", "GBPUSD", "USDJPY", "USDCHF", "USDCAD"])
def test_forwards_have_the_dates_and_the_points_of_quantlibs_fx_swaps(pair):
    (spot, lag), calendar = PAIRS[pair], CALENDARS[pair.replace("USD", "")]
    for dealt, _, draw in deals(("swap", pair)):
        today, tenor = calendar.adjust(ql_date(dealt)).to_date(), draw.choice(["1M", "2M", "3M", "6M", "1Y", "2Y"])
        market, base_curve, _ = market_of(pair, today)
        points = draw.uniform(-0.01, 0.01) * spot
        quotes = ql.makeQuoteHandle(points), ql.makeQuoteHandle(spot)
        conventions = ql.Period(tenor), lag, calendar, ql.ModifiedFollowing, True
        swap = ql.FxSwapRateHelper(*quotes, *conventions, True, base_curve, FED)
        assert market.spot_date(pair) == swap.earliestDate().to_date(), today
        # On the curve that QuantLib implies from the points, a forward at those points is worth nothing.
        implied = ql.PiecewiseLogLinearDiscount(ql_date(today), [swap], ql.Actual365Fixed())
        rate = implied.zeroRate(swap.latestDate(), ql.Actual365Fixed(), ql.Continuous).rate()
        market = market.with_curve(market.discount_index(), DiscountCurve.flat(rate))
        forward = FXForward(side="buy", notional=1, maturity=tenor, reference=pair, strike=spot + points)
        assert forward.accept(Pricer(market)).pv == pytest.approx(0, abs=1e-9 * spot), (today, tenor)


@pytest.mark.parametrize("pair", PAIRS)
def test_options(pair):
    for today, _, draw in deals(("option", pair)):
        market, base_curve, quote_curve = market_of(pair, today)
        tenor, strike = draw.choice(["1W", "1M", "6M", "2Y"]), PAIRS[pair][0] * draw.uniform(0.95, 1.05)
        kind, right = draw.choice([(Call, ql.Option.Call), (Put, ql.Option.Put)])
        expiry = ql_date(today) + ql.Period(tenor)
        surface = ql.BlackConstantVol(ql_date(today), ql.NullCalendar(), VOLATILITY, ql.Actual365Fixed())
        rate = ql.makeQuoteHandle(rate_today(pair, today, base_curve, quote_curve))
        process = ql.GarmanKohlagenProcess(rate, base_curve, quote_curve, ql.BlackVolTermStructureHandle(surface))
        peer = ql.VanillaOption(ql.PlainVanillaPayoff(right, strike), ql.EuropeanExercise(expiry))
        peer.setPricingEngine(ql.AnalyticEuropeanEngine(process))
        maturity = draw.choice([tenor, expiry.to_date()])
        option = kind(side="buy", notional=1, maturity=maturity, reference=pair, strike=strike)
        assert option.accept(Pricer(market)).pv == pytest.approx(peer.NPV(), abs=1e-12 * strike), (today, tenor)


def leg_and_market(peer, today, dealt, start, end, month_ends, calendar, rule, rate):
    """QuantLib's value of one leg with its principals, for a notional of 1, and our market for its index."""
    market, index, curve = peer.on(today, dealt)
    months = (peer.months or 12) if rate is None else peer.fixed_months
    dates = schedule(start, end, months, month_ends, calendar, rule)
    payment = {"paymentCalendar": calendar, "paymentLag": peer.lag}
    if rate is None:
        kind = ql.IborLeg if peer.months else ql.OvernightLeg
        interest = kind([1.0], dates, index, peer.day_count, spreads=[0.002], **payment)
    else:
        interest = ql.FixedRateLeg(dates, peer.fixed_day_count, [1.0], [rate], **payment)
    principals = [ql.SimpleCashFlow(-1.0, dates[0]), ql.SimpleCashFlow(1.0, dates[len(dates) - 1])]
    return value(interest, curve) + value(principals, curve), market, curve


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("EUR-ESTR", "USD-SOFR"),
        ("GBP-SONIA", "USD-SOFR"),
        ("USD-SOFR", "JPY-TONA"),
        ("EUR-EURIBOR-6M", "GBP-SONIA"),
        ("EUR-EURIBOR-3M", "USD-LIBOR-3M"),
    ],
)
def test_cross_currency_swaps(first, second):
    peers, pair = (INDICES[first], INDICES[second]), first[:3] + second[:3]
    calendar, spot = ql.JointCalendar(*(peer.calendar for peer in peers)), PAIRS[pair][0]
    for dealt, today, draw in deals((first, second)):
        start, tenor = calendar.adjust(max(peer.spot(dealt) for peer in peers)), draw.choice(["18M", "2Y", "5Y"])
        month_ends = all(peer.eom for peer in peers) and calendar.isEndOfMonth(start)
        end = ql.Date.endOfMonth(start + ql.Period(tenor)) if month_ends else start + ql.Period(tenor)
        business_day = draw.choice([None, None, "following", "preceding"])
        rule, rates = RULES[business_day or "modified_following"], [draw.choice([None, None, 0.03]) for _ in peers]
        (received, base, base_curve), (paid, quote, quote_curve) = (
            leg_and_market(peer, today, dealt, start, end, month_ends, calendar, rule, rate)
            for peer, rate in zip(peers, rates, strict=True)
        )
        market = evolve(
            quote,
            curves={**base.curves, **quote.curves},
            fixings={**base.fixings, **quote.fixings},
            stocks={pair: BlackScholes(spot=spot, volatility=VOLATILITY)},
        )
        swap = CrossCurrencySwap(
            side="receive",
            notional=1,
            index=first,
            other_notional=spot,
            other_index=second,
            start=None if today == dealt else start.to_date(),
            maturity=draw.choice([tenor, calendar.adjust(end, rule).to_date()]),
            rate=rates[0],
            spread=0.002 if rates[0] is None else 0,
            other_rate=rates[1],
            other_spread=0.002 if rates[1] is None else 0,
            business_day=business_day,
        )
        expected = received * rate_today(pair, today, base_curve, quote_curve) - paid * spot
        assert swap.accept(Pricer(market)).pv == pytest.approx(expected, abs=5e-8 * spot), (today, swap)
