"""Reads the table `events`: the defaults, migrations and successions of each scenario."""

from credit_oo.core import InputError
from credit_oo.events import Default, Event, RatingMigration, Scenario, Succession
from credit_oo.reading.cells.rows import take, take_class, take_parsed
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import Names, build, columns_of, look_up

#: The built-in events, by their words.
EVENTS: dict[str, type] = {"default": Default, "migration": RatingMigration, "succession": Succession}


def read_scenarios(reader: Reader, names: Names) -> list[Scenario]:
    """The scenarios, each with its events in the order of their rows.

    The column `value` fills an event's first field beside its name, whatever that field is called.
    """
    classes = EVENTS | reader.plugins.of(Event)
    scenarios: dict[str, list[Event]] = {}
    for row in reader.rows("events"):
        cells = dict(row.cells)
        with reader.at("events", row.number, cells.get("name")):
            scenario = take(cells, "scenario")
            word, cls = take_class(cells, "event", classes)
            # The name is only checked here, on a copy of the cells, as the event needs it too.
            take_parsed(dict(cells), "name", lambda name: look_up(name, names, "counterparties"))
            value_field = next((column for column in columns_of(cls) if column != "name"), "value")
            cells = {value_field if column == "value" else column: text for column, text in cells.items()}
            try:
                event: Event = build(cls, cells, names, f"a {word} event", row=row.number)
            except InputError as error:
                raise error.renamed(value_field, "value") from None
            scenarios.setdefault(scenario, []).append(event)
            reader.row_counts["events", word, None, tuple(row.cells)] += 1
    return [Scenario(name, events) for name, events in scenarios.items()]
