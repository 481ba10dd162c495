"""The bootstrap's equations for a strip of CDS quotes, under hazard rates that are flat between the maturities.

Each equation says that a contract's upfront is the quoted one. All the contracts lie on one time grid. What the earlier
pillars add to each is carried forward, so a trial rate is integrated only over its own pillar's steps.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import cast

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from credit_oo.calibration.credit.bootstrap import Bootstrapped, PillarEquation, bootstrap
from credit_oo.calibration.credit.instruments import CdsQuote, cds_instrument, cds_terms, running_coupon
from credit_oo.calibration.instruments import Instruments, in_order
from credit_oo.calibration.results import Residual, View
from credit_oo.core import Fault, Floats, InputError, replaced
from credit_oo.curves import DefaultTiming, FlatStack, PiecewiseHazard
from credit_oo.dates import standard_maturity
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront, CreditQuote, Market
from credit_oo.portfolio import Counterparty
from credit_oo.pricing import NO_PAR_SPREAD, CdsValue, ContractGrid, UnitCDS, UnitContracts, flat_curve_error

#: Above this hazard rate, a name is so likely to default that later quotes hardly tell its rates.
_DISTRESSED = 1.0
#: The step in a hazard rate, for the Jacobian's finite differences.
_JACOBIAN_STEP = 1e-7
Quoted = tuple[Counterparty, Sequence[CreditQuote]]


def is_strip(quotes: Sequence[CreditQuote], maker: Instruments) -> bool:
    """Whether there are quotes, and all are of standard CDS with their built-in meaning."""
    return bool(quotes) and all(
        kind in (CdsPar, CdsQuoted, CdsUpfront) and maker.rule_for(kind) is cds_instrument for kind in map(type, quotes)
    )


@frozen(eq=False)
class StripTerms:
    """What makes each contract fair. Each array is by row and pillar, but `recoveries`, which is one column."""

    recoveries: Floats
    coupons: Floats
    upfronts: Floats
    #: What the conversion of conventional spreads leaves, for `flat_curve_error`.
    conversion_gaps: Floats

    def gaps(self, values: CdsValue, pillars: slice = slice(None)) -> Floats:
        """By row and pillar: the upfront at some `values` of the contracts, less the quoted one."""
        gaps: Floats = values.recovering(self.recoveries).upfront(self.coupons[:, pillars]) - self.upfronts[:, pillars]
        return gaps


class Strip:
    """The contracts of some CDS `quotes`, which are in order. `market` is in their currency."""

    def __init__(self, quotes: Sequence[CreditQuote], market: Market) -> None:
        self._quotes = cast(Sequence[CdsQuote], quotes)
        self._market = market
        self.maturities = [standard_maturity(quote.tenor, market.date) for quote in quotes]
        self.times = np.array([market.time(maturity) for maturity in self.maturities])
        self._contracts = UnitContracts([(maturity, None) for maturity in self.maturities], market)

    def terms(self, levels: Floats, coupons: Floats, recoveries: Floats) -> StripTerms:
        """The terms of rows that have these quoted `levels` and running `coupons`, by row and pillar."""
        terms = StripTerms(recoveries[:, None], np.empty_like(levels), np.empty_like(levels), np.empty_like(levels))
        for pillar, quote in enumerate(self._quotes):
            contract = UnitCDS(self.maturities[pillar], recoveries, self._market)
            column = cds_terms(quote, contract, levels[:, pillar], coupons[:, pillar])
            terms.coupons[:, pillar], terms.upfronts[:, pillar], terms.conversion_gaps[:, pillar] = column
        return terms

    def values(self, rates: Floats) -> CdsValue:
        """By row and contract: the values at no recovery, on hazard `rates` by row and pillar."""
        return self._contracts.values(FlatStack(self.times, rates))

    def solve(self, terms: StripTerms, guesses: Floats | None = None) -> Bootstrapped:
        """The hazard rates of each row."""
        return bootstrap(partial(self._equations, terms, guesses), *terms.coupons.shape)

    def _equations(self, terms: StripTerms, guesses: Floats | None, rates: Floats) -> Iterator[PillarEquation]:
        """Each pillar's equation in turn. See `Equations`."""
        contracts = self._contracts.on_grid(self.times)
        grid_times = contracts.grid.times
        # What the pillars so far add to each contract, and the cumulative hazard at the last of them.
        settled = CdsValue(np.zeros_like(rates), np.zeros_like(rates) - self._contracts.accrued)
        reached = np.zeros((len(rates), 1))
        first = 0
        for pillar, last in enumerate(grid_times.searchsorted(self.times).tolist()):
            column = slice(pillar, pillar + 1)
            years = grid_times[first : last + 1] - grid_times[first]
            piece = _Piece(terms, column, contracts.select(column), settled[:, column], reached, years, first)
            guess = piece.guess(rates[:, max(pillar - 1, 0)]) if guesses is None else guesses[:, pillar]
            yield PillarEquation(gap=piece.gap, guess=guess)
            hazards = reached + rates[:, column] * years
            settled += contracts.dirty_values(hazards, first)
            reached = hazards[:, -1:]
            first = last


@frozen(eq=False)
class _Piece:
    """One contract, and the steps of the grid between the pillar before and its maturity."""

    terms: StripTerms
    column: slice
    contract: ContractGrid
    #: What the earlier steps add to the contract, and the cumulative hazard at their end.
    settled: CdsValue
    reached: Floats
    #: The times since then, and the position of the first in the grid.
    years: Floats
    first: int

    def gap(self, trial: Floats) -> Floats:
        """Each row's upfront at a trial hazard rate, less the quoted one."""
        added = self.contract.dirty_values(self.reached + trial[:, None] * self.years, self.first)
        return self.terms.gaps(self.settled + added, self.column)[:, 0]

    def guess(self, previous: Floats) -> Floats:
        """The credit triangle, on what the earlier pillars leave unpaid. A distressed row keeps its `previous` rate."""
        unpaid = -self.terms.gaps(self.settled, self.column) * np.exp(self.reached)
        spread = self.terms.coupons[:, self.column] + unpaid / self.years[-1]
        triangle = (spread / (1 - self.terms.recoveries))[:, 0]
        return np.where((previous < _DISTRESSED) & np.isfinite(triangle), triangle, previous)


class StripFit:
    """The curves of names whose CDS quotes have the same kinds and tenors. Arrays are by name and pillar.

    `market` is in the quotes' currency. If the tenors are at fault, an `InputError` names every name's quotes.
    """

    def __init__(self, market: Market, quoted: Sequence[Quoted]) -> None:
        order = _maturity_order(market, quoted)
        self.names: Sequence[Counterparty] = [name for name, _ in quoted]
        self.quotes: Sequence[Sequence[CreditQuote]] = [[quotes[index] for index in order] for _, quotes in quoted]
        self._timing = market.default_timing
        self._strip = Strip(self.quotes[0], market)
        self.times = self._strip.times
        cds_quotes = cast(Sequence[Sequence[CdsQuote]], self.quotes)
        self._levels = np.array([[quote.quote for quote in quotes] for quotes in cds_quotes])
        self._coupons = np.array([[running_coupon(quote) for quote in quotes] for quotes in cds_quotes])
        self._recoveries = np.array([name.recovery for name in self.names])
        self._terms = self._strip.terms(self._levels, self._coupons, self._recoveries)
        self._solution = self._strip.solve(self._terms)
        self._values = self._strip.values(self._solution.rates)
        self._gaps = self._terms.gaps(self._values)

    def outcomes(self) -> dict[str, View | InputError]:
        """By name: its curve, or else the error that names the quote at fault."""
        # What is left of a gap is so small that the first order gives it in the quote's units.
        is_upfront = [isinstance(quote, CdsUpfront) for quote in self.quotes[0]]
        slopes = np.where(is_upfront | (self._values.annuity <= 0), 1.0, self._values.annuity)
        implied = (self._levels + self._gaps / slopes).tolist()
        curves = PiecewiseHazard.many(self.times, self._solution.rates)
        errors = self._errors()
        outcomes: dict[str, View | InputError] = {}
        for row, name in enumerate(self.names):
            residuals = tuple(map(Residual, self.quotes[row], self._strip.maturities, implied[row]))
            outcomes[name.name] = errors.get(row) or View(curve=curves[row], residuals=residuals)
        return outcomes

    def _errors(self) -> dict[int, InputError]:
        """By row, the error of each name that has no curve. A quote that is wrong in itself comes first."""
        errors = self._solution.errors(self.names, self.quotes)
        for row, pillar in np.argwhere(self._values.annuity <= 0).tolist():
            if isinstance(quote := self.quotes[row][pillar], CdsPar):
                errors.setdefault(row, InputError([quote.fault(NO_PAR_SPREAD, "quote")]))
        for row in np.flatnonzero(self._terms.conversion_gaps.any(axis=1)).tolist():
            conversions = zip(self.quotes[row], map(flat_curve_error, self._terms.conversion_gaps[row]), strict=True)
            if faults := [fault for quote, error in conversions if error for fault in quote.blame(error).faults]:
                errors[row] = InputError(faults)
        return errors

    @cached_property
    def well_conditioned(self) -> NDArray[np.bool_]:
        """By name: whether its sensitivities come from the Jacobian.

        Those of a distressed name, and all under mid-period timing, come from a new bootstrap for each bump.
        """
        sound = (self._solution.rates < _DISTRESSED) & (self._values.annuity > 0)
        by_name: NDArray[np.bool_] = sound.all(axis=1) & (self._timing is DefaultTiming.EXACT)
        return by_name

    def bumped(self, bump: float) -> Floats:
        """By name, quote and pillar: the hazard rates after that quote alone has moved, by one step of Newton's."""
        rates = self._solution.rates
        identity = np.eye(len(self.times))
        moved_gaps = [self._terms.gaps(self._strip.values(rates + _JACOBIAN_STEP * unit)) for unit in identity]
        jacobian = (np.stack(moved_gaps, axis=-1) - self._gaps[..., None]) / _JACOBIAN_STEP
        jacobian[~self.well_conditioned] = identity  # it may be singular, and its rates are not used
        terms = self._strip.terms(self._levels + bump, self._coupons, self._recoveries)
        shortfalls = (
            (terms.coupons - self._terms.coupons) * self._values.annuity + terms.upfronts - self._terms.upfronts
        )
        changes = np.linalg.solve(jacobian, shortfalls[:, None] * identity)
        # A quote moves no earlier pillar, whatever the solver's rounding.
        bumped: Floats = rates[:, None] + np.triu(changes.transpose(0, 2, 1))
        return bumped

    def recovering(self, recoveries: Floats) -> Floats:
        """By name and pillar: the hazard rates at other recovery rates, or NaN where no curve then fits."""
        solution = self._strip.solve(self._strip.terms(self._levels, self._coupons, recoveries))
        solution.rates[list(solution.first_misses())] = np.nan
        return solution.rates


def _maturity_order(market: Market, quoted: Sequence[Quoted]) -> list[int]:
    """The positions of each name's quotes, shortest first, once their tenors have been checked."""

    def order_of(name: Counterparty, quotes: Sequence[CreditQuote]) -> list[int]:
        # At a level of zero, only a tenor can be at fault.
        tenors = [replaced(quote, quote=0.0) for quote in quotes]
        return [tenors.index(quote) for quote, _ in in_order(tenors, Instruments(market, name))]

    faults: list[Fault] = []
    for name, quotes in quoted:
        try:
            return order_of(name, quotes)
        except InputError as error:  # the tenors are the same, so the other names have it too
            faults += error.faults
    raise InputError(faults)
