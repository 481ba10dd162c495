"""Netting sets in several currencies."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from attrs import evolve
from scipy.integrate import quad
from scipy.stats import norm

from credit_oo import CDS, CSA, CVA, IRS, KVA, Bond, Book, Call, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import price_book
from credit_oo.curves import DiscountCurve
from credit_oo.dates import INDICES
from credit_oo.events import Default, RatingMigration, event_pnl, migration_ladder
from credit_oo.models import BlackScholes, HullWhite
from credit_oo.nonlinear import Nonlinear
from credit_oo.products import CrossCurrencySwap, FXForward, Put
from credit_oo.simulation import Figure
from tests.support.markets import ACME, RISKY, TODAY, ql_date, three_currencies
from tests.support.portfolios import MIXED, swaps

FORWARD = FXForward(side="buy", notional=1e6, maturity=TODAY + timedelta(1825), reference="EURUSD", strike=1.15)
DOLLARS = IRS(side="pay", notional=1e7, rate=0.04, maturity="5Y", index="USD-SOFR")


def forward_variance(market, time, expiry):
    """Of the log of EURUSD's forward to `expiry`, up to `time`: Brigo and Mercurio's three-factor form."""

    def bond(currency, s):
        model = market.rate_models[currency]
        return model.volatility_at(s) * (1 - math.exp(-model.mean_reversion * (expiry - s))) / model.mean_reversion

    def rate(s):
        fx, usd, eur, rho = 0.1, bond("USD", s), bond("EUR", s), market.correlations
        cross = rho["USD", "EURUSD"] * fx * usd - rho["EUR", "EURUSD"] * fx * eur - rho["EUR", "USD"] * usd * eur
        return fx**2 + usd**2 + eur**2 + 2 * cross

    return quad(rate, 0, time, points=[1, 3], epsabs=1e-14)[0]


def exchange_option(market, variance):
    """In dollars, the right to a million euros for 1.15 million dollars, both paid in five years."""
    euros, dollars = 1.1e6 * market.curve("EUR-ESTR").discount(5), 1.15e6 * market.curve("USD-SOFR").discount(5)
    d1 = math.log(euros / dollars) / math.sqrt(variance) + math.sqrt(variance) / 2
    return euros * norm.cdf(d1) - dollars * norm.cdf(d1 - math.sqrt(variance)), euros - dollars


@pytest.mark.parametrize(("currency", "per_dollar"), [("USD", 1.0), ("EUR", 1 / 1.1)])
def test_an_fx_forwards_exposure_is_the_price_of_an_option(currency, per_dollar):
    market = three_currencies(currency)
    exposure = Simulation(market, paths=2**16, grid="365D").exposure(NettingSet("N", ACME, [FORWARD]))
    for year in (1, 2, 3, 4):
        option, forward = exchange_option(market, forward_variance(market, year, 5))
        for profile, price in ((exposure.positive, option), (exposure.negative, option - forward)):
            assert profile.mean[year] == pytest.approx(price * per_dollar, abs=4 * profile.stderr[year])
            assert profile.stderr[year] < 0.005 * price
    assert FORWARD.accept(Pricer(market)).pv == pytest.approx(forward * per_dollar)


@pytest.mark.parametrize("currency", ["USD", "EUR"])
def test_a_call_on_a_pair_is_that_option_today_and_on_the_paths(currency):
    market = three_currencies(currency)
    call = Call(side="buy", notional=1e6, maturity="1825D", reference="EURUSD", strike=1.15, currency="USD")
    price = exchange_option(market, forward_variance(market, 5, 5))[0] * market.fx_rate("USD")
    assert call.accept(Pricer(market)).pv == pytest.approx(price, rel=1e-10)
    exposure = Simulation(market, grid="365D").exposure(NettingSet("N", ACME, [call]))
    assert (np.abs(exposure.epe - price) <= 4 * exposure.positive.stderr + 1e-6)[:5].all()
    assert call.positions(market)[0].asset_class == "fx"


@pytest.mark.slow
@pytest.mark.parametrize("csa", [None, CSA(im_quantile=0.9, threshold_them=math.inf, threshold_us=math.inf)])
def test_the_reporting_currency_changes_a_figure_by_the_spot_rate_alone(csa):
    # It holds whatever the correlations, so a wrong drift of a foreign rate or stock shows.
    trades = [evolve(each, currency="EUR") for each in MIXED.trades] if csa is None else swaps(3)
    held = NettingSet("N", ACME, [*trades, DOLLARS, FORWARD] if csa is None else trades, csa=csa)
    markets = three_currencies("EUR"), three_currencies("USD")
    if csa:  # margin is set on the value in the reporting currency, so the two agree only if the pair stands still
        still = {"EURUSD": BlackScholes(spot=1.1, volatility=0, spot_days=0)}
        markets = [evolve(each, stocks={**each.stocks, **still}) for each in markets]
    for kind in (CVA, KVA) if csa else (CVA,):
        euros, dollars = (held.accept(kind(Simulation(each, paths=2**14, grid="6M"))) for each in markets)
        assert dollars.value == pytest.approx(1.1 * euros.value, abs=4 * math.hypot(euros.stderr, dollars.stderr))
        assert sum(dollars.shares.values()) == pytest.approx(dollars.value)


@pytest.mark.slow
def test_the_paths_reprice_foreign_bonds_and_options_on_foreign_stocks():
    market = three_currencies("USD")
    bonds = [Bond(side="buy", notional=1, rate=0, maturity="15Y", currency=each) for each in ("EUR", "JPY")]
    put = Put(side="buy", notional=1, maturity="15Y", reference="XYZ", strike=150, currency="EUR")
    simulation = Simulation(market, paths=2**15, grid="7Y")
    for trade in (*bonds, put):
        profile = simulation.exposure(NettingSet("N", ACME, [trade])).positive
        assert profile.mean[2] == pytest.approx(trade.accept(Pricer(market)).pv, abs=4 * profile.stderr[2])
        assert profile.stderr[2] < 0.01 * profile.mean[2]


@pytest.mark.slow
def test_initial_margin_on_an_fx_forward_is_the_quantile_of_its_move():
    market = three_currencies("USD")
    held, simulation = (
        NettingSet("N", ACME, [FORWARD], csa=CSA(im_quantile=0.99)),
        Simulation(market, paths=2**16, grid="5Y"),
    )
    [(later, _)] = simulation.values(held, [TODAY + timedelta(14)])
    fall = FORWARD.accept(Pricer(market)).pv - np.quantile(later, 0.01)
    assert simulation.exposure(held).profile(Figure.MARGIN_POSTED).mean[0] == pytest.approx(fall, rel=0.02)


def test_sa_ccr_takes_the_foreign_leg_and_nets_a_pair_quoted_either_way():
    market = three_currencies("USD")
    simulation, sold = (
        Simulation(market, paths=16, grid="5Y"),
        evolve(FORWARD, strike=2.0, maturity=TODAY + timedelta(365)),
    )
    add_on, value = 0.04 * 1.1e6, sold.accept(Pricer(market)).pv
    expected = 1.4 * add_on * (0.05 + 0.95 * math.exp(value / (1.9 * add_on)))
    assert simulation.exposure(NettingSet("N", ACME, [sold])).ead[0] == pytest.approx(expected)
    back = evolve(sold, reference="USDEUR", notional=2e6, strike=0.5)
    assert simulation.exposure(NettingSet("N", ACME, [sold, back])).ead[0] == pytest.approx(0, abs=1e-6)


def test_a_floating_cross_currency_swap_is_worth_its_two_notionals():
    market = evolve(three_currencies("USD"), fixings={"GBP-SONIA": {}})
    no_lag = {name: evolve(INDICES[name], payment_lag=0) for name in ("USD-SOFR", "EUR-ESTR")}
    market = evolve(market, curves={index: market.curve(name) for name, index in no_lag.items()})
    terms = {"index": no_lag["EUR-ESTR"], "other_index": no_lag["USD-SOFR"], "maturity": "5Y"}
    swap = CrossCurrencySwap(side="receive", notional=1e6, other_notional=1.3e6, **terms)
    assert swap.accept(Pricer(market)).pv == pytest.approx(0, abs=1e-6)
    # A fixed leg in its place adds a swap of that currency.
    fixed = IRS(side="receive", notional=1e6, rate=0.04, maturity="5Y", index=no_lag["EUR-ESTR"])
    assert evolve(swap, rate=0.04).accept(Pricer(market)).pv == pytest.approx(fixed.accept(Pricer(market)).pv)


def test_events_and_the_ladder_are_in_the_reporting_currency():
    cds = CDS(id="cds", side="buy", notional=1e6, rate=0.01, maturity="5Y", reference=ACME, currency="EUR")
    found = []
    for currency in ("EUR", "USD"):
        market = evolve(three_currencies(currency), rating_spreads={"BBB": 0.01, "BB": 0.03})
        book = Book(market=market, trades=[cds])
        found.append([event_pnl(each, book, market).total for each in (RatingMigration("ACME", "BB"), Default("ACME"))])
        assert list(migration_ladder(book, market).pnl["ACME"].values())[1:] == pytest.approx(found[-1])
    assert found[1] == pytest.approx([1.1 * each for each in found[0]])


def test_the_nonlinear_value_of_a_foreign_loan_is_the_domestic_one_at_spot():
    held = NettingSet("N", RISKY, [Bond(side="buy", notional=1, rate=0.03, maturity="5Y", currency="EUR")])
    terms = {"borrow_spread": 0.02, "close_out": "replacement"}
    euros, dollars = (held.accept(Nonlinear(Simulation(three_currencies(each)), **terms)) for each in ("EUR", "USD"))
    assert (euros.solver, dollars.solver) == ("finite_differences", "regression")
    assert dollars.value == pytest.approx(1.1 * euros.value, abs=4 * dollars.stderr + 1e-4)


def test_a_cross_rate_prices_and_simulates_through_a_third_currency():
    market, bond = three_currencies("EUR"), Bond(side="buy", notional=1, rate=0, maturity="365D", currency="JPY")
    assert bond.accept(Pricer(market)).pv == pytest.approx(math.exp(-0.005) / 150 / 1.1)
    profile = Simulation(market, grid="6M").exposure(NettingSet("N", ACME, [bond])).positive
    assert profile.mean[1] == pytest.approx(math.exp(-0.005) / 150 / 1.1, abs=4 * profile.stderr[1])


@pytest.mark.parametrize(
    ("stocks", "words"),
    [
        ({"USDEUR": BlackScholes(spot=0.9, volatility=0.1)}, "one exchange rate: keep one"),
        ({"EURUSD": BlackScholes(spot=1.1, volatility=0.1, dividend_yield=0.02)}, "has no dividend_yield"),
    ],
)
def test_a_doubtful_pair_is_refused(stocks, words):
    market = three_currencies("USD")
    with pytest.raises(InputError, match=words):
        FORWARD.accept(Pricer(evolve(market, stocks={**market.stocks, **stocks})))


def test_another_currency_in_the_market_leaves_a_set_alone():
    market, held = three_currencies("USD"), NettingSet("N", ACME, [FORWARD])
    more = evolve(
        market.with_curve("CHF-SARON", DiscountCurve.flat(0.0)),
        rate_models={**market.rate_models, "CHF": HullWhite(mean_reversion=0, volatility=0.01)},
        stocks={**market.stocks, "USDCHF": BlackScholes(spot=0.9, volatility=0.1)},
    )
    first, second = (held.accept(CVA(Simulation(each, paths=64, grid="1Y"))).value for each in (market, more))
    assert first == pytest.approx(second, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "peer"), [("JPY-TONA", ql.Tonar if hasattr(ql, "Tonar") else ql.Tona), ("CHF-SARON", ql.Saron)]
)
def test_the_yen_and_the_franc_have_quantlibs_holidays_and_day_counts(name, peer):
    index, days = INDICES[name], np.arange("2004-01-01", "2061-01-01", dtype="datetime64[D]")
    calendar = peer().fixingCalendar()
    assert index.calendar.is_open(days).tolist() == [calendar.isBusinessDay(ql_date(day)) for day in days.tolist()]
    start = ql_date(date(2004, 1, 1))
    assert index.day_count.fraction(days[:1], days[99:100]) == peer().dayCounter().yearFraction(start, start + 99)


def test_a_book_defines_an_index_of_its_own(example):
    before = price_book(read_book(example)).price.parts["acme-10y"].pv
    for file in example.glob("*.csv"):
        file.write_text(file.read_text().replace("EUR-EURIBOR-6M", "EUR-MINE"))
    header = "name,role,calendar,frequency,fixed_day_count\n"
    (example / "indices.csv").write_text(header + "eur-mine,term,TARGET + weekdays,6M,30/360\n")
    assert price_book(read_book(example)).price.parts["acme-10y"].pv == before
    (example / "indices.csv").write_text(header + "EUR-MINE,term,Londn,6M,30/360\n")
    with pytest.raises(InputError, match=r"indices, row 2 \(EUR-MINE\), column calendar: .* did you mean LONDON"):
        read_book(example)


def test_a_cross_rate_and_a_stocks_currency_must_be_consistent():
    market = three_currencies("USD")
    with pytest.raises(InputError, match="its spot is 170, and the pairs with USD give 165"):
        evolve(market, stocks={**market.stocks, "EURJPY": BlackScholes(spot=170, volatility=0.1)})
    puts = [Put(side="buy", notional=1, maturity="1Y", reference="XYZ", strike=90, currency=c) for c in ("EUR", "JPY")]
    with pytest.raises(InputError, match="another trade has XYZ priced in EUR"):
        Book(market=market, trades=puts).accept(Pricer(market))
