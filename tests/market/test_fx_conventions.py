"""The spot date of an exchange rate, and the principals of a cross-currency swap."""

import math
from datetime import date, timedelta

import pytest
from attrs import evolve

from credit_oo import CVA, Bond, Book, Call, InputError, Market, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import price_book
from credit_oo.curves import DiscountCurve, PiecewiseHazard
from credit_oo.dates.fx import forward_date, spot_date
from credit_oo.dates.tenors import to_tenor
from credit_oo.market import Hazard, Zero
from credit_oo.models import BlackScholes, HullWhite
from credit_oo.portfolio import Payments, Settings
from credit_oo.products import CrossCurrencySwap, FXForward, Put
from credit_oo.risk import sensitivities
from tests.support.markets import ACME

THURSDAY, MONDAY = date(2026, 5, 28), date(2026, 6, 1)
DOLLAR_RATE, EURO_RATE = 0.045, 0.02
#: EURUSD for delivery on the Thursday, by covered interest parity, if it is 1.1 for the Monday.
RATE_TODAY = 1.1 * math.exp((EURO_RATE - DOLLAR_RATE) * 4 / 365)
FORWARD = FXForward(id="forward", side="buy", notional=1e6, maturity=date(2027, 6, 1), reference="EURUSD", strike=1.1)
SWAP = CrossCurrencySwap(
    id="swap", side="pay", notional=1e8, index="EUR-ESTR", other_notional=1.1e8, other_index="USD-SOFR", maturity="1Y"
)


def market_on(today=THURSDAY, currency="USD", pair="EURUSD", spot=1.1, spot_days=None, **more):
    return Market(
        date=today,
        currency=currency,
        curves={"USD-SOFR": DiscountCurve.flat(DOLLAR_RATE), "EUR-ESTR": DiscountCurve.flat(EURO_RATE)},
        credit={"ACME": PiecewiseHazard.flat(0.02)},
        rate_models=dict.fromkeys(("USD", "EUR"), HullWhite(mean_reversion=0.03, volatility=0.01)),
        stocks={pair: BlackScholes(spot=spot, volatility=0.1, spot_days=spot_days)},
        **more,
    )


@pytest.mark.parametrize(
    ("pair", "dealt", "delivered"),
    [
        ("EURUSD", "2026-05-28", "2026-06-01"),
        ("USDCAD", "2026-05-28", "2026-05-29"),
        ("EURCAD", "2026-05-28", "2026-06-01"),
        ("EURUSD", "2026-05-22", "2026-05-26"),  # Memorial Day, on the day in between, delays nothing
        ("USDMXN", "2026-05-22", "2026-05-27"),  # but it does for the peso
        ("EURUSD", "2026-04-30", "2026-05-05"),  # May Day, in between, is the euro's
        ("EURJPY", "2026-05-21", "2026-05-26"),  # no cross is delivered on Memorial Day
    ],
)
def test_spot_dates_follow_the_markets_rules(pair, dealt, delivered):
    for name in (pair, pair[3:] + pair[:3]):
        assert spot_date(name, date.fromisoformat(dealt)) == date.fromisoformat(delivered)


@pytest.mark.parametrize(
    ("dealt", "delivered"),
    [
        ("2026-06-30", "2026-08-03"),  # 2 August is a Sunday
        ("2026-02-25", "2026-03-31"),  # from the last business day of February
        ("2026-01-27", "2026-02-27"),  # 28 February is a Saturday, and Monday is in March
    ],
)
def test_one_month_counts_from_spot_and_ends_on_a_business_day(dealt, delivered):
    assert forward_date("EURUSD", to_tenor("1M"), date.fromisoformat(dealt)) == date.fromisoformat(delivered)


@pytest.mark.parametrize("currency", ["USD", "EUR"])
@pytest.mark.parametrize(("pair", "spot"), [("EURUSD", 1.1), ("USDEUR", 1 / 1.1)])
def test_a_purchase_at_spot_for_the_spot_date_is_worth_nothing(currency, pair, spot):
    market = market_on(currency=currency, pair=pair, spot=spot)
    assert evolve(FORWARD, maturity=MONDAY).accept(Pricer(market)).pv == pytest.approx(0, abs=1e-8)


def test_a_spot_is_worth_the_same_as_its_rate_for_today_in_every_figure():
    trades = [
        FORWARD,
        SWAP,
        Bond(id="bond", side="buy", notional=1e6, rate=0.03, maturity="2Y", currency="EUR"),
        Call(id="call", side="buy", notional=1e7, maturity="1Y", reference="EURUSD", strike=1.1),
    ]
    held, figures = NettingSet("N", ACME, trades), []
    for market in (market_on(), market_on(spot=RATE_TODAY, spot_days=0)):
        simulation = Simulation(market, paths=64, grid="6M")
        exposure = simulation.exposure(held)
        figures.append([held.accept(Pricer(market)).pv, held.accept(CVA(simulation)).value, *exposure.ead])
    assert figures[0] == pytest.approx(figures[1], rel=1e-9)


def test_a_call_less_a_put_is_the_forward_of_their_maturity():
    terms, pricer = {"notional": 1e6, "maturity": FORWARD.maturity, "reference": "EURUSD"}, Pricer(market_on())
    call, put = (kind(side="buy", strike=1.1, **terms).accept(pricer).pv for kind in (Call, Put))
    assert call - put == pytest.approx(FORWARD.accept(pricer).pv)


@pytest.mark.parametrize("currency", ["USD", "EUR"])
def test_a_rate_bump_holds_the_quoted_spot(currency):
    rates = {"USD-SOFR": DOLLAR_RATE, "EUR-ESTR": EURO_RATE}
    held = NettingSet("N", ACME, [evolve(FORWARD, maturity="2W", strike=0.5)])

    def book(bumped=None):
        quotes = [Zero(curve=key, tenor="5Y", quote=rate + 1e-4 * (key == bumped)) for key, rate in rates.items()]
        market = evolve(market_on(currency=currency), curves={}, credit={})
        quotes.append(Hazard(name="ACME", tenor="5Y", quote=0.02))
        return Book(market=market, quotes=quotes, netting_sets=[held], settings=Settings(paths=64, grid="1W"))

    def figures(book):
        market = price_book(book).calibration.market
        return held.accept(Pricer(market)).pv, held.accept(CVA(Simulation(market, paths=64, grid="1W"))).value

    rows = {row[2]: row[6:8] for row in sensitivities(book(), risks="rate").by_netting_set.rows if row[0] == "N"}
    for curve in rates:
        changes = [after - before for after, before in zip(figures(book(curve)), figures(book()), strict=True)]
        assert rows[curve] == pytest.approx(changes, rel=1e-3)


@pytest.mark.parametrize(("spot_days", "delivered"), [(0, "2026-06-29"), (1, "2026-06-30"), (2, "2026-07-01")])
@pytest.mark.parametrize("pair", ["EURUSD", "USDEUR"])
def test_a_books_forward_counts_from_the_spot_date_of_its_pair(tmp_path, pair, spot_days, delivered):
    parameters = {"spot": 1.1, "volatility": 0.1, "spot_days": spot_days}
    tables = {
        "settings": f"key,value\nvaluation_date,{THURSDAY}\ncurrency,USD",
        "rates": "curve,instrument,tenor,quote\nUSD-SOFR,zero,5Y,4%\nEUR-ESTR,zero,5Y,2%",
        "models": "model,name,parameter,value\n"
        + "\n".join(f"black_scholes,EURUSD,{key},{value}" for key, value in parameters.items()),
        "trades": f"id,type,side,notional,maturity,reference,strike\nf,fx_forward,buy,1000000,1M,{pair},1",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    [forward] = read_book(tmp_path).trades
    assert {str(row[3]) for row in forward.schedule(THURSDAY).rows} == {delivered}


def test_a_stock_has_no_spot_days():
    with pytest.raises(InputError, match="spot_days is for a currency pair such as EURUSD, and GOOGLE is a stock"):
        market_on(pair="GOOGLE", spot_days=1)


def principal_dates(swap, today):
    return [[str(day) for day in leg.leg.dates] for leg in swap.legs(today) if isinstance(leg.leg, Payments)]


@pytest.mark.parametrize(
    ("terms", "dates"),
    [
        ({}, ["2026-07-02", "2027-07-02"]),
        ({"start": "2026-11-11"}, ["2026-11-12", "2027-11-12"]),  # Veterans Day closes New York alone
        ({"start": "2026-11-11", "business_day": "preceding"}, ["2026-11-10", "2027-11-10"]),
        ({"start": "2026-09-16", "roll": "IMM"}, ["2026-09-16", "2027-09-15"]),
        ({"start": "2027-02-26"}, ["2027-02-26", "2028-02-29"]),
        ({"start": "2027-02-26", "roll": "none"}, ["2027-02-26", "2028-02-28"]),
        ({"start": "2027-02-26", "other_index": "USD-LIBOR-3M", "rate": 0.02}, ["2027-02-26", "2028-02-28"]),
    ],
)
def test_the_two_principals_move_on_the_same_days(terms, dates):
    assert principal_dates(evolve(SWAP, **terms), date(2026, 6, 30)) == [dates, dates]


def test_a_fixing_that_only_the_joint_calendar_needs_is_warned_of_and_one_that_was_always_needed_is_refused():
    # Veterans Day moves the start of the euro leg to 12 November, and so its fixing from the 7th to the 10th.
    swap = evolve(SWAP, index="EUR-EURIBOR-6M", other_rate=0.04, start="2025-11-11", maturity="2Y")
    market = market_on(date(2025, 12, 1)).with_curve("EUR-EURIBOR-6M", DiscountCurve.flat(0.02))
    former, exact = (
        swap.accept(Pricer(evolve(market, fixings={"EUR-EURIBOR-6M": {day: 0.025}})))
        for day in ("2025-11-07", "2025-11-10")
    )
    assert former.pv == pytest.approx(exact.pv)
    assert "lacks EUR-EURIBOR-6M on 2025-11-10" in str(*former.warnings)
    assert not exact.warnings
    with pytest.raises(InputError, match="lacks EUR-EURIBOR-6M on 2025-11-10"):
        swap.accept(Pricer(market))


@pytest.mark.parametrize("risks", ["spot", "jump_to_default"])
def test_sensitivities_pass_on_the_warnings_of_the_prices(risks):
    swap = evolve(SWAP, index="EUR-EURIBOR-6M", other_rate=0.04, start="2025-11-11", maturity="2Y")
    market = market_on(date(2025, 12, 1), fixings={"EUR-EURIBOR-6M": {"2025-11-07": 0.025}})
    book = Book(market=market.with_curve("EUR-EURIBOR-6M", DiscountCurve.flat(0.02)), trades=[swap])
    [warning] = sensitivities(book, risks=risks).warnings
    assert warning.subject == "swap"
    assert "lacks EUR-EURIBOR-6M on 2025-11-10" in warning.cause


def test_no_day_near_the_end_of_a_cross_currency_swap_has_one_principal_without_the_other():
    today = date(2026, 6, 30)
    days = [date(2027, 6, 28) + timedelta(count) for count in range(12)]
    values = Simulation(market_on(today), paths=64).values(NettingSet("N", ACME, [SWAP]), days)
    assert max(abs(value.mean()) for value, _ in values) < 0.1 * SWAP.other_notional
