"""The bootstrap: one rate for each quote, from the shortest to the longest."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Generic, TypeVar

import numpy as np
from attrs import field, frozen

from credit_oo.calibration.instruments import Instrument, Instruments
from credit_oo.core import Faults, InputError, NoRootError, nearest_to_zero, solve_from
from credit_oo.market import Market, Quote

Curve = TypeVar("Curve")


@frozen
class Residual:
    """How a finished curve reprices one quote, in the quote's own units."""

    quote: Quote
    pillar: date
    fitted: float = field(converter=float)

    @property
    def error(self) -> float:
        return self.fitted - self.quote.quote


@frozen(kw_only=True)
class Bootstrap(Generic[Curve]):
    """How to fit one curve."""

    #: Makes a curve from its pillars' times and rates.
    shape: Callable[[list[float], list[float]], Curve]
    #: The market in which the quotes are priced, given a trial curve.
    market_with: Callable[[Curve], Market]
    lowest: float
    highest: float
    #: Why a quote fails, if it needs a rate under `lowest`, and over `highest`.
    too_low: str
    too_high: str
    #: Whether a quote may fall and then rise with the rate, which must then have a `lowest` of zero.
    turns: bool = False

    def fit(self, quotes: Sequence[Quote], maker: Instruments) -> tuple[Curve, list[Residual]]:
        instruments = in_order(quotes, maker)
        times = [maker.market.time(instrument.pillar) for _, instrument in instruments]
        rates: list[float] = []
        residuals = []
        for count, (quote, instrument) in enumerate(instruments, 1):
            try:
                rates.append(self._solve(instrument, times[:count], rates))
                # Later pillars cannot move this quote, so its residual is already final.
                fitted = instrument.implied(self.market_with(self.shape(times[:count], rates)))
            except NoRootError as failure:
                after = f" after the {instruments[count - 2][0].tenor} quote" if count > 1 else ""
                reason = self.too_low if failure.sign > 0 else self.too_high
                raise InputError([quote.fault(f"no curve fits {quote.quote:g}{after}: {reason}", "quote")]) from None
            except InputError as error:
                raise quote.blame(error) from None
            residuals.append(Residual(quote, instrument.pillar, fitted))
        return self.shape(times, rates), residuals

    def _solve(self, instrument: Instrument, times: list[float], earlier: list[float]) -> float:
        if instrument.rate is not None:
            return float(instrument.rate)

        def gap(rate: float) -> float:
            return float(instrument.gap(self.market_with(self.shape(times, [*earlier, rate]))))

        with np.errstate(over="ignore", invalid="ignore"):  # the search may pass through absurd rates
            try:
                return solve_from(gap, earlier[-1] if earlier else 0.0, self.lowest, self.highest)
            except NoRootError:
                if not self.turns:
                    raise
            # Widening steps can stride over both roots. The scan comes near the first, and the solver finishes.
            near = nearest_to_zero(lambda rates: np.array([gap(rates.item())]), 1, self.highest).item()
            return solve_from(
                gap, near, max(near * (1 - 1e-6) - 1e-9, 0.0), min(near * (1 + 1e-6) + 1e-9, self.highest)
            )


def in_order(quotes: Sequence[Quote], maker: Instruments) -> list[tuple[Quote, Instrument]]:
    """Each quote with its instrument, shortest first."""
    by_pillar: dict[date, tuple[Quote, Instrument]] = {}
    faults = Faults()
    for quote in quotes:
        with faults.gather():
            try:
                if isinstance(quote.tenor, date) and quote.tenor <= maker.market.date:
                    raise InputError(f"it is not after the valuation date ({maker.market.date})")
                instrument = quote.accept(maker)
                if twin := by_pillar.get(instrument.pillar):
                    raise InputError(f"it ends on {instrument.pillar}, as {twin[0].subject} does: keep one of them")
            except InputError as error:
                raise quote.blame(error.renamed("maturity", "tenor"), "tenor") from None
            by_pillar[instrument.pillar] = quote, instrument
    faults.raise_any()
    return [by_pillar[pillar] for pillar in sorted(by_pillar)]
