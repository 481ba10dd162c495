"""A matplotlib figure in the report's style, which turns itself into SVG."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from matplotlib import rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

NAVY = "#1f3a5f"
RED = "#c0432f"
GREEN = "#2a7f62"
GREY = "#7b8794"
AMBER = "#e69f00"
SKY_BLUE = "#56b4e9"
#: Okabe and Ito's palette, which suits colour-blind readers, with navy for their black and grey for their yellow.
PALETTE = (NAVY, AMBER, "#009e73", "#d55e00", SKY_BLUE, "#cc79a7", "#0072b2", GREY)
_STYLE: dict[Any, Any] = {
    **{key: rcParamsDefault[key] for key in rcParamsDefault if key.startswith(("text.", "font.", "savefig."))},
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "font.size": 10,
    "svg.fonttype": "none",  # text stays text, which a reader can search and a browser can draw in any script
    "text.parse_math": False,  # a dollar sign in a name is not mathematics
}


class Chart(Figure):
    """A matplotlib `Figure` that also shows itself in a notebook."""

    def svg(self) -> str:
        """The chart as an ``<svg>`` element for a page. The same chart always gives the same text."""
        text = io.StringIO()
        with rc_context(_STYLE | {"svg.hashsalt": self.get_label()}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            self.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        _, element = text.getvalue().split("<svg", 1)
        attributes, body = element.split(">", 1)
        body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
        # Its groups are numbered anew in each chart, and a page's ids must differ.
        body = re.sub(r'<g id="[^"]*"', "<g", body)
        style = "max-width:100%;height:auto;stroke-linejoin:round"
        return f'<svg role="img" aria-label="{escape(str(self.get_label()))}" style="{style}"{attributes}>{body}'

    def _repr_html_(self) -> str:
        return self.svg()


@contextmanager
def drawing(title: str, height: float = 3.1) -> Iterator[tuple[Chart, Axes]]:
    """A new chart and its axes, with the report's style in force during the block. `height` is in inches."""
    with rc_context(_STYLE):
        chart = Chart(figsize=(5.2, height), layout="constrained")
        chart.set_label(title)
        chart.suptitle(title, x=0.01, ha="left", weight="bold", size=11)
        yield chart, chart.add_subplot()
