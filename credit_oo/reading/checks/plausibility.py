"""Looks through each table's rows for slips that read as something else, and keeps a doubt for each.

Nothing here changes a figure or refuses a book. Each check first looks at a column's distinct texts, and goes through
the rows only if one of those is suspect, so that a long table costs little.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from statistics import median

from credit_oo.core import UNITS, Fault, InputError, keyword, to_flag
from credit_oo.ratings import to_rating_or_none
from credit_oo.reading.cells.rows import Row
from credit_oo.reading.cells.styles import DASHES
from credit_oo.reading.checks import exchange_rates
from credit_oo.reading.checks.quantities import (
    KIND_COLUMNS,
    MARKET_RATE,
    NORMAL_VOLATILITY,
    OTHERWISE,
    QUANTITIES,
    Figure,
    Quantity,
    lognormal_volatility,
)
from credit_oo.reading.checks.spellings import second_cases, second_spellings
from credit_oo.reading.findings import Doubts
from credit_oo.reading.format import SETTINGS, TABLES, Entry

#: A number once `Style` has made it plain.
_FIGURE = re.compile(rf"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{{1,2}})?) ?({'|'.join(UNITS)})?", re.I)
#: The highest level of rates that is allowed for in a currency whose curve shows no unit at all.
_UNKNOWN_RATE_LEVEL = 0.09
#: For each table, the columns in which a new spelling makes a new thing, and what each thing is.
_NAMING_COLUMNS = {
    "counterparties": {"name": "names", "sector": "sectors"},
    "credit": {"name": "names"},
    "netting_sets": {"id": "netting sets"},
    "trades": {"id": "trades"},
    "candidates": {"id": "trades"},
    "models": {"name": "stocks or pairs"},
    "events": {"scenario": "scenarios"},
    "rating_history": {"name": "names"},
}


def _figure(text: str | None) -> Figure | None:
    match = _FIGURE.fullmatch(text or "")
    return Figure(float(match[1]), (match[2] or "").lower()) if match else None


def _positive(text: str | None) -> float | None:
    return figure.value if (figure := _figure(text)) and 1e-18 < figure.value < 1e18 else None


def _near_default(rating: str | None) -> bool:
    with suppress(InputError):
        return (to_rating_or_none(rating) or "").startswith(("C", "D"))
    return False


def _is_on(flag: str | None) -> bool:
    with suppress(InputError):
        return to_flag(flag or "no")
    return False


def _word(row: Row, table: str, choices: Iterable[str]) -> str:
    """Which of the choices the row's kind is, if any."""
    return keyword(row.cells.get(KIND_COLUMNS.get(table, ""), ""), choices) or OTHERWISE


def _is_lognormal_model(row: Row) -> bool:
    return bool(keyword(row.cells.get("model", ""), ["black_scholes"]))


def _brings_in_name(table: str, row: Row) -> bool:
    """Whether a row of models or credit makes a new name, as a stock's does, and a vendor's account of a name."""
    return _is_lognormal_model(row) if table == "models" else "quote" not in row.cells


def _default_matters(table: str, row: Row, entry: Entry) -> bool:
    """Whether a blank cell of this column stands for anything in this row."""
    if table in ("trades", "candidates"):  # a swap has no issuer, and takes its currency from its index
        return bool(_word(row, table, ["bond"]))
    if table == "firms" and entry.default == "0":
        return "debt" not in row.cells
    return table == "settings" or not entry.when or _is_on(row.cells.get(entry.when))


class Plausibility:
    """The doubts about one book. It is shown the tables in the order in which they are read.

    What earlier tables say is kept, since it decides what is usual in later ones.
    """

    def __init__(self) -> None:
        self.doubts = Doubts()
        self.today: date | None = None
        self.currency: str | None = None
        #: By table: the columns whose header says that their numbers are fractions.
        self.fractions: dict[str, Collection[str]] = {}
        #: By table and column: the rows that have a mark such as n/a there, each with its mark.
        self.marked_blank: dict[str, Mapping[str, Mapping[int, str]]] = {}
        self._rate_levels: dict[str, float] = {}
        self._distressed: set[str] = set()
        self._spots: dict[str, float] = {}

    def check(self, table: str, rows: Sequence[Row]) -> None:
        """Keep a doubt for each cell of these rows that is probably a slip."""
        if table == "rates":
            self._learn_rate_levels(rows)
        if table in ("counterparties", "credit"):
            self._learn_distress(rows)
        for column, by_kind in QUANTITIES.get(table, {}).items():
            self._check_sizes(table, rows, column, by_kind)
        for column, marks in self.marked_blank.get(table, {}).items():
            self._check_blanks(table, rows, column, marks)
        for column, things in _NAMING_COLUMNS.get(table, {}).items():
            self._check_spellings(table, rows, column, things)
        if table == "models":
            self._check_spots(rows)
        if table in ("trades", "candidates") and self._spots:
            self._check_traded_rates(table, rows)

    def _doubt(
        self, slip: str, cause: str, table: str, row: Row, column: str, *, explains_refusal: bool = False
    ) -> None:
        cells = row.cells
        if table == "models":
            subject = f"{cells.get('name', '')} {cells.get('parameter', '')}".strip()
        else:
            subject = next((cells[key] for key in ("id", "key", "name", "curve", "index") if key in cells), "")
        written = row.across if column == "quote" and row.across else column
        doubt = Fault(cause, table, row.number or None, subject or None, written)
        self.doubts.add(f"{slip} {column}", doubt, explains_refusal=explains_refusal)

    # Sizes

    def _learn_rate_levels(self, rows: Sequence[Row]) -> None:
        """A currency's level is its highest rate that has a unit. With none, it is the median, within reason."""
        kinds = QUANTITIES["rates"]["quote"]
        stated: dict[str, list[float]] = {}
        bare: dict[str, list[float]] = {}
        for row in rows:
            figure = _figure(row.cells.get("quote"))
            if figure and kinds.get(_word(row, "rates", kinds)) is MARKET_RATE and figure.value < 1:
                certain = figure.unit or (row.across or "quote") in self.fractions.get("rates", ())
                (stated if certain else bare).setdefault(self._currency_of(row, "quote"), []).append(figure.value)
        self._rate_levels = {key: min(max(median(rates), 0.0), _UNKNOWN_RATE_LEVEL) for key, rates in bare.items()}
        self._rate_levels |= {key: max(*rates, 0.0) for key, rates in stated.items()}

    def _learn_distress(self, rows: Sequence[Row]) -> None:
        """A name is near default if its rating says so, or if a spread of its that has a unit is unusually wide."""
        kinds = QUANTITIES["credit"]["quote"]
        for row in rows:
            figure, quantity = _figure(row.cells.get("quote")), kinds.get(_word(row, "credit", kinds))
            wide = figure and figure.unit and quantity and quantity.bare[1] < figure.value <= quantity.size[1]
            if "name" in row.cells and (wide or _near_default(row.cells.get("rating"))):
                self._distressed.add(row.cells["name"])

    def _currency_of(self, row: Row, column: str) -> str:
        sources = ["other_index"] if column == "other_rate" else ["curve", "index", "currency"]
        if "model" in row.cells:
            sources = ["name"]
        return next((row.cells[key][:3].upper() for key in sources if key in row.cells), self.currency or "")

    def _check_sizes(self, table: str, rows: Sequence[Row], column: str, by_kind: Mapping[str, Quantity]) -> None:
        figures = {text: figure for text in {row.cells.get(column) for row in rows} if (figure := _figure(text))}
        with_unit = sum(bool(figure.unit) for figure in figures.values())
        if table not in ("settings", "models") and 3 * with_unit >= 2 * len(figures):
            by_kind = {kind: quantity.among_units() for kind, quantity in by_kind.items()}
        if table != "models":  # where the quantity depends on the model too
            quantities = set(by_kind.values())
            figures = {
                text: figure for text, figure in figures.items() if any(q.is_unusual(figure) for q in quantities)
            }
        for row in rows if figures else ():
            if not (figure := figures.get(row.cells.get(column))):
                continue
            if not (quantity := by_kind.get(_word(row, table, by_kind))):
                continue
            if quantity is NORMAL_VOLATILITY and _is_lognormal_model(row):
                quantity = lognormal_volatility(row.cells.get("name", ""))
            distressed = row.cells.get("name") in self._distressed or _near_default(row.cells.get("rating"))
            stated = (row.across or column) in self.fractions.get(table, ()) or (quantity.with_distress and distressed)
            rate_level = self._rate_levels.get(self._currency_of(row, column), _UNKNOWN_RATE_LEVEL)
            if cause := quantity.doubt(figure, rate_level, stated=stated):
                self._doubt(
                    quantity.noun, cause, table, row, column, explains_refusal=quantity.explains_refusal(figure)
                )

    # Blanks

    def _check_blanks(self, table: str, rows: Sequence[Row], column: str, marks: Mapping[int, str]) -> None:
        """A mark such as n/a is a blank. That is doubted where a blank stands for a figure that the mark does not."""
        for row in rows:
            if not (mark := marks.get(row.number)) or row.across:
                continue
            if table == "settings":
                entry = SETTINGS.get(keyword(row.cells.get("key", ""), SETTINGS) or "")
            else:
                entry = TABLES["counterparties" if table == "credit" else table].columns.get(column)
            if not entry or not entry.instead_of_na or not entry.default:
                continue
            if not _default_matters(table, row, entry):
                continue
            if entry.default == "0" and mark in DASHES:  # an accountant's zero
                continue
            cause = f"{mark} is read as a blank, which here means {entry.default}; write {entry.instead_of_na}"
            self._doubt("blank", cause.replace("`", ""), table, row, column)

    # Names

    def _check_spellings(self, table: str, rows: Sequence[Row], column: str, things: str) -> None:
        named = [row for row in rows if _brings_in_name(table, row)] if table in ("models", "credit") else rows
        names = dict.fromkeys(row.cells[column] for row in named if column in row.cells)
        twice = list(second_cases(names) if things == "trades" else second_spellings(names))
        first_rows = {row.cells.get(column): row for row in reversed(named)} if twice else {}
        for second, first in twice:
            cause = (
                f"{second!r} and {first!r} in row {first_rows[first].number} are read as two {things}; "
                "if they are one, spell it one way in every table, and if not, make them differ more"
            )
            self._doubt("spelling", cause, table, first_rows[second], column)

    # Exchange rates

    def _check_spots(self, rows: Sequence[Row]) -> None:
        for row in rows:
            pair, spot = row.cells.get("name", ""), _positive(row.cells.get("value"))
            if not spot or len(pair) != 6 or not _is_lognormal_model(row) or not _word(row, "models", ["spot"]):
                continue
            if self.today and exchange_rates.spot_is_inverted(pair, spot, self.today):
                cause = (
                    f"{pair} at {spot:.6g} means that {exchange_rates.in_words(pair, spot)}, which looks upside down; "
                    f"write {1 / spot:.6g}, or name the pair {pair[3:]}{pair[:3]}"
                )
                self._doubt("upside down", cause, "models", row, "value")
                spot = 1 / spot  # so that the trades that are the right way up are not doubted too
            if exchange_rates.is_pair(pair) or self._rate_levels.keys() >= {pair[:3], pair[3:]}:
                self._spots[pair] = spot

    def _check_traded_rates(self, table: str, rows: Sequence[Row]) -> None:
        """Compare each strike on a pair, and the ratio of each swap's two notionals, with the spot."""
        spots: dict[str, float | None] = {}
        for row in rows:
            cells = row.cells
            if "strike" in cells:
                pair, rate = cells.get("reference", "").upper(), _positive(cells["strike"])
            elif "other_notional" in cells:
                pair = (cells.get("index", "")[:3] + cells.get("other_index", "")[:3]).upper()
                first, second = _positive(cells.get("notional")), _positive(cells["other_notional"])
                rate = first and second and second / first
            else:
                continue
            if pair not in spots:
                spots[pair] = exchange_rates.implied_spot(pair, self._spots) if len(pair) == 6 else None
            option = not _word(row, table, ("fx_forward", "cross_currency_swap"))
            if not rate or not (spot := spots[pair]) or not exchange_rates.rate_is_inverted(rate, spot, option=option):
                continue
            meaning = f"that {exchange_rates.in_words(pair, rate)}, which looks upside down beside a spot of {spot:.6g}"
            if "strike" in cells:
                cause = f"a strike of {rate:.6g} on {pair} means {meaning}; write {1 / rate:.6g} if so"
            else:
                cause = f"the two notionals mean {meaning}; write notional in {pair[:3]}, and this in {pair[3:]}"
            self._doubt("upside down", cause, table, row, "strike" if "strike" in cells else "other_notional")
