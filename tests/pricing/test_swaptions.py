"""Swaptions under Hull-White, and the model fitted to them."""

import math

import numpy as np
import pytest
import QuantLib as ql
from attrs import evolve

from credit_oo import IRS, Calibrator, InputError, NettingSet, Pricer, Simulation, read_book
from credit_oo.analysis import check_book, price_book
from credit_oo.market import SwaptionVolatility
from credit_oo.models import HullWhite, HullWhiteFit
from credit_oo.products import Swaption
from tests.support.markets import ACME, TODAY, euro_market, ql_curve, ql_date

INDEX = "EUR-EURIBOR-6M"
PAYER = Swaption(side="buy", right="pay", notional=1, rate=0.03, expiry="2Y", maturity="5Y", index=INDEX)
STEPPED = HullWhite(mean_reversion=0.04, volatility=0.012, steps=[(1.0, 0.007), (3.0, 0.01)])


def peer_swaption(swaption, curve):
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    index = ql.Euribor6M(curve)
    expiry = ql.TARGET().advance(ql_date(TODAY), ql.Period(str(swaption.expiry)))
    kind = ql.Swap.Payer if swaption.right == "pay" else ql.Swap.Receiver
    tenor, start = ql.Period(str(swaption.maturity)), index.valueDate(expiry)
    swap = ql.MakeVanillaSwap(tenor, index, swaption.rate, ql.Period(0, ql.Days), effectiveDate=start, swapType=kind)
    return ql.Swaption(swap, ql.EuropeanExercise(expiry))


@pytest.mark.parametrize("right", ["pay", "receive"])
@pytest.mark.parametrize(("expiry", "tenor", "rate"), [("1M", "1Y", 0.022), ("2Y", "5Y", 0.05), ("10Y", "20Y", 0.03)])
def test_prices_are_quantlibs_by_jamshidians_method(right, expiry, tenor, rate):
    market = euro_market()
    market = evolve(market, curves={INDEX: market.curve(INDEX)})
    swaption, curve = evolve(PAYER, right=right, expiry=expiry, maturity=tenor, rate=rate), ql_curve(market, INDEX)
    peer = peer_swaption(swaption, curve)
    peer.setPricingEngine(ql.JamshidianSwaptionEngine(ql.HullWhite(curve, 0.05, 0.01)))
    assert swaption.accept(Pricer(market)).pv == pytest.approx(peer.NPV(), abs=1e-7)


def test_prices_on_two_curves_with_a_stepped_volatility_are_quantlibs_gaussian_ones():
    # That engine projects the index's own tenor, which is the coupon's period only if no date has been moved.
    market, swaption = evolve(euro_market(), rate_models={"EUR": STEPPED}), evolve(PAYER, expiry="47M", maturity="2Y")
    peer, discount = peer_swaption(swaption, ql_curve(market, INDEX)), ql_curve(market, "EUR-ESTR")
    steps, volatilities = [ql_date(TODAY) + days for days in (365, 1095)], (0.012, 0.007, 0.01)
    model = ql.Gsr(discount, steps, [ql.makeQuoteHandle(each) for each in volatilities], [ql.makeQuoteHandle(0.04)])
    peer.setPricingEngine(ql.Gaussian1dSwaptionEngine(model, 1024, 9.0, True, False, discount))
    assert swaption.accept(Pricer(market)).pv == pytest.approx(peer.NPV(), abs=1e-6)


@pytest.mark.parametrize("volatility", [0, 0.01])
def test_a_payer_less_a_receiver_is_the_swap_today_and_on_every_path(volatility):
    market, payer = euro_market(volatility=volatility), evolve(PAYER, index="EUR-ESTR")
    options = NettingSet("N", ACME, [payer, evolve(payer, side="sell", right="receive")])
    swap = IRS(side="pay", notional=1, rate=0.03, start="2027-05-19", maturity="5Y", index="EUR-ESTR")
    dates, simulation = ["2025-05-15", "2026-09-01", "2027-05-17", "2029-02-01"], Simulation(market, paths=64)
    both = (simulation.values(each, dates) for each in (options, NettingSet("N", ACME, [swap])))
    for (ours, _), (plain, _) in zip(*both, strict=True):
        assert ours == pytest.approx(plain, abs=1e-10)


def test_exposure_outlives_the_expiry_only_if_the_swap_is_delivered():
    simulation = Simulation(euro_market(), paths=256, grid="1Y")
    physical, cash = (simulation.exposure(NettingSet("N", ACME, [evolve(PAYER, physical=each)])) for each in (1, 0))
    assert (physical.dates[-1].year, cash.dates[-1].year) == (2033, 2028)
    assert (physical.ene[:3] == 0).all()
    assert 0 < physical.ene[4] < physical.epe[4]


def quotes_from(model, market, options):
    """Each option's normal volatility under the model, by Bachelier's formula on the product's own price."""
    pricer, quotes = Pricer(evolve(market, rate_models={"EUR": model})), []
    for expiry, tenor in options:
        [leg] = (swaption := evolve(PAYER, expiry=expiry, maturity=tenor, rate=1.0)).legs(TODAY)
        annuity, floating = (abs(each.accept(pricer).pv) for each in leg.delivers)
        price = evolve(swaption, rate=floating / annuity).accept(pricer).pv
        level = price / annuity / math.sqrt(market.time(leg.expiry) / (2 * math.pi))
        quotes.append(SwaptionVolatility(index=INDEX, expiry=expiry, tenor=tenor, quote=level))
    return quotes


def fit(quotes, **wanted):
    return euro_market().accept(Calibrator(quotes=quotes, rate_fits={"EUR": HullWhiteFit(**wanted)}))


def test_the_fit_finds_the_model_that_made_the_quotes():
    model = evolve(STEPPED, steps=[(1.0, 0.007), (1096 / 365, 0.01)])
    quotes = quotes_from(model, euro_market(), [(e, t) for e in ("1Y", "3Y", "7Y") for t in ("2Y", "10Y")])
    for calibration in (fit(quotes), fit(quotes[::-2], mean_reversion=0.04)):
        found = calibration.market.rate_models["EUR"]
        assert found.mean_reversion == pytest.approx(0.04, abs=1e-6)
        assert found.volatility_at([0.5, 2, 50]) == pytest.approx([0.012, 0.007, 0.01], abs=1e-7)
        assert not calibration.warnings


def test_a_co_terminal_strip_is_fitted_and_the_simulation_reprices_it():
    levels = {"1Y": 0.0106, "2Y": 0.0105, "4Y": 0.0102, "6Y": 0.0099, "9Y": 0.0095}
    strip = {expiry: f"{10 - int(expiry[0])}Y" for expiry in levels}
    calibration = fit([SwaptionVolatility(index=INDEX, expiry=e, tenor=strip[e], quote=levels[e]) for e in levels])
    market, simulation = calibration.market, Simulation(calibration.market)
    found = quotes_from(market.rate_models["EUR"], market, strip.items())
    assert [each.quote for each in found] == pytest.approx(list(levels.values()), abs=1e-9)
    for expiry, tenor in strip.items():
        # At expiry the paths hold the delivered swap itself, so no option formula is in their value.
        swaption = evolve(PAYER, expiry=expiry, maturity=tenor)
        [(values, discounts)] = simulation.values(NettingSet("N", ACME, [swaption]), [swaption.legs(TODAY)[0].expiry])
        means = (values * discounts).reshape(16, -1).mean(axis=1)
        assert np.mean(means) == pytest.approx(swaption.accept(Pricer(market)).pv, abs=means.std(ddof=1))


def test_a_quote_that_needs_a_negative_variance_is_named():
    quotes = [SwaptionVolatility(index=INDEX, expiry=e, tenor="5Y", quote=q) for e, q in (("1Y", 0.02), ("2Y", 0.005))]
    calibration = fit(quotes, mean_reversion=0.03)
    assert "2Y into 5Y" in str(calibration.warnings[0])
    assert calibration.market.rate_models["EUR"].volatility_at(1.5) == 0
    assert Simulation(calibration.market, paths=16).exposure(NettingSet("N", ACME, [PAYER])).epe[3] > 0


def test_a_book_asks_for_the_fit_and_gets_each_residual(example):
    (example / "swaptions.csv").write_text(f"index,expiry,tenor,quote\n{INDEX},1Y,9Y,80bp\n{INDEX},5Y,5Y,75bp\n")
    assert "swaptions are not used" in str(check_book(read_book(example))[0])
    models = example / "models.csv"
    rows = models.read_text().splitlines()
    models.write_text("\n".join("hull_white,EUR,volatility,fit" if "EUR,volatility" in row else row for row in rows))
    tables = price_book(read_book(example)).tables()
    fitted = [row[5] for row in tables["residuals"].rows if row[1] == "swaption"]
    assert fitted == pytest.approx([0.008, 0.0075])
    assert tables["parameters"]["parameter"] == ["volatility from 2026-06-30", "volatility from 2027-06-30"]
    (example / "swaptions.csv").write_text(f"index,expiry,tenor,quote\n{INDEX},1Y,9Y,80\n")
    with pytest.raises(InputError, match=r"swaptions, row 2, column quote: a bare 80 .* write 80bp"):
        read_book(example)
    (example / "swaptions.csv").unlink()
    with pytest.raises(InputError, match="is to be fitted, and it has no swaptions"):
        check_book(read_book(example))
