"""The reading of a transition matrix as an agency prints it: rounded, in percent, and with a column of withdrawals."""

from collections.abc import Mapping, Sequence

import numpy as np

from credit_oo.core import Fault, Faults, Floats, InputError, to_not_negative
from credit_oo.ratings.matrix import TransitionMatrix
from credit_oo.ratings.scale import DEFAULT, best_first, to_rating_or_none

_TABLE = "transitions"
_DASHES = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}")
#: However few digits are printed, a row may not be further than this from 100%.
_MOST_ROUNDING = 0.02


def read_matrix(columns: Sequence[str], rows: Mapping[str, Sequence[float | str]]) -> TransitionMatrix:
    """A one-year transition matrix, from a table as an agency prints it.

    Withdrawals and rounding are spread over each row pro rata. A row whose sum is wrong by more than its rounding is
    refused.

    Parameters
    ----------
    columns : sequence of str
        The ratings at the year's end, in any agency's spelling. They include default, and may include ``"NR"``.
    rows : mapping of str to sequence
        By the rating at the year's start: a figure for each column, in percent or as fractions. A dash is zero. The row
        for default may be left out.

    Returns
    -------
    TransitionMatrix

    Examples
    --------
    >>> matrix = read_matrix(["A", "B", "D", "NR"], {"A": [85, 9, 1, 5], "B": [4, 72, 4, 20]})
    >>> print(f"{matrix.default_probability('B', 1):.4f}")
    0.0500
    """
    faults = Faults()
    column_ratings = _ratings(columns, faults, across=True)
    row_ratings = _ratings(list(rows), faults, across=False)
    cells = np.array([_numbers(label, columns, row, faults) for label, row in rows.items()])
    faults.raise_any()
    ratings = best_first(filter(None, column_ratings))
    if DEFAULT not in ratings or len(ratings) < 2 or not rows:
        raise InputError([Fault("it needs a row for each rating, and a column for each and for default", _TABLE)])
    for rating in best_first({*ratings, *filter(None, row_ratings)} - {DEFAULT}):
        if (rating in column_ratings) != (rating in row_ratings):
            lack = "column but no row" if rating in column_ratings else "row but no column"
            faults.add(Fault(f"{rating} has a {lack}", _TABLE))
    faults.raise_any()
    in_percent = np.median(cells.sum(axis=1)) > 10
    if in_percent:
        cells /= 100
    rounding = min(len(columns) * _last_digit(cells) / 2, _MOST_ROUNDING)
    matrix = np.eye(len(ratings))
    for label, origin, row in zip(rows, row_ratings, cells, strict=True):
        rated = row[[column_ratings.index(rating) for rating in ratings]]
        if origin in (None, DEFAULT) and not row.any():  # such a row is often printed empty
            continue
        if cause := _row_fault(origin, row, rated, rounding):
            faults.add(Fault(cause, _TABLE, subject=label))
        elif origin:
            matrix[ratings.index(origin)] = rated / rated.sum()
    faults.raise_any()
    return TransitionMatrix(ratings, matrix)


def _row_fault(rating: str | None, row: Floats, rated: Floats, rounding: float) -> str | None:
    """What is wrong with a printed row, if anything. `rated` is the row without its withdrawals."""
    if abs(row.sum() - 1) > rounding + 1e-12:
        return f"the row adds up to {100 * row.sum():.6g}%, and rounding explains only {100 * rounding:.2g}% of the gap"
    if rating is None:
        return "names whose rating is withdrawn are censored: take this row out" if rated.any() else None
    if not rated.any():
        return "every name in the row is withdrawn, so it says nothing"
    if rating == DEFAULT and rated[:-1].any():
        return "default is final, so its row can lead to no rating"
    return None


def _ratings(labels: Sequence[str], faults: Faults, *, across: bool) -> list[str | None]:
    """The rating of each label of the columns, if `across`, or of the rows. Bad labels are added to `faults`."""
    ratings: list[str | None] = []
    for label in labels:
        try:
            rating = to_rating_or_none(label)
            if rating and rating in ratings:
                raise InputError(f"another {'column' if across else 'row'} is also {rating}")
            ratings.append(rating)
        except InputError as error:
            faults.found += (error.at(_TABLE, column=label) if across else error.at(_TABLE, subject=label)).faults
    return ratings


def _numbers(label: str, columns: Sequence[str], row: Sequence[float | str], faults: Faults) -> Floats:
    """The figures of one row. Bad cells are added to `faults`."""
    numbers = np.zeros(len(columns))
    if len(row) != len(columns):
        faults.add(Fault(f"it has {len(row)} figures for {len(columns)} columns", _TABLE, subject=label))
    for position, (column, cell) in enumerate(zip(columns, row, strict=False)):
        try:
            numbers[position] = 0.0 if str(cell).strip() in _DASHES else to_not_negative(cell)
        except InputError as error:
            faults.found += error.at(_TABLE, subject=label, column=column).faults
    return numbers


def _last_digit(cells: Floats) -> float:
    """The unit of the last digit that most rows print."""
    digits = [next((n for n in range(9) if np.abs(row.round(n) - row).max() < 1e-12), 9) for row in cells]
    return float(10.0 ** -np.ceil(np.median(digits)))
