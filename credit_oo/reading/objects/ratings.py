"""Reads the tables about ratings: `rating_spreads`, `transitions` and `rating_history`."""

from datetime import date

from attrs import evolve

from credit_oo.core import Fault, InputError, to_date
from credit_oo.market import to_rating_spread, to_spread_rating
from credit_oo.ratings import Estimator, RatingHistory, TransitionMatrix, read_matrix, to_rating_or_none
from credit_oo.reading.cells.headers import ROW_LABELS
from credit_oo.reading.cells.rows import take, take_parsed
from credit_oo.reading.objects.reader import Reader


def read_rating_spreads(reader: Reader) -> dict[str, float]:
    """The typical credit spread of each rating."""
    spreads: dict[str, float] = {}
    for row in reader.rows("rating_spreads"):
        cells = dict(row.cells)
        with reader.at("rating_spreads", row.number, cells.get("rating")):
            rating = take_parsed(cells, "rating", to_spread_rating)
            if rating in spreads:
                raise InputError(f"an earlier row is also for {rating}", column="rating")
            spreads[rating] = take_parsed(cells, "spread", to_rating_spread)
    return spreads


def read_transitions(reader: Reader) -> TransitionMatrix | None:
    """The one-year transition matrix as an agency prints it, or `None` if the book has none or it is at fault."""
    faults_before = len(reader.faults.found)
    rows = {row.cells[ROW_LABELS]: row for row in reader.unique_rows("transitions", ROW_LABELS, "rating")}
    if not rows or len(reader.faults.found) > faults_before:
        return None
    destinations = [heading.text for heading in reader.sheets["transitions"].headings if heading.across]
    texts = {origin: [row.cells.get(rating, "") for rating in destinations] for origin, row in rows.items()}
    try:
        return read_matrix(destinations, texts)
    except InputError as error:
        for fault in error.faults:
            reader.faults.add(evolve(fault, row=rows[fault.subject].number) if fault.subject in rows else fault)
    return None


def read_rating_history(reader: Reader, today: date | None, end: date | None) -> RatingHistory | None:
    """The rating actions up to `end`, which is the setting `history_end`, or else up to the valuation date."""
    faults_before = len(reader.faults.found)
    last_day = end or today
    actions: list[tuple[str, date, str | None]] = []
    first_ratings: dict[tuple[str, date], str | None] = {}
    clashing_rows = []
    late_rows = []
    for row in reader.rows("rating_history"):
        cells = dict(row.cells)
        with reader.at("rating_history", row.number, cells.get("name")):
            name = take(cells, "name")
            day = take_parsed(cells, "date", to_date)
            rating = take_parsed(cells, "rating", to_rating_or_none)
            if last_day and day > last_day:
                late_rows.append(row.number)
                continue
            if first_ratings.setdefault((name, day), rating) != rating:
                clashing_rows.append(row.number)
            actions.append((name, day, rating))
    if clashing_rows:
        cause = f"{len(clashing_rows)} rows give a name a second rating on one day, and the last holds"
        reader.warnings.append(Fault(cause, "rating_history", clashing_rows[0], column="date"))
    if late_rows:
        cause = f"{len(late_rows)} rows are not used, as they are after {last_day}"
        reader.warnings.append(Fault(cause, "rating_history", late_rows[0], column="date"))
    if end and not actions:
        reader.faults.add(Fault("there is no rating_history up to it", "settings", subject="history_end"))
    elif end and today and end > today:
        reader.faults.add(Fault("it is after the valuation date", "settings", subject="history_end"))
    if actions and len(reader.faults.found) == faults_before:
        with reader.at("rating_history", None):
            return RatingHistory(actions, end=end)
    return None


def matrix_in_use(
    reader: Reader, printed: TransitionMatrix | None, history: RatingHistory | None, estimator: Estimator | None
) -> TransitionMatrix | None:
    """The book's transition matrix: the printed one, unless there is none or an `estimator` asks for the history's."""
    if estimator and not history:
        raise InputError([Fault("there is no rating_history to estimate from", "settings", subject="rating_estimator")])
    if history and (estimator or not printed):
        if printed:
            reader.warnings.append(Fault("it is not used, as rating_estimator asks for the history", "transitions"))
        estimated = history.estimate(estimator or Estimator.DURATION).matrix
        reader.warnings += _gaps(estimated, "rating_history")
        return estimated
    if printed is not None:
        reader.warnings += _gaps(printed, "transitions")
    return printed


def _gaps(matrix: TransitionMatrix, table: str) -> list[Fault]:
    """Warnings for the ratings that a matrix says nothing of, and for those from which it never reaches default."""
    warnings = []
    if matrix.unobserved:
        cause = f"it does not show what follows {', '.join(matrix.unobserved)}, so the chain stays there"
        warnings.append(Fault(cause, table))
    # If any path leads to default, one does so in no more years than there are ratings.
    default_probabilities = matrix.probabilities(len(matrix.ratings))[:, -1]
    never_default = [
        rating
        for rating, probability in zip(matrix.ratings, default_probabilities, strict=True)
        if not probability and rating not in matrix.unobserved
    ]
    if never_default:
        cause = f"no path leads from {', '.join(never_default)} to default, so it has probability 0"
        warnings.append(Fault(cause, table))
    return warnings
