"""Nelson-Siegel curves from bond quotes: the government's, and each issuer's above it.

The forward curve and its constrained least-squares fit are in `credit_oo.models`. This module turns quotes into the
flows that the fit takes, and the fit into curves, residuals and warnings.
"""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
from attrs import asdict, frozen

from credit_oo.calibration.instruments import Instruments, quoted_bond
from credit_oo.calibration.results import Parameter, Residual
from credit_oo.core import Fault, Floats, InputError, NoRootError, Real, replaced
from credit_oo.curves import DiscountCurve
from credit_oo.dates import DAYS_A_YEAR, Index, end_of
from credit_oo.market import CurveBond, IssuerBond, Market
from credit_oo.models import FEWEST_BONDS, BondFit, Limit, QuotedBond, fit_nelson_siegel
from credit_oo.pricing import Pricer, promised_flows


def enough_maturities(quotes: Sequence[CurveBond | IssuerBond], today: date) -> bool:
    """Whether some bonds have enough distinct maturities to fix the curve's parameters."""
    return len({end_of(quote.tenor, today) for quote in quotes}) >= FEWEST_BONDS


def pillars_to(last: float) -> Floats:
    """The pillars, in years, at which a smooth curve is sampled: tomorrow, about each month, and the `last`.

    Each is a whole number of days.
    """
    days = np.round(np.arange(1, 12 * last) * DAYS_A_YEAR / 12)
    times: Floats = np.unique([1, *days, round(last * DAYS_A_YEAR)]) / DAYS_A_YEAR
    return times


def limit_of(integral: Callable[[Real], Real], short_rate: float, last: float, side: int) -> Limit:
    """The limit that a curve, given by its `integral`, sets on another's forward rates up to `last` years.

    A `side` of 1 makes it a floor, and one of -1 a ceiling.
    """
    times = pillars_to(last)
    rates = np.diff(integral(times), prepend=0.0) / np.diff(times, prepend=0.0)
    return Limit(times=times, rates=np.append(short_rate, rates), side=side)


@frozen(eq=False)
class FittedBonds:
    """A Nelson-Siegel fit, with the residuals of its quotes."""

    #: The curve or the name that the bonds are quoted for.
    owner: str
    fit: BondFit
    residuals: tuple[Residual, ...]
    #: The last maturity, in years.
    last: float

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The curve's parameters, and the fit's weighted error."""
        figures = {**asdict(self.fit.curve), "weighted_error": self.fit.weighted_error}
        return tuple(Parameter("nelson_siegel", self.owner, key, value) for key, value in figures.items())

    @property
    def warnings(self) -> tuple[Fault, ...]:
        """The constraints that bind, and a short rate that no bond determines."""
        fit = self.fit
        causes = []
        if fit.binding:
            causes.append(f"the Nelson-Siegel fit is held back by the constraint that {' and that '.join(fit.binding)}")
        if fit.short_end_unseen:
            causes.append(
                f"the Nelson-Siegel short rate of {fit.curve.forward(0.0):.2%} is poorly determined, as the curve's "
                f"decay (k = {fit.curve.k:.2g}) is over before the first maturity, at {fit.shortest:.1f} years: "
                "add a shorter bond"
            )
        return tuple(Fault(cause, self.residuals[0].quote.table, subject=self.owner) for cause in causes)

    @property
    def ceiling(self) -> Limit:
        """This curve's forward rates, as a ceiling on another's."""
        return limit_of(self.fit.curve.integral, self.fit.curve.forward(0.0), self.last, -1)

    def discount_curve(self) -> DiscountCurve:
        """The curve with flat forward rates that matches this one at each of its monthly pillars."""
        steps = self.ceiling
        return DiscountCurve(steps.times, steps.rates[1:])


def fit_bonds(
    market: Market,
    index: Index,
    quotes: Sequence[CurveBond | IssuerBond],
    limits: Callable[[float], Sequence[Limit]] = lambda last: (),
) -> FittedBonds:
    """The Nelson-Siegel curve that best fits some bonds' prices.

    They settle on the calendar of `index`. `limits` takes the last maturity, in years, and gives the constraints.
    """
    # With no interest and no default, the Pricer gives each flow at its face.
    bare = Market(date=market.date, currency=index.currency, curves={index: DiscountCurve.flat(0.0)})
    bonds, maturities = zip(*(_flows(bare, index, quote) for quote in quotes), strict=True)
    last = market.time(max(maturities))
    try:
        with np.errstate(over="ignore"):
            fit = fit_nelson_siegel(bonds, limits(last))
    except NoRootError:
        raise InputError([Fault("a bond's price has no yield", quotes[0].table, subject=quotes[0].owner)]) from None
    except InputError as error:
        raise error.at(quotes[0].table, subject=quotes[0].owner) from None
    residuals = map(Residual, quotes, maturities, [quote.quote for quote in quotes] + fit.errors)
    shortest_first = sorted(residuals, key=lambda residual: residual.pillar)
    return FittedBonds(quotes[0].owner, fit, tuple(shortest_first), last)


def _flows(bare: Market, index: Index, quote: CurveBond | IssuerBond) -> tuple[QuotedBond, date]:
    """A quoted bond's flows after settlement, with its dirty price, and its maturity."""
    try:
        bond, maturity, settlement = quoted_bond(Instruments(bare), quote, index.calendar)
    except InputError as error:
        raise quote.blame(error.renamed("maturity", "tenor"), "tenor") from None
    price = bond.accept(Pricer(replaced(bare, date=settlement)))
    times, amounts = promised_flows(price, bare)
    dirty = quote.quote + price.accrued
    flows = QuotedBond(
        times=np.sort(times), amounts=amounts[times.argsort()], dirty=dirty, settlement=bare.time(settlement)
    )
    return flows, maturity
