"""The visitor that values things today, and its walk from a book down to legs."""

from collections.abc import Callable, Iterator
from math import isfinite
from typing import Any, Self

from attrs import evolve, field, frozen

from credit_oo.core import InputError, Node, Progress, Visitor, replaced, silent
from credit_oo.market import Market
from credit_oo.portfolio import InCurrency, Trade
from credit_oo.pricing.price import Price


@frozen(eq=False)
class Pricer(Visitor[Price]):
    """Values a leg, a trade, a netting set or a book on one market, before counterparty risk."""

    market: Market
    progress: Progress = field(default=silent, kw_only=True, repr=False)
    #: What shares out a large book's chunks, as `Workers.map` does.
    mapper: Callable[..., Iterator[Any]] | None = field(default=None, kw_only=True, repr=False)

    @staticmethod
    def of(market: Market, **options: Any) -> "Pricer":
        """The engine that the market names."""
        engine: type[Pricer] = market.pricer or Pricer
        return engine(market, **options)

    def in_currency(self, currency: str) -> Self:
        """The pricer of legs that pay in `currency`."""
        return self if currency == self.market.currency else replaced(self, market=self.market.in_currency(currency))

    def visit(self, node: Node) -> Price:
        if not isinstance(node, Trade):
            return super().visit(node)
        try:
            price = self._converted(node, node.paid_in(self.market))
            if not isfinite(price.pv):
                raise InputError("its value is not a finite number: check its terms, and the curves that it uses")
        except InputError as error:
            raise node.blame(error) from None
        if price.warnings:  # a leg does not know its trade
            return evolve(price, warnings=node.blame(InputError(price.warnings)).faults)
        return price

    def _converted(self, node: Node, currency: str) -> Price:
        if currency == self.market.currency:
            return self.rule(node)(self, node)
        rate = self.market.fx_rate(currency)
        return self.rule(node)(self.in_currency(currency), node).converted(currency, rate)


@Pricer.register(InCurrency)
def _price_abroad(pricer: Pricer, leg: InCurrency) -> Price:
    return pricer._converted(leg.leg, leg.currency)


@Pricer.register(Trade)
def price_legs(pricer: Pricer, trade: Trade) -> Price:
    return Price.total([leg.accept(pricer) for leg in trade.legs(pricer.market.date)])
