"""Survival curves with a few parameters, fitted to all of a name's quotes at once."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import frozen

from credit_oo.calibration.bootstrap import Residual, in_order
from credit_oo.calibration.instruments import Instruments
from credit_oo.core import Fault, Floats, InputError
from credit_oo.curves import SurvivalCurve
from credit_oo.market import Quote

#: A miss of a hundredth of a basis point a year is worth a warning.
_CLOSE = 1e-6


@frozen(kw_only=True)
class Family:
    """Curves with some positive parameters."""

    name: str
    #: Takes the parameters by name.
    curve: Callable[..., SurvivalCurve]
    #: The least and the greatest value of each parameter.
    bounds: Mapping[str, tuple[float, float]]
    #: Values to search from. The best of the searches is kept.
    starts: Sequence[Mapping[str, float]]


@frozen(kw_only=True)
class Fit:
    parameters: Mapping[str, float]
    curve: SurvivalCurve
    residuals: list[Residual]
    #: The quote that it misses by most, if it misses any.
    warnings: list[Fault]
    #: The parameters that the quotes would take past their bounds.
    doubts: list[Fault]


def fit_family(family: Family, quotes: Sequence[Quote], maker: Instruments) -> Fit:
    """The curve with the least squared errors. Each is a price error over the years to maturity, so like a spread."""
    from scipy.optimize import least_squares

    name, names, instruments = maker.issuer, list(family.bounds), in_order(quotes, maker)
    if len(instruments) < len(names):
        cause = (
            f"fitting {', '.join(names)} of a {family.name} curve takes {len(names)} quotes, and it has {len(quotes)}"
        )
        raise InputError([name.fault(cause)])
    years = np.array([maker.market.time(instrument.pillar) for _, instrument in instruments])
    stated = [instrument.rate for _, instrument in instruments]
    least, greatest = np.log(list(family.bounds.values())).T

    def parameters(logs: Floats) -> dict[str, float]:
        return dict(zip(names, np.exp(logs).tolist(), strict=True))

    def errors(logs: Floats) -> Floats:
        curve = family.curve(**parameters(logs))
        if None in stated:
            market = maker.market.with_credit({name.name: curve})
            gaps = np.array([instrument.gap(market) for _, instrument in instruments])
        else:  # flat hazard rates say how much hazard has gathered by each pillar
            gaps = curve.cumulative_hazard(years) - (np.array(stated) * np.diff(years, prepend=0.0)).cumsum()
        scaled: Floats = gaps / years / _CLOSE
        return scaled

    starts = {tuple(np.clip(np.log([start[key] for key in names]), least, greatest)) for start in family.starts}
    searches = [
        least_squares(errors, start, bounds=(least, greatest), xtol=1e-14, ftol=1e-10, gtol=1e-10, max_nfev=200)
        for start in sorted(starts)
    ]
    best = min(searches, key=lambda search: search.cost)
    curve = family.curve(**parameters(best.x))
    market = maker.market.with_credit({name.name: curve})
    residuals = []
    for quote, instrument in instruments:
        try:
            residuals.append(Residual(quote, instrument.pillar, instrument.implied(market)))
        except InputError as error:
            raise quote.blame(error) from None
    worst = residuals[int(np.abs(best.fun).argmax())]
    cause = f"the best {family.name} curve gives {worst.fitted:.6g} for {worst.quote.quote:g}, its worst miss"
    doubts: list[Fault] = []
    warnings = [worst.quote.fault(cause, "quote")] if np.abs(best.fun).max() > 1 else []
    for key, log, low, high in zip(names, best.x, least, greatest, strict=True):
        if min(log - low, high - log) < 0.01:
            cause = (
                f"the {family.name} fit stops {key} at its bound of {np.exp(log):.2g}, so its parameters mean little"
            )
            doubts.append(name.fault(cause))
    return Fit(doubts=doubts, parameters=parameters(best.x), curve=curve, residuals=residuals, warnings=warnings)
