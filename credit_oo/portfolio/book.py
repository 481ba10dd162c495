"""Everything that one run needs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import Fault, Faults, InputError
from credit_oo.core.fields import named, to_count, to_flag, to_rate
from credit_oo.core.visitor import Node
from credit_oo.dates.tenors import Tenor, to_tenor
from credit_oo.market import Market, Quote
from credit_oo.models import AffineModel, CirFit
from credit_oo.portfolio.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.netting_set import NettingSet, by_label, to_trades
from credit_oo.portfolio.trade import Trade

DEFAULT_PATHS = 8192
DEFAULT_SEED = 1
DEFAULT_PFE_QUANTILE = 0.95


def to_paths(value: int | str) -> int:
    paths = to_count(value)
    if not 16 <= paths <= 2**20:
        raise InputError(f"must be from 16 to {2**20}, not {paths}")
    return paths


def to_quantile(value: float | str) -> float:
    quantile = to_rate(value)
    if not 0 < quantile < 1:
        raise InputError(f"must be between 0 and 1, not {quantile:g}")
    return quantile


def to_intensities(models: Mapping[str, AffineModel | CirFit]) -> Mapping[str, AffineModel | CirFit]:
    for name, model in models.items():
        if not isinstance(model, AffineModel | CirFit):
            raise InputError(f"{name} must be an affine model or a CirFit, not {model!r}")
    return FrozenMap(models)


def _to_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(items)


@frozen(kw_only=True, field_transformer=named)
class Settings:
    """How a book is simulated and adjusted."""

    #: Ourselves. If absent, we cannot default.
    own: Counterparty | None = field(default=None, converter=optional(to_counterparty))
    paths: int = field(default=DEFAULT_PATHS, converter=to_paths)
    seed: int = field(default=DEFAULT_SEED, converter=to_count)
    grid: Tenor | None = field(default=None, converter=optional(to_tenor))
    pfe_quantile: float = field(default=DEFAULT_PFE_QUANTILE, converter=to_quantile)
    first_to_default: bool = field(default=True, converter=to_flag)
    borrow_spread: float = field(default=0.0, converter=to_rate)
    lend_spread: float = field(default=0.0, converter=to_rate)


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class Book(Node):
    """Quotes, names and trades. `market` holds the date, fixings and models; a `Calibrator` adds the curves."""

    market: Market
    quotes: tuple[Quote, ...] = field(default=(), converter=_to_tuple)
    #: Every name that can default. Those of the netting sets, and our own, need not be listed again.
    counterparties: tuple[Counterparty, ...] = field(default=(), converter=_to_tuple)
    netting_sets: tuple[NettingSet, ...] = field(default=(), converter=_to_tuple)
    #: Those in no netting set. They are priced, and carry no counterparty risk.
    trades: tuple[Trade, ...] = field(default=(), converter=to_trades)
    #: The stochastic hazard rates, by name.
    intensities: Mapping[str, AffineModel | CirFit] = field(factory=dict, converter=to_intensities)
    settings: Settings = Settings()
    #: What the reader passed over.
    warnings: tuple[Fault, ...] = field(default=(), converter=_to_tuple, eq=False)

    def __attrs_post_init__(self) -> None:
        faults = Faults()
        set_ids = Counter(netting_set.id for netting_set in self.netting_sets)
        for netting_set in self.netting_sets:
            if set_ids[netting_set.id] > 1:
                faults.add(netting_set.fault(f"another netting set has the id {netting_set.id}", "id"))
            if self.settings.own and netting_set.counterparty.name == self.settings.own.name:
                faults.add(netting_set.fault("the counterparty is our own name", "counterparty"))
        with faults.gather():
            netted = (trade for netting_set in self.netting_sets for trade in netting_set.trades)
            by_label((*netted, *self.trades), "")
        faults.raise_any()

    @property
    def labelled(self) -> Mapping[str, Trade]:
        """Every trade, netted or not, under the label that results use."""
        netted = {label: trade for each in self.netting_sets for label, trade in each.labelled.items()}
        return {**netted, **by_label(self.trades, "")}

    @property
    def by_counterparty(self) -> Mapping[str, tuple[NettingSet, ...]]:
        """The netting sets of each counterparty that has any."""
        groups: dict[str, list[NettingSet]] = {}
        for netting_set in self.netting_sets:
            groups.setdefault(netting_set.counterparty.name, []).append(netting_set)
        return {name: tuple(group) for name, group in groups.items()}
