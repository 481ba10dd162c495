"""Many standard CDS on many piecewise-constant curves at once.

All contracts share one grid of periods over which rates are flat. A curve's integrals over those are worked out once,
and each contract is then a weighted sum of them.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from credit_oo.core import Floats, InputError, Ints, Real
from credit_oo.curves import DefaultTiming, PiecewiseHazard, period_integrals
from credit_oo.market import Market
from credit_oo.portfolio import CDS, Contingent, DefaultPayment, Side, Trade
from credit_oo.pricing.cds import UnitCDS, UnitValue
from credit_oo.pricing.cds_trade import price_cds
from credit_oo.pricing.credit_legs import CREDIT_RULES
from credit_oo.pricing.pricer import Pricer

#: So many curves' integrals stay in the processor's cache.
_CURVES = 256
_MOST_CONTRACTS = 128


class Strip:
    """`contracts` have no recovery. `pillars` are the curves' times."""

    def __init__(self, contracts: Sequence[UnitCDS], pillars: Floats, market: Market) -> None:
        discount, edges = market.discount_curve(cds=True), np.concatenate([each.edges for each in contracts])
        knots = np.concatenate(([0.0], pillars, discount.times))
        self.times = np.unique(np.concatenate((edges, knots[knots < edges.max()])))
        self._interest, self._pieces = discount.integral(self.times), pillars[:-1].searchsorted(self.times[1:])
        #: By period and contract: on 1 paid at a default, for protection. Then for the premium: on that, on the years
        #: since the period opened paid at a default, and on survival to its end.
        self._weights = np.stack([each.weights(self.times) for each in contracts], axis=-1)
        self.accrued = np.array([each.accrued for each in contracts])

    def part(self, hazards: Floats, first: int, columns: int | slice = slice(None)) -> tuple[Floats, Floats]:
        """The protection and the premium of some periods, from the cumulative `hazards` at `times[first:]`."""
        last = first + hazards.shape[1]
        unit, accrual = period_integrals(self._interest[first:last], hazards, self.times[first:last])
        protection, *premium = self._weights[:, first : last - 1, columns]
        return unit @ protection, unit @ premium[0] + accrual @ premium[1] + np.exp(-hazards[:, 1:]) @ premium[2]

    def cumulative(self, rates: Floats) -> Floats:
        """By curve and time, from hazard `rates` by curve and pillar."""
        hazards = np.zeros((len(rates), len(self.times)))
        np.cumsum(rates[:, self._pieces] * np.diff(self.times), axis=1, out=hazards[:, 1:])
        return hazards

    def values(self, rates: Floats) -> UnitValue:
        """By curve and contract."""
        blocks = (self.cumulative(rates[first : first + _CURVES]) for first in range(0, len(rates), _CURVES))
        protection, premium = (np.vstack(each) for each in zip(*(self.part(block, 0) for block in blocks), strict=True))
        return UnitValue(protection, premium - self.accrued)


class Contracts:
    """Those of some trades that are standard CDS in one currency, on curves with the same pillars."""

    def __init__(self, market: Market, currency: str, pillars: Floats, held: Sequence[tuple[Any, ...]]) -> None:
        local, (places, names, terms, *figures) = market.in_currency(currency), zip(*held, strict=True)
        self.places: Sequence[int] = places
        self.names, contracts = list(dict.fromkeys(names)), list(dict.fromkeys(terms))
        #: For each trade: the place of its name, and of its contract.
        self.rows, self._columns = _places(names, self.names), _places(terms, contracts)
        units = [UnitCDS(maturity, 0.0, local, start) for maturity, start in contracts]
        self.strip, self._settlement = Strip(units, pillars, local), units[0].settlement
        self._bought, self._coupons, self._recoveries = np.array(figures)
        self._bought *= market.fx_rate(currency)
        self.rates = np.array([market.credit[name].rates for name in self.names])  # type: ignore[attr-defined]

    @classmethod
    def among(cls, trades: Sequence[Trade], pricer: Pricer) -> Iterator["Contracts"]:
        """A trade that is left out, as one with a fault is, must be priced alone."""
        market, groups = pricer.market, dict[tuple[str | None, bytes], list[tuple[Any, ...]]]()
        rules = [pricer.rule_for(kind) for kind in (CDS, Contingent, DefaultPayment)]
        if rules != [price_cds, *CREDIT_RULES] or market.default_timing is not DefaultTiming.EXACT:
            return
        pillars = {name: each.times.tobytes() for name, each in market.credit.items() if type(each) is PiecewiseHazard}
        today, buy = market.date, Side.BUY
        for place, cds in enumerate(trades):
            if type(cds) is CDS and (name := cds.reference).name in pillars and not name.state.defaulted:
                try:
                    term = cds.contract_dates(today)
                except InputError:
                    continue
                bought = cds.notional if cds.side is buy else -cds.notional
                row = place, name.name, term, bought, cds.rate, name.recovery
                groups.setdefault((cds.currency, pillars[name.name]), []).append(row)
        for (currency, times), held in groups.items():
            terms = [term for term in dict.fromkeys(row[2] for row in held) if _is_live(term[0], term[1], today)]
            for first in range(0, len(terms), _MOST_CONTRACTS):
                chosen = set(terms[first : first + _MOST_CONTRACTS])
                try:
                    yield cls(
                        market, currency or market.currency, np.frombuffer(times), [r for r in held if r[2] in chosen]
                    )
                except InputError:
                    continue

    def figures(self) -> tuple[Floats, Floats, Floats, Floats]:
        """By trade: the value, the accrued, the par rate or a negative number if there is none, and the upfront."""
        unit, accrued = self._unit(self.strip.values(self.rates), self.rows), self.strip.accrued[self._columns]
        par = np.divide(unit.protection, unit.annuity, out=np.full(len(accrued), -1.0), where=unit.annuity > 0)
        upfront = np.abs(self._bought) * unit.upfront(self._coupons)
        return self._pv(unit, slice(None)), -self._bought * self._coupons * accrued, par, upfront

    def pv(self, values: UnitValue, rows: Ints, trades: Ints, recovery_move: Real = 0.0) -> Floats:
        """Of some `trades`, each on its `rows` of the strip's `values`. The last axis is the trade."""
        return self._pv(self._unit(values, rows, trades, recovery_move), trades)

    def _unit(self, values: UnitValue, rows: Ints, trades: Ints | slice = slice(None), move: Real = 0.0) -> UnitValue:
        cells = rows, self._columns[trades]
        return UnitValue(values.protection[cells] * (1 - self._recoveries[trades] - move), values.annuity[cells])

    def _pv(self, unit: UnitValue, trades: Ints | slice) -> Floats:
        coupons, accrued = self._coupons[trades], self.strip.accrued[self._columns[trades]]
        values: Floats = self._bought[trades] * self._settlement * (unit.upfront(coupons) - coupons * accrued)
        return values


def _places(items: Sequence[Any], distinct: Sequence[Any]) -> Ints:
    places = {item: place for place, item in enumerate(distinct)}
    return np.array([places[item] for item in items])


def _is_live(maturity: date, start: date | None, today: date) -> bool:
    return maturity > max(today, start or today)
