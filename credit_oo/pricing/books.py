"""The prices of the trades of a netting set or a book.

Standard CDS are valued together, and so are the trades that are made only of payments and coupons. The rest go to the
pricer one by one. The errors of all the trades are raised as one.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import isnan
from typing import NamedTuple, cast

from credit_oo.core import Fault, Floats, InputError, replaced, silent
from credit_oo.market import Market
from credit_oo.portfolio import IRS, Book, ModelLeg, NettingSet, Trade
from credit_oo.pricing.coupons.batch import LegBatch, raise_in_order
from credit_oo.pricing.coupons.swaps import par_rate, price_swap
from credit_oo.pricing.credit.batch import batch_cds
from credit_oo.pricing.price import Flows, LazyFlows, Price
from credit_oo.pricing.pricer import Pricer

#: The most trades in one batch, which bounds the flows that are in memory at once.
CHUNK = 2000
#: Progress is reported once for so many trades.
_PROGRESS_STEP = 100
#: Works out a trade's flows when they are asked for.
FlowsOf = Callable[[Trade], Sequence[Flows]]


@Pricer.register(NettingSet, Book)
def _price_holder(pricer: Pricer, holder: NettingSet | Book) -> Price:
    """The rule for a netting set or a book: the sum of its trades' prices, which it keeps as its parts."""
    labelled = holder.labelled
    return Price.total(price_trades(pricer, list(labelled.values())), list(labelled))


def price_trades(pricer: Pricer, trades: Sequence[Trade]) -> list[Price]:
    """The price of each trade, as ``trade.accept(pricer)`` would give it."""
    quiet_pricer = replaced(pricer, progress=silent, mapper=None)  # it is sent to other processes, and kept in prices
    flows_of = partial(_flows_of, quiet_pricer)
    prices, errors = _price_cds(pricer, trades, flows_of)
    unpriced = [position for position, price in enumerate(prices) if price is None and position not in errors]
    chunks = [[trades[position] for position in unpriced[i : i + CHUNK]] for i in range(0, len(unpriced), CHUNK)]
    if pricer.mapper and len(chunks) > 1:
        batches = pricer.mapper(_value_batch, quiet_pricer, chunks)
    else:
        batches = (_value_batch(pricer, chunk) for chunk in chunks)
    outcomes = (
        outcome
        for chunk, figures in zip(chunks, batches, strict=True)
        for outcome in _outcomes(pricer, chunk, figures, flows_of)
    )

    unbatched: list[Trade] = []
    for position, outcome in zip(unpriced, outcomes, strict=True):
        if isinstance(outcome, Price):
            prices[position] = outcome
        elif outcome is not None:
            errors[position] = outcome
        else:
            unbatched.append(trades[position])
            try:
                prices[position] = trades[position].accept(pricer)
            except InputError as error:
                errors[position] = error
        if position % _PROGRESS_STEP == 0:
            pricer.progress(_PROGRESS_STEP / len(trades))
    raise_in_order(errors)
    _check_stocks(unbatched, pricer.market)
    return cast("list[Price]", prices)


def _flows_of(pricer: Pricer, trade: Trade) -> Sequence[Flows]:
    """Price one trade again for its cash flows, which a batch does not keep."""
    return trade.accept(pricer).legs


class _BatchFigures(NamedTuple):
    """What prices need of a `LegBatch` and its values, by trade. It is small enough to send between processes."""

    pv: Floats
    accrued: Floats
    fixed_annuity: Floats
    others: set[int]
    errors: dict[int, InputError]
    warnings: dict[int, tuple[Fault, ...]]


def _value_batch(pricer: Pricer, trades: Sequence[Trade]) -> _BatchFigures:
    """Value together those of the trades that are made only of payments and coupons."""
    batch = LegBatch(trades, pricer)
    values = batch.value(pricer)
    return _BatchFigures(
        values.pv, values.accrued(), values.fixed_annuity(), set(batch.others), values.errors, values.warnings
    )


def _outcomes(
    pricer: Pricer, trades: Sequence[Trade], figures: _BatchFigures, flows_of: FlowsOf
) -> Iterator[Price | InputError | None]:
    """For each trade: its price, its error, or `None` if it was left out of the batch."""
    rows = zip(trades, figures.pv.tolist(), figures.accrued.tolist(), figures.fixed_annuity.tolist(), strict=True)
    for position, (trade, pv, accrued, annuity) in enumerate(rows):
        if position in figures.others:
            yield None
        elif position in figures.errors:
            yield figures.errors[position]
        else:
            is_swap = pricer.rule_for(type(trade)) is price_swap
            yield Price(
                pv=pv,
                accrued=accrued,
                par_rate=par_rate(cast(IRS, trade).rate, pv, annuity) if is_swap else None,
                warnings=figures.warnings.get(position, ()),
                legs=LazyFlows(flows_of, trade),
            )


def _price_cds(
    pricer: Pricer, trades: Sequence[Trade], flows_of: FlowsOf
) -> tuple[list[Price | None], dict[int, InputError]]:
    """The batch's price of each live CDS, `None` for any other trade, and the input errors by position."""
    prices: list[Price | None] = [None] * len(trades)
    batches, errors = batch_cds(trades, pricer)
    for batch in batches:
        columns = (figure.tolist() for figure in batch.figures())
        for position, pv, accrued, par_spread, upfront in zip(batch.positions, *columns, strict=True):
            prices[position] = Price(
                pv=pv,
                accrued=accrued,
                par_rate=None if isnan(par_spread) else par_spread,
                upfront=upfront,
                legs=LazyFlows(flows_of, trades[position]),
            )
    return prices, errors


def _check_stocks(trades: Sequence[Trade], market: Market) -> None:
    """Refuse trades that price one stock in two currencies, since a stock has one spot."""
    if len({trade.paid_in(market) for trade in trades}) < 2:
        return
    currency_of: dict[str, str] = {}
    for trade in trades:
        if trade.visited_as() is not Trade:  # it has a rule of its own, and need not define legs
            continue
        for leg in trade.legs(market.date):
            if isinstance(leg, ModelLeg) and leg.stock:
                currency = currency_of.setdefault(leg.stock, trade.paid_in(market))
                if currency != trade.paid_in(market):
                    raise InputError([trade.fault(f"another trade has {leg.stock} priced in {currency}", "currency")])
