"""Standard CDS contracts of unit notional, as weights on one time grid.

Per unit of notional, and as at the cash settlement date, a CDS with the coupon c has::

    upfront    = (1 - R) protection - c annuity
    par spread = (1 - R) protection / annuity

where R is the recovery rate, protection is the value of 1 paid at default, and annuity is the value of the premium at
a coupon of 1, less the accrued that the seller gives back. This is the ISDA CDS standard model.

The contract's terms are stated once, by `CDS.legs`. Those legs are laid on a `DefaultGrid` here, so that a survival
curve, or a stack of curves, is integrated once for any number of contracts.
"""

from collections.abc import Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, InputError, Real
from credit_oo.curves import DefaultGrid, DefaultTiming, DiscountCurve, SurvivalCurve, in_blocks
from credit_oo.dates import DAYS_A_YEAR, cash_settlement
from credit_oo.market import Market
from credit_oo.portfolio import CDS, Contingent, Counterparty, DefaultPayment
from credit_oo.pricing.credit.legs import OpenWindows, open_windows, promised
from credit_oo.pricing.pricer import Pricer

#: A contract's maturity, and the start of its short first period if it has one.
ContractDates = tuple[date, date | None]
#: Why a contract has no par spread.
NO_PAR_SPREAD = "no running spread pays for the protection: default is too near"
_RECOVERS_NOTHING = Counterparty("unit", recovery=0.0)


@frozen
class CdsValue:
    """The protection and the premium legs of CDS of unit notional, as at cash settlement, as numbers or arrays.

    `protection` is at zero recovery until `recovering` is applied. `annuity` is clean, except from `dirty_values`.
    """

    protection: Real
    #: The premium at a coupon of 1, less the accrued that the seller gives back.
    annuity: Real

    def __getitem__(self, index: Any) -> "CdsValue":
        return CdsValue(self.protection[index], self.annuity[index])

    def __add__(self, other: "CdsValue") -> "CdsValue":
        return CdsValue(self.protection + other.protection, self.annuity + other.annuity)

    def recovering(self, recovery: Real) -> "CdsValue":
        """The value at a recovery rate, from this one at none."""
        return CdsValue((1 - recovery) * self.protection, self.annuity)

    def upfront(self, coupon: Real) -> Real:
        """What the buyer pays for a contract with this running coupon."""
        return self.protection - coupon * self.annuity

    def par_spreads(self) -> Real:
        """The coupon at which there is no upfront. It is NaN where default is so near that there is none."""
        return self.protection / np.where(self.annuity > 0, self.annuity, np.nan)

    @property
    def par_rate(self) -> float | None:
        """The par spread of one contract, if it has one."""
        spread = float(self.par_spreads())
        return None if np.isnan(spread) else spread

    def spread(self) -> float:
        """The par spread of one contract, which must have one."""
        if (spread := self.par_rate) is None:
            raise InputError(NO_PAR_SPREAD, column="quote")
        return spread


class _AtDefault(NamedTuple):
    """A payment at default in model time: the arguments of `DefaultGrid.default_weights`."""

    edges: Floats
    amounts: Floats
    growth: Floats


class _UnitLegs(NamedTuple):
    """The legs of a contract that is bought, with a notional of 1, a coupon of 1 and no recovery."""

    protection: _AtDefault
    coupons: Contingent
    accrued_at_default: _AtDefault


@lru_cache(maxsize=4096)  # standard contracts share a few dozen maturities
def _unit_legs(today: date, maturity: date, start: date | None) -> _UnitLegs:
    """The legs that `CDS` gives to a unit contract with these dates, which is live on `today`."""

    def in_model_time(leg: object) -> _AtDefault:
        windows = cast(OpenWindows, open_windows(cast(DefaultPayment, leg), today))
        edges = (windows.dates - np.datetime64(today)).view(np.int64) / DAYS_A_YEAR
        return _AtDefault(edges, windows.amounts, DAYS_A_YEAR * windows.daily)

    cds = CDS(
        side="buy",
        notional=1.0,
        rate=1.0,
        maturity=maturity,
        reference=_RECOVERS_NOTHING,
        start=start,
        short_first_coupon=start is not None,
    )
    protection, coupons, accrued_at_default = cds.legs(today)
    return _UnitLegs(in_model_time(protection), cast(Contingent, coupons), in_model_time(accrued_at_default))


@frozen(eq=False)
class ContractGrid:
    """Some unit contracts, laid on a grid that suits the curves with certain knots."""

    grid: DefaultGrid
    #: The weights of `DefaultGrid`, with two more axes: protection or premium, and then the contract.
    weights: Floats

    def select(self, contracts: slice) -> "ContractGrid":
        """Some of the contracts, on the same grid."""
        return ContractGrid(self.grid, np.ascontiguousarray(self.weights[..., contracts]))

    def dirty_values(self, hazards: Floats, first: int = 0) -> CdsValue:
        """By curve and contract: what some steps add to each side. The arguments are `DefaultGrid.integrate`'s."""
        rows, steps, _, contracts = self.weights.shape
        sides = self.grid.value(self.weights.reshape(rows, steps, -1), hazards, first)
        return CdsValue(sides[..., :contracts], sides[..., contracts:])


class UnitContracts:
    """Standard CDS of unit notional and no recovery, with all that no survival curve changes worked out once.

    Parameters
    ----------
    dates : sequence of (date, date or None)
        Each contract's maturity, and the start of its short first period if it has one.
    market : Market
        It gives the valuation date, and the discount curve of its own currency.
    timing : DefaultTiming, optional
        If absent, the market's.
    """

    def __init__(self, dates: Sequence[ContractDates], market: Market, timing: DefaultTiming | None = None) -> None:
        self._discount = market.discount_curve(cds=True)
        if any(maturity <= market.date for maturity, _ in dates):
            raise InputError("the contract has matured", column="maturity")
        self._market = market
        self._timing = timing or market.default_timing
        self._legs = [_unit_legs(market.date, maturity, start) for maturity, start in dates]
        self._horizon = market.time(max(maturity for maturity, _ in dates))
        self._last_grid: tuple[Floats, ContractGrid] | None = None

    @cached_property
    def settlement_discount(self) -> float:
        """The discount factor to the cash settlement date."""
        return float(self._discount.discount(self._market.time(cash_settlement(self._market.date))))

    @cached_property
    def _coupons(self) -> list[tuple[Floats, Floats, float]]:
        """By contract: the times to which coupons need survival, their values were they certain, and the accrued."""
        pricer = Pricer(self._market)
        prices = (promised(pricer, legs.coupons) for legs in self._legs)
        return [(observed, -price.legs[0].pv, -price.accrued) for price, observed in prices]

    @cached_property
    def accrued(self) -> Floats:
        """By contract: the premium that has accrued to the step-in date."""
        return np.array([accrued for _, _, accrued in self._coupons])

    def on_grid(self, knots: Floats) -> ContractGrid:
        """The contracts on a grid for curves with these knots. The last is kept, as a solver asks for it again."""
        last = self._last_grid
        if last is None or not np.array_equal(last[0], knots):
            last = self._last_grid = (np.array(knots), self._lay_out(knots))
        return last[1]

    def _lay_out(self, knots: Floats) -> ContractGrid:
        """Turn each contract's three legs into weights. The premium's are made positive."""
        edges = [leg.edges for legs in self._legs for leg in (legs.protection, legs.accrued_at_default)]
        edges += [observed for observed, _, _ in self._coupons]
        grid = DefaultGrid(self._discount, np.concatenate(edges), knots, self._timing)
        weights = np.empty((3, len(grid.times) - 1, 2, len(self._legs)))
        for column, (legs, (observed, certain, _)) in enumerate(zip(self._legs, self._coupons, strict=True)):
            premium = grid.survival_weights(observed, certain) - grid.default_weights(*legs.accrued_at_default)
            weights[:, :, 0, column] = grid.default_weights(*legs.protection)
            weights[:, :, 1, column] = premium
        return ContractGrid(grid, weights / self.settlement_discount)

    def values(self, curve: SurvivalCurve) -> CdsValue:
        """The value of each contract, with a row for each curve if `curve` is a stack."""
        laid_out = self.on_grid(curve.knots(self._horizon))
        blocks = [laid_out.dirty_values(block.cumulative_hazard(laid_out.grid.times)) for block in in_blocks(curve)]
        protection = np.concatenate([block.protection for block in blocks])
        premium = np.concatenate([block.annuity for block in blocks])
        return CdsValue(protection, premium - self.accrued)


@frozen
class _ContractKey:
    """All that a unit contract depends on. The market is only carried along, and the curve is known by its identity."""

    dates: ContractDates
    today: date
    timing: DefaultTiming
    discount: DiscountCurve = field(eq=id)
    market: Market = field(eq=False)


def unit_contract(dates: ContractDates, market: Market, timing: DefaultTiming) -> UnitContracts:
    """One unit contract. The latest few are kept, as trades that are priced one by one share their maturities."""
    return _kept_contract(_ContractKey(dates, market.date, timing, market.discount_curve(cds=True), market))


@lru_cache(maxsize=64)
def _kept_contract(key: _ContractKey) -> UnitContracts:
    """The contract of a key."""
    return UnitContracts([key.dates], key.market, key.timing)
