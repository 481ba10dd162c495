"""What adjustments share: arrays that none of them can change, and the cache of the parties' survival."""

import copy
import gc
import weakref

import numpy as np
import pytest
from attrs import evolve

from credit_oo import CSA, CVA, DVA, FVA, Adjustment, Simulation
from credit_oo.adjustments import Estimate, parties
from tests.support.markets import BANK, euro_market
from tests.support.portfolios import MIXED


def small_simulation():
    return Simulation(euro_market(), paths=64, grid="1Y")


def arrays_of(thing):
    """Every public attribute or property that is an array."""
    members = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    return {name: member for name, member in members.items() if isinstance(member, np.ndarray)}


@pytest.mark.parametrize("csa", [None, CSA(threshold_them=1e4, im_quantile=0.99)])
def test_every_array_that_an_adjustment_is_handed_is_read_only(csa):
    handed = []

    class Collector(Adjustment):
        def charge(self, exposure):
            daily = np.ones(exposure.grid.days[-1])
            estimate = self.integrate(exposure, exposure.positive, daily)
            total = Estimate.total({"one": estimate})
            profiles = [*exposure.profiles.values(), *exposure.without_shares().profiles.values()]
            for thing in (exposure, exposure.grid, estimate, estimate.shares, total, total.shares, *profiles):
                handed.extend(arrays_of(thing).items())
            handed.append(("weights", exposure.grid.weights(daily)))
            return total

    evolve(MIXED, csa=csa).accept(Collector(small_simulation(), own=BANK))
    expected = {"batches", "days", "ead", "ene", "epe", "figures", "flat", "maturity", "mean", "pfe", "shares"}
    assert {name for name, _ in handed} >= expected
    assert not {name for name, array in handed if array.flags.writeable}


def test_a_copy_is_read_only_too():
    simulation = small_simulation()
    exposure, estimate = copy.deepcopy((simulation.exposure(MIXED), MIXED.accept(CVA(simulation))))
    for thing in (exposure, exposure.grid, exposure.positive, estimate, estimate.shares):
        assert not any(array.flags.writeable for array in arrays_of(thing).values())


def test_an_estimate_is_not_changed_through_what_it_was_made_from():
    batches, parts = np.ones(16), {}
    estimate = Estimate(batches, parts=parts)
    batches *= 2
    parts["late"] = estimate
    assert estimate.value == 1
    assert not estimate.parts


def test_the_parties_survival_is_computed_once_for_all_the_adjustments_of_an_exposure(monkeypatch):
    owners = []
    compute = parties.party_survival

    def counted(netting_set, own, market, days):
        owners.append(own)
        return compute(netting_set, own, market, days)

    monkeypatch.setattr(parties, "party_survival", counted)
    simulation = small_simulation()
    for adjustment in (
        CVA(simulation, own=BANK),
        DVA(simulation, own=BANK),
        FVA(simulation, own=BANK, lend_spread=0.01),
    ):
        MIXED.accept(adjustment)
    MIXED.accept(CVA(simulation))
    assert owners == [BANK, None]


def test_the_cache_of_survival_does_not_outlive_its_simulation():
    simulation = small_simulation()
    MIXED.accept(CVA(simulation))
    exposure = weakref.ref(simulation.exposure(MIXED))
    del simulation
    gc.collect()
    assert exposure() is None
