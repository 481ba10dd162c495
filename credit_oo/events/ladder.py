"""Trinh's ladder: the PnL of all our positions in each name, were it alone to take each rating or to default."""

from collections.abc import Mapping, Sequence
from math import fsum

from attrs import frozen

from credit_oo.core import Fault, Faults, FrozenMap, InputError, Progress, silent
from credit_oo.events.migration import migrated, missed_quote
from credit_oo.events.settlement import Remainder, Settlement, close_out
from credit_oo.market import CreditQuote, Market, by_name
from credit_oo.portfolio import Book, Counterparty, NettingSet, Trade, trades_by_name
from credit_oo.pricing import Price, Pricer, values_on_curves
from credit_oo.ratings import DEFAULT


@frozen(eq=False, repr=False)
class Ladder:
    """`pnl[name][rating]`, best rating first and `"D"` last. A name that cannot be moved has `"D"` alone."""

    pnl: Mapping[str, Mapping[str, float]]
    names: tuple[Counterparty, ...]
    warnings: tuple[Fault, ...] = ()


def migration_ladder(book: Book, market: Market, *, price: Price | None = None, progress: Progress = silent) -> Ladder:
    """Every name but our own, against each rating in the market's `rating_spreads`, and default.

    `market` has the book's curves. Give the book's `price` if you have it, to save pricing it again.
    """
    book, own = book.with_ids(), book.settings.own
    values = {label: part.pv for label, part in (price or book.accept(Pricer.of(market))).parts.items()}
    names = [name for name in book.names.values() if not name.state.defaulted and not (own and own.name == name.name)]
    trades, quotes = trades_by_name(book.labelled), by_name(book.quotes)
    pnl, warnings, faults, sets = {}, list[Fault](), Faults(), book.by_counterparty
    for name in names:
        with faults.gather():
            held = trades.get(name.name, {})
            rungs = _migrations(name, list(held.values()), quotes.get(name.name, []), market, warnings)
            default = _default(name, held, sets.get(name.name, ()), values, Pricer.of(market))
            pnl[name.name] = FrozenMap({**rungs, DEFAULT: default})
        progress(1 / len(names))
    faults.raise_any()
    return Ladder(FrozenMap(pnl), tuple(names), tuple(warnings))


def _migrations(
    name: Counterparty, trades: Sequence[Trade], quotes: Sequence[CreditQuote], market: Market, warnings: list[Fault]
) -> dict[str, float]:
    ratings = list(market.rating_spreads)
    if not trades or not ratings or name.name not in market.credit:
        return dict.fromkeys(ratings, 0.0)
    try:
        shocked = migrated(name, ratings, quotes, market)
    except InputError as error:
        warnings.append(name.fault(f"its ladder has default alone, as {error}"))
        return {}
    if misses := {rating: quote for rating, quote in zip(ratings, shocked.missed, strict=True) if quote}:
        warnings.append(missed_quote(next(iter(misses.values())), f"after a move to {' or '.join(misses)}"))
    today, *moved = values_on_curves(trades, market, name.name, [name.curve(market), *shocked.curves]).sum(axis=0)
    stays = [curve is name.curve(market) for curve in shocked.curves]
    return {
        each: 0.0 if same else float(value - today) for each, value, same in zip(ratings, moved, stays, strict=True)
    }


def after_default(name: Counterparty, trades: Mapping[str, Trade], pricer: Pricer) -> dict[str, float]:
    """What each trade pays at the name's default, and what is left of it."""
    return {
        label: Settlement(pricer, name).of(trade, name.recovery)
        + Remainder(trade=trade, settled=name).accept(pricer).pv
        for label, trade in trades.items()
    }


def _default(
    name: Counterparty,
    trades: Mapping[str, Trade],
    sets: Sequence[NettingSet],
    values: Mapping[str, float],
    pricer: Pricer,
) -> float:
    """As `Default` gives, without building a new book for each name."""
    after = after_default(name, trades, pricer)
    pnl = [after[label] - values[label] for label in after]
    for each in sets:
        before, owed = (fsum(moved.get(label, values[label]) for label in each.labelled) for moved in ({}, after))
        pnl.append(close_out(each, before, owed, name.recovery))
    return fsum(pnl)
