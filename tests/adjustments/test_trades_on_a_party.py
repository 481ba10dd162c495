"""A trade on the credit of one of its netting set's own parties counts that party's survival once."""

import math

import numpy as np
import pytest
from attrs import evolve
from scipy.integrate import quad

from credit_oo import CDS, CSA, CVA, DVA, Bond, NettingSet, Pricer, Simulation
from credit_oo.adjustments import FBA, FCA, KVA, MVA, ColVA
from credit_oo.analysis import SimulatedSet
from credit_oo.curves import ConstantHazard
from credit_oo.models import CIR, IntensityCurve
from credit_oo.nonlinear import Nonlinear
from credit_oo.portfolio import Settings
from credit_oo.products import CDSIndex, CreditLinkedNote
from credit_oo.simulation import Figure, simulate_intensity
from tests.adjustments.test_wrong_way import agrees, default_times
from tests.support.markets import ACME, BANK, RISKY, TODAY, flat_market

#: We are RISKY, and they are ACME. Neither recovers anything.
THEM, US = evolve(ACME, recovery=0), evolve(RISKY, recovery=0)
THEIR_HAZARD, OUR_HAZARD, YEARS = 0.05, 0.08, 10
MARKET = flat_market(0.02, THEIR_HAZARD)


def zero(issuer, side="buy", **terms):
    return Bond(side=side, notional=1, rate=0, maturity="3650D", reference=issuer, **terms)


def price(trade, market=MARKET):
    return trade.accept(Pricer(market)).pv


def annuity(hazard):
    return -math.expm1(-hazard * YEARS) / hazard


def held(*trades, csa=None):
    return NettingSet("N", THEM, trades, csa=csa)


@pytest.mark.parametrize("first", [True, False])
def test_the_other_partys_default_costs_a_share_of_the_bonds_price(first):
    # Whether or not the first default ends the set, the issuer's survival counts, and counts once.
    simulation = Simulation(MARKET, paths=2048)
    cva = held(zero(US)).accept(CVA(simulation, own=US, first_to_default=first))
    dva = held(zero(THEM, "sell")).accept(DVA(simulation, own=US, first_to_default=first))
    assert cva.value == pytest.approx(price(zero(US)) * THEIR_HAZARD * annuity(THEIR_HAZARD), rel=2e-3)
    assert dva.value == pytest.approx(price(zero(THEM)) * OUR_HAZARD * annuity(OUR_HAZARD), rel=2e-3)


@pytest.mark.parametrize(("issuer", "other_hazard"), [(THEM, OUR_HAZARD), (US, THEIR_HAZARD)])
def test_funding_and_collateral_run_on_the_bonds_price_until_the_other_party_defaults(issuer, other_hazard):
    simulation, bond = Simulation(MARKET, paths=16), zero(issuer)
    found = [
        held(bond).accept(FCA(simulation, own=US, borrow_spread=0.01)),
        held(zero(issuer, "sell")).accept(FBA(simulation, own=US, lend_spread=0.01)),
        held(bond, csa=CSA(mpor_days=0, collateral_spread=-0.01)).accept(ColVA(simulation, own=US)),
    ]
    assert [each.value for each in found] == pytest.approx([0.01 * price(bond) * annuity(other_hazard)] * 3, rel=1e-3)


@pytest.mark.parametrize("kind", [CDS, CDSIndex, CreditLinkedNote])
@pytest.mark.parametrize("csa", [None, CSA(threshold_them=0.02, threshold_us=0.02, im_quantile=0.99)])
@pytest.mark.parametrize("first", [True, False])
def test_a_trade_on_us_is_one_on_a_stranger_with_our_curve_while_we_cannot_default(kind, csa, first):
    # Either way the trade ends when that name defaults. Only for the stranger is the default drawn on the paths,
    # and there initial margin outlasts it by a margin period, which adds 0.3%.
    market = flat_market(0.02, THEIR_HAZARD, volatility=0.01)
    simulation = Simulation(market, paths=4096, grid="3M")
    side, rate = ("buy", 0.1) if kind is CreditLinkedNote else ("sell", 0.15)
    trade = kind(side=side, notional=1, rate=rate, maturity="5Y", reference=(US,) if kind is CDSIndex else US)
    netting_set = held(trade, csa=csa)
    for adjustment in (
        CVA(simulation, first_to_default=first),
        FCA(simulation, borrow_spread=0.01),
        MVA(simulation, borrow_spread=0.01),
    ):
        as_stranger, as_party = (netting_set.accept(evolve(adjustment, own=own)) for own in (None, US))
        assert as_party.value == pytest.approx(as_stranger.value, rel=5e-3, abs=4 * as_stranger.stderr)


def test_capital_is_held_on_the_value_while_the_issuer_is_alive():
    # SA-CCR's add-on does not depend on the value, so what the price adds to the exposure is 1.4 times the value.
    simulation = Simulation(MARKET, paths=16, grid="1Y")
    exposure = simulation.exposure(held(zero(THEM)))
    times = exposure.grid.days[:5] / 365
    values = np.exp(-(0.02 + THEIR_HAZARD) * (YEARS - times))
    assert exposure.epe[:5] == pytest.approx(values * np.exp(-0.02 * times), rel=1e-3)
    assert exposure.profile(Figure.EAD).stderr == pytest.approx(0, abs=1e-12)
    assert (exposure.ead[:5] >= 1.4 * values).all()
    assert held(zero(THEM)).accept(KVA(simulation)).stderr == pytest.approx(0, abs=1e-12)


def test_an_index_keeps_drawing_the_defaults_of_its_other_names():
    simulation = Simulation(MARKET, paths=4096, grid="3M")
    terms = {"side": "sell", "rate": 0.15, "maturity": "5Y"}
    index = CDSIndex(notional=2, reference=(THEM, BANK), **terms)
    cost = FCA(simulation, borrow_spread=0.01)
    theirs, strangers = (held(CDS(notional=1, reference=name, **terms)).accept(cost).value for name in (THEM, BANK))
    assert held(index).accept(cost).value == pytest.approx(theirs + strangers, rel=1e-3)


def test_the_issuers_own_default_loses_a_share_of_what_its_bond_recovers():
    cva = NettingSet("N", ACME, [zero(ACME)]).accept(CVA(Simulation(MARKET, paths=16), own=US))
    assert cva.value == pytest.approx(0.6 * 0.4 * THEIR_HAZARD * annuity(0.02 + THEIR_HAZARD + OUR_HAZARD), rel=2e-3)


@pytest.mark.parametrize("first", [True, False])
def test_parties_linked_by_a_copula_against_drawn_default_times(first):
    linked = evolve(MARKET, default_correlations={("ACME", "RISKY"): 0.6})
    theirs, ours = default_times([[1, 0.6], [0.6, 1]], THEIR_HAZARD, OUR_HAZARD)
    losses = math.exp(-0.02 * YEARS) * ((theirs < YEARS) & (ours > YEARS))
    assert agrees(held(zero(US)).accept(CVA(Simulation(linked, paths=4096), own=US, first_to_default=first)), losses)


@pytest.mark.parametrize("first", [True, False])
def test_a_volatile_spread_of_the_issuer_changes_nothing(first):
    # The bond's discounted value, times its issuer's survival along the path, is a martingale.
    model = CIR(kappa=0.3, theta=0.04, sigma=0.2, initial=0.03)
    market = MARKET.with_credit({"RISKY": IntensityCurve(model, ConstantHazard(OUR_HAZARD))})
    cva = held(zero(US)).accept(CVA(Simulation(market, paths=2048), own=US, first_to_default=first))
    assert cva.value == pytest.approx(price(zero(US)) * THEIR_HAZARD * annuity(THEIR_HAZARD), rel=0.01)


@pytest.mark.parametrize("first", [True, False])
def test_wrong_way_risk_between_the_two_parties_hazard_rates(first):
    # The two hazard rates are one process, with integral H. The loss is on survival of one and default of the other.
    curve = IntensityCurve(CIR(kappa=0.3, theta=0.06, sigma=0.18, initial=0.05))
    market = evolve(MARKET.with_credit({"ACME": curve, "RISKY": curve}), correlations={("ACME", "RISKY"): 1})
    survival = np.exp(-simulate_intensity(curve, [YEARS], paths=40_000, steps_a_year=12).cumulative_hazard[0])
    cva = held(zero(US)).accept(CVA(Simulation(market, paths=4096), own=US, first_to_default=first))
    assert cva.value == pytest.approx(math.exp(-0.02 * YEARS) * (survival * (1 - survival)).mean(), rel=0.01)


@pytest.mark.parametrize("first", [True, False])
def test_shares_and_increments(first):
    simulation, plain, ours = Simulation(MARKET, paths=2048), zero(None, id="plain"), zero(US, id="ours")
    cva = held(plain, ours).accept(CVA(simulation, own=US, first_to_default=first))
    expected = {
        "plain": price(plain) * THEIR_HAZARD * annuity(THEIR_HAZARD + first * OUR_HAZARD),
        "ours": price(ours) * THEIR_HAZARD * annuity(THEIR_HAZARD),
    }
    assert dict(cva.shares) == pytest.approx(expected, rel=2e-3)
    for kept, added in ((plain, ours), (ours, plain)):
        increment = SimulatedSet(held(kept), simulation, Settings(own=US, first_to_default=first)).add(added)
        assert increment.adjustments["cva"].value == pytest.approx(expected[added.id], rel=2e-3)


def test_the_nonlinear_value_of_our_own_bond():
    # Both parties must survive for it to pay, and it is funded at 1% until then.
    solver = Nonlinear(Simulation(MARKET, paths=64), own=US, borrow_spread=0.01, lend_spread=0.01)
    expected = math.exp(-(0.02 + THEIR_HAZARD + OUR_HAZARD + 0.01) * YEARS)
    assert held(zero(US)).accept(solver).value == pytest.approx(expected, rel=2e-3)


def test_protection_on_them_is_funded_at_its_value_while_they_are_alive():
    protection = CDS(side="buy", notional=1, rate=0, maturity=MARKET.date_at(YEARS), reference=THEM)
    decay = 0.02 + THEIR_HAZARD

    def funded(time):
        return math.exp(-decay * time) * THEIR_HAZARD / decay * -math.expm1(-decay * (YEARS - time))

    fca = held(protection).accept(FCA(Simulation(MARKET, paths=16), borrow_spread=0.01))
    assert fca.value == pytest.approx(0.01 * quad(funded, 0, YEARS)[0], rel=3e-3)


def test_values_still_draw_the_counterpartys_default_and_so_reprice_the_bond():
    [(values, discounts)] = Simulation(MARKET).values(held(zero(THEM)), [TODAY.replace(year=2030)])
    assert (values * discounts).mean() == pytest.approx(price(zero(THEM)), rel=2e-3)
