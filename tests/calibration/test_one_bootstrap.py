"""The one CDS valuation and the one credit bootstrap, against the plain ways, and their refusals."""

from typing import ClassVar

import numpy as np
import pytest
from attrs import evolve, frozen

from credit_oo import CDS, Bond, Book, Calibrator, Counterparty, InputError, Market, Pricer
from credit_oo.calibration import Instrument, Instruments, Shocks, shock_curve
from credit_oo.curves import ConstantHazard, DiscountCurve, LinearHazard, PiecewiseHazard
from credit_oo.dates import end_of, standard_maturity
from credit_oo.market import CdsPar, CdsQuoted, CreditQuote, SwaptionVolatility
from credit_oo.models import IntensityModel, ModelFit, RateModel
from credit_oo.portfolio import Payments, terms
from credit_oo.pricing import Price, values_on_curves
from tests.peers.plain_credit import bootstrap_par_spreads, cds_sides

TIMINGS = pytest.mark.parametrize("timing", ["exact", "mid_period"])
TENORS = ("6M", "2Y", "5Y")
A, B = Counterparty("A", recovery=0.25), Counterparty("B")


def market_of(timing="exact", **fields):
    curves = {"USD-SOFR": DiscountCurve([1.0, 3.0], [0.05, 0.02])}
    return Market(date="2025-05-15", currency="USD", curves=curves, default_timing=timing, **fields)


def par_quotes(name, spreads):
    return [CdsPar(name=name, tenor=tenor, quote=spread) for tenor, spread in zip(TENORS, spreads, strict=True)]


@TIMINGS
@pytest.mark.parametrize("curve", [PiecewiseHazard([1.0, 2.0, 4.0], [0.01, 0.3, 0.05]), ConstantHazard(0.04)])
def test_a_cds_alone_in_a_book_and_on_a_stack_is_that_of_quadrature(curve, timing):
    market = market_of(timing, credit={"A": curve})
    trades = [CDS(side="buy", notional=1, rate=0.05, maturity=end, reference=A) for end in ("5Y", "2027-02-03")]
    in_book = Book(market=market, trades=trades).accept(Pricer(market)).parts.values()
    on_stack = values_on_curves(trades, market, "A", [ConstantHazard(0.5), curve])
    for trade, batched, stacked in zip(trades, in_book, on_stack, strict=True):
        protection, annuity = cds_sides(market, curve, standard_maturity(trade.maturity, market.date), A.recovery)
        alone = trade.accept(Pricer(market))
        for price in (alone, batched):
            assert price.upfront == pytest.approx(protection - 0.05 * annuity, abs=1e-12)
            assert price.par_rate == pytest.approx(protection / annuity, abs=1e-12)
        assert [batched.pv, stacked[1]] == pytest.approx([alone.pv, alone.pv], abs=1e-13)


@TIMINGS
def test_names_and_shocks_are_bootstrapped_as_by_brents_method(timing):
    market, spreads = market_of(timing), {A: np.array([0.004, 0.01, 0.02]), B: np.array([0.9, 0.8, 0.78])}
    quotes = {name: par_quotes(name.name, levels) for name, levels in spreads.items()}
    fitted = Calibrator(market, quotes[A] + quotes[B]).fit([A, B]).market
    for name in (A, B):
        plain = bootstrap_par_spreads(market, quotes[name], name.recovery)
        assert fitted.credit[name.name].rates == pytest.approx(plain, abs=1e-10)
    shocked = shock_curve(fitted, A, quotes[A], Shocks(np.array([0.5, 3.0]), np.zeros(2)))
    for factor, curve in zip((0.5, 3.0), shocked.curves, strict=True):
        plain = bootstrap_par_spreads(market, par_quotes("A", factor * spreads[A]), A.recovery)
        assert curve.rates == pytest.approx(plain, abs=1e-10)


def test_a_linear_hazard_is_bootstrapped_as_by_brents_method():
    market, quotes = market_of(), par_quotes("A", [0.004, 0.01, 0.02])
    curve = evolve(A, hazard_model="piecewise_linear").accept(Calibrator(market, quotes)).market.credit["A"]
    # The product takes the rate as flat within each day.
    assert curve.rates == pytest.approx(bootstrap_par_spreads(market, quotes, A.recovery, LinearHazard), abs=1e-8)


def test_a_batch_names_each_quote_at_fault():
    names = [Counterparty(name) for name in "WXYZ"]
    levels = {"W": (0.01, 0.02), "X": (0.05, 0.001), "Y": (0.01, 3.0), "Z": (0.01, 0.02)}
    quotes = [
        CdsQuoted(name=name, tenor=tenor, quote=level, coupon=0.01)
        for name, pair in levels.items()
        for tenor, level in zip(("3Y", "5Y"), pair, strict=True)
    ]
    with pytest.raises(InputError) as refusal:
        Calibrator(market_of(), quotes).fit(names)
    too_low, too_high = map(str, refusal.value.faults)
    assert "X cds_quoted 5Y" in too_low
    assert "after the 3Y quote: it needs a negative hazard rate" in too_low
    assert "Y cds_quoted 5Y" in too_high
    assert "more than certain default can give" in too_high
    with pytest.raises(InputError, match=r"(?s)W cds_par 5M.*whole number of quarters.*X cds_par 5M"):
        Calibrator(market_of(), [CdsPar(name=name, tenor="5M", quote=0.01) for name in "WX"]).fit(names)


def test_a_batch_names_each_trade_at_fault():
    market = market_of(credit={"A": ConstantHazard(0.02)})
    sound = CDS(id="sound", side="buy", notional=1, rate=0.01, maturity="5Y", reference=A)
    trades = [evolve(sound, id="no curve", reference=B), sound, evolve(sound, id="no rates", currency="JPY")]
    with pytest.raises(InputError) as refusal:
        Book(market=market, trades=trades).accept(Pricer(market))
    for trade, fault in zip(trades[::2], refusal.value.faults, strict=True):
        with pytest.raises(InputError) as alone:
            trade.accept(Pricer(market))
        assert alone.value.faults == (fault,)


class Survival(CreditQuote):
    instrument, source = "survival", "survival"


@Instruments.register(Survival)
def _survival(maker, quote):
    end = end_of(quote.tenor, maker.market.date)

    def implied(market):
        return float(market.survival_curve(quote.name).survival(market.time(end)))

    return Instrument(pillar=end, implied=implied, gap=lambda market: implied(market) - quote.quote)


def test_a_users_scalar_gap_is_solved_even_if_it_falls():
    curve = A.accept(Calibrator(market_of(), [Survival(name="A", tenor="1Y", quote=0.9)])).market.credit["A"]
    assert curve.rates == pytest.approx([-np.log(0.9)], abs=1e-12)


def test_a_bare_price_inside_a_contingent_leg_is_refused():
    class Bare(Pricer):
        pass

    Bare.register(Payments)(lambda pricer, leg: Price(pv=1.0))
    bond = Bond(side="buy", notional=1, rate=0.03, maturity="2Y", reference=A)
    with pytest.raises(InputError, match=r"rule of Bare for Payments.*@Bare.register\(Contingent\)"):
        bond.accept(Bare(market_of(credit={"A": ConstantHazard(0.02)})))


@terms
class LevelHazard(IntensityModel):
    fittable: ClassVar = {"initial": 0.1}

    def step(self, state, start, end, normals):
        return state, state[0] * (end - start)

    def cumulative_hazard(self, term, x, scale=1.0):
        return scale * x * term


@frozen
class LevelFit(ModelFit):
    free: tuple[str, ...] = ("initial",)

    def model(self, **fitted):
        return LevelHazard(**fitted)


@frozen
class UnknownFit(ModelFit):
    pass


def test_a_users_intensity_is_fitted_listed_and_shifted():
    market, quotes = market_of(), [CdsPar(name="A", tenor="5Y", quote=0.01)]
    [rate] = bootstrap_par_spreads(market, quotes, A.recovery)
    calibration = A.accept(Calibrator(market, quotes, intensities={"A": LevelFit()}))
    [parameter] = calibration.parameters
    assert (parameter.model, parameter.parameter, parameter.value) == ("level_hazard", "initial", pytest.approx(rate))
    curve = A.accept(Calibrator(market, quotes, intensities={"A": LevelHazard(initial=0.005)})).market.credit["A"]
    assert curve.shift(2.0) == pytest.approx(rate - 0.005)
    with pytest.raises(InputError, match="cannot meet the request UnknownFit"):
        A.accept(Calibrator(market, quotes, intensities={"A": UnknownFit()}))


@terms
class StillRates(RateModel):
    def initial_state(self):
        return [0.0]

    def step(self, state, start, end, normals):
        return state, 0 * state[0]

    def bond(self, time, maturity, state):
        return np.ones_like(state[0])


def test_swaptions_that_a_model_cannot_be_fitted_to():
    quotes = [SwaptionVolatility(index="USD-SOFR", expiry="1Y", tenor="5Y", quote=0.01)]
    [warning] = market_of(rate_models={"USD": StillRates()}).accept(Calibrator(quotes=quotes)).warnings
    assert "its still_rates model cannot be fitted to them" in warning.cause
    with pytest.raises(InputError, match="subclass of Calibrator"):
        market_of().accept(Calibrator(quotes=quotes, rate_fits={"USD": UnknownFit()}))
