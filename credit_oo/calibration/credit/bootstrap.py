"""The credit bootstrap: one hazard rate for each quote, from the shortest to the longest.

A quote depends on the curve only up to its own pillar. So once the earlier hazard rates are known, it is one equation
in one unknown. See O'Kane, "Modelling Single-name and Multi-name Credit Derivatives", chapter 7.

`bootstrap` solves many curves at once, which are its *rows*: names that are quoted alike, or the shocks of one name. A
single curve is one row. The equations come from `strips.Strip` for CDS under flat hazard rates, and from
`instrument_equations` for any other quotes or shape.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from attrs import frozen

from credit_oo.calibration.instruments import Instrument, no_curve_fits
from credit_oo.core import Floats, InputError, Real, nearest_to_zero, solve_rising
from credit_oo.market import Market, Quote
from credit_oo.portfolio import Counterparty, HazardModel
from credit_oo.pricing import HIGHEST_HAZARD

#: A curve misses a quote if it leaves a larger gap, which is like a price per unit of notional.
_LARGEST_GAP = 1e-8
#: A scan finds a root to some eight digits. Newton's method, with this relative step for its slope, finds the rest.
_NEWTON_STEP = 1e-7


@frozen(kw_only=True, eq=False)
class PillarEquation:
    """The equation for one pillar's hazard rate on every row, given the earlier pillars'."""

    #: Takes a trial rate for each row, and gives each row's gap. It should rise with the rate.
    gap: Callable[[Floats], Floats]
    guess: Floats
    #: The rates, if the quote states them outright.
    stated: Real = None
    #: Whether the gap may fall as well as rise, so that a search which trusts its slope can miss a root.
    may_turn: bool = False


#: Takes the table of rates by row and pillar, and yields each pillar's equation. By the time that it is asked for the
#: next, the table has the rates of all those before.
Equations = Callable[[Floats], Iterator[PillarEquation]]


@frozen(eq=False)
class Bootstrapped:
    """Hazard rates by row and pillar. Where no rate fits a quote, it is the one that comes nearest."""

    rates: Floats
    #: What each rate leaves of its quote's gap.
    gaps: Floats

    def first_misses(self) -> dict[int, int]:
        """For each row that misses a quote, the first pillar at which it does."""
        missed = ~(np.abs(self.gaps) <= _LARGEST_GAP)
        return {row: int(missed[row].argmax()) for row in np.flatnonzero(missed.any(axis=1)).tolist()}

    def errors(self, names: Sequence[Counterparty], quotes: Sequence[Sequence[Quote]]) -> dict[int, InputError]:
        """For each row that misses a quote, the error that names it. The arguments are by row."""
        return {
            row: no_curve_fits(quotes[row], pillar, _reason(names[row], self.gaps[row, pillar]))
            for row, pillar in self.first_misses().items()
        }


def _reason(name: Counterparty, gap: float) -> str:
    """Why no hazard rate closes a gap."""
    if not gap > 0:
        return f"it needs more than certain default can give, at a recovery of {name.recovery:.0%}"
    is_linear = name.hazard_model is HazardModel.PIECEWISE_LINEAR
    remedy = "; a piecewise_constant hazard_model may fit it" if is_linear else ""
    return f"it needs a negative hazard rate, so survival would rise{remedy}"


def bootstrap(equations: Equations, rows: int, pillars: int) -> Bootstrapped:
    """Solve each pillar's equation in turn, on all rows at once."""
    rates = np.zeros((rows, pillars))
    gaps = np.zeros((rows, pillars))
    with np.errstate(over="ignore", invalid="ignore"):  # the search may pass through absurd rates
        for pillar, equation in enumerate(equations(rates)):
            rates[:, pillar], gaps[:, pillar] = _solve(equation)
    return Bootstrapped(rates, gaps)


def _solve(equation: PillarEquation) -> tuple[Floats, Floats]:
    """Each row's hazard rate, and the gap that it leaves."""
    if equation.stated is not None:
        return equation.stated, np.zeros_like(equation.guess)
    rates, gaps = solve_rising(equation.gap, equation.guess, HIGHEST_HAZARD)
    missed = np.abs(gaps) > _LARGEST_GAP
    if equation.may_turn and missed.any():
        scanned = _polished(equation.gap, nearest_to_zero(equation.gap, len(rates), HIGHEST_HAZARD))
        rates = np.where(missed, scanned, rates)
        gaps = equation.gap(rates)
    return rates, gaps


def _polished(gap: Callable[[Floats], Floats], rates: Floats) -> Floats:
    """The rates after one step of Newton's method, where that step is tiny because a root is at hand."""
    gaps = gap(rates)
    step = _NEWTON_STEP * (1 + rates)
    rise = gap(rates + step) - gaps
    at_root = np.abs(gaps) < np.abs(rise)
    correction = np.divide(gaps * step, rise, out=np.zeros_like(rates), where=at_root)
    polished: Floats = np.clip(rates - correction, 0.0, HIGHEST_HAZARD)
    return polished


def instrument_equations(
    quoted: Sequence[tuple[Quote, Instrument]],
    market_with: Callable[[Floats], Market],
    *,
    may_turn: bool,
    guesses: Floats | None = None,
) -> Equations:
    """The equations of any instruments, which are in order.

    `market_with` takes hazard rates, by row and pillar so far, and gives the market in which to ask for the gaps.
    Without `guesses`, by row and pillar, each search starts from the rate before.
    """

    def gap(quote: Quote, instrument: Instrument, earlier: Floats, trial: Floats) -> Floats:
        try:
            gaps = instrument.gap(market_with(np.column_stack((earlier, trial))))
        except InputError as error:
            raise quote.blame(error) from None
        return np.asarray(gaps, dtype=float).reshape(len(trial))

    def equations(rates: Floats) -> Iterator[PillarEquation]:
        for pillar, (quote, instrument) in enumerate(quoted):
            yield PillarEquation(
                gap=partial(gap, quote, instrument, rates[:, :pillar]),
                guess=rates[:, max(pillar - 1, 0)] if guesses is None else guesses[:, pillar],
                stated=instrument.rate,
                may_turn=may_turn,
            )

    return equations
