"""One rule gives a leg's price today and its value on the paths, and a formula sees only the past and the present."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from attrs import evolve, field
from scipy.special import ndtr

from credit_oo import CDS, CVA, Bond, Call, InputError, NettingSet, Pricer, Simulation, Trade
from credit_oo.conformance import check_trade
from credit_oo.core import replaced
from credit_oo.dates import Index, Tenor, roll_back
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import FixedLeg, FloatingLeg, Leg, ModelLeg, OptionLeg, Payments, RateOption, Side, terms
from credit_oo.pricing import Price, register_model
from credit_oo.products import Swaption
from tests.support.markets import ACME, RISKY, TODAY, euro_market, flat_market

ZERO = Bond(side="buy", notional=1e6, rate=0, maturity="1095D")
FLOATER = Bond(side="buy", notional=1e6, index="EUR-ESTR", start=TODAY, maturity="1095D")
CALL = Call(side="buy", notional=1000, maturity="730D", reference="XYZ", strike=100)
PROTECTION = CDS(side="buy", notional=1e6, rate=0.01, maturity="3Y", reference=RISKY)
SWAPTION = Swaption(side="buy", right="pay", notional=1e6, rate=0.03, expiry="1Y", maturity="2Y", index="EUR-ESTR")


def market_with_rule(kind, rule):
    engine = type("Desk", (Pricer,), {})
    engine.register(kind)(rule)
    return evolve(flat_market(volatility=0.01), pricer=engine)


def cva(market, *trades, paths=256):
    return NettingSet("N", ACME, trades).accept(CVA(Simulation(market, paths=paths, grid="3M"))).value


def halved(pricer, node):
    size = next(name for name in ("notional", "amounts", "shares") if hasattr(node, name))
    return evolve(node, **{size: getattr(node, size) / 2}).accept(Pricer(pricer.market))


@pytest.mark.parametrize(
    ("kind", "trade"),
    [(Payments, ZERO), (Bond, ZERO), (Bond, FLOATER), (OptionLeg, CALL), (CDS, PROTECTION), (Swaption, SWAPTION)],
)
def test_a_rule_that_halves_a_price_halves_the_cva(kind, trade):
    assert cva(market_with_rule(kind, halved), trade) == pytest.approx(cva(flat_market(volatility=0.01), trade) / 2)


def test_a_rule_for_a_floating_leg_reaches_the_paths():
    market = market_with_rule(FloatingLeg, halved)
    same = [evolve(FLOATER, notional=5e5), evolve(ZERO, notional=5e5, maturity=date(2028, 5, 15))]
    assert cva(market, FLOATER) == pytest.approx(cva(flat_market(volatility=0.01), *same))


def plain(pricer, node):
    return node.accept(Pricer(pricer.market))


@pytest.mark.parametrize(
    ("kind", "trade", "rule", "remedy"),
    [
        (Bond, ZERO, lambda pricer, node: Price(pv=plain(pricer, node).pv / 2), "return the price of other legs"),
        (Bond, ZERO, lambda pricer, node: evolve(plain(pricer, node), pv=1.0), "return the price of other legs"),
        (Payments, ZERO, lambda pricer, node: Price(pv=1.0), "return the price of other legs"),
        (OptionLeg, CALL, lambda pricer, node: Price(pv=1.0), r"@register_model\(OptionLeg, pricer=Desk\)"),
        (OptionLeg, CALL, lambda pricer, node: node.accept(Pricer(flat_market(0.05))), r"@register_model\(OptionLeg"),
    ],
)
def test_a_rule_that_only_makes_up_a_price_is_refused_on_the_paths(kind, trade, rule, remedy):
    with pytest.raises(InputError, match=f"rule of Desk for {kind.__name__} gives a price today.*{remedy}"):
        cva(market_with_rule(kind, rule), evolve(trade, id="T"))


def test_a_rule_that_agrees_with_the_legs_is_valued_by_them():
    market = market_with_rule(Bond, lambda pricer, bond: Price(pv=plain(pricer, bond).pv, par_rate=0.01))
    assert cva(market, ZERO) == pytest.approx(cva(flat_market(volatility=0.01), ZERO))


def test_a_formula_can_be_registered_for_one_pricer():
    engine = type("Desk", (Pricer,), {})
    register_model(OptionLeg, pricer=engine)(lambda leg, state: leg.shares * state.discount(leg.expiry))
    market = evolve(flat_market(), pricer=engine)
    assert CALL.accept(Pricer.of(market)).pv == pytest.approx(1000 * math.exp(-0.06))
    assert cva(market, CALL) == pytest.approx(cva(flat_market(), evolve(ZERO, notional=1000, maturity="730D")))
    assert CALL.accept(Pricer(market)).pv > 10_000


def holding(*legs):
    return terms(type("Holder", (Trade,), {"legs": lambda self, today: legs}))()


def test_a_new_leg_is_simulated_if_its_rule_hands_it_to_others():
    class Fee(Leg):
        pass

    fee = Payments(dates=TODAY + timedelta(1095), amounts=1e6)
    market = market_with_rule(Fee, lambda pricer, leg: fee.accept(pricer))
    assert cva(market, holding(Fee())) == pytest.approx(cva(market, ZERO))
    with pytest.raises(InputError, match="rule of Desk for Fee gives a price today"):
        cva(market_with_rule(Fee, lambda pricer, leg: Price(pv=1.0)), holding(Fee()))


FIXING, EXPIRY = TODAY + timedelta(365), TODAY + timedelta(730)


def leg_with(formula):
    kind = terms(type("Custom", (ModelLeg,), {}))
    register_model(kind)(formula)
    return holding(kind(stock="XYZ", expiry=EXPIRY))


RESET = leg_with(lambda leg, s: s.discount(EXPIRY) * (s.forward("XYZ", EXPIRY) - s.forward("XYZ", FIXING)))


def test_a_formula_gets_the_price_that_a_stock_had_on_each_path():
    """After its fixing, the exposure of S(2y) - S(1y) is a call struck at the fixing, which Black's formula values."""
    [(values, discounts)] = Simulation(flat_market()).values(NettingSet("N", ACME, [RESET]), [TODAY + timedelta(700)])
    years = 335 / 365
    forward, strike, deviation = math.exp(-0.01), math.exp(-0.03), 0.25 * math.sqrt(years)
    d = math.log(forward / strike) / deviation + deviation / 2
    expected = 100 * math.exp(-0.01) * (forward * ndtr(d) - strike * ndtr(d - deviation))
    assert np.mean(discounts * np.maximum(values, 0)) == pytest.approx(expected, rel=0.01)


def test_finite_differences_leave_a_payoff_that_looks_back_to_regression():
    owed, simulation = NettingSet("N", ACME, [RESET]), Simulation(flat_market(), paths=64, grid="6M")
    assert owed.accept(Nonlinear(simulation)).solver == "regression"


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (lambda leg, state: state.discount(FIXING), "state.discount of 2026-05-15, which has passed"),
        (lambda leg, state: state.forward("XYZ", TODAY - timedelta(1)), "before the valuation date"),
        (lambda leg, s: np.mean([s.forward("XYZ", day) for day in (FIXING, EXPIRY)]), "needs axis=0"),
        (lambda leg, state: None, "must return a number, not None"),
        (lambda leg, state: state.expected_payoff("XYZ", "2027-05-15", 100, "call"), "1 for a call and -1 for a put"),
    ],
)
def test_a_past_that_the_state_does_not_have_and_other_slips_are_refused(formula, cause):
    with pytest.raises(InputError, match=cause):
        cva(flat_market(), leg_with(formula))


def test_an_earlier_days_variance_is_the_same_today_and_on_the_paths():
    owed = NettingSet("N", ACME, [leg_with(lambda leg, state: state.variance("XYZ", FIXING))])
    [(values, _)] = Simulation(euro_market(), paths=16).values(owed, [TODAY])
    assert values == pytest.approx(0.25**2)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda pricer, bond: 1.0, "must return a Price, not 1.0"),
        (lambda pricer, bond: bond.accept(pricer), "without end"),
    ],
)
def test_a_slip_in_a_rule_is_named(rule, cause):
    with pytest.raises(InputError, match=cause):
        ZERO.accept(Pricer.of(market_with_rule(Bond, rule)))


@pytest.mark.parametrize("strike", [300, 400, 600])
def test_the_check_passes_an_option_that_few_paths_reach(strike):
    assert check_trade(evolve(CALL, strike=strike), flat_market())


def test_a_past_day_has_no_variance_left():
    owed = NettingSet("N", ACME, [leg_with(lambda leg, state: state.variance("XYZ", FIXING))])
    dates = [FIXING - timedelta(73), FIXING + timedelta(73)]
    variances = [values[0] for values, _ in Simulation(flat_market(), paths=16).values(owed, dates)]
    assert variances == pytest.approx([0.25**2 / 5, 0])


def test_a_formula_that_writes_to_its_arrays_changes_nothing_else():
    def in_place(leg, state):
        for figure in (state.factor, state.forward("XYZ", EXPIRY), state.discount(EXPIRY)):
            figure *= 1000
        return figure

    market, careful = flat_market(volatility=0.01), leg_with(lambda leg, state: 1000 * state.discount(EXPIRY))
    assert cva(market, leg_with(in_place), CALL, ZERO) == pytest.approx(cva(market, careful, CALL, ZERO))


@terms
class Cap(Trade):
    side: Side
    start: date
    periods: int
    index: Index

    def legs(self, today):
        caplets, step = [], Tenor(months=6)
        for n in range(self.periods):
            ends = step.after(self.start, n), step.after(self.start, n + 1)
            period = roll_back(*ends, step, self.index.day_count, calendar=self.index.calendar)
            floating = FloatingLeg(schedule=period, notional=1e7, index=self.index)
            fixed = FixedLeg(schedule=period, notional=-1e7, rate=0.03)
            fixing = self.index.fixing_dates(period.start)[0].item()
            caplets.append(RateOption(expiry=fixing, delivers=[floating, fixed], bought=self.side is Side.BUY))
        return caplets


def test_the_check_passes_a_cap_whose_caplets_are_paid_after_they_expire():
    assert check_trade(Cap(side="buy", start="2025-09-15", periods=8, index="EUR-EURIBOR-6M"), euro_market())


@pytest.mark.parametrize(("fixing", "side", "paid"), [(0.05, "buy", 0.02), (0.05, "sell", -0.02), (0.01, "buy", 0)])
def test_a_caplet_that_has_fixed_is_worth_its_payment(fixing, side, paid):
    market = evolve(euro_market(), fixings={"EUR-EURIBOR-6M": {"2025-01-13": fixing}})
    cap = Cap(side=side, start="2025-01-15", periods=1, index="EUR-EURIBOR-6M")
    price = cap.accept(Pricer(market))
    assert price.pv == pytest.approx(1e7 * paid * 181 / 360 * math.exp(-0.018 * 61 / 365))
    assert not price.warnings
    assert check_trade(cap, market)


def test_a_users_class_is_copied_through_its_constructor():
    @terms
    class Derived(Trade):
        size: float = field()
        double: float = field(init=False)

        @double.default
        def _double(self):
            return 2 * self.size

        @size.validator
        def _small(self, attribute, value):
            if value > 10:
                raise InputError("too large")

    assert replaced(Derived(size=1), size=3).double == 6
    with pytest.raises(InputError, match="too large"):
        replaced(Derived(size=1), size=11)
    with pytest.raises(TypeError, match="Counterparty has no field recovry"):
        replaced(ACME, recovry=0.9)
