"""What calibration finds."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from attrs import field, frozen

from credit_oo.calibration.bootstrap import Residual
from credit_oo.core import Fault, to_map
from credit_oo.curves import SurvivalCurve
from credit_oo.market import Market

if TYPE_CHECKING:
    from credit_oo.calibration.strips import StripFit


@frozen
class Parameter:
    """A fitted parameter, as a row of the models table would give it."""

    model: str
    name: str
    parameter: str
    value: float


@frozen(kw_only=True, eq=False)
class View:
    """One name's credit, as one kind of data sees it."""

    curve: SurvivalCurve = field(repr=False)
    #: Whether the curve has the probabilities that are expected, rather than those that prices imply.
    physical: bool = False
    #: Under the names of their columns in `measures.csv`. One that cannot be computed is left out.
    figures: Mapping[str, float] = field(factory=dict, converter=to_map)
    residuals: tuple[Residual, ...] = field(default=(), repr=False)
    parameters: tuple[Parameter, ...] = field(default=(), repr=False)
    warnings: tuple[Fault, ...] = ()


@frozen(eq=False)
class Calibration:
    """A market with its finished curves, and how they reprice the quotes."""

    market: Market
    residuals: tuple[Residual, ...] = field(repr=False)
    #: Quotes that were passed over or missed, and models that are doubtful.
    warnings: tuple[Fault, ...] = ()
    #: Those of the curves and models that were fitted by least squares.
    parameters: tuple[Parameter, ...] = ()
    #: By name: what made its curve.
    views: Mapping[str, View] = field(factory=dict, converter=to_map, repr=False)
    #: The names that were fitted together, which can give their Jacobians.
    strips: "tuple[StripFit, ...]" = field(default=(), repr=False)
