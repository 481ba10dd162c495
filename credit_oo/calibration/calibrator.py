"""The visitor that fits the curves that something needs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import evolve, field, frozen
from attrs.converters import optional

from credit_oo.calibration.rates import fit_rates
from credit_oo.calibration.results import Calibration, View
from credit_oo.calibration.sources import MODELLED, bonds_among, for_pricing
from credit_oo.calibration.strips import StripFit
from credit_oo.calibration.survival import SurvivalFit
from credit_oo.calibration.swaptions import fit_rate_models
from credit_oo.core import Fault, Faults, InputError, Progress, Visitor, hint, silent, to_map
from credit_oo.market import CreditQuote, Market, Quote, RateQuote, SwaptionVolatility, by_name
from credit_oo.models import AffineModel, CirFit, HullWhiteFit
from credit_oo.portfolio import Book, Counterparty, CurveSource, GovernmentCurve, NettingSet, Trade, to_intensities


def _to_quotes(quotes: Iterable[Quote]) -> tuple[Quote, ...]:
    found = tuple(quotes)
    for quote in found:
        if not isinstance(quote, RateQuote | CreditQuote | SwaptionVolatility):
            raise InputError(f"{quote!r} is not a quote of rates, credit or volatility", column="quotes")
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
    #: By currency. One that has swaption quotes and no model is fitted even if it is not here.
    rate_fits: Mapping[str, HullWhiteFit] = field(factory=dict, converter=to_map, kw_only=True)
    government_curve: GovernmentCurve | None = field(default=None, converter=optional(GovernmentCurve), kw_only=True)
    progress: Progress = field(default=silent, kw_only=True, repr=False)

    def start(self) -> Market:
        if self.market is None:
            raise InputError("the Calibrator needs a market, which has the date", column="market")
        return self.market

    def source_of(self, name: Counterparty) -> CurveSource | None:
        return name.curve_source

    def rates(self, names: Iterable[Counterparty]) -> Calibration:
        """The rate curves alone. A government's depends on which of `names` have Nelson-Siegel curves."""
        smooth = {name.name for name in names if self.source_of(name) is CurveSource.NELSON_SIEGEL}
        issuers = [
            bonds for name, quotes in by_name(self.quotes).items() if name in smooth and (bonds := bonds_among(quotes))
        ]
        return fit_rates(
            self.start(), [q for q in self.quotes if isinstance(q, RateQuote)], self.government_curve, issuers
        )

    def view(self, market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
        """One name's curve, on finished rate curves, if it has the inputs for one."""
        intensity = self.intensities.get(name.name)
        if name.curve_source not in MODELLED:
            return SurvivalFit(market, name, quotes).view(intensity)
        view, plain = for_pricing(market, name, quotes), evolve(name, curve_source=None, risk_premium=None)
        shifted = intensity and SurvivalFit(market.with_credit({name.name: view.curve}), plain, ()).view(intensity)
        return evolve(view, curve=shifted.curve, warnings=view.warnings + shifted.warnings) if shifted else view

    def _strips(
        self, market: Market, names: Iterable[Counterparty], quoted: Mapping[str, Sequence[CreditQuote]]
    ) -> Iterator[StripFit]:
        """The names that can be fitted together. A subclass with a `view` of its own has none."""
        if type(self).view is Calibrator.view:
            plain = (name for name in names if name.name not in self.intensities)
            yield from StripFit.of(market, [(name, quoted.get(name.name, ())) for name in plain])

    def fit(self, names: Iterable[Counterparty]) -> Calibration:
        """The rate curves and their models, then a survival curve for each of `names` that has the inputs for one."""
        everyone, quoted, views, faults = _distinct(names), by_name(self.quotes), {}, Faults()
        live = [name for name in everyone if not name.state.defaulted or name.name in quoted]
        swaptions = [quote for quote in self.quotes if isinstance(quote, SwaptionVolatility)]
        rates = fit_rate_models(self.rates(live), swaptions, self.rate_fits)
        known = {*quoted, *rates.market.credit, *(name.name for name in everyone)}
        for key in self.intensities.keys() - known:
            faults.add(
                Fault(f"{key} has an intensity, and is no known name{hint(key, known)}", "models", column="name")
            )
        strips = tuple(self._strips(rates.market, live, quoted))
        together = {key: view for fit in strips for key, view in fit.views().items()}
        self.progress(len(together) / max(len(live), 1))
        for name in live:
            if (view := together.get(name.name)) is None:
                with faults.gather():
                    view = self.view(rates.market, name, quoted.get(name.name, []))
                self.progress(1 / len(live))
            if view:
                views[name.name] = view
        faults.raise_any()
        parts: list[Calibration | View] = [rates, *views.values()]
        return Calibration(
            rates.market.with_credit({name: view.curve for name, view in views.items()}),
            tuple(each for part in parts for each in part.residuals),
            tuple(each for part in parts for each in part.warnings),
            tuple(each for part in parts for each in part.parameters),
            views,
            strips,
        )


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
        rate_fits={**book.rate_fits, **calibrator.rate_fits},
        government_curve=calibrator.government_curve or book.settings.government_curve,
    )
    own = filter(None, (book.settings.own, book.settings.funder))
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
    found: dict[str, Counterparty] = {}
    for name in names:
        if (first := found.setdefault(name.name, name)) is not name and first != name:
            raise InputError([name.fault("two counterparties with different terms have this name", "name")])
    return list(found.values())
