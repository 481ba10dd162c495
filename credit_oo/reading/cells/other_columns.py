"""Columns that are not ours. Most are harmless, but some hold a term that would change the row if it were read."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from attrs import frozen

from credit_oo.core import Fault, to_numeral
from credit_oo.reading.cells.grids import Cell
from credit_oo.reading.findings import first_few


@frozen
class OtherColumn:
    """A column that is not read."""

    heading: str
    #: Its cell in each row of the table.
    cells: Sequence[Cell]
    #: Our column for which its heading is a synonym, if another heading took that column first.
    synonym_of: str | None = None

    @property
    def words(self) -> str:
        """Its heading in lower case, with one space between words: `CallDate` and `call_date` are "call date"."""
        return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.heading))).lower()


def _terms(advice: Mapping[str, str]) -> dict[re.Pattern[str], str]:
    return {re.compile(rf"\b(?:{words})\b"): text for words, text in advice.items()}


_OWN_TYPE = "; a trade with such a term needs a type of its own, from a plugin"
_TRADE_TERMS = _terms(
    {
        r"caps?|floors?|collar|barrier|knock ?(?:in|out)?": f"the trade has no cap, floor or barrier{_OWN_TYPE}",
        r"(?:call|put|break|cancel\w*|conversion) (?:dates?|price|schedule|clause|option|ratio)|callable|puttable"
        r"|putable|cancell?able|convertible|extendible|breaks?|early termination|exercise|option style|style": (
            f"the trade has no early exercise, call or break{_OWN_TYPE}"
        ),
        r"amorti[sz]\w+|accret\w+|sink\w+|(?:notional|principal) (?:schedule|step)|factor|outstanding|repayment"
        r"|(?:current|remaining) (?:notional|face)": (
            "the notional is as the column notional has it; write what is outstanding there, or split the trade"
        ),
        r"leverage|gearing|multiplier|participation|contract size|lot size|units?|scale": (
            "notional and rate are not scaled; write the scaled figures in those columns"
        ),
        r"upfront|premium|fees?": "no such payment is valued; enter one that is still due as a zero-coupon bond",
        r"step ?(?:up|down)|inflation|cpi|index linked": f"the coupon and the notional do not change{_OWN_TYPE}",
        r"lookback|lockout|arrears|compounding|averaging|stub|(?:first|last) coupon|ex div\w*|calendars?"
        r"|(?:payment|pay|fixing|reset) (?:lag|delay|days)|(?:float\w*|fixed|reset) (?:leg )?(?:freq\w*|day ?count)": (
            "the trade has its standard conventions; write others in frequency, day_count and roll, or in indices"
        ),
        r"recovery|lgd|seniority|subordinated|guarant\w+|attachment|detachment": (
            "the claim is an ordinary one on its name; give another kind of claim its own row in counterparties"
        ),
        r"(?:notional|settlement|payment|pay|receive|trade|deal) (?:currency|ccy)": (
            "the trade is in the currency of its index, or of the column currency; write it there"
        ),
        r"settlement(?: type| method)?$|cash settled|delivery$": (
            "the trade settles as its type does; for a swaption, write yes or no under physical"
        ),
        r"long short|position$|sign|bought sold|call put|put call|option type": (
            "only side and type say which way the trade goes; write it there"
        ),
        r"csa|collateral\w*|cleared|ccp|clearing|netting|master agreement|isda": (
            "only netting_set says how the trade is netted and margined; write there an id from netting_sets"
        ),
    }
)
_AGREEMENT = "threshold_them, threshold_us, mta, independent_them, independent_us or im_quantile"
_QUOTE_TERMS = {
    r"units?|scale|scaling|multiplier": "each quote is read as it is written; write its unit after it, or in its header"
}
#: For each table: words in a heading, with how the row is read without that column and what to write.
_TERMS = {
    "trades": _TRADE_TERMS,
    "candidates": _TRADE_TERMS,
    "counterparties": _terms(
        {
            r"lgd|loss given default|recovery|seniority": "the recovery is that of the column recovery, or else 40%; "
            "write it there, as 100% less the loss given default",
            r"pd|default prob\w*|probability of default|hazard|spread|cds": (
                "the name's curve comes from the credit table; write its quotes there"
            ),
            r"guarant\w+": "the name defaults on its own curve; if the guarantor's counts, name it in netting_sets",
            r"defaulted|in default|default date": "the name is alive; write its default in events",
            r"csa|collateral\w*|threshold|mta|netting": "margin terms are those of netting_sets; write them there",
        }
    ),
    "netting_sets": _terms(
        {
            r"thresholds?|mta|minimum transfer|independent|ia|im|vm|margin|csa|collateral\w*|one way|mpor": (
                f"the agreement is as our own columns have it; write it in collateralised, mpor_days, {_AGREEMENT}"
            ),
            r"haircuts?|rounding|triggers?|downgrade|break|termination|ate|guarant\w+|call frequency": (
                "the agreement has no such term; allow for it in the thresholds or in mpor_days"
            ),
            r"enforceable|netting(?: allowed| applies)?$|nettable": (
                "the set's trades are netted; give a trade that is not netted a set of its own"
            ),
            r"currency|ccy": "its amounts are in the reporting currency; convert any that are not",
            r"recovery|lgd": "the recovery is the counterparty's; write it in counterparties",
        }
    ),
    "rates": _terms(_QUOTE_TERMS | {"compounding": "a zero rate is continuously compounded; convert any that is not"}),
    "credit": _terms(
        _QUOTE_TERMS
        | {
            r"^recovery|^lgd": "the recovery is that of counterparties, or else 40%; write it there",
            r"upfront": "only quote is read; write an upfront there, with the instrument cds_upfront",
        }
    ),
    "swaptions": _terms(
        _QUOTE_TERMS
        | {
            r"type|model|convention|shift|strike|moneyness|black|lognormal": (
                "each quote is a normal volatility at the money; convert or remove any that is not"
            )
        }
    ),
    "models": _terms(_QUOTE_TERMS),
    "fixings": _terms(_QUOTE_TERMS),
}
#: A heading with one of these words tells of a thing, and does not set it: "fee notes", "business unit".
_LABEL = re.compile(r"\b(?:notes?|comments?|remarks?|description|id|ref|source|contact|business|org\w*|market cap)\b")
#: Cells that say that a row has no such term, or has the one that we assume.
_NO_TERM = re.compile(
    r"|-+|no?|false|none|n/?a|n\.a\.|null|nil|standard|vanilla|bullet|european|senior(?: unsecured)?|snrfor"
    r"|normal|bachelier|atm|continuous|decimal"
)
#: Terms for which 1 changes nothing, for which 0 changes something, and for which yes changes nothing.
_FACTOR = re.compile(r"\b(?:leverage|gearing|multiplier|participation|factor|scale|size)\b")
_LEVEL = re.compile(r"\b(?:floors?|recovery|lgd|outstanding)\b")
_NETTED = re.compile(r"\b(?:enforceable|netting|nettable)\b")

_STATUS = re.compile(r"(?:(?:trade|deal) )?(?:status|life ?cycle(?: status| state)?)|(?:trade|deal) state")
_TELLS_OF_STATE = re.compile(r"\b(?:status|state|stage|event|action|flag|life ?cycle)\b")
_LIVE_FLAG = re.compile(r"(?:is )?(?:active|live|included?|enabled|valid|use|in scope)(?: flag)?")
_DEAD_FLAG = re.compile(r"(?:is )?(?:cancell?ed|deleted|void|excluded?|ignored?|inactive|terminated|skip)(?: flag)?")
_LIVE = re.compile(r"|-+|live|active|open|new|ok|valid|done|booked|amended|verified|confirmed|approved|performing")
#: A trade with such a status has no value at all. Any other may be that of a trade that is rightly in the book.
_VOID = re.compile(r"cancell?ed|void(?:ed)?|deleted")
_NOT_LIVE = re.compile(
    rf"\b(?:{_VOID.pattern}|terminated|unwound|novated|closed out|dead|inactive|rejected|defaulted|do not use)\b"
)
_YES = re.compile(r"y(?:es)?|true|1|x")
_NO = re.compile(r"no?|false|0")
_COUNTERPARTY = re.compile(r"(?:counter ?party|cpty|ctpy|cp|client|customer|dealer)(?: name| id| code)?")


def is_note(column: OtherColumn) -> bool:
    """Whether the heading says that the column holds remarks for people."""
    return bool(re.fullmatch(r"(?:notes?|comments?|remarks?|description|memo)(?: \d+)?", column.words))


def names_counterparty(column: OtherColumn) -> bool:
    return bool(_COUNTERPARTY.fullmatch(column.words))


def has_term(cell: Cell) -> bool:
    """Whether a cell says more than that its row has no such term."""
    return not _NO_TERM.fullmatch(_shown(cell).lower())


def _shown(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()


def _rows_where(column: OtherColumn, numbers: Sequence[int], test: Callable[[str], object]) -> list[tuple[int, str]]:
    """The number and the text of each row whose cell, in lower case, passes the test."""
    passed = {cell: text[:40] for cell in set(column.cells) if test((text := _shown(cell)).lower())}
    numbered = zip(numbers, column.cells, strict=True) if passed else ()
    return [(number, passed[cell]) for number, cell in numbered if cell in passed]


def void_trades(table: str, column: OtherColumn, numbers: Sequence[int]) -> list[Fault]:
    """A fault for each trade whose status says that it does not exist, since any value for it is wrong."""
    if table != "trades" or not _STATUS.fullmatch(column.words):
        return []
    cause = "the trade is {}, and would be valued as live, since this column is not read: remove the row"
    void = _rows_where(column, numbers, _VOID.fullmatch)
    return [Fault(cause.format(text), row=row, column=column.heading) for row, text in void]


def _sets_term(table: str, heading: str, text: str) -> bool:
    """Whether a cell under a heading that names a term has a value that would change its row."""
    if table == "netting_sets" and _NETTED.search(heading):
        return bool(_NO.fullmatch(text))
    if not (numeral := to_numeral(text)):
        return has_term(text)
    number = numeral.value(numeral.marks[0])
    if _FACTOR.search(heading):
        return number != 1
    return bool(number or _LEVEL.search(heading))


def _says_not_live(table: str, column: OtherColumn) -> Callable[[str], object] | None:
    """The test for a cell of this column which says that its row should not count, if the column can say that."""
    if _LIVE_FLAG.fullmatch(column.words):
        return _NO.fullmatch
    if _DEAD_FLAG.fullmatch(column.words):
        return _YES.fullmatch
    if table in ("trades", "candidates") and _STATUS.fullmatch(column.words):
        return lambda text: not _LIVE.fullmatch(text)
    return _NOT_LIVE.search if is_note(column) or _TELLS_OF_STATE.search(column.words) else None


def lost_terms(table: str, column: OtherColumn, numbers: Sequence[int], ours: Sequence[Cell] = ()) -> list[Fault]:
    """Warnings for the cells of a column that would change their rows. There are none for a harmless column.

    `ours` are the cells of the column that was read in its place, if it has a synonym's heading.
    """
    heading = column.words
    advice = next((text for pattern, text in _TERMS.get(table, {}).items() if pattern.search(heading)), None)
    if ours:
        cells = zip(numbers, column.cells, ours, strict=True)
        rows = [(number, _shown(cell)[:40]) for number, cell, our in cells if our == "" and has_term(cell)]
        advice = f"{column.synonym_of} is blank in this row; write it there"
    elif advice and not _LABEL.search(heading):
        rows = _rows_where(column, numbers, partial(_sets_term, table, heading))
    else:
        test = _says_not_live(table, column)
        rows = _rows_where(column, numbers, test) if test else []
        advice = "the row is used like any other; remove it if it should not count"
    cause = "this column is not read, so in spite of {!r}, {}"
    return first_few([Fault(cause.format(text, advice), row=row, column=column.heading) for row, text in rows])
