"""The netting set, whose trades are settled as one sum at a counterparty's default, and the labels of trades."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from attrs import field, frozen
from attrs.validators import instance_of, optional

from credit_oo.core import Faults, InputError, Node, Record, named, to_text
from credit_oo.portfolio.parties.counterparty import Counterparty, to_counterparty
from credit_oo.portfolio.parties.csa import CSA
from credit_oo.portfolio.trades.trade import Trade


def to_trades(value: Iterable[Trade]) -> tuple[Trade, ...]:
    """A tuple of trades. Anything that is not a `Trade` is refused."""
    trades = tuple(value)
    for trade in trades:
        if not isinstance(trade, Trade):
            raise InputError(f"{trade!r} is not a Trade")
    return trades


def by_label(trades: Iterable[Trade], holder: str) -> Mapping[str, Trade]:
    """Trades by their labels, which must differ.

    A trade's label is its id. One with no id is called after its holder and its number there, as in ``ACME-1#2``.
    """
    labelled: dict[str, Trade] = {}
    faults = Faults()
    for number, trade in enumerate(trades, 1):
        label = trade.id or f"{holder}#{number}"
        if label in labelled:
            faults.add(trade.fault(f"another trade has the id {label}", "id"))
        labelled[label] = trade
    faults.raise_any()
    return labelled


@frozen(field_transformer=named)
class NettingSet(Record, Node):
    """The trades under one close-out agreement with one counterparty. At a default, their values are added up first.

    Parameters
    ----------
    id : str
        What results and messages call it.
    counterparty : Counterparty
        The other party.
    trades : iterable of Trade
        No two may have the same id.
    csa : CSA, optional
        The collateral agreement. If absent, no collateral is posted.
    """

    table: ClassVar[str] = "netting_sets"
    id: str = field(converter=to_text)
    counterparty: Counterparty = field(converter=to_counterparty)
    trades: tuple[Trade, ...] = field(default=(), converter=to_trades)
    csa: CSA | None = field(default=None, validator=optional(instance_of(CSA)), kw_only=True)

    def __attrs_post_init__(self) -> None:
        by_label(self.trades, self.id)  # refuses a repeated id

    @property
    def subject(self) -> str:
        return self.id

    @property
    def margining(self) -> CSA | None:
        """The collateral agreement, or `None` if there is none or nothing is ever posted under it."""
        return self.csa if self.csa and (self.csa.has_variation or self.csa.has_initial_margin) else None

    @property
    def labelled(self) -> Mapping[str, Trade]:
        """The trades, under the labels that results use."""
        return by_label(self.trades, self.id)
