"""The book: the quotes, names, trades and settings that one run needs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from attrs import evolve, field, frozen

from credit_oo.core import (
    Fault,
    Faults,
    FrozenMap,
    InputError,
    Node,
    hint,
    named,
    replaced,
    to_map,
)
from credit_oo.market import CreditQuote, Market, Quote
from credit_oo.models import IntensityModel, ModelFit
from credit_oo.portfolio.books.netting_set import NettingSet, by_label, to_trades
from credit_oo.portfolio.books.settings import Settings
from credit_oo.portfolio.parties.counterparty import Counterparty
from credit_oo.portfolio.trades.trade import Trade
from credit_oo.ratings import RatingHistory


class BookScenario(Protocol):
    """What a book needs of an `events.Scenario`, which it cannot import, since events act on books."""

    @property
    def id(self) -> str: ...

    @property
    def events(self) -> tuple[Any, ...]: ...

    def apply(self, book: "Book", market: Market) -> Any: ...


def to_intensities(models: Mapping[str, IntensityModel | ModelFit]) -> Mapping[str, IntensityModel | ModelFit]:
    """A read-only mapping of names to their stochastic hazard rates, or to requests to fit them."""
    for name, model in models.items():
        if not isinstance(model, IntensityModel | ModelFit):
            raise InputError(f"{name} must be an IntensityModel, or a request to fit one, not {model!r}")
    return FrozenMap(models)


def _to_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(items)


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class Book(Node):
    """Everything that one run needs: quotes, names, trades and settings. `read_book` makes one from files.

    Parameters
    ----------
    market : Market
        The valuation date, the currency, the fixings and the models. A `Calibrator` adds the curves from `quotes`.
    quotes : iterable of Quote
        Those of rates, credit and volatilities.
    counterparties : iterable of Counterparty
        Every name that can default. Those of the netting sets, and our own, need not be listed again.
    netting_sets : iterable of NettingSet
        The trades that carry counterparty risk.
    trades : iterable of Trade
        Those in no netting set. They are priced, and carry no counterparty risk.
    intensities : mapping of str to IntensityModel or ModelFit
        By name: its stochastic hazard rate, or a request to fit one.
    rate_fits : mapping of str to ModelFit
        By currency: a request to fit its rate model to the swaption quotes.
    candidates : iterable of (str, Trade)
        Trades that are being considered, each after the id of its netting set. Only `what_if_book` reads them.
    scenarios : iterable of Scenario
        The credit events whose effects a run reports.
    rating_history : RatingHistory, optional
        For the estimates that are reported. The transition matrix in use is the market's.
    settings : Settings
        The choices for a run.
    warnings : iterable of Fault
        What the reader passed over.
    assumed : iterable of Fault
        The defaults that the reader took for what was left blank, and how it read what had two meanings.
    sources : mapping of str to str
        The SHA-256 of each file that was read, by its name.
    overrides : mapping of str to str
        The settings that the caller gave in place of the book's own, as text.
    """

    market: Market
    quotes: tuple[Quote, ...] = field(default=(), converter=_to_tuple)
    counterparties: tuple[Counterparty, ...] = field(default=(), converter=_to_tuple)
    netting_sets: tuple[NettingSet, ...] = field(default=(), converter=_to_tuple)
    trades: tuple[Trade, ...] = field(default=(), converter=to_trades)
    intensities: Mapping[str, IntensityModel | ModelFit] = field(factory=dict, converter=to_intensities)
    rate_fits: Mapping[str, ModelFit] = field(factory=dict, converter=to_map)
    candidates: tuple[tuple[str, Trade], ...] = field(default=(), converter=_to_tuple)
    scenarios: tuple[BookScenario, ...] = field(default=(), converter=_to_tuple)
    rating_history: RatingHistory | None = None
    settings: Settings = field(factory=Settings)
    warnings: tuple[Fault, ...] = field(default=(), converter=_to_tuple, eq=False)
    assumed: tuple[Fault, ...] = field(default=(), converter=_to_tuple, eq=False)
    sources: Mapping[str, str] = field(factory=dict, converter=to_map, eq=False)
    overrides: Mapping[str, str] = field(factory=dict, converter=to_map, eq=False)

    def __attrs_post_init__(self) -> None:
        faults = Faults()
        set_ids = Counter(netting_set.id for netting_set in self.netting_sets)
        for netting_set in self.netting_sets:
            if set_ids[netting_set.id] > 1:
                faults.add(netting_set.fault(f"another netting set has the id {netting_set.id}", "id"))
            if self.settings.own and netting_set.counterparty.name == self.settings.own.name:
                faults.add(netting_set.fault("the counterparty is our own name", "counterparty"))
        for set_id, trade in self.candidates:
            if set_id not in set_ids:
                cause = f"a candidate needs a netting set{hint(set_id, set_ids)}"
                faults.add(Fault(cause, "candidates", trade.row, trade.id, "netting_set"))
        for name, count in Counter(scenario.id for scenario in self.scenarios).items():
            if count > 1:
                faults.add(Fault("two scenarios have this name", "events", subject=name))
        with faults.gather():
            netted = (trade for netting_set in self.netting_sets for trade in netting_set.trades)
            by_label((*netted, *self.trades), "")  # refuses a repeated id
        faults.raise_any()

    @property
    def labelled(self) -> Mapping[str, Trade]:
        """Every trade, netted or not, under the label that results use."""
        netted = {label: trade for netting_set in self.netting_sets for label, trade in netting_set.labelled.items()}
        return {**netted, **by_label(self.trades, "")}

    @property
    def by_counterparty(self) -> Mapping[str, tuple[NettingSet, ...]]:
        """The netting sets of each counterparty that has any."""
        groups: dict[str, list[NettingSet]] = {}
        for netting_set in self.netting_sets:
            groups.setdefault(netting_set.counterparty.name, []).append(netting_set)
        return {name: tuple(group) for name, group in groups.items()}

    @property
    def names(self) -> Mapping[str, Counterparty]:
        """Every name that can default: those listed, our own, and those of the netting sets and the trades."""
        references = (name for trade in self.labelled.values() for name in trade.names)
        counterparties = (netting_set.counterparty for netting_set in self.netting_sets)
        names = (*self.counterparties, self.settings.own, self.settings.funder, *counterparties, *references)
        return {name.name: name for name in names if name}

    def live_name(self, name: str) -> Counterparty:
        """The counterparty of this name, for an event to happen to. One that is unknown or in default is refused."""
        listed = next((party for party in self.counterparties if party.name == name), None)
        party = listed or self.names.get(name)  # `names` goes through every trade, so it is the last resort
        if party is None:
            raise InputError(f"{name} is not among the counterparties{hint(name, self.names)}")
        if party.state.defaulted:
            raise InputError(f"{name} is already in default")
        return party

    def trades_on(self, name: str) -> Mapping[str, Trade]:
        """The trades that depend on a name's credit, such as its bonds and the CDS on it.

        Parameters
        ----------
        name : str
            The issuer or reference entity.

        Returns
        -------
        mapping of str to Trade
            By label.
        """
        return {
            label: trade
            for label, trade in self.labelled.items()
            if any(reference.name == name for reference in trade.names)
        }

    def with_trades(self, changes: Mapping[str, Trade | None]) -> "Book":
        """A copy of the book with some trades replaced or removed.

        Parameters
        ----------
        changes : mapping of str to Trade or None
            By label: the trade to put in that one's place, or `None` to remove it.

        Returns
        -------
        Book
        """

        def changed(labelled: Mapping[str, Trade]) -> tuple[Trade, ...]:
            trades = (changes.get(label, trade) for label, trade in labelled.items())
            return tuple(trade for trade in trades if trade is not None)

        if not changes:
            return self
        netting_sets = [
            replaced(netting_set, trades=changed(netting_set.labelled)) for netting_set in self.netting_sets
        ]
        return evolve(self, netting_sets=netting_sets, trades=changed(by_label(self.trades, "")))

    def with_ids(self) -> "Book":
        """A copy of the book that is ready for events, which remove trades.

        Each trade has its label as its id, so that the label stays when others go. Every name is listed, so that it
        outlasts the trades that hold it. Scenarios and candidates are dropped.
        """
        labelled = self.labelled
        one_of_each_type = {type(trade): trade for trade in labelled.values() if trade.visited_as() is Trade}
        for trade in one_of_each_type.values():
            _check_names_are_fields(trade, self.market)
        listed = replaced(self, counterparties=tuple(self.names.values()), scenarios=(), candidates=())
        given_ids = {label: replaced(trade, id=label) for label, trade in labelled.items() if not trade.id}
        return listed.with_trades(given_ids)

    def renamed(self, new: Counterparty) -> "Book":
        """A copy of the book in which one name has other terms, such as a new rating or recovery.

        Parameters
        ----------
        new : Counterparty
            It takes the place of the one with the same name, in the trades, the netting sets and the settings.

        Returns
        -------
        Book
        """

        def substitute(name: Counterparty) -> Counterparty:
            return new if name.name == new.name else name

        book = self.with_trades({label: trade.renamed(new) for label, trade in self.trades_on(new.name).items()})
        counterparties = {name.name: name for name in book.counterparties} | {new.name: new}
        netting_sets = tuple(
            replaced(netting_set, counterparty=substitute(netting_set.counterparty))
            for netting_set in book.netting_sets
        )
        own = self.settings.own
        funder = self.settings.funder
        settings = evolve(book.settings, own=own and substitute(own), funder=funder and substitute(funder))
        return replaced(
            book, counterparties=tuple(counterparties.values()), netting_sets=netting_sets, settings=settings
        )

    def requoted(self, name: str, quotes: Iterable[Quote]) -> "Book":
        """A copy of the book, with `quotes` in place of all of a name's credit quotes."""
        others = (quote for quote in self.quotes if not (isinstance(quote, CreditQuote) and quote.name == name))
        return replaced(self, quotes=(*others, *quotes))


def _check_names_are_fields(trade: Trade, market: Market) -> None:
    """Refuse a trade whose legs depend on a name that is in none of its fields, where events look for names."""
    references = {name for leg in trade.legs(market.date) for name in leg.references}
    if hidden := references - set(trade.names):
        cause = f"its legs depend on {hidden.pop().name}, which events cannot find: hold that name in a field"
        raise InputError([trade.fault(cause)])
