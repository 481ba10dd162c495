"""The visitor that fits the curves that something needs."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve, field, frozen

from credit_oo.calibration.bootstrap import Bootstrap, Residual
from credit_oo.calibration.instruments import Instruments
from credit_oo.calibration.survival import Parameter, SurvivalFit
from credit_oo.core.errors import Fault, Faults, InputError, hint
from credit_oo.core.visitor import Progress, Visitor, silent
from credit_oo.curves import DiscountCurve, SurvivalCurve
from credit_oo.dates import Index
from credit_oo.dates.indices import Role
from credit_oo.market import CreditQuote, Market, Quote, RateQuote
from credit_oo.models import AffineModel, CirFit
from credit_oo.portfolio import Book, Counterparty, NettingSet, Trade
from credit_oo.portfolio.book import to_intensities


@frozen(eq=False)
class Calibration:
    """A market with its finished curves, and how they reprice the quotes."""

    market: Market
    residuals: tuple[Residual, ...] = field(repr=False)
    #: Quotes that were passed over or missed, and models that are doubtful.
    warnings: tuple[Fault, ...] = ()
    #: Those of the curves and models that were fitted by least squares.
    parameters: tuple[Parameter, ...] = ()


def _to_quotes(quotes: Iterable[Quote]) -> tuple[Quote, ...]:
    found = tuple(quotes)
    for quote in found:
        if not isinstance(quote, RateQuote | CreditQuote):
            raise InputError(f"{quote!r} is not a rate quote or a credit quote", column="quotes")
    return found


@frozen(eq=False)
class Calibrator(Visitor[Calibration]):
    """Adds curves to a market: every rate curve that is quoted, and the survival curves of the names visited.

    A `Book` brings its own market and quotes, and a `Market` itself. Anything else needs `market`.
    """

    market: Market | None = None
    quotes: tuple[Quote, ...] = field(default=(), converter=_to_quotes)
    #: Stochastic hazard rates, by name. Each is shifted to fit the name's curve.
    intensities: Mapping[str, AffineModel | CirFit] = field(factory=dict, converter=to_intensities, kw_only=True)
    progress: Progress = field(default=silent, kw_only=True, repr=False)

    def start(self) -> Market:
        if self.market is None:
            raise InputError("the Calibrator needs a market, which has the date", column="market")
        return self.market

    def fit(self, names: Iterable[Counterparty]) -> Calibration:
        """The rate curves, then a survival curve for each of `names` that has quotes."""
        market, residuals = _fit_rates(self.start(), [q for q in self.quotes if isinstance(q, RateQuote)])
        quoted: dict[str, list[CreditQuote]] = {}
        for quote in self.quotes:
            if isinstance(quote, CreditQuote):
                quoted.setdefault(quote.name, []).append(quote)
        curves: dict[str, SurvivalCurve] = {}
        warnings: list[Fault] = []
        parameters: list[Parameter] = []
        faults = Faults()
        everyone = _distinct(names)
        distinct = [name for name in everyone if not name.state.defaulted or name.name in quoted]
        known = {*quoted, *market.credit, *(name.name for name in everyone)}
        for key in self.intensities.keys() - known:
            faults.add(
                Fault(f"{key} has an intensity, and is no known name{hint(key, known)}", "models", column="name")
            )
        for name in distinct:
            with faults.gather():
                fit = SurvivalFit(market, name, quoted.get(name.name, []))
                if curve := fit.curve(self.intensities.get(name.name)):
                    curves[name.name] = curve
                residuals += fit.residuals
                warnings += fit.warnings
                parameters += fit.parameters
            self.progress(1 / len(distinct))
        faults.raise_any()
        return Calibration(market.with_credit(curves), tuple(residuals), tuple(warnings), tuple(parameters))


@Calibrator.register(Market)
def _calibrate_market(calibrator: Calibrator, market: Market) -> Calibration:
    return evolve(calibrator, market=market).fit([])


@Calibrator.register(Counterparty)
def _calibrate_name(calibrator: Calibrator, name: Counterparty) -> Calibration:
    return calibrator.fit([name])


@Calibrator.register(Trade)
def _calibrate_trade(calibrator: Calibrator, trade: Trade) -> Calibration:
    return calibrator.fit(_references([trade], calibrator.start()))


@Calibrator.register(NettingSet)
def _calibrate_set(calibrator: Calibrator, netting_set: NettingSet) -> Calibration:
    return calibrator.fit([netting_set.counterparty, *_references(netting_set.trades, calibrator.start())])


@Calibrator.register(Book)
def _calibrate_book(calibrator: Calibrator, book: Book) -> Calibration:
    whole = evolve(
        calibrator,
        market=calibrator.market or book.market,
        quotes=book.quotes + calibrator.quotes,
        intensities={**book.intensities, **calibrator.intensities},
    )
    own = [book.settings.own] if book.settings.own else []
    names = [*book.counterparties, *own, *(netting_set.counterparty for netting_set in book.netting_sets)]
    credit = [quote for quote in whole.quotes if isinstance(quote, CreditQuote)]
    if {*whole.intensities, *(quote.name for quote in credit)} - {name.name for name in names}:
        names += _references(book.labelled.values(), whole.start())
    known = {name.name for name in names}
    if strays := [quote for quote in credit if quote.name not in known]:
        raise InputError(
            q.fault(f"{q.name} is not among the counterparties{hint(q.name, known)}", "name") for q in strays
        )
    return whole.fit(names)


def _references(trades: Iterable[Trade], market: Market) -> list[Counterparty]:
    names = []
    for trade in trades:
        try:
            names += [name for leg in trade.legs(market.date) for name in leg.references]
        except InputError as error:
            raise trade.blame(error) from None
    return names


def _distinct(names: Iterable[Counterparty]) -> list[Counterparty]:
    by_name: dict[str, Counterparty] = {}
    for name in names:
        if by_name.setdefault(name.name, name) != name:
            raise InputError([name.fault("two counterparties with different terms have this name", "name")])
    return list(by_name.values())


def _fit_rates(market: Market, quotes: Sequence[RateQuote]) -> tuple[Market, list[Residual]]:
    residuals: list[Residual] = []
    faults = Faults()
    # Overnight curves come first, since term curves are discounted on them.
    for index in sorted({quote.curve for quote in quotes}, key=lambda index: (index.role.value, index.name)):
        with faults.gather():
            curve, fits = _fit_rate_curve(market, index, [quote for quote in quotes if quote.curve == index])
            market = market.with_curve(index, curve)
            residuals += fits
    faults.raise_any()
    return market, residuals


def _fit_rate_curve(market: Market, index: Index, quotes: Sequence[RateQuote]) -> tuple[DiscountCurve, list[Residual]]:
    overnight = {other: curve for other, curve in market.curves.items() if other.role is Role.OVERNIGHT}
    # Only a term index's swaps are discounted on another curve; all else on the one being fitted.
    base = evolve(market, currency=index.currency, curves=overnight if index.role is Role.TERM else {})
    bootstrap = Bootstrap(
        shape=DiscountCurve,
        market_with=lambda curve: base.with_curve(index, curve),
        lowest=-1.0,
        highest=5.0,
        too_low="it needs a forward rate below -100%",
        too_high="it needs a forward rate above 500%",
    )
    return bootstrap.fit(quotes, Instruments(base))
