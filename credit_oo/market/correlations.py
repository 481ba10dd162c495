"""Correlations between the Brownian motions of named models."""

from collections.abc import Mapping, Sequence

import numpy as np

from credit_oo.core.arrays import Floats
from credit_oo.core.containers import FrozenMap
from credit_oo.core.errors import InputError
from credit_oo.core.fields import to_number

Pair = tuple[str, str]


def to_correlation(value: float | str) -> float:
    number = to_number(value)
    if abs(number) > 1:
        raise InputError(f"a correlation is from -1 to 1, not {number:g}")
    return number


def correlation_matrix(pairs: Mapping[Pair, float], names: Sequence[str]) -> Floats:
    """A pair that is not given, in either order, is uncorrelated."""
    return np.array([[pairs.get((a, b), pairs.get((b, a), float(a == b))) for b in names] for a in names])


def to_correlations(pairs: Mapping[Pair, float]) -> Mapping[Pair, float]:
    """The pairs, if some set of Brownian motions has them."""
    checked = FrozenMap((pair, to_correlation(value)) for pair, value in pairs.items())
    for first, second in checked:
        if first == second:
            raise InputError(f"{first} is correlated with itself")
        if checked.get((second, first), checked[first, second]) != checked[first, second]:
            raise InputError(f"{first} and {second} have two different correlations")
    names = sorted({name for pair in checked for name in pair})
    if not _possible(checked, names):
        for name in list(names):  # leave only those that the contradiction needs
            rest = [other for other in names if other != name]
            if not _possible(checked, rest):
                names = rest
        raise InputError(
            f"the correlations among {', '.join(names)} cannot all hold: their matrix is not positive "
            "semi-definite (a pair that is not given counts as 0)"
        )
    return checked


def _possible(pairs: Mapping[Pair, float], names: Sequence[str]) -> bool:
    return len(names) < 3 or bool(np.linalg.eigvalsh(correlation_matrix(pairs, names))[0] > -1e-12)
