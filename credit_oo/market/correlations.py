"""Correlations between the Brownian motions of named risk factors: their checks, and the nearest valid matrix."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from credit_oo.core import Floats, FrozenMap, InputError, to_number
from credit_oo.dates import is_pair

#: The names of two risk factors, in either order.
Pair = tuple[str, str]
#: Alternating projections converge slowly at a singular matrix. So many leave an error far below any input's rounding.
_MOST_PROJECTIONS = 1000


def to_correlation(value: float | str) -> float:
    """A correlation, from -1 to 1."""
    number = to_number(value)
    if abs(number) > 1:
        raise InputError(f"a correlation is from -1 to 1, not {number:g}")
    return number


def correlation_matrix(pairs: Mapping[Pair, float], names: Sequence[str]) -> Floats:
    """The correlation matrix of `names`. Two that are not among the `pairs`, in either order, are uncorrelated."""
    return np.array([[pairs.get((a, b), pairs.get((b, a), float(a == b))) for b in names] for a in names])


def to_correlations(pairs: Mapping[Pair, float]) -> Mapping[Pair, float]:
    """A read-only copy of the correlations, checked to be those of some set of Brownian motions.

    Exchange rates are left for the `Market` to check, since a cross can imply correlations that are not given here.
    """
    checked = FrozenMap((pair, to_correlation(value)) for pair, value in pairs.items())
    for first, second in checked:
        if first == second:
            raise InputError(f"{first} is correlated with itself")
        if checked.get((second, first), checked[first, second]) != checked[first, second]:
            raise InputError(f"{first} and {second} have two different correlations")
    check_possible({pair: value for pair, value in checked.items() if not any(map(is_pair, pair))})
    return checked


def check_possible(pairs: Mapping[Pair, float]) -> None:
    """Raise unless the correlations can all hold, with 0 for each that is not given."""
    names = sorted({name for pair in pairs for name in pair})
    if is_positive_semidefinite(correlation_matrix(pairs, names)):
        return
    for name in list(names):  # leave only those that the contradiction needs
        rest = [other for other in names if other != name]
        if not is_positive_semidefinite(correlation_matrix(pairs, rest)):
            names = rest
    raise InputError(
        f"the correlations among {', '.join(names)} cannot all hold: their matrix is not positive "
        "semi-definite (a pair that is not given counts as 0)"
    )


def is_positive_semidefinite(matrix: Floats) -> bool:
    """Whether a symmetric matrix has no negative eigenvalue, beyond rounding."""
    return len(matrix) < 2 or bool(np.linalg.eigvalsh(matrix)[0] > -1e-12)


def nearest_correlations(matrix: Floats, constrain: Callable[[Floats], Floats]) -> Floats:
    """The nearest correlation matrix that meets some linear constraints, by alternating projections.

    `constrain` gives the nearest symmetric matrix that meets them, with its unit diagonal. If no correlation matrix
    does, the result is one that comes near. The source is Higham, *Computing the Nearest Correlation Matrix* (2002).
    """
    correction = np.zeros_like(matrix)  # Dykstra's
    for _ in range(_MOST_PROJECTIONS):
        corrected = matrix - correction
        eigenvalues, eigenvectors = np.linalg.eigh(corrected)
        semidefinite = (eigenvectors * np.maximum(eigenvalues, 0.0)) @ eigenvectors.T
        correction = semidefinite - corrected
        previous = matrix
        matrix = constrain(semidefinite)
        if np.abs(matrix - previous).max() < 1e-12:
            break
    deviations = np.sqrt(np.diag(semidefinite))
    nearest = semidefinite / np.outer(deviations, deviations)
    return np.where(np.abs(nearest) > 1e-9, nearest, 0.0)
