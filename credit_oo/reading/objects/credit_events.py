"""The tables of events and of ratings."""

from datetime import date

from attrs import evolve

from credit_oo.core import Fault, InputError, to_date
from credit_oo.events import Default, Event, RatingMigration, Scenario, Succession
from credit_oo.market import to_rating_spread, to_spread_rating
from credit_oo.ratings import Estimator, RatingHistory, TransitionMatrix, read_matrix, to_rating_or_none
from credit_oo.reading.cells.rows import cell, choose, take
from credit_oo.reading.cells.sheets import LABELS
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import build, columns_of, look_up

EVENTS: dict[str, type] = {"default": Default, "migration": RatingMigration, "succession": Succession}


def read_scenarios(reader: Reader, names: Names) -> list[Scenario]:
    choices = EVENTS | reader.plugins.of(Event)
    scenarios: dict[str, list[Event]] = {}
    for row in reader.rows("events"):
        cells = dict(row.cells)
        with reader.at("events", row.number, cells.get("name")):
            scenario, (word, kind) = take(cells, "scenario"), choose(cells, "event", choices)
            cell(dict(cells), "name", lambda name: look_up(name, names, "counterparties"))
            field = next((column for column in columns_of(kind) if column != "name"), "value")
            cells = {field if column == "value" else column: text for column, text in cells.items()}
            try:
                event: Event = build(kind, cells, names, f"a {word} event", row=row.number)
            except InputError as error:
                raise error.renamed(field, "value") from None
            scenarios.setdefault(scenario, []).append(event)
            reader.filled["events", word, None, tuple(row.cells)] += 1
    return [Scenario(name, events) for name, events in scenarios.items()]


def read_rating_spreads(reader: Reader) -> dict[str, float]:
    spreads: dict[str, float] = {}
    for row in reader.rows("rating_spreads"):
        cells = dict(row.cells)
        with reader.at("rating_spreads", row.number, cells.get("rating")):
            if (rating := cell(cells, "rating", to_spread_rating)) in spreads:
                raise InputError(f"an earlier row is also for {rating}", column="rating")
            spreads[rating] = cell(cells, "spread", to_rating_spread)
    return spreads


def read_transitions(reader: Reader) -> TransitionMatrix | None:
    before, table = len(reader.faults.found), "transitions"
    rows = {row.cells[LABELS]: row for row in reader.unique(table, LABELS, "rating")}
    if not rows or len(reader.faults.found) > before:
        return None
    ratings = [heading.text for heading, _ in reader.sheets[table].columns if heading.across]
    try:
        return read_matrix(ratings, {key: [row.cells.get(each, "") for each in ratings] for key, row in rows.items()})
    except InputError as error:
        for fault in error.faults:
            reader.faults.add(evolve(fault, row=rows[fault.subject].number) if fault.subject in rows else fault)
    return None


def read_rating_history(reader: Reader, today: date | None, end: date | None) -> RatingHistory | None:
    actions: list[tuple[str, date, str | None]] = []
    seen: dict[tuple[str, date], str | None] = {}
    clashes, late, before = [], [], len(reader.faults.found)
    for row in reader.rows("rating_history"):
        cells = dict(row.cells)
        with reader.at("rating_history", row.number, cells.get("name")):
            name, day, rating = (
                take(cells, "name"),
                cell(cells, "date", to_date),
                cell(cells, "rating", to_rating_or_none),
            )
            if day > (end or today or day):
                late.append(row.number)
                continue
            if seen.setdefault((name, day), rating) != rating:
                clashes.append(row.number)
            actions.append((name, day, rating))
    for rows, cause in (
        (clashes, "give a name a second rating on one day, and the last holds"),
        (late, f"are not used, as they are after {end or today}"),
    ):
        if rows:
            reader.warnings.append(Fault(f"{len(rows)} rows {cause}", "rating_history", rows[0], column="date"))
    if end and (not actions or (today and end > today)):
        cause = "it is after the valuation date" if actions else "there is no rating_history up to it"
        reader.faults.add(Fault(cause, "settings", subject="history_end"))
    if actions and len(reader.faults.found) == before:
        with reader.at("rating_history", None):
            return RatingHistory(actions, end=end)
    return None


def matrix_in_use(
    reader: Reader, printed: TransitionMatrix | None, history: RatingHistory | None, estimator: Estimator | None
) -> TransitionMatrix | None:
    """The printed matrix, unless there is none or an `estimator` is asked for."""
    if estimator and not history:
        raise InputError([Fault("there is no rating_history to estimate from", "settings", subject="rating_estimator")])
    matrix, table = printed, "transitions"
    if history and (estimator or not printed):
        if printed:
            reader.warnings.append(Fault("it is not used, as rating_estimator asks for the history", table))
        matrix, table = history.estimate(estimator or Estimator.DURATION).matrix, "rating_history"
    if matrix is None:
        return None
    if matrix.unobserved:
        reader.warnings.append(
            Fault(f"it does not show what follows {', '.join(matrix.unobserved)}, so the chain stays there", table)
        )
    reached = matrix.probabilities(len(matrix.ratings))[:, -1]
    if safe := [
        each
        for each, chance in zip(matrix.ratings, reached, strict=True)
        if not chance and each not in matrix.unobserved
    ]:
        reader.warnings.append(
            Fault(f"no path leads from {', '.join(safe)} to default, so it has probability 0", table)
        )
    return matrix
