"""Where a name stands on the rating scale."""

from attrs import field, frozen

from credit_oo.core.errors import InputError, hint

DEFAULT = "D"
_NOTCHED = {"AA": "Aa", "A": "A", "BBB": "Baa", "BB": "Ba", "B": "B", "CCC": "Caa"}
#: Best first, as S&P and Fitch spell them.
RATINGS = ("AAA", *(grade + notch for grade in _NOTCHED for notch in ("+", "", "-")), "CC", "C", DEFAULT)
_SPELLINGS = {
    **{rating: rating for rating in RATINGS},
    **{
        (moodys + digit).upper(): grade + notch
        for grade, moodys in _NOTCHED.items()
        for digit, notch in (("", ""), ("1", "+"), ("2", ""), ("3", "-"))
    },
    "CA": "CC",
    **dict.fromkeys(("SD", "RD", "DEFAULT"), DEFAULT),
}


def _to_rating(value: str | None) -> str | None:
    spelling = "NR" if value is None else str(value).strip().upper()
    if spelling in ("NR", "WR"):
        return None
    if spelling not in _SPELLINGS:
        raise InputError(f"{value!r} is not a rating of S&P, Fitch or Moody's{hint(spelling, RATINGS)}")
    return _SPELLINGS[spelling]


@frozen
class CreditState:
    """A rating, default, or neither. Any agency's spelling is kept as S&P's: Baa1 is BBB+."""

    rating: str | None = field(default=None, converter=_to_rating)

    @property
    def defaulted(self) -> bool:
        return self.rating == DEFAULT

    def __str__(self) -> str:
        return self.rating or "NR"


def to_credit_state(value: CreditState | str | None) -> CreditState:
    return value if isinstance(value, CreditState) else CreditState(value)
