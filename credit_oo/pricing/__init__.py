"""The `Pricer`, and what it makes of each leg and trade."""

from credit_oo.pricing import books as _books  # noqa: F401  (registers the handlers)
from credit_oo.pricing import rate_options as _rate_options  # noqa: F401  (registers the model)
from credit_oo.pricing.cds import spread_from_upfront, upfront_from_spread
from credit_oo.pricing.model_legs import MarketState, register_model
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer

__all__ = [
    "Flows",
    "MarketState",
    "Price",
    "Pricer",
    "register_model",
    "spread_from_upfront",
    "upfront_from_spread",
]
