"""Where a name stands."""

from attrs import field, frozen

from credit_oo.ratings.scale import DEFAULT, to_rating_or_none

EXIT = "exit"


def _to_standing(value: str | None) -> str | None:
    return EXIT if str(value).strip().lower() == EXIT else to_rating_or_none(value)


@frozen
class CreditState:
    """A rating, default (`"D"`), `"exit"` by a takeover, or none. Any agency's spelling is kept as S&P's."""

    standing: str | None = field(default=None, converter=_to_standing)

    @property
    def rating(self) -> str | None:
        return None if self.exited else self.standing

    @property
    def defaulted(self) -> bool:
        return self.standing == DEFAULT

    @property
    def exited(self) -> bool:
        return self.standing == EXIT

    def __str__(self) -> str:
        return self.standing or "NR"


def to_credit_state(value: CreditState | str | None) -> CreditState:
    return value if isinstance(value, CreditState) else CreditState(value)
