"""Where a name stands."""

from attrs import field, frozen

from credit_oo.ratings import DEFAULT, to_rating_or_none

_EXIT = "exit"


@frozen
class CreditState:
    """A rating, default (`"D"`), or none. Any agency's spelling is kept as S&P's."""

    rating: str | None = field(default=None, converter=to_rating_or_none)
    #: Whether it has been taken over. It keeps its last rating, on which its capital still rests.
    exited: bool = field(default=False, kw_only=True)

    @property
    def defaulted(self) -> bool:
        return self.rating == DEFAULT

    def __str__(self) -> str:
        return _EXIT if self.exited else self.rating or "NR"


def to_credit_state(value: CreditState | str | None) -> CreditState:
    if isinstance(value, CreditState):
        return value
    return CreditState(exited=True) if str(value).strip().lower() == _EXIT else CreditState(value)
