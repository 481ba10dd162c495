"""The states of a rating chain, and the checks that a transition matrix and a generator share."""

from collections.abc import Iterable

import numpy as np
from attrs import field, frozen

from credit_oo.core import Floats, InputError, ReadOnlyArrays, named
from credit_oo.ratings.scale import DEFAULT, best_first, row_for, to_rating


def _to_ratings(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(to_rating, values))


@frozen(field_transformer=named)
class States(ReadOnlyArrays):
    """The `ratings` of a chain: best first, and default last."""

    ratings: tuple[str, ...] = field(converter=_to_ratings)
    #: Ratings of which the data said nothing. The chain stays in them, and will not start from one.
    unobserved: tuple[str, ...] = field(default=(), converter=_to_ratings, kw_only=True)

    def place(self, rating: str) -> int:
        """The position of the row that serves a rating in any spelling.

        A notch with no row takes its letter grade's.
        """
        row = row_for(rating, self.ratings, "the transition matrix")
        if row in self.unobserved:
            raise InputError(f"the rating history does not show what happens to a name rated {row}")
        return self.ratings.index(row)

    def covers(self, rating: str) -> bool:
        """Whether some observed row serves the `rating`."""
        try:
            self.place(rating)
        except InputError:
            return False
        return True

    def _check(self, matrix: Floats, total: float) -> None:
        """Raise unless each row adds up to `total`, with nothing negative off the diagonal and no exit from default."""
        size = len(self.ratings)
        if size < 2 or self.ratings != best_first([*self.ratings, DEFAULT]):
            raise InputError("the ratings must be distinct, run from best to worst, and end with D", column="ratings")
        if matrix.shape != (size, size):
            raise InputError(f"{size} ratings need a matrix of {size} by {size}")
        for diagonal, (rating, row) in enumerate(zip(self.ratings, matrix, strict=True)):
            # A generator's diagonal is negative, and a probability never is.
            has_negative = (np.delete(row, diagonal) < 0).any() or (total and row[diagonal] < 0)
            if abs(row.sum() - total) > 1e-9 or has_negative:
                raise InputError(f"the row for {rating} must add up to {total:g}, with no negative chance of a move")
        if matrix[-1, :-1].any():
            raise InputError("no name leaves default, so its row must say so")
