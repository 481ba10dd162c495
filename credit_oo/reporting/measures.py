"""The result tables of `measure`."""

from collections.abc import Sequence
from typing import Any

from attrs import astuple, fields

from credit_oo.analysis import Measures, RankCorrelation, Regression
from credit_oo.calibration import Parameter
from credit_oo.core import Table
from credit_oo.dates import Tenor
from credit_oo.market import CurveBond

#: Those that the format fixes, and then the rest by view.
COLUMNS = (
    *("cds_spread_5y", "actuarial_spread_5y", "immediate_intensity", "expected_time_to_default", "asset_value"),
    *("asset_volatility", "distance_to_default", "merton_pd", "rating_pd_1y", "rating_pd_5y"),
    *("cds_pd_1y", "cds_pd_5y", "bond_pd_1y", "bond_pd_5y", "bond_fit_error"),
    *("merton_pd_risk_neutral", "merton_spread", "debt_value", "kmv_distance", "default_frequency"),
    *("iterated_asset_volatility", "actuarial_spread_no_successor", "actuarial_spread_with_successor"),
    *("actuarial_pd_1y", "actuarial_pd_5y", "log_spread_ratio", "mean_log_ratio", "ar_intercept", "ar_slope"),
    *("ar_r_squared", "spread_by_mean", "spread_by_ar", "log_ratio_std", "log_ratio_skewness"),
    *("log_ratio_excess_kurtosis", "merton_pd_first_passage", "actuarial_own_pd_1y", "actuarial_own_pd_5y"),
)
MEASURE_NAMES = ("measures", "view_curves", "bond_fits", "view_parameters", "rank_correlations", "spread_regressions")
_MONTHS = (1, 3, 6, 9, 18, *range(12, 121, 12), 144, 180, 240, 300, 360)


def _records(kind: Any, records: Sequence[Any]) -> Table:
    return Table(tuple(each.name for each in fields(kind)), [astuple(each) for each in records])


def _curves(measures: Measures) -> Table:
    market, rows = measures.rates.market, []
    dates = [Tenor(months=months).after(market.date) for months in sorted(_MONTHS)]
    times = [market.time(day) for day in dates]
    for name in measures.figures:
        for label, views in measures.views.items():
            if view := views.get(name):
                survivals, hazards = view.curve.survival(times), view.curve.hazard(times)
                figures = zip(dates, survivals.tolist(), hazards.tolist(), (survivals * hazards).tolist(), strict=True)
                rows += [(name, label, *each, "physical" if view.physical else "risk_neutral") for each in figures]
    return Table(("name", "view", "date", "survival", "hazard", "intensity", "measure"), rows)


def side_by_side(measures: Measures) -> Table:
    return Table(("name", *COLUMNS), [(name, *map(each.get, COLUMNS)) for name, each in measures.figures.items()])


def measure_tables(measures: Measures) -> dict[str, Table]:
    """The tables, each under its file's name. Any but the first is left out if it has no rows."""
    seen = [view for views in measures.views.values() for view in views.values()]
    government = [each for each in measures.rates.residuals if isinstance(each.quote, CurveBond)]
    bonds = [*government, *(each for view in measures.views["bonds"].values() for each in view.residuals)]
    tables = [
        side_by_side(measures),
        _curves(measures),
        Table(
            ("name", "maturity", "coupon", "quote", "fitted", "error"),
            [
                (b.quote.owner, b.pillar, getattr(b.quote, "coupon", None), b.quote.quote, b.fitted, b.error)
                for b in bonds
            ],
        ),
        _records(Parameter, [*measures.rates.parameters, *(each for view in seen for each in view.parameters)]),
        _records(RankCorrelation, measures.correlations),
        _records(Regression, measures.regressions),
    ]
    return {name: table for name, table in zip(MEASURE_NAMES, tables, strict=True) if table.rows or name == "measures"}
