"""The fit of the Cox-Ingersoll-Ross intensity, dx = kappa (theta - x) dt + sigma sqrt(x) dW, to a name's quotes."""

from credit_oo.calibration.credit.intensities import doubts_about, family_of
from credit_oo.calibration.credit.least_squares import Family
from credit_oo.models import CIR, CirFit, IntensityCurve, ModelFit

#: What is fitted for a name whose curve is that of an unshifted model, if the models table gives it none.
DEFAULT_INTENSITY_FIT: ModelFit = CirFit()
_BOUNDS = {"kappa": (1e-3, 20.0), "theta": (1e-8, 50.0), "sigma": (1e-4, 5.0), "initial": (1e-8, 50.0)}
#: The errors can have several minima in kappa, so the search starts from a slow reversion and from a fast one.
_STARTING_KAPPAS = (0.1, 1.0)


@family_of.register
def _cir_family(request: CirFit, flat_hazard: float) -> Family:
    """The search starts from a level curve, whose hazard rate has a relative volatility of 50%."""
    start = {"theta": flat_hazard, "initial": flat_hazard, "sigma": flat_hazard**0.5 / 2}
    return Family(
        name=CIR.word(),
        curve=lambda **parameters: IntensityCurve(request.model(**parameters)),
        bounds={key: _BOUNDS[key] for key in request.free},
        starts=[{**start, "kappa": kappa} for kappa in _STARTING_KAPPAS],
    )


@doubts_about.register
def _feller_condition(model: CIR) -> list[str]:
    """A warning if the factor can reach zero."""
    if model.feller:
        return []
    return ["sigma^2 is above 2 kappa theta, so the Feller condition fails and the factor can touch zero"]
