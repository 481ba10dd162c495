"""Warnings about standard errors that cannot be trusted, because too few paths carry the figure."""

from collections.abc import Mapping
from math import fsum

from credit_oo.adjustments import Estimate
from credit_oo.analysis.wording import listed
from credit_oo.core import Fault
from credit_oo.simulation import Exposure

#: The adjustments whose every path has the same sign. Only there does a large relative error mean that few paths count.
_ONE_SIGNED = ("cva", "dva", "fca", "fba", "mva", "kva")
#: A relative error of 10% is that of a count of 100 paths. With fewer, the batches' means are too skewed for their
#: spread to give an interval.
_LARGEST_RELATIVE_ERROR = 0.1
#: A standard error below this part of all the netting set's adjustments does not matter, even if it is far out.
_IMMATERIAL = 1e-3

_TOO_VOLATILE = (
    "over its life the volatility of {factors} is too high for importance sampling, so the paths miss the outcomes "
    "that carry most of its value. Its exposure and adjustments may be wrong by many times their standard errors. "
    "Check the volatility and the mean reversion in the models table"
)
_TOO_FEW_PATHS = (
    "so few paths count towards its {figures} that the standard error is over {limit:.0%} of the figure, and may "
    "itself be far too low. Raise the setting paths"
)


def volatility_warnings(exposure: Exposure) -> list[Fault]:
    """A warning if one of the netting set's risk factors is so volatile that no number of paths would serve."""
    factors = exposure.sampling.too_volatile
    return [exposure.netting_set.fault(_TOO_VOLATILE.format(factors=listed(factors)))] if factors else []


def standard_error_warnings(exposure: Exposure, adjustments: Mapping[str, Estimate]) -> list[Fault]:
    """A warning, or none, that a netting set's standard errors cannot be trusted. `adjustments` are by name."""
    if warnings := volatility_warnings(exposure):
        return warnings
    smallest_material_error = _IMMATERIAL * fsum(abs(estimate.value) for estimate in adjustments.values())
    noisy = [
        name
        for name, estimate in adjustments.items()
        if name in _ONE_SIGNED
        and estimate.stderr > max(_LARGEST_RELATIVE_ERROR * abs(estimate.value), smallest_material_error)
    ]
    if not noisy:
        return []
    return [exposure.netting_set.fault(_TOO_FEW_PATHS.format(figures=listed(noisy), limit=_LARGEST_RELATIVE_ERROR))]
