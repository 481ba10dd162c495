"""Exposure profiles: the discounted means, over the paths, of what is owed on each date."""

from credit_oo.simulation.collateral.party import Party
from credit_oo.simulation.exposure.profiles import Exposure, Figure, Profile

__all__ = ["Exposure", "Figure", "Party", "Profile"]
