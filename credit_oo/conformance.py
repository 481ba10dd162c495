"""What the author of a trade type runs on it."""

from collections.abc import Callable
from datetime import timedelta
from enum import Enum
from math import fsum

import numpy as np
from attrs import evolve, fields

from credit_oo.core import Fault, Faults, InputError
from credit_oo.curves import ConstantHazard
from credit_oo.dates import Index
from credit_oo.market import Market
from credit_oo.portfolio import Counterparty, NettingSet, Trade
from credit_oo.pricing import Pricer
from credit_oo.reading import Reader, read_trades, type_word
from credit_oo.simulation import BATCHES, Simulation

__all__ = ["check_trade"]

_DEVIATIONS = 6.0


def check_trade(trade: Trade, market: Market, *, opposite: Trade | None = None) -> list[str]:
    """Say what holds of a trade on a calibrated market, or raise an `InputError` with all that does not.

    `opposite` is the same trade from the other side. It is needed only if the type has no `side` of two choices.
    """
    checks: dict[str, Callable[[], str | None]] = {
        "its flows sum to its price": lambda: _flows(trade, market),
        "buyer and seller cancel": lambda: _cancels(trade, opposite or _opposite(trade), market),
        "the simulation reprices it": lambda: _repriced(trade, market),
        "it survives a round trip through a book": lambda: _round_trip(trade),
    }
    trade.accept(Pricer.of(market))
    faults = Faults()
    for claim, check in checks.items():
        try:
            cause = check()
        except InputError as error:
            cause = "; ".join(str(Fault(each.cause, column=each.column)) for each in error.faults)
        if cause:
            faults.add(trade.fault(f"{type(trade).__name__} fails the check that {claim}: {cause}"))
    faults.raise_any()
    return list(checks)


def _differs(first: float, second: float, size: float, error: float = 0.0) -> str | None:
    close = abs(first - second) <= 1e-9 * (size + abs(second)) + error
    return None if close else f"{first:.10g} is not {second:.10g}"


def _values(trade: Trade, market: Market) -> tuple[float, list[float], float]:
    """The price, the flows' values, and their gross size."""
    price = trade.accept(Pricer.of(market))
    values = price.flows["pv"]
    return price.pv, values, fsum(map(abs, values))


def _flows(trade: Trade, market: Market) -> str | None:
    pv, values, size = _values(trade, market)
    trade.schedule(market.date)
    return _differs(fsum(values), pv, size)


def _opposite(trade: Trade) -> Trade:
    side = getattr(trade, "side", None)
    if not isinstance(side, Enum) or len(type(side)) != 2:
        raise InputError("it has no side of two choices, so give its opposite")
    return evolve(trade, side=next(each for each in type(side) if each is not side))  # type: ignore[call-arg]


def _cancels(trade: Trade, opposite: Trade, market: Market) -> str | None:
    pv, _, size = _values(trade, market)
    return _differs(-_values(opposite, market)[0], pv, size)


def _repriced(trade: Trade, market: Market) -> str | None:
    """Today exactly. Later, the mean discounted value must be that of the flows to come, were no name to default."""
    held, (pv, _, size) = NettingSet("CHECK", Counterparty("CHECK"), [trade]), _values(trade, market)
    [(values, _)] = Simulation(market, paths=BATCHES).values(held, [market.date])
    if cause := _differs(float(values.mean()), pv, size):
        return f"today, {cause}"
    # No path may reach an option that is far from the money, and it is then worth nothing on them.
    size = max(size, abs(getattr(trade, "notional", 0.0)) * abs(getattr(trade, "strike", 1.0)))
    safe = market.without_credit(list(market.credit)).with_credit(dict.fromkeys(market.credit, ConstantHazard(0.0)))
    flows = trade.accept(Pricer.of(safe)).flows
    dated = [(day, value) for day, value in zip(flows["date"], flows["pv"], strict=True) if day]
    last = (max((day for day, _ in dated), default=market.date) - market.date).days
    dates = [market.date + timedelta(int(last * share)) for share in (0.2, 0.55, 0.9)]
    for when, (values, discounts) in zip(dates, Simulation(safe).values(held, dates), strict=True):
        means = (values * discounts).reshape(BATCHES, -1).mean(axis=1)
        error = _DEVIATIONS * float(means.std(ddof=1) / np.sqrt(BATCHES)) + 1e-6 * size
        if cause := _differs(float(means.mean()), fsum(value for day, value in dated if day > when), size, error):
            return f"on {when}, {cause}"
    return None


def _cell(value: object) -> str:
    if type(value) is tuple:
        return ";".join(map(_cell, value))
    if isinstance(value, Counterparty | Enum):
        return value.name if isinstance(value, Counterparty) else str(value.value)
    return "" if value is None else str(value)


def _round_trip(trade: Trade) -> str | None:
    trade, kind = evolve(trade, id=trade.id or "check"), type(trade)
    values = {each.alias: getattr(trade, each.name) for each in fields(kind) if each.init and each.name != "row"}
    if taken := values.keys() & {"type", "netting_set"}:
        return f"the trades table has its own use for {taken.pop()}"
    cells = {key: _cell(value) for key, value in values.items()}
    reader = Reader({"trades": [{"type": type_word(kind), **cells}]}, [kind], {})
    reader.indices = {each.name: each for each in values.values() if isinstance(each, Index)}
    read = read_trades(reader, "trades", {name.name: name for name in trade.names}, {})
    reader.faults.raise_any()
    changed = [each.alias for each in fields(kind) if each.eq and not _same(trade, read[None][0], each.name)]
    return f"{', '.join(changed)} came back changed" if changed else None


def _same(first: Trade, second: Trade, name: str) -> bool:
    return np.array_equal(np.asarray(getattr(first, name), object), np.asarray(getattr(second, name), object))
