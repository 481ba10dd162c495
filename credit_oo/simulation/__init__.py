"""Paths, and the exposure of netting sets along them."""

from credit_oo.simulation.exposure import Exposure, Figure, Party, Profile
from credit_oo.simulation.intensities import IntensityPaths, simulate_intensity
from credit_oo.simulation.simulation import Simulation

__all__ = ["Exposure", "Figure", "IntensityPaths", "Party", "Profile", "Simulation", "simulate_intensity"]
