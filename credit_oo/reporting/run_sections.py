"""The sections of the report of `price` and `run`, in their order."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import fsum

from credit_oo.adjustments import Estimate
from credit_oo.analysis import Results
from credit_oo.core import InputError, Table
from credit_oo.ratings import best_first
from credit_oo.reporting import charts, totals
from credit_oo.reporting.blocks import Card, Listing, Section, largest_first, select
from credit_oo.reporting.contents import Contents
from credit_oo.reporting.formats import amounts, counted, heading
from credit_oo.reporting.other_sections import views_section
from credit_oo.risk import TOTAL

Tables = Mapping[str, Table]
_MOST_PROFILES, _MOST_CURVES, _MOST_DRIVERS, _MOST_SETS = 6, 8, 12, 5000


def run_sections(results: Results, contents: Contents) -> Iterator[Section]:
    tables, names = contents.tables, totals.names_by_loss(results)
    if results.netting_sets:
        yield _answer(results, tables)
        yield _exposure(results)
    else:
        yield _prices(results, tables, "answer", "Value")
    if results.calibration.market.credit:
        yield _survival(results, names)
    if any(pnl for rungs in results.ladder.pnl.values() for pnl in rungs.values()):
        yield _migration(results, names)
    if results.scenarios:
        yield _scenarios(results)
    if results.loss:
        yield _loss(results, tables)
    if isinstance(views := contents.views, InputError):
        yield Section("views", "Views of each name", "They could not be taken:", notes=list(map(str, views.faults)))
    elif any(views.figures.values()):
        yield views_section(views, "results.xlsx")
    if results.netting_sets:
        yield _drivers(results)
        yield _prices(results, tables, "prices", "Prices")
    yield _residuals(tables)


def _answer(results: Results, tables: Tables) -> Section:
    values, signs = totals.values(results), totals.signs(results.book.settings)
    sets, currency = (results.netting_sets or {}).values(), results.book.market.currency
    price, value = values["pv"][0], values["value"][0]
    computed = {name: [each.adjustments[name].value for each in sets if name in each.adjustments] for name in signs}
    steps = {name: signs[name] * fsum(figures) for name, figures in computed.items() if any(figures)}
    money, net = amounts([price, value]), fsum(each.net.value for each in sets)
    error = Estimate.total({name: each.net for name, each in (results.netting_sets or {}).items()}).stderr
    formula = "".join((" + " if signs[name] > 0 else " \N{MINUS SIGN} ") + heading(name) for name in steps)
    lead = f"Value = PV{formula}. PV is the price before counterparty risk, with accrued interest."
    if lacking := sum("kva" not in each.adjustments for each in sets):
        lead += f" KVA is not computed for {counted(lacking, 'netting set')}, and the value lacks it there."
    kept = ("netting_set", "pv", *steps, "value")
    listings = [Listing(select(values, kept, unless=()), "xva.csv", most=_MOST_SETS, total=True)]
    if results.book.settings.nonlinear:
        solved = select(
            tables["xva"], ("netting_set", "nonlinear_value", "nonlinear_stderr", "nva", "aggregation", "solver")
        )
        listings.append(Listing(solved, "xva.csv", "The nonlinear value, which has no KVA in it", _MOST_SETS))
    cards = [
        Card("Price", money(price), "before counterparty risk"),
        Card("Adjustments", money(net), f"of which CVA {money(-values['cva'][0])}"),
        Card("Value", money(value), f"standard error {money(error)}"),
    ]
    drawn = {"waterfall": partial(charts.waterfall, price, steps, currency)}
    if len(sets) > 1:
        largest = [(name, cva) for name, cva in zip(values["netting_set"], values["cva"], strict=True)]
        shown = largest[1 : 1 + min(len(sets), len(steps) + 2)]
        title = "CVA by netting set" + f": the largest {len(shown)}" * (len(shown) < len(sets))
        drawn["cva by netting set"] = partial(charts.bars, title, shown, currency)
    return Section("answer", "Value", lead, cards, drawn, listings)


def _prices(results: Results, tables: Tables, key: str, title: str) -> Section:
    price, money = results.price, amounts([results.price.pv])
    cards = [Card("Price", money(price.pv), "before counterparty risk"), Card("Accrued", money(price.accrued))]
    if not price.parts:
        return Section(key, title, "The book has no trades.")
    listing = Listing(select(largest_first(tables["prices"], "pv"), tables["prices"].columns), "prices.csv")
    lead = "Each trade, the largest first. PV includes accrued interest."
    return Section(key, title, lead, cards if key == "answer" else (), listings=[listing])


def _exposure(results: Results) -> Section:
    sets, currency = results.netting_sets or {}, results.book.market.currency
    profiles = {name: sets[name].exposure.table for name in totals.sets_by_cva(results)}
    rows = [
        (name, sets[name].exposure.netting_set.counterparty.name, *(max(each[c]) for c in ("epe", "ene", "pfe")))
        for name, each in profiles.items()
    ]
    shown = list(profiles)[:_MOST_PROFILES]
    lead = (
        "After collateral. EPE is what they are expected to owe us and ENE what we owe them, both discounted. "
        f"PFE is the {100 * results.book.settings.pfe_quantile:g}% quantile of what they owe."
    ) + f" The charts are of the {len(shown)} netting sets with the largest CVA." * (len(shown) < len(sets))
    drawn = {f"exposure {name}": partial(charts.exposure, name, profiles[name], currency) for name in shown}
    peaks = Table(("netting_set", "counterparty", "peak_epe", "peak_ene", "peak_pfe"), rows)
    return Section("exposure", "Exposure", lead, charts=drawn, listings=[Listing(peaks, "exposure.csv", most=1000)])


def _survival(results: Results, names: list[str]) -> Section:
    credit, known = results.calibration.market.credit, results.book.names
    curves = {name: credit[name] for name in names if name in credit}
    rows = [
        (name, known[name].state.rating, *(1 - curve.survival([1, 5, 10])).tolist()) for name, curve in curves.items()
    ]
    listing = Listing(Table(("name", "rating", "pd_1y", "pd_5y", "pd_10y"), rows), "survival.csv")
    lead = "The curves that price the book. Names come in the order of what their default would move."
    drawn = {"survival": partial(charts.survival, "Chance of survival", dict(list(curves.items())[:_MOST_CURVES]))}
    return Section("survival", "Survival", lead, charts=drawn if curves else {}, listings=[listing])


def _migration(results: Results, names: list[str]) -> Section:
    pnl = results.ladder.pnl
    ratings = best_first({rating for rungs in pnl.values() for rating in rungs})
    rows = [(name, *map(pnl[name].get, ratings)) for name in names if any(pnl.get(name, {}).values())]
    lead = "What all our positions in a name gain, were it alone to take each rating today, or to default (D)."
    listing = Listing(Table(("name", *ratings), rows), "migration_pnl.csv", heat=True)
    return Section("migration", "Migration", lead, listings=[listing])


def _scenarios(results: Results) -> Section:
    moves = {name: fsum(each["net"].value for each in sets.values()) for name, sets in results.adjustment_moves.items()}
    rows = sorted(((name, each.total, moves.get(name)) for name, each in results.scenarios.items()), key=lambda r: r[1])
    table = Table(("scenario", "pnl", "change_in_adjustments"), rows)
    listing = Listing(select(table, table.columns), "scenario_pnl.csv")
    return Section("scenarios", "Scenarios", "The book's own, the worst first.", listings=[listing])


def _loss(results: Results, tables: Tables) -> Section:
    assert results.loss
    table = select(tables["portfolio_loss"], ("name", "expected_loss", "var", "expected_shortfall"))
    total, *rows = table.rows
    ranked = largest_first(Table(table.columns, [row for row in rows if any(row[1:])]), "expected_shortfall")
    lead = (
        f"Over one year, from {results.loss.losses.size:,} scenarios of linked migrations and defaults, "
        f"at {100 * results.loss.quantile:g}%. The names' contributions add up to the total."
    )
    drawn = {"loss": partial(charts.loss_distribution, results.loss, results.book.market.currency)}
    listing = Listing(Table(table.columns, [total, *ranked.rows]), "portfolio_loss.csv", total=total[0] == TOTAL)
    return Section("loss", "Credit loss", lead, charts=drawn, listings=[listing])


def _drivers(results: Results) -> Section:
    table = totals.cva_drivers(results, _MOST_DRIVERS)
    figures = list(zip(table["id"], table["cva"], strict=True))
    drawn = {"cva by trade": partial(charts.bars, "Share of CVA", figures, results.book.market.currency)}
    lead = "A netting set's CVA, shared among its trades. One that offsets the others has a negative share."
    listings = [Listing(select(table, ("id", "netting_set", "cva", "share")), "xva_by_trade.csv")]
    return Section("drivers", "What drives CVA", lead, charts=drawn if figures else {}, listings=listings)


def _residuals(tables: Tables) -> Section:
    worst: dict[str, Sequence[object]] = {}
    for row in largest_first(tables["residuals"], "residual").rows:
        worst.setdefault(row[0], row)
    lead = f"The curves reprice {counted(len(tables['residuals']), 'quote')}. This is the one that each misses most."
    listings = [Listing(Table(tables["residuals"].columns, list(worst.values())), "residuals.csv")]
    if "parameters" in tables:
        listings.append(Listing(tables["parameters"], "parameters.csv", "Fitted parameters"))
    return Section("calibration", "Calibration", lead, listings=listings)
