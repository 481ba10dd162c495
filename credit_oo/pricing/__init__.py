"""The `Pricer`, and its rule for each leg and trade.

A trade is worth the sum of its legs. ``coupons`` values payments and coupons, ``credit`` the legs that depend on a
default, which make up a CDS, and ``model_legs`` and ``rate_options`` those that need a formula. Each rule gives
`Flows`, which also say how they are valued on the simulation's paths: see ``claims`` and ``on_paths``.
"""

from credit_oo.pricing import (
    books as _books,  # noqa: F401  (registers the handlers)
    rate_options as _rate_options,  # noqa: F401  (registers the model)
)
from credit_oo.pricing.credit.cds import spread_from_upfront, upfront_from_spread
from credit_oo.pricing.market_state import MarketState
from credit_oo.pricing.model_legs import register_model
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.pricing.books import CHUNK as CHUNK, price_trades as price_trades
from credit_oo.pricing.claims import Claims as Claims, Owners as Owners
from credit_oo.pricing.coupons.batch import LegBatch as LegBatch, raise_in_order as raise_in_order
from credit_oo.pricing.coupons.bonds import promised_flows as promised_flows, spread_over as spread_over
from credit_oo.pricing.credit.batch import CdsBatch as CdsBatch, batch_cds as batch_cds
from credit_oo.pricing.credit.cds import (
    HIGHEST_HAZARD as HIGHEST_HAZARD,
    UnitCDS as UnitCDS,
    flat_curve_error as flat_curve_error,
)
from credit_oo.pricing.credit.contracts import (
    NO_PAR_SPREAD as NO_PAR_SPREAD,
    CdsValue as CdsValue,
    ContractGrid as ContractGrid,
    UnitContracts as UnitContracts,
)
from credit_oo.pricing.credit.stacked import leg_values as leg_values
from credit_oo.pricing.credit_scenarios import values_on_curves as values_on_curves
from credit_oo.pricing.market_state import (
    Formula as Formula,
    base_currency as base_currency,
    check_not_paid as check_not_paid,
    check_on_record as check_on_record,
    check_sign as check_sign,
    evaluate_today as evaluate_today,
    lognormal_volatility as lognormal_volatility,
    model_of as model_of,
    no_such_figure as no_such_figure,
    pair_variance as pair_variance,
)
from credit_oo.pricing.on_paths import path_parts as path_parts
from credit_oo.pricing.price import FLOW_COLUMNS as FLOW_COLUMNS
from credit_oo.pricing.rate_options import Underlying as Underlying, delivered as delivered

__all__ = [
    "Flows",
    "MarketState",
    "Price",
    "Pricer",
    "register_model",
    "spread_from_upfront",
    "upfront_from_spread",
]
