"""The results in brief, for the terminal."""

from collections.abc import Mapping, Sequence
from math import fsum

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from credit_oo.analysis import ADJUSTMENTS, Measures, Results, WhatIf
from credit_oo.core import printable
from credit_oo.portfolio import Settings
from credit_oo.reporting.adjustment_tables import values_of
from credit_oo.reporting.formats import counted, heading
from credit_oo.reporting.totals import risk_by_curve, signs, values
from credit_oo.risk import Sensitivities

_MOST_ROWS = 15


def plain(text: object, style: str = "") -> Text:
    """Users' text, with no markup and no control characters for the terminal to obey."""
    return Text(printable(text), style=style)


def _amount(value: float | None) -> str:
    return "" if value is None else f"{round(value):,}"


def _print_table(console: Console, header: Sequence[str], rows: Sequence[Sequence[str]], total: Sequence[str]) -> None:
    table = Table(box=box.SIMPLE, show_footer=any(total), pad_edge=False, collapse_padding=True)
    for place, (title, footer) in enumerate(zip(header, total, strict=True)):
        table.add_column(plain(title), footer, justify="right" if place else "left", no_wrap=True)
    for row in rows[:_MOST_ROWS]:
        table.add_row(*map(plain, row))
    if len(rows) > _MOST_ROWS:
        table.add_row(f"and {len(rows) - _MOST_ROWS:,} more")
    # A narrow terminal may wrap a line, but no digit is cut.
    table.width = console.measure(table, options=console.options.update_width(10_000)).maximum
    console.print(table, crop=False)


def print_summary(results: Results, console: Console) -> None:
    market, residuals = results.calibration.market, results.calibration.residuals
    console.print(f"Valued on {market.date}, in {market.currency}.")
    console.print(
        f"{counted(len(market.curves), 'rate curve')} and {counted(len(market.credit), 'survival curve')} fit "
        f"{counted(len(residuals), 'quote')}; largest residual {max((abs(r.error) for r in residuals), default=0):.0e}."
    )
    if results.netting_sets:
        _print_adjustments(results, console)
    elif results.price.parts:
        _print_prices(results, console)
    _print_nonlinear(results, console)
    _print_events(results, console)


def _print_nonlinear(results: Results, console: Console) -> None:
    rows = [
        (
            name,
            *map(_amount, (solved.value, solved.stderr, solved.nva, each.aggregation)),
            solved.solver.replace("_", " "),
        )
        for name, each in (results.netting_sets or {}).items()
        if (solved := each.nonlinear)
    ]
    if rows:
        header = ("Netting set", "Nonlinear value", "Standard error", "NVA", "Aggregation", "Solver")
        _print_table(console, header, rows, [""] * len(header))
        console.print("The nonlinear value has no KVA in it.")


def _print_events(results: Results, console: Console) -> None:
    for name, scenario in sorted(results.scenarios.items(), key=lambda item: item[1].total)[:_MOST_ROWS]:
        line = f"Scenario {name}: PnL {_amount(scenario.total)}"
        if moves := results.adjustment_moves.get(name):
            line += f", and {_amount(fsum(each['net'].value for each in moves.values()))} from the adjustments"
        console.print(plain(f"{line}."))
    if (matrix := results.calibration.market.transitions) and matrix.regularisation > 1e-9:
        console.print(
            f"The rating generator drops {counted(matrix.negative_rates, 'negative rate')}, "
            f"and moves no one-year probability by more than {matrix.regularisation:.1e}."
        )
    if loss := results.loss:
        total = loss.total
        console.print(
            f"One-year credit loss: expected {_amount(total.expected_loss)}; at {100 * loss.quantile:g}%, "
            f"VaR {_amount(total.var)} and expected shortfall {_amount(total.expected_shortfall)} "
            f"(standard errors {_amount(total.var_stderr)} and {_amount(total.expected_shortfall_stderr)})."
        )


def _print_prices(results: Results, console: Console) -> None:
    prices = sorted(results.price.parts.items(), key=lambda item: -abs(item[1].pv))
    rows = [
        (
            label,
            _amount(p.pv),
            _amount(p.accrued),
            "" if p.par_rate is None else f"{p.par_rate:.4%}",
            _amount(p.upfront),
        )
        for label, p in prices
    ]
    total = ("Total", _amount(results.price.pv), _amount(results.price.accrued), "", "")
    _print_table(console, ("Trade", "PV", "Accrued", "Par rate", "Upfront"), rows, total)


def _print_values(
    console: Console,
    title: str,
    settings: Settings,
    figures: Mapping[str, Sequence[float | None]],
    totals: Sequence[float | None] | None = None,
) -> None:
    """From the price to the value. An adjustment that is zero in every row is left out."""
    signed = (f"{'+' if sign > 0 else '-'} {heading(name)}" for name, sign in signs(settings).items())
    terms = ("PV", *signed, "= Value")
    shown = [n for n in range(len(terms)) if n in (0, len(terms) - 1) or any(row[n] != 0 for row in figures.values())]
    rows = [(name, *(_amount(row[n]) for n in shown)) for name, row in figures.items()]
    footer = ("Total", *(_amount(totals[n]) for n in shown)) if totals else [""] * (1 + len(shown))
    _print_table(console, (title, *(terms[n] for n in shown)), rows, footer)


def print_what_if(found: WhatIf, console: Console) -> None:
    columns = (*ADJUSTMENTS, *found.book.settings.adjustments)
    figures = {
        label: [each.pv, *values_of(each.adjustments, columns), each.value] for label, each in found.increments.items()
    }
    _print_values(console, "Candidate", found.book.settings, figures)
    for label, each in list(found.increments.items())[:_MOST_ROWS]:
        if each.break_even is not None:
            console.print(plain(f"{label} breaks even in {each.netting_set} at {each.break_even:.4%}."))
        if each.raroc_charge is not None:
            console.print(plain(f"{label} keeps the book's RAROC at a charge of {_amount(each.raroc_charge)}."))


def _print_adjustments(results: Results, console: Console) -> None:
    total, *rows = values(results).rows
    _print_values(console, "Netting set", results.book.settings, {row[0]: row[1:] for row in rows}, total[1:])
    if simulation := results.simulation:
        error = _amount(results.total("cva").stderr)
        console.print(
            f"Total CVA has a standard error of {error}, from {simulation.paths:,} paths with seed {simulation.seed}."
        )


def print_risk(found: Sensitivities, console: Console) -> None:
    """The whole book, with each curve's quotes added up."""
    console.print(
        "Changes for a rise of 1bp in all of a curve's quotes or a rate's volatility, and of 1% in any other."
    )
    rows = [(key, *map(_amount, figures)) for key, *figures in risk_by_curve(found).rows]
    _print_table(console, ("Risk", "PV", "CVA", "DVA", "FVA"), rows, [""] * 5)


_MEASURES = {
    "cds_spread_5y": ("CDS 5Y", 1e4, ",.0f", "bp"),
    "immediate_intensity": ("Bond intensity", 100, ".2f", "%"),
    "distance_to_default": ("Distance", 1, ".2f", ""),
    "actuarial_spread_5y": ("Actuarial 5Y", 1e4, ",.0f", "bp"),
    "rating_pd_5y": ("Rating PD 5Y", 100, ".2f", "%"),
}


def print_measures(measures: Measures, console: Console) -> None:
    console.print(f"Measured on {measures.rates.market.date}. A blank is a view that the book lacks the inputs for.")
    rows = [
        (
            name,
            *(
                f"{scale * each[key]:{form}}{unit}" if key in each else ""
                for key, (_, scale, form, unit) in _MEASURES.items()
            ),
        )
        for name, each in measures.figures.items()
    ]
    _print_table(console, ("Name", *(title for title, *_ in _MEASURES.values())), rows, [""] * (1 + len(_MEASURES)))
