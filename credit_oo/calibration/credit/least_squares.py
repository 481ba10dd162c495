"""Survival curves with a few parameters, fitted to all of a name's quotes at once by least squares.

Each error is an instrument's gap, which is like a price, over its years to maturity, so it is like a spread. The search
is a bounded trust-region method in the logarithms of the parameters.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import scipy
from attrs import frozen

from credit_oo.calibration.instruments import Instruments, implied_level, in_order
from credit_oo.calibration.results import Residual
from credit_oo.core import Fault, Floats, InputError
from credit_oo.curves import SurvivalCurve
from credit_oo.market import Quote

#: The unit of the errors. A miss of more, which is a hundredth of a basis point a year, is worth a warning.
_TOLERANCE = 1e-6
#: A parameter whose logarithm is this near to a bound's has stopped at it.
_AT_BOUND = 0.01


@frozen(kw_only=True)
class Family:
    """A family of survival curves with some positive parameters."""

    name: str
    #: Takes the parameters by name.
    curve: Callable[..., SurvivalCurve]
    #: The least and the greatest value of each parameter.
    bounds: Mapping[str, tuple[float, float]]
    #: Values to search from. The best of the searches is kept.
    starts: Sequence[Mapping[str, float]]


@frozen(kw_only=True)
class Fit:
    """The member of a family that fits some quotes best."""

    parameters: Mapping[str, float]
    residuals: list[Residual]
    #: The quote that it misses by most, if it misses any.
    misses: list[Fault]
    #: The parameters that the quotes would take past their bounds.
    at_bounds: list[Fault]


def fit_family(family: Family, quotes: Sequence[Quote], maker: Instruments) -> Fit:
    """The curve of a family with the least squared errors."""
    name = maker.issuer
    keys = list(family.bounds)
    quoted = in_order(quotes, maker)
    if len(quoted) < len(keys):
        cause = f"fitting {', '.join(keys)} of a {family.name} curve takes {len(keys)} quotes, and it has {len(quotes)}"
        raise InputError([name.fault(cause)])
    years = np.array([maker.market.time(instrument.pillar) for _, instrument in quoted])
    stated_rates = [instrument.rate for _, instrument in quoted]
    least, greatest = np.log(list(family.bounds.values())).T

    def parameters(logs: Floats) -> dict[str, float]:
        return dict(zip(keys, np.exp(logs).tolist(), strict=True))

    def errors(logs: Floats) -> Floats:
        curve = family.curve(**parameters(logs))
        if None in stated_rates:
            market = maker.market.with_credit({name.name: curve})
            gaps = np.array([instrument.gap(market) for _, instrument in quoted])
        else:  # flat hazard rates say how much hazard has gathered by each pillar
            gaps = curve.cumulative_hazard(years) - (np.array(stated_rates) * np.diff(years, prepend=0.0)).cumsum()
        scaled: Floats = gaps / years / _TOLERANCE
        return scaled

    starts = {tuple(np.clip(np.log([start[key] for key in keys]), least, greatest)) for start in family.starts}
    searches = [
        scipy.optimize.least_squares(
            errors, start, bounds=(least, greatest), xtol=1e-14, ftol=1e-10, gtol=1e-10, max_nfev=200
        )
        for start in sorted(starts)
    ]
    best = min(searches, key=lambda search: search.cost)
    market = maker.market.with_credit({name.name: family.curve(**parameters(best.x))})
    residuals = [
        Residual(quote, instrument.pillar, implied_level(quote, instrument, market)) for quote, instrument in quoted
    ]
    misses = []
    if np.abs(best.fun).max() > 1:
        worst = residuals[int(np.abs(best.fun).argmax())]
        cause = f"the best {family.name} curve gives {worst.fitted:.6g} for {worst.quote.quote:g}, its worst miss"
        misses.append(worst.quote.fault(cause, "quote"))
    at_bounds = [
        name.fault(
            f"the {family.name} fit stops {key} at its bound of {np.exp(log):.2g}, so its parameters mean little"
        )
        for key, log, low, high in zip(keys, best.x, least, greatest, strict=True)
        if min(log - low, high - log) < _AT_BOUND
    ]
    return Fit(parameters=parameters(best.x), residuals=residuals, misses=misses, at_bounds=at_bounds)
