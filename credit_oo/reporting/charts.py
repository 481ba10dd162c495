"""The charts of the report. Each public function draws one, from figures that are already computed."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, NullFormatter

from credit_oo.core import Table
from credit_oo.curves import SurvivalCurve
from credit_oo.events import PortfolioLoss
from credit_oo.reporting.canvas import AMBER, GREEN, GREY, NAVY, PALETTE, RED, SKY_BLUE, Chart, drawing
from credit_oo.reporting.formats import amounts, clipped, compact, heading

#: The most characters of a name on an axis, in a legend and in a title.
_AXIS_WIDTH = 22
_LEGEND_WIDTH = 16
TITLE_WIDTH = 36
#: The column of each view's five-year default probability.
VIEWS = {"CDS": "cds_pd_5y", "Bonds": "bond_pd_5y", "Accounts": "actuarial_pd_5y", "Rating": "rating_pd_5y"}


def _in_money(axis: Axis) -> None:
    """Label an axis with amounts such as 1.25m."""
    axis.set_major_formatter(FuncFormatter(lambda figure, _: compact(figure)))


def _in_percent(axis: Axis) -> None:
    """Label an axis of fractions with percentages."""
    axis.set_major_formatter(FuncFormatter(lambda figure, _: f"{round(100 * figure, 8):zg}%"))


def _legend(chart: Chart, axes: Axes, labels: Sequence[str]) -> None:
    """Put a legend for the first lines of the axes beneath the chart."""
    # Given by hand, as matplotlib passes over a label that starts with an underscore.
    columns = 3 if max(map(len, labels)) > 9 or len(labels) in (5, 6) else 4
    chart.legend(axes.lines[: len(labels)], labels, loc="outside lower center", ncols=columns, columnspacing=1)


def waterfall(price: float, steps: Mapping[str, float], currency: str) -> Chart:
    """A waterfall from the price to the value. `steps` are the adjustments by name, each with its sign."""
    levels = np.cumsum([price, *steps.values()])
    value = levels[-1]
    low = levels.min()
    high = levels.max()
    margin = 0.35 * (high - low) or 0.1 * abs(price) or 1.0
    # Adjustments are small beside a price, so the axis leaves zero out unless it is near.
    if low > 2 * margin or high < -2 * margin:
        left, right = low - margin, high + margin
        base = left if low > 0 else right
        axis_label = f"{currency}, zero is off the axis"
    else:
        left, right = min(low, 0) - margin, max(high, 0) + margin
        base = 0.0
        axis_label = currency

    starts = np.array([base, *levels[:-1], base])
    ends = np.array([*levels, value])
    rows = np.arange(len(ends))
    colours = [NAVY, *(GREEN if step > 0 else RED for step in steps.values()), NAVY]
    money = amounts(levels.tolist())
    step_texts = [f"+{money(step)}" if step > 0 else money(step) for step in steps.values()]
    with drawing("From price to value", height=1.2 + 0.3 * len(rows)) as (chart, axes):
        axes.barh(rows, ends - starts, left=starts, color=colours, height=0.65)
        axes.vlines(levels, rows[:-1], rows[1:], color=GREY, linewidth=0.7)
        axes.set_yticks(rows, ["Price", *(clipped(heading(name), _AXIS_WIDTH) for name in steps), "Value"])
        axes.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.5), xlabel=axis_label)
        amounts_axis = axes.secondary_yaxis("right")
        amounts_axis.set_yticks(rows, [money(price), *step_texts, money(value)])
        amounts_axis.tick_params(length=0)
        amounts_axis.spines["right"].set_visible(False)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda figure, _: compact(figure, digits=6)))
        axes.grid(axis="x")
    return chart


def exposure(name: str, profile: Table, currency: str) -> Chart:
    """A netting set's PFE, EPE and ENE over time. `profile` is its exposure's table."""
    years = np.array([(day - profile["date"][0]).days for day in profile["date"]]) / 365
    with drawing(f"Exposure: {clipped(name, TITLE_WIDTH)}") as (chart, axes):
        for column, sign, colour in (("pfe", 1, AMBER), ("epe", 1, NAVY), ("ene", -1, GREEN)):
            axes.plot(years, sign * np.array(profile[column]), color=colour, linewidth=1.3)
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.set(xlabel="Years", ylabel=currency, xmargin=0)
        axes.grid(axis="y")
        _in_money(axes.yaxis)
        _legend(chart, axes, ["PFE", "EPE", "\N{MINUS SIGN}ENE"])
    return chart


def survival(title: str, curves: Mapping[str, SurvivalCurve], years: float = 10) -> Chart:
    """Survival curves by name, over the next `years`."""
    times = np.linspace(0, years, 81)
    with drawing(title, height=3.3) as (chart, axes):
        for curve in curves.values():
            axes.plot(times, curve.survival(times))
        axes.set(xlabel="Years", xmargin=0)
        axes.grid(axis="y")
        _in_percent(axes.yaxis)
        _legend(chart, axes, [clipped(name, _LEGEND_WIDTH) for name in curves])
    return chart


def loss_distribution(loss: PortfolioLoss, currency: str) -> Chart:
    """A histogram of the one-year credit loss on a log scale, marked at its mean, VaR and expected shortfall."""
    losses = loss.losses.ravel()
    counts, edges = np.histogram(losses, bins=60)
    marks = {
        "Expected": loss.total.expected_loss,
        f"VaR {100 * loss.quantile:g}%": loss.total.var,
        "Shortfall": loss.total.expected_shortfall,
    }
    with drawing("One-year loss from migration and default", height=3.3) as (chart, axes):
        axes.bar(edges[:-1], counts / len(losses), np.diff(edges), align="edge", color=GREY, log=True)
        for figure, colour in zip(marks.values(), (NAVY, AMBER, RED), strict=True):
            axes.axvline(figure, color=colour, linestyle="--", linewidth=1.3)
        axes.set(xlabel=f"Loss, {currency}", ylabel="Share of scenarios", ylim=(0.5 / len(losses), 1))
        _in_money(axes.xaxis)
        _in_percent(axes.yaxis)
        axes.yaxis.set_minor_formatter(NullFormatter())
        _legend(chart, axes, [f"{label} {compact(figure)}" for label, figure in marks.items()])
    return chart


def views(figures: Mapping[str, Mapping[str, float]]) -> Chart:
    """A dot plot of each name's five-year default probability in each view. `figures` are by name and column."""
    with drawing("Five-year default probability, by view", height=1.4 + 0.28 * len(figures)) as (chart, axes):
        shown = []
        for (label, column), marker, colour in zip(VIEWS.items(), "osD^", PALETTE, strict=False):
            points = [(cells[column], row) for row, cells in enumerate(figures.values()) if column in cells]
            if points:
                axes.plot(*zip(*points, strict=True), marker, color=colour, alpha=0.85, clip_on=False)
                shown.append(label)
        axes.set_yticks(range(len(figures)), [clipped(name, _AXIS_WIDTH) for name in figures])
        axes.set(ylim=(len(figures) - 0.5, -0.5), xlim=(0, None))
        axes.grid()
        _in_percent(axes.xaxis)
        _legend(chart, axes, shown)
    return chart


def bars(title: str, figures: Sequence[tuple[str, float]], unit: str) -> Chart:
    """A horizontal bar for each (label, figure), in the order given."""
    labels, sizes = zip(*figures, strict=True)
    with drawing(title, height=1.2 + 0.3 * max(len(figures), 4)) as (chart, axes):
        axes.barh(range(len(sizes)), sizes, color=[NAVY if size > 0 else SKY_BLUE for size in sizes], height=0.65)
        axes.set_yticks(range(len(sizes)), [clipped(label, _AXIS_WIDTH) for label in labels])
        axes.set(ylim=(len(sizes) - 0.5, -0.5), xlabel=unit)
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="x")
        _in_money(axes.xaxis)
    return chart
