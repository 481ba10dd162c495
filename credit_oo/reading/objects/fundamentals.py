"""The tables of equity and accounts."""

from collections.abc import Iterator
from datetime import date

from credit_oo.core import Fault, InputError, positive, tidy, to_count, to_date, to_number, to_ratio
from credit_oo.market import EquityValue, Firm, Fundamentals
from credit_oo.models import Coefficient, DefaultFrequency, Exit, ForwardIntensities, SpreadRatio
from credit_oo.reading.cells.rows import Row, cell, take
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import build, look_up


def read_fundamentals(reader: Reader, names: Names, today: date | None) -> Fundamentals:
    return Fundamentals(
        firms=_read_firms(reader, names, today),
        default_frequency=_read_default_history(reader),
        accounts=_read_accounts(reader, names),
        spread_ratios=_read_spread_history(reader, names, today),
    )


def _named_rows(reader: Reader, table: str, names: Names) -> Iterator[tuple[str, Row]]:
    """Each row whose name is a counterparty's, without that cell."""
    for row in reader.rows(table):
        name, cells = None, dict(row.cells)
        with reader.at(table, row.number, cells.get("name")):
            name = cell(cells, "name", lambda text: look_up(text, names, "counterparties").name)
        if name:
            yield name, Row(row.number, cells)


def _dated_rows(reader: Reader, table: str, names: Names, last: date | None) -> dict[str, list[tuple[date, Row]]]:
    """By name, oldest first, and up to the `last` date that is used."""
    found: dict[str, dict[date, Row]] = {}
    late = []
    for name, row in _named_rows(reader, table, names):
        with reader.at(table, row.number, name):
            if (day := cell(dict(row.cells), "date", to_date)) > (last or day):
                late.append(row.number)
            elif (first := found.setdefault(name, {}).setdefault(day, row)) is not row:
                raise InputError(f"row {first.number} has the same name and date", column="date")
    if late:
        cause = f"{len(late)} rows are not used, as they are after {last}"
        reader.warnings.append(Fault(cause, table, late[0], column="date"))
    return {name: [(day, rows[day]) for day in sorted(rows)] for name, rows in found.items()}


def _read_firms(reader: Reader, names: Names, today: date | None) -> list[Firm]:
    histories: dict[str, list[EquityValue]] = {}
    for name, dated in _dated_rows(reader, "equity_values", names, today).items():
        for _, row in dated:
            with reader.at("equity_values", row.number, name):
                histories.setdefault(name, []).append(build(EquityValue, row.cells, {}, "a value of equity"))
    firms, first = [], dict[str, int]()
    for name, row in _named_rows(reader, "firms", names):
        with reader.at("firms", row.number, name):
            if first.setdefault(name, row.number) != row.number:
                raise InputError(f"row {first[name]} has the same name", column="name")
            given = {"name": name, "row": row.number, "history": histories.get(name, ())}
            firms.append(reader.build("firms", "", Firm, row.cells, {}, "a firm", **given))
    for name in histories.keys() - first.keys() if "firms" not in reader.broken else ():
        reader.faults.add(Fault("it needs a row in the firms table, for its debt", "equity_values", subject=name))
    return firms


def _read_default_history(reader: Reader) -> DefaultFrequency | None:
    seen = []
    for row in reader.rows("default_history"):
        cells = {"firms": "1", **row.cells}
        with reader.at("default_history", row.number):
            distance, lost, firms = (
                cell(cells, "distance", to_number),
                cell(cells, "defaults", to_count),
                cell(cells, "firms", to_count),
            )
            if not firms or lost > firms:
                raise InputError(f"{lost} of {firms} firms cannot default", column="defaults")
            seen.append((distance, lost, firms))
    if seen:
        with reader.at("default_history", None):
            return DefaultFrequency.fit(*zip(*seen, strict=True))
    return None


def _read_accounts(reader: Reader, names: Names) -> dict[str, ForwardIntensities]:
    table, before = "intensity_coefficients", len(reader.faults.found)
    coefficients: dict[Exit, dict[str, Coefficient]] = {each: {} for each in Exit}
    for row in reader.rows(table):
        cells = dict(row.cells)
        with reader.at(table, row.number, cells.get("variable")):
            known, variable = coefficients[cell(cells, "exit", Exit)], tidy(take(cells, "variable"))
            if variable in known:
                raise InputError("an earlier row has the same exit and variable", column="variable")
            known[variable] = reader.build(table, "", Coefficient, cells, {}, "a coefficient")
    covariates: dict[str, dict[str, float]] = {}
    for name, row in _named_rows(reader, "covariates", names):
        with reader.at("covariates", row.number, name):
            if (variable := tidy(take(row.cells, "variable"))) in covariates.setdefault(name, {}):
                raise InputError(f"an earlier row gives {variable}", column="variable")
            covariates[name][variable] = cell(row.cells, "value", to_number)
    if len(reader.faults.found) > before:
        return {}
    if any(coefficients.values()) and not covariates:
        reader.warnings.append(Fault("it is not used, as no name has covariates", table))
    accounts = {}
    for name, values in covariates.items():
        with reader.at("covariates" if coefficients[Exit.DEFAULT] else table, None, name):
            accounts[name] = ForwardIntensities(
                default=coefficients[Exit.DEFAULT], other=coefficients[Exit.OTHER], covariates=values
            )
    return accounts


def _to_spread(text: str) -> float:
    return positive(to_ratio(text, doubt_from=10, unit="bp"))


def _read_spread_history(reader: Reader, names: Names, today: date | None) -> dict[str, SpreadRatio]:
    """Today's own spread is what is predicted, so the history ends the day before."""
    ratios, last = {}, today and date.fromordinal(today.toordinal() - 1)
    for name, dated in _dated_rows(reader, "spread_history", names, last).items():
        pairs, days = [], []
        for day, row in dated:
            with reader.at("spread_history", row.number, name):
                pairs.append([cell(row.cells, column, _to_spread) for column in ("market_spread", "actuarial_spread")])
                days.append(day)
        if pairs:
            ratios[name] = SpreadRatio.fit([p[0] for p in pairs], [p[1] for p in pairs], days)
    return ratios
