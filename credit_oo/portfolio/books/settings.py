"""How a book is calibrated, simulated and adjusted."""

from collections.abc import Callable, Mapping
from typing import Any

from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import (
    InputError,
    Keyword,
    named,
    to_count,
    to_flag,
    to_map,
    to_number,
    to_quantile,
    to_rate,
    to_share_rate,
    to_years,
)
from credit_oo.dates import Tenor, to_tenor
from credit_oo.models import FactorCopula
from credit_oo.portfolio.books.funding import CloseOut, FundingPolicy, HedgeFunding, Solver, check_funder
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.parties.csa import MporFlows

DEFAULT_PATHS = 8192
DEFAULT_SEED = 1
DEFAULT_PFE_QUANTILE = 0.95
DEFAULT_CAPITAL_RATIO = 0.08
DEFAULT_HURDLE_RATE = 0.1
DEFAULT_LOSS_QUANTILE = 0.99
DEFAULT_LOSS_SCENARIOS = 100_000


class GovernmentCurve(Keyword):
    """How a rate curve that is made of bonds alone is fitted."""

    BOOTSTRAP = "bootstrap"
    #: Issuers' Nelson-Siegel curves are then held above it.
    NELSON_SIEGEL = "nelson_siegel"
    #: The same, except that the issuers' curves are fitted first, and it is held below them all.
    BELOW_CORPORATES = "below_corporates"


def to_paths(value: int | str) -> int:
    paths = to_count(value)
    if not 16 <= paths <= 2**20:
        raise InputError(f"must be from 16 to {2**20}, not {paths}")
    return paths


def to_scenarios(value: int | str) -> int:
    if not 16 <= (scenarios := to_count(value)) <= 10**7:
        raise InputError(f"must be from 16 to {10**7}, not {scenarios}")
    return scenarios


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
    mpor_flows: MporFlows = field(default=MporFlows.PAID, converter=MporFlows)
    funding_policy: FundingPolicy = field(default=FundingPolicy.SPREADS, converter=FundingPolicy)
    funder: Counterparty | None = field(default=None, converter=optional(to_counterparty))
    nonlinear: bool = field(default=False, converter=to_flag)
    close_out: CloseOut = field(default=CloseOut.RISK_FREE, converter=CloseOut)
    hedge_funding: HedgeFunding = field(default=HedgeFunding.REPO, converter=HedgeFunding)
    repo_spread: float = field(default=0.0, converter=to_rate)
    solver: Solver | None = field(default=None, converter=optional(Solver))
    #: Whether each trade's nonlinear value is also solved alone.
    aggregation: bool = field(default=True, converter=to_flag)
    capital_ratio: float = field(default=DEFAULT_CAPITAL_RATIO, converter=to_share_rate)
    hurdle_rate: float = field(default=DEFAULT_HURDLE_RATE, converter=to_share_rate)
    #: Whether KVA caps IRB's maturity adjustment at 1 (MAR50.12).
    cap_maturity_adjustment: bool = field(default=False, converter=to_flag)
    #: The book's, over its life and before the cost of capital, for a candidate's RAROC charge.
    expected_pnl: float | None = field(default=None, converter=optional(to_number))
    loss_quantile: float = field(default=DEFAULT_LOSS_QUANTILE, converter=to_quantile)
    loss_scenarios: int = field(default=DEFAULT_LOSS_SCENARIOS, converter=to_scenarios)
    #: If absent, Nelson-Siegel when any name's curve is, and otherwise the bootstrap.
    government_curve: GovernmentCurve | None = field(default=None, converter=optional(GovernmentCurve))
    #: The years at which an expected time to default stops counting.
    life_horizon: float = field(default=100.0, converter=to_years)
    copula: FactorCopula = field(factory=FactorCopula)
    #: More adjustments, by column. Each is a subclass of `Adjustment`, or makes one from a simulation and `own`.
    adjustments: Mapping[str, Callable[..., Any]] = field(factory=dict, converter=to_map, hash=False)
    #: The subclass of `Calibrator` that whole runs use, if not `Calibrator` itself.
    calibrator: type | None = None

    def __attrs_post_init__(self) -> None:
        check_funder(self.funding_policy, self.funder)
