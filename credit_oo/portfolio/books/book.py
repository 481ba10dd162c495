"""Everything that one run needs."""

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
    for name, model in models.items():
        if not isinstance(model, IntensityModel | ModelFit):
            raise InputError(f"{name} must be an IntensityModel, or a request to fit one, not {model!r}")
    return FrozenMap(models)


def _to_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(items)


@frozen(kw_only=True, field_transformer=named, unsafe_hash=False)
class Book(Node):
    """Quotes, names and trades. `market` holds the date, fixings and models; a `Calibrator` adds the curves."""

    market: Market
    quotes: tuple[Quote, ...] = field(default=(), converter=_to_tuple)
    #: Every name that can default. Those of the netting sets, and our own, need not be listed again.
    counterparties: tuple[Counterparty, ...] = field(default=(), converter=_to_tuple)
    netting_sets: tuple[NettingSet, ...] = field(default=(), converter=_to_tuple)
    #: Those in no netting set. They are priced, and carry no counterparty risk.
    trades: tuple[Trade, ...] = field(default=(), converter=to_trades)
    #: The stochastic hazard rates, by name.
    intensities: Mapping[str, IntensityModel | ModelFit] = field(factory=dict, converter=to_intensities)
    #: The currencies whose Hull-White model is to be fitted to the swaption quotes.
    rate_fits: Mapping[str, ModelFit] = field(factory=dict, converter=to_map)
    #: Trades that are being considered, each with the id of its netting set. Only `what_if_book` reads them.
    candidates: tuple[tuple[str, Trade], ...] = field(default=(), converter=_to_tuple)
    scenarios: tuple[BookScenario, ...] = field(default=(), converter=_to_tuple)
    #: For the estimates that are reported. The matrix in use is the market's.
    rating_history: RatingHistory | None = None
    settings: Settings = field(factory=Settings)
    #: What the reader passed over.
    warnings: tuple[Fault, ...] = field(default=(), converter=_to_tuple, eq=False)
    #: The defaults that the reader took for what was left blank, and how it read what had two meanings.
    assumed: tuple[Fault, ...] = field(default=(), converter=_to_tuple, eq=False)
    #: The SHA-256 of each file that was read, by its name.
    sources: Mapping[str, str] = field(factory=dict, converter=to_map, eq=False)
    #: The settings that the caller gave in place of the book's own, as text.
    overrides: Mapping[str, str] = field(factory=dict, converter=to_map, eq=False)

    def __attrs_post_init__(self) -> None:
        faults = Faults()
        set_ids = Counter(netting_set.id for netting_set in self.netting_sets)
        for netting_set in self.netting_sets:
            if set_ids[netting_set.id] > 1:
                faults.add(netting_set.fault(f"another netting set has the id {netting_set.id}", "id"))
            if self.settings.own and netting_set.counterparty.name == self.settings.own.name:
                faults.add(netting_set.fault("the counterparty is our own name", "counterparty"))
        for holder, trade in self.candidates:
            if holder not in set_ids:
                faults.add(
                    Fault(
                        f"a candidate needs a netting set{hint(holder, set_ids)}",
                        "candidates",
                        trade.row,
                        trade.id,
                        "netting_set",
                    )
                )
        for name, count in Counter(scenario.id for scenario in self.scenarios).items():
            if count > 1:
                faults.add(Fault("two scenarios have this name", "events", subject=name))
        with faults.gather():
            netted = (trade for netting_set in self.netting_sets for trade in netting_set.trades)
            by_label((*netted, *self.trades), "")
        faults.raise_any()

    @property
    def labelled(self) -> Mapping[str, Trade]:
        """Every trade, netted or not, under the label that results use."""
        netted = {label: trade for each in self.netting_sets for label, trade in each.labelled.items()}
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
        held = (name for trade in self.labelled.values() for name in trade.names)
        found = (
            *self.counterparties,
            self.settings.own,
            self.settings.funder,
            *(each.counterparty for each in self.netting_sets),
            *held,
        )
        return {name.name: name for name in found if name}

    def live_name(self, name: str) -> Counterparty:
        """One of `names` that an event can still happen to."""
        if (
            found := next((each for each in self.counterparties if each.name == name), None) or self.names.get(name)
        ) is None:
            raise InputError(f"{name} is not among the counterparties{hint(name, self.names)}")
        if found.state.defaulted:
            raise InputError(f"{name} is already in default")
        return found

    def trades_on(self, name: str) -> Mapping[str, Trade]:
        """The trades that depend on a name's credit, by label."""
        return {label: trade for label, trade in self.labelled.items() if any(n.name == name for n in trade.names)}

    def with_trades(self, changes: Mapping[str, Trade | None]) -> "Book":
        """This book, with the trades of those labels replaced, or removed for `None`."""

        def changed(labelled: Mapping[str, Trade]) -> tuple[Trade, ...]:
            return tuple(filter(None, (changes.get(label, trade) for label, trade in labelled.items())))

        if not changes:
            return self
        sets = tuple(replaced(each, trades=changed(each.labelled)) for each in self.netting_sets)
        return evolve(self, netting_sets=sets, trades=changed(by_label(self.trades, "")))

    def with_ids(self) -> "Book":
        """This book as events need it. Each trade has its label as its id, which it keeps when others go.

        Every name is listed, so that it too outlasts the trades that hold it. Scenarios and candidates are dropped.
        """
        labelled = self.labelled
        for trade in {type(trade): trade for trade in labelled.values() if trade.visited_as() is Trade}.values():
            if hidden := {name for leg in trade.legs(self.market.date) for name in leg.references} - {*trade.names}:
                cause = f"its legs depend on {hidden.pop().name}, which events cannot find: hold that name in a field"
                raise InputError([trade.fault(cause)])
        listed = replaced(self, counterparties=tuple(self.names.values()), scenarios=(), candidates=())
        return listed.with_trades(
            {label: replaced(trade, id=label) for label, trade in labelled.items() if not trade.id}
        )

    def renamed(self, new: Counterparty) -> "Book":
        """This book, with `new` wherever a counterparty has its name."""

        def swap(name: Counterparty) -> Counterparty:
            return new if name.name == new.name else name

        own, funder = self.settings.own, self.settings.funder
        book = self.with_trades({label: trade.renamed(new) for label, trade in self.trades_on(new.name).items()})
        return replaced(
            book,
            counterparties=tuple({**{name.name: name for name in book.counterparties}, new.name: new}.values()),
            netting_sets=tuple(replaced(each, counterparty=swap(each.counterparty)) for each in book.netting_sets),
            settings=evolve(book.settings, own=own and swap(own), funder=funder and swap(funder)),
        )

    def requoted(self, name: str, quotes: Iterable[Quote]) -> "Book":
        """This book, with `quotes` in place of all the name's credit quotes."""
        others = (each for each in self.quotes if not (isinstance(each, CreditQuote) and each.name == name))
        return replaced(self, quotes=(*others, *quotes))
