"""The sections of the reports of `measure`, `risk` and `what-if`."""

from collections.abc import Iterator, Mapping
from functools import partial

from credit_oo.analysis import Measures, WhatIf
from credit_oo.core import Table
from credit_oo.reporting import charts, totals
from credit_oo.reporting.blocks import Listing, Section, largest_first, select
from credit_oo.reporting.formats import clipped, heading
from credit_oo.reporting.measures import side_by_side
from credit_oo.risk import Sensitivities

_MOST_CHARTED, _MOST_CURVES = 12, 6
_PROBABILITIES = ("name", *charts.VIEWS.values(), "merton_pd")
_OTHER_VIEWS = ("name", "cds_spread_5y", "actuarial_spread_5y", "immediate_intensity", "distance_to_default")


def views_section(measures: Measures, file: str) -> Section:
    table = side_by_side(measures)
    seen = [item for item in measures.figures.items() if item[1].keys() & charts.VIEWS.values()][:_MOST_CHARTED]
    lead = (
        "CDS and bonds give the probabilities that prices imply. Accounts and ratings give those that are expected. "
        "Merton's, from equity, is to the debt's horizon. A blank is a view that the book lacks the inputs for."
    )
    if len(measures.figures) < len(measures.book.names):
        lead += f" These are the {len(measures.figures)} largest names: credit-oo measure gives them all."
    listings = [select(table, columns) for columns in (_PROBABILITIES, _OTHER_VIEWS)]
    return Section(
        "views",
        "Views of each name",
        lead,
        charts={"views": partial(charts.views, dict(seen))} if seen else {},
        listings=[Listing(each, file, most=2000) for each in listings if len(each.columns) > 1],
    )


def measure_sections(measures: Measures, tables: Mapping[str, Table]) -> Iterator[Section]:
    yield views_section(measures, "measures.csv")
    curves = {
        name: {heading(label): views[name].curve for label, views in measures.views.items() if name in views}
        for name in measures.figures
    }
    if shown := sorted(filter(curves.get, curves), key=lambda name: -len(curves[name]))[:_MOST_CURVES]:
        drawn = {f"survival {n}": partial(charts.survival, f"Survival: {clipped(n, 36)}", curves[n]) for n in shown}
        yield Section("survival", "Survival", "The names that have the most views.", charts=drawn)
    for key, title in (("rank_correlations", "How the views agree"), ("spread_regressions", "Spread regressions")):
        if key in tables:
            yield Section(key, title, listings=[Listing(tables[key], f"{key}.csv")])
    if "bond_fits" in tables:
        listing = Listing(largest_first(tables["bond_fits"], "error"), "bond_fits.csv")
        yield Section("calibration", "Calibration", "The bonds' prices, the worst fit first.", listings=[listing])


def risk_sections(found: Sensitivities) -> Iterator[Section]:
    table, currency = totals.risk_by_curve(found), found.book.market.currency
    drawn = {}
    for column in ("pv", "cva"):
        ranked = largest_first(table, column)
        moves = [(n, x) for n, x in zip(ranked["risk"], ranked[column], strict=True) if x and "jump to" not in n]
        if moves:
            drawn[column] = partial(charts.bars, f"Change in {heading(column)}", moves[:_MOST_CHARTED], currency)
    lead = "For a rise of 1bp in all of a curve's quotes or in a rate's volatility, and of 1% in any other."
    yield Section(
        "answer", "Sensitivities", lead, charts=drawn, listings=[Listing(select(table, table.columns), "risk.csv")]
    )


def what_if_sections(found: WhatIf, table: Table) -> Iterator[Section]:
    lead = "What each candidate, alone, adds to the book. At its break-even rate it adds no value."
    values = [(label, each.value) for label, each in found.increments.items()][:_MOST_CHARTED]
    drawn = {"value": partial(charts.bars, "Value added", values, found.book.market.currency)}
    listing = Listing(select(table, table.columns, unless=(None, 0.0)), "what_if.csv", most=2000)
    yield Section("answer", "Candidates", lead, charts=drawn, listings=[listing])
