"""The value of the legs that depend on a default."""

from functools import partial
from typing import cast

import numpy as np
from attrs import evolve

from credit_oo.core import Dates, Fault, Floats, InputError
from credit_oo.curves import DefaultTiming, SurvivalCurve, default_chances, default_integrals
from credit_oo.dates import DAY, DAYS_A_YEAR
from credit_oo.market import Market
from credit_oo.models import RecoveryModel, kept_over_period
from credit_oo.portfolio import Contingent, Counterparty, DefaultPayment, FixedLeg
from credit_oo.pricing.claims import Claims, fixed_claims
from credit_oo.pricing.coupons.legs import price_fixed_leg
from credit_oo.pricing.price import Flows, PathRule, Price
from credit_oo.pricing.pricer import Pricer


def reference_curve(reference: Counterparty, market: Market) -> SurvivalCurve:
    try:
        return reference.curve(market)
    except InputError as error:
        raise error.at(column="reference") from None


def promised(pricer: Pricer, leg: Contingent) -> tuple[Price, list[tuple[Floats, float]]]:
    """The price of a contingent leg were it certain, and terms (weights, power) that make it contingent.

    The weights of all terms add up to each flow's. Those of one term hold survival to its power.
    """
    market, recovery = pricer.market, leg.reference.recovery
    if leg.isda:
        coupons = cast(FixedLeg, leg.leg)
        price = price_fixed_leg(pricer, coupons, cds=True)
        observed = coupons.schedule.end[coupons.schedule.unpaid(market.date)] - DAY
    else:
        price = leg.leg.accept(pricer)
        observed = cast(Dates, price.legs[0].date)
    curve, times = reference_curve(leg.reference, market), market.time(observed)
    if leg.recovery_model is RecoveryModel.MARKET and market.default_timing is DefaultTiming.MID_PERIOD:
        edges = np.unique(np.maximum(np.concatenate(([0.0], times, market.time(leg.periods))), 0.0))
        hazards = np.diff(curve.scaled_hazard(edges, 1 - recovery), prepend=0.0) / (1 - recovery)
        return price, [
            (kept_over_period(recovery, hazards).cumprod(axis=-1)[..., edges.searchsorted(times)], 1 - recovery)
        ]
    terms = leg.recovery_model.terms(recovery)
    return price, [(share * np.exp(-curve.scaled_hazard(times, power)), power) for share, power in terms]


def contingent_flows(pricer: Pricer, leg: Contingent) -> tuple[Flows, tuple[Fault, ...]]:
    """The leg's flows, and the warnings of the leg inside it. On a stack of curves, the weights have a row for each."""
    price, terms = promised(pricer, leg)
    [flows] = price.legs
    weight = sum(weights for weights, _ in terms)
    on_paths = partial(_contingent_claims, flows.on_paths, leg.reference, terms) if flows.on_paths else None
    return evolve(flows, label=f"{flows.label} if no default", weight=weight, on_paths=on_paths), price.warnings


def _contingent_claims(certain: PathRule, reference: Counterparty, terms: list[tuple[Floats, float]]) -> list[Claims]:
    """The claims of a leg that cannot default, once for each term of its survival weights."""
    return [
        evolve(claims, pv=claims.pv * weights, reference=reference, power=power)
        for claims in certain()
        if isinstance(claims, Claims)
        for weights, power in terms
    ]


@Pricer.register(Contingent)
def _price_contingent(pricer: Pricer, leg: Contingent) -> Price:
    return Price.of_flows(*contingent_flows(pricer, leg))


def default_flows(pricer: Pricer, leg: DefaultPayment) -> Flows | None:
    """The flows, unless every window has passed. On a stack of curves, each figure has a row for each."""
    market, today = pricer.market, np.datetime64(pricer.market.date)
    past = int(leg.dates[1:].searchsorted(today, "right"))
    if past == len(leg.amounts):
        return None
    dates, daily = np.maximum(leg.dates[past:], today), leg.daily[past:]
    opening = leg.amounts[past:] + daily * ((dates - leg.dates[past:]) / DAY)[:-1]
    times, curve, discount = (
        market.time(dates),
        reference_curve(leg.reference, market),
        market.discount_curve(cds=leg.isda),
    )
    unit, elapsed = default_integrals(discount, curve, times, market.default_timing)
    chance = default_chances(curve, times)
    # The table shows each window's averages, given a default within it.
    possible = (unit > 0) & (chance > 0)
    days = DAYS_A_YEAR * np.divide(elapsed, unit, out=np.zeros_like(unit), where=possible)
    factor = np.divide(unit, chance, out=np.zeros_like(unit) + discount.discount(times[1:]), where=possible)
    amount = opening + daily * days
    return Flows(
        label=leg.label, start=dates[:-1], end=dates[1:], date=None, amount=amount, weight=chance, discount=factor
    )


@Pricer.register(DefaultPayment)
def _price_default_payment(pricer: Pricer, leg: DefaultPayment) -> Price:
    flows = default_flows(pricer, leg)
    if flows is None:
        return Price(pv=0.0)
    return Price.of_flows(evolve(flows, on_paths=partial(_default_claims, pricer.market, leg, flows.pv)))


def _default_claims(market: Market, leg: DefaultPayment, window_values: Floats) -> list[Claims]:
    """One claim for a default on each day, so that any exposure date divides them exactly."""
    dates = np.arange(max(leg.dates[0], np.datetime64(market.date)), leg.dates[-1] + DAY)
    window = leg.dates.searchsorted(dates[:-1], "right") - 1
    amounts = leg.amounts[window] + leg.daily[window] * ((dates[:-1] - leg.dates[window]) / DAY)
    flows = default_flows(Pricer(market), evolve(leg, dates=dates, amounts=amounts, daily=leg.daily[window]))
    assert flows is not None  # the leg has a window that is still open
    # The mid-period engine gives each window a little more or less than its days. Today's price is the engine's.
    window -= window[0]
    summed_days = np.bincount(window, flows.pv)
    scale = np.divide(window_values, summed_days, out=np.ones_like(summed_days), where=summed_days != 0)
    [claims] = fixed_claims(market, flows.pv * scale[window], dates[1:])
    return [evolve(claims, reference=leg.reference, power=1, scheduled=False, amounts=flows.amount)]


CREDIT_RULES = (_price_contingent, _price_default_payment)
