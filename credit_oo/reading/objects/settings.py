"""The settings table."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from attrs import frozen

from credit_oo.adjustments import Adjustment
from credit_oo.analysis import ADJUSTMENTS
from credit_oo.calibration import Calibrator
from credit_oo.core import Fault, InputError, Keyword, hint, keyword, tidy, to_currency, to_date, to_flag, to_number
from credit_oo.curves import DefaultTiming
from credit_oo.models import FactorCopula
from credit_oo.portfolio import FundingPolicy, HedgeFunding, Settings
from credit_oo.pricing import Pricer
from credit_oo.ratings import Estimator
from credit_oo.reading.cells.rows import Parsed, Row, take
from credit_oo.reading.cells.styles import DateOrder, DecimalMark
from credit_oo.reading.format import FORMAT_VERSION, SETTINGS
from credit_oo.reading.objects.names import Names
from credit_oo.reading.objects.reader import Reader
from credit_oo.reading.objects.records import Column, columns_of, look_up

#: The settings that are one of a few words, beside those of `Settings`.
KEYWORDS: Mapping[str, type[Keyword]] = {
    "default_timing": DefaultTiming,
    "rating_estimator": Estimator,
    "date_order": DateOrder,
    "decimal_mark": DecimalMark,
}
_USED_BY_THE_READER = ("valuation_date", "currency", "date_order", "decimal_mark", "format_version")
_NOT_READ = ("own", "funder", "copula", "adjustments")
#: The columns that a plugin's adjustment cannot be named after.
_RESULTS = {*ADJUSTMENTS, "pv", "value", "net", "id", "netting_set", "scenario", "nva", "rating", "sector"}


@frozen
class Header:
    """What the settings table says, beside the date and the currency."""

    default_timing: DefaultTiming
    rating_estimator: Estimator | None
    history_end: date | None
    pricer: type | None
    settings: Settings


def setting_key(text: str) -> str:
    return keyword(text, SETTINGS) or tidy(text)


class Entries(dict[str, tuple[int | None, str]]):
    """The row and the text of each setting. An override has no row."""

    @classmethod
    def read(cls, reader: Reader, overrides: Mapping[str, str]) -> "Entries":
        entries = cls()
        for row in reader.rows("settings"):
            with reader.at("settings", row.number, column="key"):
                if (key := setting_key(take(row.cells, "key"))) in entries:
                    raise InputError(f"row {entries[key][0]} sets {key} already")
                entries[key] = row.number, row.cells.get("value", "")
        entries.update({key: (None, text) for key, text in overrides.items()})
        entries._check_version()
        in_force = [Row(number or 0, {"key": key, "value": text}) for key, (number, text) in entries.items()]
        reader.plausibility.check("settings", in_force)
        return entries

    def _check_version(self) -> None:
        """It is raised alone, since what looks like a fault may be right in another format."""
        number, text = self.get("format_version", (None, ""))
        if not text or (version := self.peek("format_version", to_number)) == FORMAT_VERSION:
            return
        cause = f"must be {FORMAT_VERSION} or blank, not {text!r}"
        if version and version > FORMAT_VERSION:
            cause = f"the book is in format {text}, and this release reads format {FORMAT_VERSION}: upgrade credit-oo"
        raise InputError([Fault(cause, "settings", number, "format_version", "value" if number else None)])

    def peek(self, key: str, parse: Callable[[str], Parsed]) -> Parsed | None:
        """`None` if it is blank, or has a fault that `read_settings` will report."""
        with suppress(InputError, KeyError):
            return parse(self[key][1])
        return None

    @property
    def given(self) -> list[str]:
        """The keys that are set, less a switch that is off."""
        return [key for key, (_, text) in self.items() if text and (key != "nonlinear" or to_flag(text))]


def _engine(choices: Mapping[str, type], text: str) -> type:
    if (word := keyword(text, choices)) is None:
        raise InputError(f"no plugin that is loaded defines {text}{hint(text, choices)}")
    return choices[word]


def _terms_of(word: str, kind: type) -> dict[str, tuple[str, Column]]:
    """An adjustment's own fields, each under its setting's key."""
    columns = columns_of(kind).items()
    return {f"{word}_{name}": (name, column) for name, column in columns if name not in ("simulation", "own")}


def _term(column: Column, text: str) -> object:
    try:
        parsed = column.parse(text)
    except InputError as error:
        raise InputError(error.faults[0].cause) from None
    except (TypeError, ValueError) as error:  # from a converter of the user's own
        raise InputError(str(error)) from None
    return text if column.takes_text else parsed


def read_settings(reader: Reader, entries: Entries, names: Names) -> Header:
    parsers: dict[str, Callable[[str], Any]] = {
        "valuation_date": to_date,
        "currency": to_currency,
        "format_version": to_number,
        **KEYWORDS,
        "history_end": to_date,
        **{key: column.parse for key, column in columns_of(FactorCopula).items()},
        "own_name": lambda name: look_up(name, names, "counterparties"),
        "funder_name": lambda name: look_up(name, names, "counterparties"),
        **{key: column.parse for key, column in columns_of(Settings).items() if key not in _NOT_READ},
        "pricer": partial(_engine, reader.plugins.of(Pricer)),
        "calibrator": partial(_engine, reader.plugins.of(Calibrator)),
    }
    extras = {word: _terms_of(word, kind) for word, kind in reader.plugins.of(Adjustment).items()}
    for word, terms in extras.items():
        if taken := ({word} & _RESULTS) | (terms.keys() & parsers.keys()):
            raise InputError(f"a plugin's adjustment needs another name, as {taken.pop()} is taken")
        parsers |= {key: partial(_term, column) for key, (_, column) in terms.items()}
    values = {}
    for key, (number, text) in entries.items():
        with reader.at("settings", number, key, "value" if number else None):
            if key not in parsers:
                raise InputError(f"there is no such setting{hint(key, parsers)}", column="key")
            if text:
                try:
                    values[key] = parsers[key](text)
                except InputError as error:
                    raise error.renamed(key, None) from None
    if not entries.get("valuation_date", (None, ""))[1] and "settings" not in reader.broken:
        reader.faults.add(Fault("valuation_date is not set, and every book needs it", "settings"))
    values = {key: value for key, value in values.items() if key not in _USED_BY_THE_READER}
    own = values.pop("own_name", None)
    timing = values.pop("default_timing", DefaultTiming.EXACT)
    estimator, end, copula = values.pop("rating_estimator", None), values.pop("history_end", None), FactorCopula()
    with reader.at("settings", entries.get("sector_correlation", (None,))[0], "sector_correlation"):
        copula = FactorCopula(**{key: values.pop(key) for key in columns_of(FactorCopula) if key in values})
    adjustments, pricer = dict[str, Any](), values.pop("pricer", None)
    for word, kind in reader.plugins.of(Adjustment).items():
        terms = extras[word]
        if missing := [key for key, (_, column) in terms.items() if column.required and key not in values]:
            reader.warnings.append(Fault(f"{word} is not computed, as {missing[0]} is not set", "settings"))
        given = {name: values.pop(key) for key, (name, _) in terms.items() if key in values}
        adjustments |= {} if missing else {word: partial(kind, **given)}
    settings = Settings(own=own)
    try:
        settings = Settings(
            own=own, funder=values.pop("funder_name", None), copula=copula, adjustments=adjustments, **values
        )
    except InputError as error:
        reader.faults.add(Fault(error.faults[0].cause, "settings", subject="funder_name"))
    if settings.funding_policy is not FundingPolicy.SPREADS and not own:
        cause = "with no own_name we have no credit spread, so we borrow at the liquidity basis alone"
        reader.warnings.append(Fault(cause, "settings", entries["funding_policy"][0], "funding_policy"))
    for key in ("close_out", "hedge_funding", "repo_spread", "solver"):
        if not settings.nonlinear and getattr(settings, key) != getattr(Settings(), key):
            reader.warnings.append(Fault("it is not used unless nonlinear is yes", "settings", entries[key][0], key))
    if settings.nonlinear and settings.repo_spread and settings.hedge_funding is HedgeFunding.TREASURY:
        cause = "it is not used unless hedge_funding is repo"
        reader.warnings.append(Fault(cause, "settings", entries["repo_spread"][0], "repo_spread"))
    return Header(timing, estimator, end, pricer, settings)
