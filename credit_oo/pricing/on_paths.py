"""How a trade is valued on the simulation's paths: by the rule that gave its price today.

There is one registry of rules, which is the `Pricer`'s. Each built-in rule gives flows that also say how they are
valued on a path, as `Claims` or by a `Formula`. A user's rule that hands its work to those rules gets the same for
nothing. A rule that makes up a price in any other way has not said how that price moves, and the simulation refuses it.

There is one exception. If that price equals the sum of the trade's legs, under this pricer or the built-in one, those
legs are simulated. Only today's value is compared.
"""

from collections.abc import Iterator, Sequence
from math import fsum

import numpy as np

from credit_oo.core import InputError
from credit_oo.market import Market
from credit_oo.portfolio import Leg, ModelLeg, Trade
from credit_oo.pricing.claims import Claims
from credit_oo.pricing.market_state import Formula, evaluate_today
from credit_oo.pricing.price import PathPart, Price
from credit_oo.pricing.pricer import Pricer, price_legs

#: A price and the sum of its parts may differ by this fraction of the parts' gross size, for rounding.
_ROUNDING = 1e-9


def path_parts(trade: Trade, pricer: Pricer) -> Sequence[PathPart]:
    """The claims and formulas that value a trade on the paths. Their values today add up to its price.

    Raises
    ------
    InputError
        If a user's rule gives a price that no such parts add up to.
    """
    price = trade.accept(pricer)
    for explanation in _explanations(trade, pricer, price):
        parts = parts_of(explanation)
        if _add_up_to(price.pv, parts, pricer.market):
            return parts
    raise trade.blame(_unexplained(trade, pricer))


def claims_of(leg: Leg, pricer: Pricer) -> list[Claims]:
    """The claims of a linear leg, under the pricer's rule for it."""
    price = leg.accept(pricer)
    claims = [part for part in parts_of(price) if isinstance(part, Claims)]
    if not _add_up_to(price.pv, claims, pricer.market):
        raise _refusal(leg, pricer)
    return claims


def parts_of(price: Price) -> list[PathPart]:
    """What a price's flows say of how they are valued on the paths."""
    return [part for flows in price.legs if flows.on_paths for part in flows.on_paths()]


def _explanations(trade: Trade, pricer: Pricer, price: Price) -> Iterator[Price]:
    """Prices whose parts may explain a trade's: its own first.

    A user's rule may only add a par rate, say, to a bare copy of the usual value. Then the trade's legs explain it.
    """
    yield price
    if type(trade).legs is Trade.legs:
        return
    for usual in (pricer, Pricer(pricer.market)):
        local = usual.in_currency(trade.paid_in(pricer.market))
        if all(local.rule_for(type(leg)) for leg in trade.legs(pricer.market.date)):
            yield price_legs(local, trade)


def _add_up_to(pv: float, parts: Sequence[PathPart], market: Market) -> bool:
    """Whether the parts' values today, in the market's currency, sum to `pv`."""
    values = [_values_today(part, market) * market.fx_rate(part.currency) for part in parts]
    total = fsum(float(np.sum(value)) for value in values)
    gross = fsum(float(np.sum(np.abs(value))) for value in values)
    return abs(total - pv) <= _ROUNDING * (gross + abs(pv))


def _values_today(part: PathPart, market: Market) -> float | np.ndarray:
    # A rule may have priced a formula's leg on a market of its own making. The paths start from this one.
    return evaluate_today(part, market).value if isinstance(part, Formula) else part.pv


def _unexplained(trade: Trade, pricer: Pricer) -> InputError:
    """The refusal of a trade, which names the leg whose rule is at fault, or else the trade's own rule."""
    local = pricer.in_currency(trade.paid_in(pricer.market))
    legs = trade.legs(pricer.market.date) if type(trade).legs is not Trade.legs else ()
    for leg in legs:
        if local.rule_for(type(leg)):
            price = leg.accept(local)
            if not _add_up_to(price.pv, parts_of(price), local.market):
                return _refusal(leg.innermost, pricer)
    return _refusal(trade, pricer)


def _refusal(node: Trade | Leg, pricer: Pricer) -> InputError:
    """What to tell the author of a rule whose price cannot be followed along the paths."""
    engine = type(pricer).__name__
    kind = type(node).__name__
    if isinstance(node, ModelLeg):
        remedy = f"register its formula with @register_model({kind}, pricer={engine}), which serves both"
    else:
        remedy = (
            "make the rule return the price of other legs or trades, as `other.accept(Pricer(pricer.market))` does, "
            "or put the payoff in a ModelLeg and register its formula with @register_model"
        )
    return InputError(
        f"the rule of {engine} for {kind} gives a price today, and does not say how it is valued on the paths: {remedy}"
    )
