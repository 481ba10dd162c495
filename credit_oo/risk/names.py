"""Bumps of one name: of each of its credit quotes, and of its recovery rate with the quotes held."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from credit_oo.core import Floats, InputError, replaced
from credit_oo.curves import PiecewiseHazard, SurvivalCurve
from credit_oo.market import CreditQuote, by_name
from credit_oo.portfolio import Counterparty
from credit_oo.risk.factors import BASIS_POINT, PERCENT, Bump, Factor, RiskKind, factor_of
from credit_oo.risk.markets import Recalibration


@frozen(eq=False, slots=False)
class NameBumps:
    """The curves are given as hazard `rates` at today's `pillars`, by factor and pillar, or else as `curves`."""

    name: Counterparty
    factors: Sequence[Factor]
    pillars: Floats | None = None
    rates: Floats | None = None
    curves: Sequence[SurvivalCurve] = ()

    @cached_property
    def moves(self) -> list[Bump]:
        curves, name = self.curves, self.name
        if self.pillars is not None and self.rates is not None:
            curves = PiecewiseHazard.many(self.pillars, np.maximum(self.rates, 0.0))
        return [
            Bump(
                factor, credit={name.name: curve}, name=_recovering(name) if factor.risk is RiskKind.RECOVERY else None
            )
            for factor, curve in zip(self.factors, curves, strict=True)
        ]


def _recovery_bump(name: Counterparty) -> float:
    return PERCENT if name.recovery + PERCENT < 1 else -PERCENT


def _recovering(name: Counterparty) -> Counterparty:
    return replaced(name, recovery=name.recovery + _recovery_bump(name))


def _recovery(name: Counterparty) -> Factor:
    return Factor(RiskKind.RECOVERY, name.name, bump=_recovery_bump(name))


def name_bumps(refit: Recalibration, kinds: Collection[RiskKind]) -> dict[str, NameBumps]:
    """CDS curves that were fitted together move by their Jacobians. Any other is fitted again."""
    credit, recovery = RiskKind.CREDIT in kinds, RiskKind.RECOVERY in kinds
    if not (credit or recovery):
        return {}
    quoted, found = by_name(refit.calibrator.quotes), {}
    names = [name for name in refit.names.values() if name.name in refit.market.credit and not name.state.defaulted]
    for fit in refit.calibration.strips:
        parts = [fit.bumped(BASIS_POINT)] if credit else []
        if recovery:
            parts.append(
                fit.recovering(np.array([each.recovery + _recovery_bump(each) for each in fit.names]))[:, None]
            )
        rates = np.concatenate(parts, axis=1)
        usable = (fit.fitted & np.isfinite(rates).all(axis=(1, 2))).tolist()
        terms = [factor_of(quote, RiskKind.CREDIT)[2:] for quote in fit.quotes[0]] * credit
        for name, fitted, own in zip(fit.names, usable, rates, strict=True):
            if fitted:
                factors = [Factor(RiskKind.CREDIT, name.name, *each) for each in terms] + [_recovery(name)] * recovery
                found[name.name] = NameBumps(name, factors, fit.times, own)
    for name in names:
        if name.name not in found:
            found[name.name] = _refitted(refit, name, quoted.get(name.name, []), credit=credit, recovery=recovery)
    return {name.name: found[name.name] for name in names if found[name.name].factors}


def _refitted(
    refit: Recalibration, name: Counterparty, quotes: Sequence[CreditQuote], *, credit: bool, recovery: bool
) -> NameBumps:
    view, bumps = refit.calibration.views.get(name.name), []
    # A user's calibrator need not say which quotes it took.
    used = {each.quote for each in view.residuals} if view and not refit.book.settings.calibrator else quotes
    for quote in quotes if credit else ():
        if quote in used:
            factor = factor_of(quote, RiskKind.CREDIT)
            level = quote.quote + (factor.bump or 0.0)
            bumps.append((factor, name, [replaced(each, quote=level) if each is quote else each for each in quotes]))
    factors, curves, market = [], [], refit.bare(refit.market)
    for factor, bumped_name, bumped in bumps + [(_recovery(name), _recovering(name), list(quotes))] * recovery:
        try:
            again = refit.calibrator.view(market, bumped_name, bumped)
        except InputError as error:
            refit.give_up(factor, error)
        else:
            factors.append(factor)
            curves.append(again.curve if again else name.curve(refit.market))
    return NameBumps(name, factors, curves=curves)
