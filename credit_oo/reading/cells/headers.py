"""What each cell of a header means: one of our columns, a tenor of quotes laid out wide, or nothing to us."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

from attrs import evolve, frozen

from credit_oo.core import CURRENCY, DAY_FIRST, MONTH_FIRST, UNITS, Fault, InputError, nearest, squash
from credit_oo.dates import is_tenor
from credit_oo.ratings import to_rating_or_none
from credit_oo.reading.cells.grids import HOW_TO_CALCULATE, UNCALCULATED, Cell
from credit_oo.reading.format import Layout

_REMARK = re.compile(
    r"(.*?\S)\s*(?:[(\[](.+)[)\]]|(?: in |[ _,])(bps?|pct|percent|years|months|days)|(?:in )?(%))", re.I
)
_TENOR_AFTER_A_WORD = re.compile(r"(?:par|cds|spread|quote|rate|yield|[ _])*(.*)", re.IGNORECASE)
_TIME_UNITS = {"years": "Y", "yrs": "Y", "y": "Y", "months": "M", "days": "D", "calendardays": "D"}
_UNITS = {
    "": "",
    "decimal": "",
    "fraction": "",
    "000": "k",
    "000s": "k",
    **{each: each for each in UNITS},
    **_TIME_UNITS,
}
_ORDERS = {"ddmmyyyy": DAY_FIRST, "ddmmyy": DAY_FIRST, "mmddyyyy": MONTH_FIRST, "mmddyy": MONTH_FIRST}
_HARMLESS = ("yyyymmdd", "yn", "yesno", "optional", "required")
#: The Treasury's name for its bill of six weeks.
_SIX_WEEKS = ("1.5 mo", "1.5 month")
#: Common in other people's tables, and a letter away from `rate`.
_NOT_A_MISSPELLING = ("date",)


@frozen(kw_only=True)
class Heading:
    place: int
    #: As it was written.
    text: str
    #: Our column. With quotes laid out wide it is the tenor, and in a transition matrix the rating.
    column: str | None = None
    #: Whether the column is one of those two.
    across: bool = False
    #: What goes after each bare number.
    unit: str = ""
    order: str | None = None
    currency: bool = False
    #: Whether it says that bare numbers are fractions, as `quote (decimal)` does.
    fraction: bool = False


@lru_cache(maxsize=4096)
def _parts(text: str) -> tuple[str, str]:
    """The name, and the remark after it: `5Y (bp)` has both."""
    text = " ".join(text.split()).rstrip(":*")
    match = _REMARK.fullmatch(text) if len(text) < 200 else None
    return (match[1], match[2] or match[3] or match[4]) if match else (text, "")


def _tenor(text: str) -> str | None:
    for name in (text.strip(), _parts(text)[0]):
        if (match := _TENOR_AFTER_A_WORD.fullmatch(name)) and is_tenor(match[1]):
            return "6W" if match[1].lower() in _SIX_WEEKS else match[1]
    return None


def _is_rating(text: str) -> bool:
    with suppress(InputError):
        to_rating_or_none(text)
        return True
    return False


def _column(text: str, layout: Layout) -> str | None:
    return layout.spellings.get(squash(text)) or layout.spellings.get(squash(_parts(text)[0]))


def score(layout: Layout, row: Sequence[Cell]) -> int:
    """How much the row looks like the table's header."""
    texts = {cell for cell in row[:1000] if isinstance(cell, str) and cell}
    if not layout.columns:
        return sum(map(_is_rating, texts))
    tenors = sum(bool(_tenor(text)) for text in texts) if "tenor" in layout.columns else 0
    return len({_column(text, layout) for text in texts} - {None}) + tenors * (tenors > 1)


def columns_named(layout: Layout, row: Iterable[Cell]) -> set[str]:
    """The table's columns that the cells of a row are headings for."""
    return {column for cell in row if isinstance(cell, str) and (column := _column(cell, layout))}


def is_wide(layout: Layout, row: Sequence[Cell]) -> bool:
    """Whether the header has tenors across it, in place of a column of them."""
    texts = list(map(str, row))
    return "tenor" in layout.columns and any(map(_tenor, texts)) and all(_column(t, layout) != "tenor" for t in texts)


def read_header(layout: Layout, row: Sequence[Cell], *, wide: bool) -> tuple[list[Heading], list[Fault]]:
    """The headings that are not blank, and their faults. One that is nearly ours is a fault, and is read as ours."""
    found = [Heading(place=place, text=text) for place, cell in enumerate(row) if (text := str(cell).strip())]
    if UNCALCULATED in row:
        raise InputError(f"a heading is a formula that was never calculated: {HOW_TO_CALCULATE}")
    if not layout.columns:
        return [evolve(each, column=each.text, across=True) for each in found], []
    faults, taken, headings = [], dict[str, Heading](), []
    # Our own word for a column comes before a synonym, which is then somebody else's column.
    for each in sorted(found, key=lambda each: not _own_word(each.text, layout)):
        tenor = _tenor(each.text) if wide else None
        column = tenor or _column(each.text, layout)
        if column and (first := taken.setdefault(column, each)) is not each:
            if _own_word(each.text, layout) or not _own_word(first.text, layout):
                cause = f"the header has {column} twice, as {first.text!r} and {each.text!r}: rename or remove one"
                faults.append(Fault(cause, column=each.text))
            column = None
        headings.append(evolve(each, column=column, across=bool(tenor)))
    for place, each in enumerate(headings):
        if not each.column and (match := _nearly(each.text, layout, taken, wide=wide)):
            faults.append(Fault(f"there is no such column; did you mean {match}?", column=each.text))
            headings[place] = taken[match] = evolve(each, column=match if match in layout.columns else None)
        elif each.column and (each.across or not layout.columns[each.column].text):
            try:
                headings[place] = _with_remark(each, each.column, layout)
            except InputError as error:
                faults += error.at(column=each.text).faults
    return sorted(headings, key=lambda each: each.place), faults


def _own_word(text: str, layout: Layout) -> bool:
    return (column := _column(text, layout)) is not None and squash(column) in (squash(text), squash(_parts(text)[0]))


def _nearly(text: str, layout: Layout, taken: dict[str, Heading], *, wide: bool) -> str | None:
    name = squash(_parts(text)[0])
    if wide:  # a vendor's file has many columns of its own, so only what would lose a quote counts
        return "a tenor such as 5Y" if name[:1].isdecimal() else None
    missing = {squash(column): column for column in layout.columns if column not in taken}
    match = None if name in _NOT_A_MISSPELLING or _column(text, layout) else nearest(name, missing, cutoff=0.75)
    synonyms = {word: column for word, column in layout.spellings.items() if column not in taken and len(word) > 5}
    match = match or (None if _column(text, layout) else nearest(name, synonyms, cutoff=0.9))
    return layout.spellings[match] if match else None


def _with_remark(heading: Heading, column: str, layout: Layout) -> Heading:
    remark = _parts(heading.text)[1].lower()
    if not remark or is_tenor(heading.text) or (squash(heading.text) in layout.spellings and "%" not in remark):
        return heading
    bare, currency = re.subn(CURRENCY, "", re.sub(r"^in |p\.a\.|per annum", "", remark), flags=re.IGNORECASE)
    word = "%" if bare.strip() == "%" else squash(bare)
    if word in _ORDERS or word in _HARMLESS:
        return evolve(heading, order=_ORDERS.get(word))
    if word not in _UNITS or ("%" in bare and word != "%"):
        raise InputError(f"{remark!r} is not a unit that we know: use %, bp, k, m, bn or years, or take it out")
    counts_days = _UNITS[word] == "D" and column.endswith(("_days", "_lag"))
    unit = "" if counts_days else _UNITS[word]
    return evolve(heading, unit=unit, currency=bool(currency), fraction=word in ("decimal", "fraction"))
