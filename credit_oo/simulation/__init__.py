"""Paths, and the exposure of netting sets along them."""

from credit_oo.simulation.exposure import Exposure, Figure, Party, Profile
from credit_oo.simulation.factors.intensities import IntensityPaths, simulate_intensity
from credit_oo.simulation.simulation import Simulation

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.simulation.collateral.account import (
    CollateralAccount as CollateralAccount,
    CollateralisedPosition as CollateralisedPosition,
)
from credit_oo.simulation.draws.brownian import BATCHES as BATCHES
from credit_oo.simulation.exposure.aggregator import (
    ExposureAggregator as ExposureAggregator,
    aggregate_all as aggregate_all,
)
from credit_oo.simulation.factors.currencies import local as local
from credit_oo.simulation.factors.drift import drifting_references as drifting_references
from credit_oo.simulation.factors.drivers import RiskFactors as RiskFactors
from credit_oo.simulation.factors.paths import Paths as Paths, SimulatedState as SimulatedState
from credit_oo.simulation.grids.gaussian_proxy import GaussianProxy as GaussianProxy
from credit_oo.simulation.grids.grid import Grid as Grid
from credit_oo.simulation.grids.selection import default_grid as default_grid
from credit_oo.simulation.incremental import IncrementalCache as IncrementalCache
from credit_oo.simulation.simulation import BLOCK as BLOCK
from credit_oo.simulation.tangents import has_tangents as has_tangents, tangent_aggregator as tangent_aggregator
from credit_oo.simulation.valuation.revaluation import Revaluation as Revaluation

__all__ = ["Exposure", "Figure", "IntensityPaths", "Party", "Profile", "Simulation", "simulate_intensity"]
