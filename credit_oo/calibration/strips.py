"""The bootstrap of many names' CDS curves at once. A name that is odd in any way is left to the plain bootstrap."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from credit_oo.calibration.bootstrap import Residual
from credit_oo.calibration.results import View
from credit_oo.core import Floats, InputError, solve_rising
from credit_oo.curves import DefaultTiming, PiecewiseHazard
from credit_oo.market import CdsPar, CdsQuoted, CdsUpfront, CreditQuote, Market
from credit_oo.portfolio import Counterparty, CurveSource, HazardModel
from credit_oo.pricing import Strip, UnitCDS

#: A name with a hazard rate near this is so likely to default that later quotes hardly tell its rates.
_HIGHEST = 1.0
_STEP, _FITS = 1e-7, 1e-12
_SOURCES = (None, CurveSource.CDS)
Quoted = tuple[Counterparty, Sequence[CreditQuote]]


class StripFit:
    """Names that are quoted alike. Arrays are by name and pillar."""

    def __init__(self, market: Market, quoted: Sequence[Quoted]) -> None:
        first = quoted[0][1]
        self._market = market = market.in_currency(first[0].currency or market.currency)
        contracts = [UnitCDS(quote.tenor, 0.0, market) for quote in first]
        order = sorted(range(len(first)), key=lambda place: contracts[place].maturity)
        self._contracts, self._kinds = [contracts[place] for place in order], [type(first[place]) for place in order]
        self.times = np.array([market.time(each.maturity) for each in self._contracts])
        if not np.diff(self.times).all():
            raise InputError("two quotes have one maturity")
        self.names, self.quotes = [name for name, _ in quoted], [[each[n] for n in order] for _, each in quoted]
        self._levels = np.array([[quote.quote for quote in each] for each in self.quotes])
        self._recoveries = np.array([name.recovery for name in self.names])
        self._strip = Strip(self._contracts, self.times, market)
        self._coupons, self._upfronts = self._terms(self._levels, self._recoveries)
        self.rates = self._bootstrap(1 - self._recoveries, self._upfronts)[0]
        self._values = self._strip.values(self.rates)
        self._gaps = self._gap(self._values.protection, self._values.annuity)
        #: By name: whether its curve is to be trusted.
        self.fitted = ((np.abs(self._gaps) < _FITS) & (self._values.annuity > 0) & (self.rates < _HIGHEST)).all(axis=1)

    @classmethod
    def of(cls, market: Market, quoted: Sequence[Quoted]) -> Iterator["StripFit"]:
        groups: dict[tuple[Any, ...], list[Quoted]] = {}
        for name, quotes in quoted if market.default_timing is DefaultTiming.EXACT else ():
            if quotes and name.hazard_model is HazardModel.PIECEWISE_CONSTANT and name.curve_source in _SOURCES:
                key = tuple([(type(quote), quote.tenor, quote.currency) for quote in quotes])
                groups.setdefault(key, []).append((name, quotes))
        for key, group in groups.items():
            if all(kind in (CdsPar, CdsQuoted, CdsUpfront) and currency == key[0][2] for kind, _, currency in key):
                try:
                    yield cls(market, group)
                except InputError:
                    continue

    def _terms(self, levels: Floats, recoveries: Floats) -> tuple[Floats, Floats]:
        """Each contract's coupon, and its upfront."""
        coupons, upfronts = levels.copy(), np.zeros_like(levels)
        for pillar, (kind, contract) in enumerate(zip(self._kinds, self._contracts, strict=True)):
            if kind is not CdsPar:
                coupons[:, pillar] = [each[pillar].coupon for each in self.quotes]  # type: ignore[attr-defined]
                upfronts[:, pillar] = levels[:, pillar]
            if kind is CdsQuoted:
                unit = UnitCDS(contract.maturity, recoveries, self._market)
                upfronts[:, pillar] = unit.upfronts_of(levels[:, pillar], coupons[:, pillar])
        return coupons, upfronts

    def _gap(self, protection: Floats, annuity: Floats) -> Floats:
        gaps: Floats = (1 - self._recoveries[:, None]) * protection - self._coupons * annuity - self._upfronts
        return gaps

    def _bootstrap(self, loss: Floats, upfronts: Floats) -> tuple[Floats, Floats]:
        """The rates, and the gaps that are left."""
        strip, count, left = self._strip, len(self.names), np.zeros_like(upfronts)
        rates, reached, first = np.zeros_like(self._levels), np.zeros((count, 1)), 0
        protection, annuity = np.zeros_like(rates), np.zeros_like(rates) - strip.accrued
        for pillar, last in enumerate(strip.times.searchsorted(self.times).tolist()):
            years, coupon = strip.times[first : last + 1] - strip.times[first], self._coupons[:, pillar]
            so_far = loss * protection[:, pillar] - coupon * annuity[:, pillar] - upfronts[:, pillar]

            def gap(trial: Floats) -> Floats:
                lost, paid = strip.part(reached + trial[:, None] * years, first, pillar)  # noqa: B023
                gaps: Floats = so_far + loss * lost - coupon * paid  # noqa: B023
                return gaps

            # The credit triangle, on what the earlier pillars leave unpaid.
            guess = (coupon - so_far * np.exp(reached[:, 0]) / years[-1]) / loss
            rates[:, pillar], left[:, pillar] = solve_rising(gap, guess, _HIGHEST)
            hazards = reached + rates[:, pillar, None] * years
            lost, paid = strip.part(hazards, first)
            protection, annuity, reached, first = protection + lost, annuity + paid, hazards[:, -1:], last
        return rates, left

    def views(self) -> Mapping[str, View]:
        # What is left of a gap is so small that the first order gives it in the quote's units.
        slopes = np.where([kind is CdsUpfront for kind in self._kinds], 1.0, np.maximum(self._values.annuity, 1e-100))
        pillars, implied = [each.maturity for each in self._contracts], (self._levels + self._gaps / slopes).tolist()
        curves = PiecewiseHazard.many(self.times, self.rates)
        return {
            name.name: View(curve=curve, residuals=tuple(map(Residual, quotes, pillars, levels)))
            for name, quotes, levels, curve, fitted in zip(
                self.names, self.quotes, implied, curves, self.fitted, strict=True
            )
            if fitted
        }

    def bumped(self, bump: float) -> Floats:
        """By name, quote and pillar: the rates after that quote alone has moved, from the Jacobian of the quotes."""
        pillars, values = np.eye(len(self.times)), self._values
        moved = (self._strip.values(self.rates + _STEP * each) for each in pillars)
        jacobian = np.stack([self._gap(each.protection, each.annuity) - self._gaps for each in moved], axis=-1) / _STEP
        jacobian[~self.fitted] = pillars
        coupons, upfronts = self._terms(self._levels + bump, self._recoveries)
        shortfalls = (coupons - self._coupons) * values.annuity + upfronts - self._upfronts
        rates: Floats = self.rates[:, None] + np.linalg.solve(jacobian, shortfalls[:, None] * pillars).transpose(
            0, 2, 1
        )
        return rates

    def recovering(self, recoveries: Floats) -> Floats:
        """The rates at other recoveries. Those of a name that then has no curve are NaN."""
        rates, left = self._bootstrap(1 - recoveries, self._terms(self._levels, recoveries)[1])
        return np.where((np.abs(left) < _FITS).all(axis=1, keepdims=True), rates, np.nan)
