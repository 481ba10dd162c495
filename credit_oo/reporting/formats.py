"""How each column reads, in the page and in the workbook alike."""

import re
from collections.abc import Iterable
from math import isfinite

from attrs import frozen

from credit_oo.core import Table, printable


@frozen
class Format:
    """A number's format in Python's terms and in a spreadsheet's."""

    spec: str
    excel: str
    scale: float = 1.0
    unit: str = ""

    def __call__(self, cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell * self.scale:z{self.spec}}{self.unit}"
        return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else clipped(cell, 120)


PERCENT = Format(".3%", "0.000%")
_BY_COLUMN = {
    column: form
    for form, columns in {
        PERCENT: "survival hazard intensity zero forward coupon one_year one_year_from_rates five_years rate estimate "
        "lower upper immediate_intensity asset_volatility iterated_asset_volatility default_frequency",
        Format(".4%", "0.0000%"): "par_rate break_even",
        Format(".2%", "0.00%"): "quantile share",
        Format(",.1f", "0.0000%", 1e4, "bp"): "credit_spread cds_spread_5y actuarial_spread_5y merton_spread "
        "actuarial_spread_no_successor actuarial_spread_with_successor spread_by_mean spread_by_ar",
        Format(",.2f", "#,##0.00"): "expected_time_to_default distance_to_default kmv_distance exposure risk_premium",
        Format(",.4f", "#,##0.0000"): "correlation intercept slope r_squared intercept_stderr slope_stderr error "
        "log_spread_ratio mean_log_ratio ar_intercept ar_slope ar_r_squared bond_fit_error log_ratio_std "
        "log_ratio_skewness log_ratio_excess_kurtosis",
        Format(",.6f", "#,##0.000000"): "discount weight fx quote fitted bump",
        Format(".1e", "0.0E+00"): "residual",
    }.items()
    for column in columns.split()
}
_PARAMETER = Format(".6g", "General")
#: Control codes, line separators, the marks that reverse the direction of text, and what no file may hold.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")
_WORDS = {
    **{word: word.upper() for word in ("pv", "cva", "dva", "fca", "fba", "fva", "mva", "kva", "nva", "cds", "pd")},
    **{"1y": "1Y", "5y": "5Y", "raroc": "RAROC", "colva": "ColVA", "var": "VaR", "stderr": "std. error", "id": "ID"},
    **{"10y": "10Y", "pnl": "PnL", "epe": "EPE", "ene": "ENE", "pfe": "PFE", "merton": "Merton"},
}


def escaped(text: str) -> str:
    """Users' text with each control character spelt out as Python would, so that different names stay different."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def clipped(text: object, most: int) -> str:
    """Users' text on one line. A long one loses its middle, as ids often differ only at the end."""
    line = printable(text)
    return line if len(line) <= most else f"{line[: most - most // 3 - 1]}…{line[-(most // 3) :]}"


def heading(column: str) -> str:
    words = " ".join(_WORDS.get(word, word) for word in column.split("_"))
    return words[:1].upper() + words[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amounts(figures: Iterable[object]) -> Format:
    """Whole units, unless even the largest figure is small."""
    largest = max((abs(each) for each in figures if isinstance(each, float) and isfinite(each)), default=0.0)
    places = 0 if largest >= 10_000 or not largest else 2 if largest >= 100 else 4
    return Format(f",.{places}f", f"#,##0.{'0' * places}".rstrip("."))


def compact(figure: float, digits: int = 3) -> str:
    """Such as 1.25m, for a chart."""
    rounded = float(f"{figure:.{digits}g}")
    size, suffix = next(((s, x) for s, x in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(rounded) >= s), (1, ""))
    return f"{round(rounded / size, 6):zg}{suffix}"


def formats_of(table: Table) -> list[Format]:
    """One for each column. Any that is not known to be something else is an amount."""
    known = [PERCENT if "pd" in column.split("_") else _BY_COLUMN.get(column) for column in table.columns]
    if "parameter" in table.columns:
        return [_PARAMETER] * len(known)
    places = [place for place, form in enumerate(known) if not form]
    amount = amounts(row[place] for row in table.rows for place in places)
    return [form or amount for form in known]
