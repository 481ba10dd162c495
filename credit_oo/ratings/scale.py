"""The rating scale, and the translation to it of the spellings of S&P, Fitch and Moody's."""

from collections.abc import Collection, Iterable

from credit_oo.core import InputError, hint

DEFAULT = "D"
#: The letter grades that have three notches, each with Moody's name for it.
_NOTCHED = {"AA": "Aa", "A": "A", "BBB": "Baa", "BB": "Ba", "B": "B", "CCC": "Caa"}
#: Best first, as S&P and Fitch spell them.
RATINGS = ("AAA", *(grade + notch for grade in _NOTCHED for notch in ("+", "", "-")), "CC", "C", DEFAULT)
_SPELLINGS: dict[str, str | None] = {
    **{rating: rating for rating in RATINGS},
    **{
        (moodys + digit).upper(): grade + notch
        for grade, moodys in _NOTCHED.items()
        for digit, notch in (("", ""), ("1", "+"), ("2", ""), ("3", "-"))
    },
    # Tables print the lowest grades as one row, which takes the best of them.
    **dict.fromkeys(("CCC/C", "CCC-C", "CCCTOC", "CAA-C", "CAA/C"), "CCC"),
    **dict.fromkeys(("CA", "CA-C", "CA/C", "CC/C", "CC-C"), "CC"),
    **dict.fromkeys(("SD", "RD", "DD", "DDD", "DEF", "DEFAULT"), DEFAULT),
    **dict.fromkeys(("NR", "WR", "WD", "WITHDRAWN", "NOTRATED")),
}


def to_rating_or_none(value: str | None) -> str | None:
    """The rating as S&P spells it, or `None` for one that is withdrawn or was never given."""
    spelling = "NR" if value is None else "".join(str(value).upper().split())
    spelling = spelling.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if spelling not in _SPELLINGS:
        raise InputError(f"{value!r} is not a rating of S&P, Fitch or Moody's{hint(spelling, RATINGS)}")
    return _SPELLINGS[spelling]


def to_rating(value: str) -> str:
    """The rating as S&P spells it. One that is withdrawn is refused."""
    if (rating := to_rating_or_none(value)) is None:
        raise InputError(f"{value} says that there is no rating, and one is needed")
    return rating


def investment_grade(rating: str) -> bool:
    """Whether the rating is BBB- or better."""
    return RATINGS.index(to_rating(rating)) <= RATINGS.index("BBB-")


def best_first(ratings: Iterable[str]) -> tuple[str, ...]:
    """The distinct ratings, in order from the best to default."""
    return tuple(sorted(set(ratings), key=RATINGS.index))


def row_for(rating: str, rows: Collection[str], table: str) -> str:
    """The row of a coarser `table` that serves a rating: its own, its letter grade's, or that grade's nearest notch.

    CC and C take the nearest row from CCC down.
    """
    rating = to_rating(rating)
    grade = rating.rstrip("+-")
    candidates = [row for row in rows if row.rstrip("+-") == grade]
    if not candidates and grade in ("CC", "C"):
        candidates = [row for row in rows if row.startswith("C")]
    if not candidates:
        raise InputError(f"{table} has no row for {rating}")
    return min(
        candidates, key=lambda row: (row != rating, row != grade, abs(RATINGS.index(row) - RATINGS.index(rating)))
    )
