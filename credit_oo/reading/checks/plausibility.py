"""Looks through each table's rows for slips that read as something else, and keeps a doubt for each.

There are four kinds: a figure of an unusual size, a mark such as n/a that takes a default, one name in two spellings,
and an exchange rate that is upside down.

Nothing here changes a figure or refuses a book. Each check first looks at a column's distinct texts, and goes through
the rows only if one of those is suspect, so that a long table costs little.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from statistics import median

from credit_oo.core import UNITS, Fault, InputError, keyword, to_flag
from credit_oo.models import AssetModel
from credit_oo.ratings import to_rating_or_none
from credit_oo.reading.cells.plain_text import DASHES
from credit_oo.reading.cells.rows import Row
from credit_oo.reading.checks.exchange_rates import implied_spot, in_words, is_pair, rate_is_inverted, spot_is_inverted
from credit_oo.reading.checks.quantities import KIND_COLUMNS, MARKET_RATE, OTHERWISE, QUANTITIES, model_quantities
from credit_oo.reading.checks.sizes import Figure, Quantity
from credit_oo.reading.checks.spellings import second_cases, second_spellings
from credit_oo.reading.findings import Doubts
from credit_oo.reading.format import SETTINGS, TABLES, TRADE_TABLES, Entry

#: A number in plain text: its digits, and its unit.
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
#: The columns that may say what a row is about, the best first.
_SUBJECT_COLUMNS = ("id", "key", "name", "curve", "index")


class Plausibility:
    """The doubts about one book. It is shown the tables in the order in which they are read.

    What earlier tables say is kept, since it decides what is usual in later ones. `model_classes` are the models that
    the book may name, by their words.
    """

    def __init__(self, model_classes: Mapping[str, type]) -> None:
        self.doubts = Doubts()
        #: The valuation date and the reporting currency, once they are known.
        self.today: date | None = None
        self.currency: str | None = None
        #: By table: the columns whose header says that their numbers are fractions.
        self.fractions: dict[str, Collection[str]] = {}
        #: By table and column: the rows that have a mark such as n/a there, each with its mark.
        self.marked_blank: dict[str, Mapping[str, Mapping[int, str]]] = {}
        self._model_classes = model_classes
        #: The level of interest rates in each currency.
        self._rate_levels: dict[str, float] = {}
        #: The names that are near default.
        self._distressed: set[str] = set()
        #: The spot of each currency pair, the right way up.
        self._spots: dict[str, float] = {}

    def check(self, table: str, rows: Sequence[Row]) -> None:
        """Keep a doubt for each cell of these rows that is probably a slip."""
        if table == "rates":
            self._learn_rate_levels(rows)
        if table in ("counterparties", "credit"):
            self._learn_distress(rows)
        if table == "models":
            self._check_model_sizes(rows)
        for column, by_kind in QUANTITIES.get(table, {}).items():
            self._check_sizes(table, rows, column, by_kind)
        for column, marks in self.marked_blank.get(table, {}).items():
            self._check_blanks(table, rows, column, marks)
        for column, things in _NAMING_COLUMNS.get(table, {}).items():
            self._check_spellings(table, rows, column, things)
        if table == "models":
            self._check_spots(rows)
        if table in TRADE_TABLES and self._spots:
            self._check_traded_rates(table, rows)

    def _doubt(
        self, slip: str, cause: str, table: str, row: Row, column: str, *, explains_refusal: bool = False
    ) -> None:
        """Keep a doubt about one cell. See `Doubts.add` for `slip` and `explains_refusal`."""
        cells = row.cells
        if table == "models":
            subject = f"{cells.get('name', '')} {cells.get('parameter', '')}".strip()
        else:
            subject = next((cells[key] for key in _SUBJECT_COLUMNS if key in cells), "")
        heading = row.across if column == "quote" and row.across else column
        doubt = Fault(cause, table, row.number or None, subject or None, heading)
        self.doubts.add(f"{slip} {column}", doubt, explains_refusal=explains_refusal)

    def _model_class(self, row: Row) -> type:
        """The class that a row of models names, or `object` if its word is not known."""
        word = keyword(row.cells.get("model", ""), self._model_classes)
        return self._model_classes[word] if word else object

    def _is_of_an_asset(self, row: Row) -> bool:
        """Whether a row of models is for a stock or a currency pair."""
        return issubclass(self._model_class(row), AssetModel)

    # Sizes

    def _learn_rate_levels(self, rows: Sequence[Row]) -> None:
        """Find each currency's level of rates: its highest rate that has a unit, or else the median, within reason."""
        by_kind = QUANTITIES["rates"]["quote"]
        certain: dict[str, list[float]] = {}
        bare: dict[str, list[float]] = {}
        for row in rows:
            figure = _figure(row.cells.get("quote"))
            if figure and by_kind.get(_kind_of(row, "rates", by_kind)) is MARKET_RATE and figure.value < 1:
                by_currency = certain if figure.unit or self._is_fraction("rates", row, "quote") else bare
                by_currency.setdefault(self._currency_of(row, "quote"), []).append(figure.value)
        self._rate_levels = {
            currency: min(max(median(rates), 0.0), _UNKNOWN_RATE_LEVEL) for currency, rates in bare.items()
        }
        self._rate_levels |= {currency: max(*rates, 0.0) for currency, rates in certain.items()}

    def _learn_distress(self, rows: Sequence[Row]) -> None:
        """Find the names near default: those whose rating says so, or with a very wide spread that has a unit."""
        by_kind = QUANTITIES["credit"]["quote"]
        for row in rows:
            figure = _figure(row.cells.get("quote"))
            quantity = by_kind.get(_kind_of(row, "credit", by_kind))
            very_wide = figure and figure.unit and quantity and quantity.bare.high < figure.value <= quantity.size.high
            if "name" in row.cells and (very_wide or _near_default(row.cells.get("rating"))):
                self._distressed.add(row.cells["name"])

    def _is_fraction(self, table: str, row: Row, column: str) -> bool:
        """Whether the heading over a cell says that its bare numbers are fractions."""
        return (row.across or column) in self.fractions.get(table, ())

    def _currency_of(self, row: Row, column: str) -> str:
        """The currency of a cell: the first three letters of its row's index or curve, or else the reporting one."""
        if "model" in row.cells:
            sources = ["name"]
        elif column == "other_rate":
            sources = ["other_index"]
        else:
            sources = ["curve", "index", "currency"]
        return next((row.cells[key][:3].upper() for key in sources if key in row.cells), self.currency or "")

    def _check_sizes(self, table: str, rows: Sequence[Row], column: str, by_kind: Mapping[str, Quantity]) -> None:
        """Doubt the figures of a column that have an unusual size. `by_kind` has its quantity in each kind of row."""
        texts = {row.cells.get(column) for row in rows}
        figures = {text: figure for text in texts if (figure := _figure(text))}
        with_unit = sum(bool(figure.unit) for figure in figures.values())
        most_have_units = 3 * with_unit >= 2 * len(figures)  # two thirds
        if most_have_units and table != "settings":  # whose values have nothing to do with each other
            by_kind = {kind: quantity.among_units() for kind, quantity in by_kind.items()}
        quantities = set(by_kind.values())
        suspects = {
            text: figure
            for text, figure in figures.items()
            if any(quantity.is_unusual(figure) for quantity in quantities)
        }
        if not suspects:
            return
        for row in rows:
            figure = suspects.get(row.cells.get(column))
            if figure and (quantity := by_kind.get(_kind_of(row, table, by_kind))):
                self._check_size(table, row, column, figure, quantity)

    def _check_model_sizes(self, rows: Sequence[Row]) -> None:
        """Doubt the parameters that have an unusual size. What each measures depends on its model's interface."""
        for row in rows:
            by_parameter = model_quantities(self._model_class(row), row.cells.get("name", ""))
            quantity = by_parameter.get(_kind_of(row, "models", by_parameter))
            figure = _figure(row.cells.get("value"))
            if figure and quantity:
                self._check_size("models", row, "value", figure, quantity)

    def _check_size(self, table: str, row: Row, column: str, figure: Figure, quantity: Quantity) -> None:
        """Doubt one figure if it is unusual, given its currency's rates and its name's credit."""
        distressed = row.cells.get("name") in self._distressed or _near_default(row.cells.get("rating"))
        meant_as_written = self._is_fraction(table, row, column) or (quantity.with_distress and distressed)
        rate_level = self._rate_levels.get(self._currency_of(row, column), _UNKNOWN_RATE_LEVEL)
        if cause := quantity.doubt(figure, rate_level, meant_as_written=meant_as_written):
            self._doubt(quantity.noun, cause, table, row, column, explains_refusal=quantity.explains_refusal(figure))

    # Blanks

    def _check_blanks(self, table: str, rows: Sequence[Row], column: str, marks: Mapping[int, str]) -> None:
        """Doubt each mark such as n/a, which is read as a blank, where a blank stands for a figure that it does not."""
        for row in rows:
            mark = marks.get(row.number)
            if not mark or row.across:
                continue
            entry = _entry_of(table, row, column)
            if not entry or not entry.instead_of_na or not entry.default or not _default_matters(table, row, entry):
                continue
            if entry.default == "0" and mark in DASHES:  # an accountant's zero
                continue
            cause = f"{mark} is read as a blank, which here means {entry.default}; write {entry.instead_of_na}"
            self._doubt("blank", cause.replace("`", ""), table, row, column)

    # Names

    def _check_spellings(self, table: str, rows: Sequence[Row], column: str, things: str) -> None:
        """Doubt each name in a column that seems to be an earlier one, spelt in another way."""
        # Only rows that bring in a new name count. Any other refers to one, and is refused if it is misspelt.
        if table == "models":
            rows = [row for row in rows if self._is_of_an_asset(row)]
        elif table == "credit":
            rows = [row for row in rows if "quote" not in row.cells]  # a vendor's descriptions of its names
        names = dict.fromkeys(row.cells[column] for row in rows if column in row.cells)
        doubles = list(second_cases(names) if table in TRADE_TABLES else second_spellings(names))
        if not doubles:
            return
        first_rows = {row.cells.get(column): row for row in reversed(rows)}
        for second, first in doubles:
            cause = (
                f"{second!r} and {first!r} in row {first_rows[first].number} are read as two {things}; "
                "if they are one, spell it one way in every table, and if not, make them differ more"
            )
            self._doubt("spelling", cause, table, first_rows[second], column)

    # Exchange rates

    def _check_spots(self, rows: Sequence[Row]) -> None:
        """Doubt each pair's spot that looks upside down, and keep the spots for the check of the trades."""
        for row in rows:
            pair = row.cells.get("name", "")
            spot = _positive(row.cells.get("value"))
            if not spot or len(pair) != 6 or not self._is_of_an_asset(row) or not _kind_of(row, "models", ["spot"]):
                continue
            if self.today and spot_is_inverted(pair, spot, self.today):
                cause = (
                    f"{pair} at {spot:.6g} means that {in_words(pair, spot)}, which looks upside down; "
                    f"write {1 / spot:.6g}, or name the pair {pair[3:]}{pair[:3]}"
                )
                self._doubt("upside down", cause, "models", row, "value")
                spot = 1 / spot  # so that the trades that are the right way up are not doubted too
            both_have_curves = pair[:3] in self._rate_levels and pair[3:] in self._rate_levels
            if is_pair(pair) or both_have_curves:
                self._spots[pair] = spot

    def _check_traded_rates(self, table: str, rows: Sequence[Row]) -> None:
        """Compare each strike on a pair, and the ratio of each swap's two notionals, with the spot."""
        spots: dict[str, float | None] = {}
        for row in rows:
            cells = row.cells
            if "strike" in cells:
                column = "strike"
                pair = cells.get("reference", "").upper()
                rate = _positive(cells["strike"])
            elif "other_notional" in cells:
                column = "other_notional"
                pair = (cells.get("index", "")[:3] + cells.get("other_index", "")[:3]).upper()
                notional = _positive(cells.get("notional"))
                other_notional = _positive(cells["other_notional"])
                rate = other_notional / notional if notional and other_notional else None
            else:
                continue
            if pair not in spots:
                spots[pair] = implied_spot(pair, self._spots) if len(pair) == 6 else None
            spot = spots[pair]
            is_option = not _kind_of(row, table, ("fx_forward", "cross_currency_swap"))
            if not rate or not spot or not rate_is_inverted(rate, spot, option=is_option):
                continue
            meaning = f"that {in_words(pair, rate)}, which looks upside down beside a spot of {spot:.6g}"
            if column == "strike":
                cause = f"a strike of {rate:.6g} on {pair} means {meaning}; write {1 / rate:.6g} if so"
            else:
                cause = f"the two notionals mean {meaning}; write notional in {pair[:3]}, and this in {pair[3:]}"
            self._doubt("upside down", cause, table, row, column)


def _figure(text: str | None) -> Figure | None:
    """The number in a cell, as it was written, if it has one."""
    match = _FIGURE.fullmatch(text or "")
    return Figure(float(match[1]), (match[2] or "").lower()) if match else None


def _positive(text: str | None) -> float | None:
    """The number in a cell, if it is positive and of a size whose ratios and logarithms are safe to take."""
    figure = _figure(text)
    return figure.value if figure and 1e-18 < figure.value < 1e18 else None


def _near_default(rating: str | None) -> bool:
    """Whether a cell has a rating of CCC or below."""
    with suppress(InputError):
        return (to_rating_or_none(rating) or "").startswith(("C", "D"))
    return False


def _is_yes(flag: str | None) -> bool:
    with suppress(InputError):
        return to_flag(flag or "no")
    return False


def _kind_of(row: Row, table: str, kinds: Iterable[str]) -> str:
    """Which of the `kinds` a row is, by its type, instrument, key or parameter. It is `OTHERWISE` if it is none."""
    return keyword(row.cells.get(KIND_COLUMNS.get(table, ""), ""), kinds) or OTHERWISE


def _entry_of(table: str, row: Row, column: str) -> Entry | None:
    """The format's description of a cell. A vendor's columns in the credit table are those of counterparties."""
    if table == "settings":
        return SETTINGS.get(keyword(row.cells.get("key", ""), SETTINGS) or "")
    return TABLES["counterparties" if table == "credit" else table].columns.get(column)


def _default_matters(table: str, row: Row, entry: Entry) -> bool:
    """Whether a blank cell of this column stands for anything in this row."""
    if table in TRADE_TABLES:  # a swap has no issuer, and takes its currency from its index
        return _kind_of(row, table, ["bond"]) == "bond"
    if table == "firms" and entry.default == "0":  # short and long debt count only where `debt` is blank
        return "debt" not in row.cells
    return table == "settings" or not entry.when or _is_yes(row.cells.get(entry.when))
