"""What calibration needs to know of each kind of intensity model: where to seek its parameters, and when to warn.

A model that is given in full needs neither, and is shifted to its name's curve as it is.
"""

from collections.abc import Sequence
from functools import singledispatch
from typing import Protocol, runtime_checkable

from credit_oo.calibration.credit.least_squares import Family
from credit_oo.models import IntensityCurve, IntensityModel

#: The bounds of a parameter of which nothing is known but that it is positive.
_POSITIVE = (1e-8, 50.0)


@runtime_checkable
class IntensityFit(Protocol):
    """A request for the positive parameters of an intensity model to be fitted to a name's quotes."""

    @property
    def free(self) -> Sequence[str]:
        """The names of the parameters that are to be fitted."""

    def model(self, **fitted: float) -> IntensityModel:
        """The model with these values of the free parameters."""


@singledispatch
def family_of(request: IntensityFit, flat_hazard: float) -> Family:
    """The unshifted curves among which a request is met. `flat_hazard` is the one rate that fits the quotes best."""
    model = request.model(**dict.fromkeys(request.free, flat_hazard))
    return Family(
        name=model.word(),
        curve=lambda **parameters: IntensityCurve(request.model(**parameters)),
        bounds=dict.fromkeys(request.free, _POSITIVE),
        starts=[{key: max(model.fittable.get(key, flat_hazard), _POSITIVE[0]) for key in request.free}],
    )


@singledispatch
def doubts_about(model: IntensityModel) -> list[str]:
    """What the user should know about a model's parameters."""
    return []
