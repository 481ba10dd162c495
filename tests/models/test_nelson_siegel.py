"""Nelson-Siegel curves from coupon bonds."""

import numpy as np
import pytest
import QuantLib as ql
from attrs import astuple, evolve
from scipy.integrate import quad
from scipy.optimize import minimize

from credit_oo import Bond, Book, Calibrator, Counterparty, InputError, Market, Pricer
from credit_oo.analysis import measure_book
from credit_oo.calibration import BondView
from credit_oo.calibration.nelson_siegel import fit_bonds, limit_of
from credit_oo.curves import DiscountCurve
from credit_oo.dates import INDICES
from credit_oo.events import RatingMigration, event_pnl, migration_ladder
from credit_oo.market import CurveBond, IssuerBond
from credit_oo.models import NelsonSiegel
from credit_oo.models.rates.nelson_siegel import QuotedBond, fit_nelson_siegel
from credit_oo.portfolio import Settings
from tests.support.markets import TODAY, flat_market, ql_date

YEARS = (1, 2, 3, 4, 5, 7, 10, 12, 15, 20, 25)
ISSUER = Counterparty("X", recovery=0.3, rating="BBB", recovery_model="treasury", curve_source="nelson_siegel")
HUMPED = NelsonSiegel(0.045, -0.01, 0.03, 0.7)
ESTR = INDICES["EUR-ESTR"]


def peer_bond(years, settlement_days=0):
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    end = ql_date(TODAY) + ql.Period(years, ql.Years) + 40
    dates = ql.MakeSchedule(end - ql.Period(years + 1, ql.Years), end, ql.Period("6M"))
    day_count = ql.Thirty360(ql.Thirty360.BondBasis)
    return ql.FixedRateBond(
        settlement_days, 100, dates, [0.02 + years % 4 / 100], day_count, ql.Unadjusted, 100, ql.Date(), ql.TARGET()
    )


def quotes(curve, /, noise=0.0, seed=0, kind=IssuerBond, settlement_days=0, **owner):
    """Prices from QuantLib's bonds, on the forward curve integrated by quadrature."""
    found = []
    for years, error in zip(YEARS, np.random.default_rng(seed).normal(0, noise, len(YEARS)), strict=True):
        bond = peer_bond(years, settlement_days)
        start = (bond.settlementDate() - ql_date(TODAY)) / 365
        flows = [((each.date() - ql_date(TODAY)) / 365, each.amount()) for each in bond.cashflows()]
        dirty = sum(amount * np.exp(-quad(curve.forward, start, time)[0]) for time, amount in flows if time > start)
        terms = {
            "tenor": bond.maturityDate().to_date(),
            "coupon": 0.02 + years % 4 / 100,
            "settlement_days": settlement_days,
        }
        found.append(kind(quote=dirty - bond.accruedAmount() + error, **terms, **(owner or {"name": "X"})))
    return found


@pytest.mark.parametrize(
    "curve", [HUMPED, NelsonSiegel(0.06, -0.02, -0.002, 0.12), NelsonSiegel(0.04, 0.06, -0.05, 2.5)]
)
def test_a_known_curve_is_found_again_with_its_measures(curve):
    calibration = ISSUER.accept(BondView(flat_market(0.03), quotes(curve, settlement_days=2)))
    view = calibration.views["X"]
    assert [each.value for each in view.parameters[:4]] == pytest.approx(astuple(curve), rel=1e-3)
    assert view.figures["immediate_intensity"] == pytest.approx((curve.a0 + curve.a1 - 0.03) / 0.7, abs=1e-6)
    ratio = np.exp(-quad(curve.forward, 0, 5)[0] + 0.15)
    assert view.figures["bond_pd_5y"] == pytest.approx(1 - (ratio - 0.3) / 0.7, abs=1e-7)
    assert view.curve.expected_life(40) == pytest.approx(
        np.trapezoid(view.curve.survival(np.arange(40001) / 1000), dx=0.001)
    )
    assert not calibration.warnings


@pytest.mark.parametrize("seed", range(3))
def test_noisy_prices_are_fitted_no_worse_than_by_quantlib(seed):
    noisy = quotes(HUMPED, 0.4, seed)
    fit, bonds = fit_bonds(flat_market(), ESTR, noisy).fit, [peer_bond(years) for years in YEARS]
    helpers = [ql.BondHelper(ql.makeQuoteHandle(each.quote), bond) for each, bond in zip(noisy, bonds, strict=True)]
    method = ql.NelsonSiegelFitting(ql.Array(fit.weights.tolist()))
    peer = ql.FittedBondDiscountCurve(
        ql_date(TODAY), helpers, ql.Actual365Fixed(), method, 1e-10, 10_000, [0.04, 0, 0, 0.5]
    )
    errors = [ql.BondFunctions.cleanPrice(bond, peer) - each.quote for each, bond in zip(noisy, bonds, strict=True)]
    assert not fit.binding
    assert fit.weighted_error <= np.linalg.norm(fit.weights * errors) * (1 + 1e-6)


def test_a_floor_binds_as_a_general_optimiser_finds():
    dipping, floor = NelsonSiegel(0.05, -0.01, -0.03, 0.5), limit_of(lambda t: 0.03 * t, 0.03, 25, 1)
    bonds = [
        QuotedBond(times=np.array([t]), amounts=np.array([100]), dirty=100 * dipping.discount(t))
        for t in map(float, YEARS)
    ]
    fit = fit_nelson_siegel(bonds, [floor])
    assert fit.weights == pytest.approx(1 / np.array(YEARS) / sum(1 / t for t in YEARS))

    def cost(x):
        return np.sum((fit.weights * [each.price(NelsonSiegel(*x)) - each.dirty for each in bonds]) ** 2)

    above = {"type": "ineq", "fun": lambda x: limit_of(NelsonSiegel(*x).integral, x[0] + x[1], 25, 1).rates - 0.03}
    peer = minimize(cost, [0.05, -0.01, -0.01, 0.4], constraints=above, tol=1e-12)
    assert fit.weighted_error**2 == pytest.approx(peer.fun, rel=1e-4)
    assert above["fun"](astuple(fit.curve)).min() > -1e-9
    assert fit.binding == ("the corporate curve is not below the risk-free one",)


@pytest.mark.parametrize("how", [None, "below_corporates"])
def test_the_government_and_a_corporate_that_cross_are_kept_apart(how):
    government, corporate = NelsonSiegel(0.035, 0, 0.001, 0.3), NelsonSiegel(0.05, -0.025, 0.002, 0.4)
    both = [*quotes(government, kind=CurveBond, curve="EUR-ESTR") * 2, *quotes(corporate)]
    book = Book(
        market=Market(date=TODAY, currency="EUR"),
        quotes=both,
        counterparties=[ISSUER],
        settings=Settings(government_curve=how),
    )
    calibration = book.accept(Calibrator())
    errors = {each.name: each.value for each in calibration.parameters if each.parameter == "weighted_error"}
    exact, held = ("X", "EUR-ESTR") if how else ("EUR-ESTR", "X")
    assert errors[exact] < 1e-5 < 0.01 < errors[held]
    fitted = NelsonSiegel(*(each.value for each in calibration.views["X"].parameters[:4]))
    curve = calibration.market.discount_curve()
    assert np.diff(fitted.integral(curve.times) - curve.integral(curve.times)).min() > -1e-9


@pytest.mark.parametrize("model", ["treasury", "market"])
def test_the_curve_reprices_its_bonds_and_follows_a_migration(model):
    name, bonds = evolve(ISSUER, recovery_model=model), quotes(HUMPED)
    bond = Bond(id="b", side="buy", notional=100, rate=bonds[5].coupon, maturity=bonds[5].tenor, reference=name)
    start = evolve(flat_market(), rating_spreads={"BBB": 0.01, "BB": 0.015})
    book = Book(market=start, quotes=bonds, trades=[bond])
    market = book.accept(Calibrator()).market
    assert bond.accept(Pricer(market)).clean == pytest.approx(bonds[5].quote, abs=2e-3)
    pnl = event_pnl(RatingMigration("X", "BB"), book, market)
    spreads = [bond.accept(Pricer(each)).credit_spread for each in (market, pnl.outcome.market)]
    assert spreads[1] == pytest.approx(1.5 * spreads[0], rel=2e-3)
    assert migration_ladder(book, market).pnl["X"]["BB"] == pytest.approx(pnl.total)


def test_negative_rates_and_prices_below_recovery():
    market = flat_market().with_curve("EUR-ESTR", DiscountCurve.flat(-0.006))
    view = ISSUER.accept(BondView(market, quotes(NelsonSiegel(0.02, -0.023, 0.001, 0.3)))).views["X"]
    assert view.figures["immediate_intensity"] == pytest.approx(0.003 / 0.7, abs=1e-6)
    sunk = ISSUER.accept(BondView(flat_market(), quotes(NelsonSiegel(0.15, 0.05, 0.01, 0.5))))
    assert "below their recovery" in str(sunk.warnings[0])
    assert sunk.market.credit["X"].survival(15.0) < 1e-100


def test_too_few_bonds():
    with pytest.raises(InputError, match=r"credit \(X\): .* 4 maturities or more, and there are 3"):
        ISSUER.accept(Calibrator(flat_market(), quotes(HUMPED)[:3] * 2))


def annual_bonds(curve, years, coupon, digits=2):
    flows = [(times := np.arange(1.0, last + 1), coupon + 100 * (times == last)) for last in years]
    return [QuotedBond(times=t, amounts=a, dirty=round(float(a @ curve.discount(t)), digits)) for t, a in flows]


@pytest.mark.parametrize("years", [(1, 2, 3, 5), (1, 2, 5, 7, 10), range(1, 11)])
@pytest.mark.parametrize(("rate", "coupon"), [(0.042, 4), (0.03, 5), (0.065, 2)])
def test_prices_rounded_to_cents_leave_a_flat_curve_flat(years, rate, coupon):
    fit = fit_nelson_siegel(annual_bonds(NelsonSiegel(rate, 0, 0, 1), years, coupon))
    assert fit.curve.forward(np.linspace(0, 5, 21)) == pytest.approx(rate, abs=5e-4)
    assert not fit.short_end_unseen


def test_a_fast_decay_is_believed_only_with_a_bond_to_spare():
    steep = NelsonSiegel(0.04, 0.06, -0.05, 2.5)
    four, five = (fit_nelson_siegel(annual_bonds(steep, years, 4, 10)) for years in ((1, 2, 3, 5), (1, 2, 3, 5, 7)))
    assert four.curve.k <= 1
    assert four.binding == ("a fast decay needs bonds of more maturities",)
    assert astuple(five.curve) == pytest.approx(astuple(steep), rel=1e-3)


def test_a_decay_that_is_over_before_the_first_bond_is_warned_of():
    [warning] = ISSUER.accept(BondView(flat_market(), quotes(HUMPED)[4:])).warnings
    assert "short rate of 3.50% is poorly determined" in warning.cause


@pytest.mark.parametrize("curve", [NelsonSiegel(-0.002, -0.004, 0.003, 0.5), NelsonSiegel(0.005, -0.012, -0.004, 0.4)])
def test_negative_government_yields_are_fitted(curve):
    bonds = quotes(curve, kind=CurveBond, curve="EUR-ESTR")
    found = Market(date=TODAY, currency="EUR").accept(Calibrator(quotes=bonds, government_curve="nelson_siegel"))
    assert [each.value for each in found.parameters[:4]] == pytest.approx(astuple(curve), rel=1e-3)
    assert not found.warnings


def test_with_no_negative_yield_the_short_rate_stops_at_zero():
    fit = fit_nelson_siegel(annual_bonds(NelsonSiegel(0.04, -0.045, 0.01, 0.8), YEARS, 3))
    assert fit.curve.forward(0.0) == pytest.approx(0, abs=1e-9)
    assert fit.binding == ("the short rate is not negative",)


def measured(bonds, how, source=None):
    names, market = [evolve(ISSUER, curve_source=source)], Market(date=TODAY, currency="EUR")
    return measure_book(
        Book(market=market, quotes=bonds, counterparties=names, settings=Settings(government_curve=how))
    )


@pytest.mark.parametrize("fault", ["there are 2", "not after settlement"])
def test_bonds_that_make_no_curve_do_not_stop_the_governments(fault):
    government, own = quotes(NelsonSiegel(0.02, 0, 0, 1), kind=CurveBond, curve="EUR-ESTR")[:4], quotes(HUMPED)[:4]
    bonds = government + (own[:2] * 2 if fault == "there are 2" else [*own, evolve(own[0], tenor=TODAY)])
    found = measured(bonds, "below_corporates")
    assert found.rates.market.discount_curve().integral(3.0) == pytest.approx(0.06)
    assert fault in found.warnings[-1].cause
    with pytest.raises(InputError, match=fault):
        measured(bonds, "below_corporates", "nelson_siegel")


def test_maturities_and_not_bonds_decide_whether_the_government_is_smoothed():
    government, own = quotes(NelsonSiegel(0.02, 0, 0, 1), kind=CurveBond, curve="EUR-ESTR")[:4], quotes(HUMPED)[:4]
    assert not measured(government + own[:2] * 2, None).rates.parameters
    with pytest.raises(InputError, match="keep one of them"):
        measured(government[:2] * 2 + own, None)
