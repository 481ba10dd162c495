"""Chebyshev polynomials of a factor, over the range that its paths span."""

from functools import cache

import numpy as np

from credit_oo.core import Floats, InputError

#: Enough for any function that a basis accepts, up to a `widest` of 42.
_MOST_TERMS = 88
#: The largest loading times half the range of x. Beyond it, rounding errors in the largest prices swamp the smallest.
WIDEST = 20.0


@cache
def _chebyshev(terms: int) -> tuple[Floats, Floats]:
    """Nodes in (-1, 1), and the matrix that takes a function's values there to its coefficients."""
    angles = np.pi * (np.arange(terms) + 0.5) / terms
    transform = np.cos(np.outer(np.arange(terms), angles)) * 2 / terms
    transform[0] /= 2
    return np.cos(angles), transform


class ChebyshevBasis:
    """Expands smooth functions of `x`, which has a value for each path."""

    def __init__(self, x: Floats, too_wide: str, widest: float = WIDEST) -> None:
        self._widest = widest
        low, high = float(x.min()), float(x.max())
        self._x, self._centre, self._reach, self._too_wide = x, (low + high) / 2, (high - low) / 2, too_wide
        self._rows, self._terms = np.empty((_MOST_TERMS, len(x))), 0

    def terms_for(self, loading: float, tolerance: float = 1e-12) -> int:
        """How many terms give exp(-loading x) this closely over the paths."""
        size, terms, error = loading * self._reach, 1, loading * self._reach
        if size > self._widest:
            raise InputError(self._too_wide)
        while error > tolerance:
            terms += 1
            error *= size / 2 / terms
        return terms

    def nodes(self, terms: int) -> tuple[Floats, Floats]:
        """A column of the x at which to take a function, and the matrix that turns its values into coefficients."""
        points, transform = _chebyshev(terms)
        return (self._centre + self._reach * points)[:, None], transform

    def rows(self, terms: int) -> Floats:
        """The first polynomials on every path, a row each."""
        rows = self._rows
        for k in range(self._terms, terms):
            if k < 2:
                rows[k] = (self._x - self._centre) / self._reach if k else 1.0
            else:
                np.multiply(rows[1], rows[k - 1], out=rows[k])
                rows[k] *= 2
                rows[k] -= rows[k - 2]
        self._terms = max(self._terms, terms)
        return rows[:terms]
