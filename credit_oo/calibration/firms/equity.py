"""A firm's credit from its equity, which Merton (1974) takes as a call on its assets, struck at its debt."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from credit_oo.calibration.results import View, known_figures
from credit_oo.core import InputError
from credit_oo.curves import PiecewiseHazard
from credit_oo.market import CreditQuote, Firm, Market
from credit_oo.models import Merton
from credit_oo.portfolio import Counterparty

#: The curve has a pillar each quarter, for so many years past the firm's horizon.
_YEARS = 50


def from_equity(market: Market, name: Counterparty, quotes: Sequence[CreditQuote]) -> View | None:
    """Merton's view, if the name has a row in the firms table.

    The curve is risk-neutral: a flat hazard rate up to the horizon, and Merton's probabilities beyond it.
    """
    if (firm := market.fundamentals.firms.get(name.name)) is None:
        return None
    try:
        model, iterated_volatility = _assets(firm, market)
    except InputError as error:
        raise firm.blame(error) from None
    times = firm.horizon + np.arange(4 * _YEARS + 1) / 4
    zero_rates = market.discount_curve().integral(times) / times
    probabilities = evolve(model, horizon=times, rate=zero_rates).default_probability()
    frequency = market.fundamentals.default_frequency
    figures = known_figures(
        asset_value=model.asset_value,
        asset_volatility=model.asset_volatility,
        distance_to_default=model.distance_to_default(firm.drift),
        merton_pd=model.default_probability(firm.drift),
        merton_pd_risk_neutral=model.default_probability(),
        merton_pd_first_passage=model.first_passage_probability(firm.drift),
        merton_spread=model.credit_spread,
        debt_value=model.debt_value,
        kmv_distance=model.kmv_distance,
        default_frequency=frequency(model.kmv_distance) if frequency else None,
        iterated_asset_volatility=iterated_volatility,
    )
    return View(curve=PiecewiseHazard.through(times, 1 - np.maximum.accumulate(probabilities)), figures=figures)


def _assets(firm: Firm, market: Market) -> tuple[Merton, float | None]:
    """The firm's model today, and the asset volatility that its history gives, if it has one."""
    horizon = firm.horizon
    rate = float(market.discount_curve().integral(horizon)) / horizon
    equity = firm.equity or firm.history[-1].equity
    debt = firm.default_point
    iterated_volatility = None
    if firm.history:
        times = [market.time(day.date) for day in firm.history]
        equities = [day.equity for day in firm.history]
        debts = [day.debt or debt for day in firm.history]
        iterated = Merton.from_history(times, equities, debt=debts, rate=rate, horizon=horizon)
        iterated_volatility = iterated.firm.asset_volatility
    if firm.equity_volatility:
        model = Merton.from_equity(
            equity=equity, equity_volatility=firm.equity_volatility, debt=debt, rate=rate, horizon=horizon
        )
        return model, iterated_volatility
    model = Merton(asset_value=equity, asset_volatility=iterated_volatility, debt=debt, rate=rate, horizon=horizon)
    return model.with_equity(equity), iterated_volatility
