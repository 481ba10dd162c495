"""A parser of numbers as people write them: `1,000.5`, `1.000,5`, `(1 000)`, `5 %`, `150 bps`, `EUR 10m`."""

import re
from decimal import Decimal

from attrs import frozen

#: The power of ten that each unit stands for.
UNITS = {
    **dict.fromkeys(("%", "pct", "percent"), -2),
    **dict.fromkeys(("bp", "bps", "basispoints"), -4),
    **dict.fromkeys(("k", "thousand", "thousands"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "million", "millions"), 6),
    **dict.fromkeys(("b", "bn", "mrd", "billion", "billions"), 9),
}
#: A pattern for the currency signs and codes that may stand beside an amount.
CURRENCY = r"[$€£¥]|US\$|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|CNY|HKD|SGD|INR"

#: Typographic minus signs, apostrophes and spaces, to their plain forms.
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u2019\u00a0\u202f\u2009", "--'   ")
_NUMERAL = re.compile(
    rf"(?P<before>(?:{CURRENCY}|[-+( ])*)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    rf"(?P<inside>\)?) *(?P<unit>{'|'.join(UNITS)}|basis points)?(?P<after>(?:{CURRENCY}|[-) ])*)",
    re.IGNORECASE,
)
#: Longer text is no number, and is kept from the regular expressions, whose time grows with its length.
_LONGEST = 80


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    """The pattern of digits with this decimal `mark`: ungrouped, in threes, or in Indian lakhs and crores."""
    threes = "|".join(rf"[1-9][0-9]{{0,2}}(?:{between}[0-9]{{3}})+" for between in (separator, " ", "'"))
    lakhs = rf"[1-9][0-9]?(?:{separator}[0-9]{{2}})+{separator}[0-9]{{3}}"
    return re.compile(rf"(?:[0-9]+|{threes}|{lakhs})(?:{mark}[0-9]*)?|{mark}[0-9]+")


_GRAMMARS = {".": _grammar(r"\.", ","), ",": _grammar(",", r"\.")}


@frozen
class Numeral:
    """A number's text, taken apart. Its value may depend on the decimal mark."""

    sign: str
    digits: str
    exponent: str
    unit: str
    currency: bool

    @property
    def marks(self) -> str:
        """The decimal marks under which its digits make sense: `.`, `,` or both."""
        marks = "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(self.digits))
        if len(marks) == 2 and (self.exponent or UNITS.get(self.unit) == -2):  # nobody groups thousands of percent
            return next((mark for mark in marks if mark in self.digits), marks)
        return marks

    @property
    def doubtful(self) -> bool:
        """Whether its value depends on the decimal mark, as that of 1,000 does."""
        return ("." in self.digits or "," in self.digits) and len(self.marks) == 2

    def bare(self, mark: str) -> str:
        """The number as Python writes it, without its unit, if `mark` is the decimal mark."""
        return self.sign + re.sub(f"[^0-9{mark}]", "", self.digits).replace(mark, ".") + self.exponent

    def value(self, mark: str) -> float:
        """The number times its unit, if `mark` is the decimal mark. Scaling in decimal makes 1.1% exactly 0.011."""
        return float(Decimal(self.bare(mark)).scaleb(UNITS.get(self.unit, 0)))


def to_numeral(text: str) -> Numeral | None:
    """The parts of a number's text, or `None` if it is no number under either decimal mark."""
    if len(text) > _LONGEST or not (match := _NUMERAL.fullmatch(text.translate(_PLAIN_SIGNS).strip())):
        return None
    around = match["before"] + match["inside"] + match["after"]
    signs = re.sub("[^-+()]", "", around)
    if signs not in ("", "+", "-", "()"):
        return None
    numeral = Numeral(
        sign="-" if signs in ("-", "()") else "",
        digits=match["digits"],
        exponent=match["exponent"] or "",
        unit=(match["unit"] or "").lower().replace(" ", ""),
        currency=bool(around.strip("-+() ")),
    )
    return numeral if numeral.marks else None
