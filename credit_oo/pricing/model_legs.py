"""The rule for legs that need a model. One formula values such a leg, both today and on every simulated path."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from credit_oo.core import Real
from credit_oo.portfolio import ModelLeg, OptionLeg, Right
from credit_oo.pricing.market_state import Formula, MarketState, TodaysState, evaluate_today
from credit_oo.pricing.price import Flows, Price
from credit_oo.pricing.pricer import Pricer

Function = TypeVar("Function", bound=Callable[[Any, MarketState], Real])

#: By type of leg: what gives its price from its expiry day on, if that may not be 0.
AFTER_EXPIRY: dict[type, Callable[[Pricer, Any], Price]] = {}


def register_model(leg_type: type[ModelLeg], *, pricer: type[Pricer] = Pricer) -> Callable[[Function], Function]:
    """Decorate the formula of a type of leg. It then gives the leg's price today, and its value on every path.

    The formula is a function of ``(leg, state)`` that gives the leg's value on ``state.date``, which is always before
    its expiry. `state` is a `MarketState`. Write it with numpy's functions, since it gets floats today and arrays on
    the paths.

    Parameters
    ----------
    leg_type : type
        A subclass of `ModelLeg`.
    pricer : type, optional
        The subclass of `Pricer` that is to use the formula. If absent, all do.

    Examples
    --------
    >>> from credit_oo.portfolio import ModelLeg, terms
    >>> @terms
    ... class Share(ModelLeg):
    ...     "One share, delivered at expiry."
    >>> @register_model(Share)
    ... def share(leg, state):
    ...     return state.discount(leg.expiry) * state.forward(leg.stock, leg.expiry)
    """

    def register(function: Function) -> Function:
        pricer.register(leg_type)(partial(_price_by_formula, function))
        return function

    return register


def _price_by_formula(function: Callable[[Any, MarketState], Real], pricer: Pricer, leg: ModelLeg) -> Price:
    """A leg's price, shown as one flow at its expiry, whose amount is its expected value then."""
    market = pricer.market
    if leg.expiry <= market.date:
        after_expiry = AFTER_EXPIRY.get(type(leg))
        return after_expiry(pricer, leg) if after_expiry else Price(pv=0.0)
    formula = Formula(leg, function, market.currency)
    discount = np.array([TodaysState(market).discount(leg.expiry)])
    [(label, *_)] = leg.schedule_rows()
    flows = Flows(
        label=label,
        date=np.array([leg.expiry], "datetime64[D]"),
        amount=evaluate_today(formula, market).value / discount,
        discount=discount,
        on_paths=partial(list, [formula]),
    )
    return Price.of_flows(flows)


@register_model(OptionLeg)
def european_option(leg: OptionLeg, state: MarketState) -> Real:
    """A call or a put: the number of shares, times the discount factor, times the expected payoff."""
    sign = 1 if leg.right is Right.CALL else -1
    return leg.shares * state.discount(leg.expiry) * state.expected_payoff(leg.stock, leg.expiry, leg.strike, sign)
