"""Each result file, as a table."""

from collections.abc import Callable, Iterable
from datetime import date
from itertools import count, takewhile

from attrs import astuple

from credit_oo.analysis import Results
from credit_oo.core import Table
from credit_oo.dates import Tenor
from credit_oo.market import CreditQuote
from credit_oo.portfolio import Trade
from credit_oo.pricing import FLOW_COLUMNS
from credit_oo.reporting import adjustment_tables, event_tables

#: How far survival is shown for a curve that has no pillars.
_UNQUOTED = Tenor(months=120)


def _in_book_order(results: Results) -> list[tuple[str, Trade]]:
    return sorted(results.book.labelled.items(), key=lambda item: item[1].row or 0)


def _prices(results: Results) -> Table:
    prices = ((label, results.price.parts[label]) for label, _ in _in_book_order(results))
    rows = [
        (label, price.pv + 0.0, price.accrued + 0.0, price.par_rate, price.upfront, price.credit_spread)
        for label, price in prices
    ]
    return Table(("id", "pv", "accrued", "par_rate", "upfront", "credit_spread"), rows)


def _flows(results: Results) -> Table:
    rows = [(label, *row) for label, _ in _in_book_order(results) for row in results.price.parts[label].flows.rows]
    return Table(("id", *FLOW_COLUMNS), rows)


def _with_anniversaries(today: date, pillars: Iterable[date]) -> list[date]:
    dates = set(pillars)
    anniversaries = (Tenor(months=12).after(today, years) for years in count(1))
    return sorted(dates.union(takewhile(max(dates).__ge__, anniversaries)))


def _survival(results: Results) -> Table:
    market, names = results.calibration.market, results.book.names
    pillars: dict[str, list[date]] = {}
    for fit in results.calibration.residuals:
        if isinstance(fit.quote, CreditQuote):
            pillars.setdefault(fit.quote.name, []).append(fit.pillar)
    rows = []
    for name, curve in market.credit.items():
        physical = name in (views := results.calibration.views) and views[name].physical
        measure = (
            "risk_neutral" if not physical else "physical_with_premium" if names[name].risk_premium else "physical"
        )
        for day in _with_anniversaries(market.date, pillars.get(name, [_UNQUOTED.after(market.date)])):
            rows.append(
                (name, day, float(curve.survival(market.time(day))), float(curve.hazard(market.time(day))), measure)
            )
    return Table(("name", "date", "survival", "hazard", "measure"), rows)


def _curves(results: Results) -> Table:
    market = results.calibration.market
    rows = [
        (
            index.name,
            market.date_at(time),
            float(curve.discount(time)),
            float(curve.integral(time)) / time,
            forward,
        )
        for index, curve in market.curves.items()
        for time, forward in zip(curve.times.tolist(), curve.rates.tolist(), strict=True)
    ]
    return Table(("curve", "date", "discount", "zero", "forward"), rows)


def _residuals(results: Results) -> Table:
    rows = [
        (
            fit.quote.owner,
            fit.quote.instrument,
            str(fit.quote.tenor),
            fit.pillar,
            fit.quote.quote,
            fit.fitted,
            fit.error,
        )
        for fit in results.calibration.residuals
    ]
    return Table(("curve", "instrument", "tenor", "pillar", "quote", "fitted", "residual"), rows)


def _parameters(results: Results) -> Table | None:
    rows = [astuple(each) for each in results.calibration.parameters]
    return Table(("model", "name", "parameter", "value"), rows) if rows else None


_PRICED: dict[str, Callable[[Results], Table | None]] = {
    "prices": _prices,
    "survival": _survival,
    "curves": _curves,
    "residuals": _residuals,
    "parameters": _parameters,
    "event_pnl": event_tables.event_pnl,
    "scenario_pnl": event_tables.scenario_pnl,
    "migration_pnl": event_tables.migration_pnl,
    "rating_chain": event_tables.rating_chain,
    "rating_estimates": event_tables.rating_estimates,
}
_SIMULATED: dict[str, Callable[[Results], Table | None]] = {
    "exposure": adjustment_tables.exposure,
    "xva": adjustment_tables.xva,
    "xva_by_trade": adjustment_tables.xva_by_trade,
    "capital": adjustment_tables.capital,
    "funding": adjustment_tables.funding,
    "event_xva": adjustment_tables.event_xva,
    "portfolio_loss": event_tables.portfolio_loss,
    "loss_distribution": event_tables.loss_distribution,
}
#: The name of every table that `price` can write without being asked for flows.
PRICED_NAMES = tuple(_PRICED)
#: The name of every table that a run can write.
NAMES = (*_PRICED, *_SIMULATED, "flows")


def result_tables(results: Results, *, flows: bool = False) -> dict[str, Table]:
    """The tables, each under its file's name. `flows` adds one with every flow of every trade."""
    makers = _PRICED | (_SIMULATED if results.netting_sets is not None else {}) | ({"flows": _flows} if flows else {})
    return {name: table for name, make in makers.items() if (table := make(results)) is not None}
