"""The mistakes that the writer of an adjustment can make, and what each is told."""

import numpy as np
import pytest
from attrs import evolve

from credit_oo import CVA, Adjustment, InputError, Simulation
from credit_oo.nonlinear import Nonlinear
from credit_oo.simulation import Figure, Party
from tests.support.markets import euro_market
from tests.support.portfolios import MIXED


@pytest.fixture(scope="module")
def simulation():
    return Simulation(euro_market(), paths=16, grid="1Y")


@pytest.mark.parametrize("extra_days", [-1, 1, 365])
def test_a_daily_factor_of_the_wrong_length_is_refused(simulation, extra_days):
    exposure = simulation.exposure(MIXED)
    with pytest.raises(InputError, match=r"exposure.grid.days\[-1\]"):
        Adjustment.integrate(exposure, exposure.positive, np.ones(exposure.grid.days[-1] + extra_days))


def test_a_profile_that_was_not_recorded_says_why(simulation):
    exposure = simulation.exposure(MIXED)
    with pytest.raises(InputError, match="needs a CSA with a posted_spread"):
        exposure.profile(Figure.COLLATERAL_POSTED)
    with pytest.raises(InputError, match="independent of the trades, so leave out excess"):
        exposure.profile(Figure.OWED_BY_THEM, excess=Party.THEM)
    with pytest.raises(InputError, match="OWED_BY_THEM for Party"):
        CVA(simulation).at_default(evolve(exposure, random_hazard=frozenset({Party.THEM})), Figure.LENT, Party.THEM)


def test_a_trade_alone_is_told_to_join_a_netting_set(simulation):
    with pytest.raises(InputError, match="CVA takes a NettingSet or a Book"):
        MIXED.trades[0].accept(CVA(simulation))
    with pytest.raises(InputError, match="Nonlinear takes a NettingSet"):
        MIXED.trades[0].accept(Nonlinear(simulation))
