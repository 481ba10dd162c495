"""A name's credit state: rated, unrated, in default, or taken over."""

from attrs import field, frozen

from credit_oo.ratings import DEFAULT, to_rating_or_none

_EXIT = "exit"


@frozen
class CreditState:
    """A name's rating, and whether it has defaulted or been taken over.

    Parameters
    ----------
    rating : str, optional
        In any agency's spelling, which is converted to S&P's. ``"D"`` is default. If absent, the name is not rated.
    exited : bool
        Whether it has been taken over. It keeps its last rating, on which its capital still rests.

    Examples
    --------
    >>> str(CreditState("Baa2"))
    'BBB'
    """

    rating: str | None = field(default=None, converter=to_rating_or_none)
    exited: bool = field(default=False, kw_only=True)

    @property
    def defaulted(self) -> bool:
        """Whether the name is in default."""
        return self.rating == DEFAULT

    def __str__(self) -> str:
        return _EXIT if self.exited else self.rating or "NR"


def to_credit_state(value: CreditState | str | None) -> CreditState:
    """A credit state, from itself, from a rating, or from the word "exit"."""
    if isinstance(value, CreditState):
        return value
    return CreditState(exited=True) if str(value).strip().lower() == _EXIT else CreditState(value)
