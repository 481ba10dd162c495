"""Many trades' plain legs, joined into a few long ones. One rule then values them all, at a tenth of the cost."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from credit_oo.core import Floats, InputError, Ints, replaced
from credit_oo.dates import Schedule, to_day
from credit_oo.market import Market
from credit_oo.portfolio import FixedLeg, FloatingLeg, Leg, Payments, Trade
from credit_oo.pricing.claims import Claims
from credit_oo.pricing.coupons.fixings import newly_missing
from credit_oo.pricing.coupons.legs import PLAIN_RULES
from credit_oo.pricing.price import Flows
from credit_oo.pricing.pricer import Pricer


class JoinedLeg(NamedTuple):
    """Its flows are all unpaid, in no order, and its rate or spread is an array."""

    leg: Leg
    currency: str
    #: For each flow, the place of its trade.
    owners: Ints


class LegBatch:
    """`others` are the places of the trades that are not `wanted`, or have another kind of leg, or are at fault."""

    def __init__(self, trades: Sequence[Trade], pricer: Pricer, wanted: Callable[[Trade], bool]) -> None:
        market, kinds = pricer.market, dict[tuple[Any, ...], list[tuple[int, Any]]]()
        self.count, self.others = len(trades), list[int]()
        for place, trade in enumerate(trades):
            try:
                legs = trade.legs(market.date) if wanted(trade) else None
                plain = legs is not None and all(_can_join(leg, pricer) for leg in legs)
            except InputError:
                legs, plain = None, False
            if legs is None or not plain:
                self.others.append(place)
                continue
            currency = trade.paid_in(market)
            for leg in legs:
                day_count = leg.schedule.day_count if isinstance(leg, FixedLeg | FloatingLeg) else None
                kinds.setdefault((currency, type(leg), getattr(leg, "index", None), day_count), []).append((place, leg))
        self.legs = [_join(key[0], owned, market) for key, owned in kinds.items()]

    def flows(self, pricer: Pricer) -> Iterator[tuple[JoinedLeg, Flows, float]]:
        """Each leg with its flows, and the price of its currency. The market may be any of the same date."""
        for each in self.legs:
            [flows] = each.leg.accept(pricer.in_currency(each.currency)).legs
            yield each, flows, pricer.market.fx_rate(each.currency)

    def claims(self, pricer: Pricer) -> Iterator[tuple[Ints, Claims]]:
        """The claims of all the legs, with the place of each one's trade."""
        for each, flows, _ in self.flows(pricer):
            assert flows.on_paths  # the rules are the built-in ones
            yield from ((each.owners, part) for part in flows.on_paths() if isinstance(part, Claims))

    def by_trade(self, leg: JoinedLeg, figures: Floats | float) -> Floats:
        return np.bincount(leg.owners, np.broadcast_to(figures, leg.owners.shape), self.count).astype(float)

    def values(self, pricer: Pricer) -> Floats:
        """By place. Those of `others` are 0."""
        return sum((fx * self.by_trade(leg, flows.pv) for leg, flows, fx in self.flows(pricer)), np.zeros(self.count))


def _can_join(leg: Leg, pricer: Pricer) -> bool:
    """A leg with a stand-in for a fixing is valued alone, so that its warning names its trade."""
    if pricer.rule(leg) not in PLAIN_RULES:
        return False
    return not (isinstance(leg, FloatingLeg) and newly_missing(leg, pricer.market))


def _join(currency: str, owned: Sequence[tuple[int, Any]], market: Market) -> JoinedLeg:
    places, legs = zip(*owned, strict=True)
    paid = [leg.dates if type(leg) is Payments else leg.schedule.pay for leg in legs]
    sizes, pay = list(map(len, paid)), np.concatenate(paid)
    unpaid, first = pay > to_day(market.date), legs[0]

    def joined(holders: Sequence[object], name: str) -> Any:
        return np.concatenate([getattr(each, name) for each in holders])[unpaid]

    if type(first) is Payments:
        leg = replaced(first, dates=pay[unpaid], amounts=joined(legs, "amounts"))
    else:
        schedules, term = [each.schedule for each in legs], "rate" if type(first) is FixedLeg else "spread"
        start, end, fraction = (joined(schedules, name) for name in ("start", "end", "fraction"))
        leg = replaced(
            first,
            schedule=Schedule(start, end, pay[unpaid], fraction, first.schedule.day_count),
            notional=joined(legs, "notional"),
            **({} if type(first) is FixedLeg else {"former_schedule": None}),
            **{term: np.repeat([getattr(each, term) for each in legs], sizes)[unpaid]},
        )
    return JoinedLeg(leg, currency, np.repeat(places, sizes)[unpaid])
