"""What a run finds."""

from collections.abc import Mapping

from attrs import field, frozen

from credit_oo.adjustments import Estimate
from credit_oo.analysis.display import Displayed
from credit_oo.calibration import Calibration
from credit_oo.core import Fault, Floats
from credit_oo.events import EventPnL, Ladder, PortfolioLoss
from credit_oo.nonlinear import NonlinearValue
from credit_oo.portfolio import Book
from credit_oo.pricing import Price
from credit_oo.simulation import Exposure, Simulation


@frozen(kw_only=True, eq=False)
class SetResults:
    """One netting set's figures."""

    exposure: Exposure = field(repr=False)
    pv: float
    #: By the name of the column in the results. `kva` is left out if a trade has no regulatory class.
    adjustments: Mapping[str, Estimate]
    #: Their sum, each with its sign.
    net: Estimate
    #: The expected capital on each date, for `"default"` risk and for `"cva"` risk.
    capital: Mapping[str, Floats] | None = field(repr=False)
    nonlinear: NonlinearValue | None = None
    #: The nonlinear value, less the sum of the trades' own.
    aggregation: float | None = None

    @property
    def value(self) -> float:
        return self.pv + self.net.value


@frozen(kw_only=True, eq=False, repr=False)
class Results(Displayed):
    """A book's figures. `simulation` and `netting_sets` are filled only if something was simulated."""

    book: Book
    calibration: Calibration
    #: Its `parts` are the trades' prices.
    price: Price
    #: By the scenario's name.
    scenarios: Mapping[str, EventPnL]
    ladder: Ladder
    warnings: tuple[Fault, ...]
    loss: PortfolioLoss | None = None
    simulation: Simulation | None = None
    netting_sets: Mapping[str, SetResults] | None = None
    #: By scenario, by netting set that it touches, and by adjustment: the change. `"net"` is their sum with signs.
    adjustment_moves: Mapping[str, Mapping[str, Mapping[str, Estimate]]] = field(factory=dict)

    def total(self, adjustment: str) -> Estimate:
        """One adjustment over all netting sets."""
        return Estimate.total({name: each.adjustments[adjustment] for name, each in (self.netting_sets or {}).items()})
