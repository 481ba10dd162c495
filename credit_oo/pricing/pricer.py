"""The visitor that values things today, and its walk from a book down to legs."""

from collections.abc import Mapping
from math import isfinite

from attrs import field, frozen

from credit_oo.core.errors import Faults, InputError, not_built
from credit_oo.core.visitor import Node, Progress, Visitor, silent
from credit_oo.market import Market
from credit_oo.portfolio import Book, NettingSet, Trade
from credit_oo.pricing.price import Price


@frozen(eq=False)
class Pricer(Visitor[Price]):
    """Values a leg, a trade, a netting set or a book on one market, before counterparty risk."""

    market: Market
    progress: Progress = field(default=silent, kw_only=True, repr=False)

    def visit(self, node: Node) -> Price:
        if not isinstance(node, Trade):
            return super().visit(node)
        try:
            check_currency(node.currency, self.market, "currency")
            price = super().visit(node)
            if not isfinite(price.pv):
                raise InputError("its value is not a finite number: check its terms, and the curves that it uses")
        except InputError as error:
            raise node.blame(error) from None
        return price


def check_currency(currency: str | None, market: Market, column: str) -> None:
    if currency not in (None, market.currency):
        what = f"a trade in {currency} when the reporting currency is {market.currency}"
        raise InputError(not_built(what), column=column)


@Pricer.register(Trade)
def price_legs(pricer: Pricer, trade: Trade) -> Price:
    return Price.total([leg.accept(pricer) for leg in trade.legs(pricer.market.date)])


@Pricer.register(NettingSet, Book)
def _price_trades(pricer: Pricer, holder: NettingSet | Book) -> Price:
    trades: Mapping[str, Trade] = holder.labelled
    prices, faults = [], Faults()
    for trade in trades.values():
        with faults.gather():
            prices.append(trade.accept(pricer))
        pricer.progress(1 / len(trades))
    faults.raise_any()
    return Price.total(prices, list(trades))
