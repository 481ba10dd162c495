"""Finds the classes that extend a book. Only the caller and installed packages name code: a book never does."""

import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Iterable
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from credit_oo import products
from credit_oo.adjustments import Adjustment
from credit_oo.calibration import Calibrator
from credit_oo.core import Fault, InputError
from credit_oo.events import Event
from credit_oo.market import CreditQuote, RateQuote
from credit_oo.portfolio import CDS, IRS, Bond, Call, Trade
from credit_oo.pricing import Pricer

ENTRY_POINTS = "credit_oo.plugins"
#: A class, a module, a module's name, or the path of a Python file.
Plugin = type | ModuleType | str | PathLike[str]
_BASES = (Trade, Event, RateQuote, CreditQuote, Adjustment, Pricer, Calibrator)


def type_word(kind: type) -> str:
    """What a book calls a class: its name in snake case, or a quote's `instrument`."""
    word = re.sub("(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", kind.__name__).lower()
    return str(vars(kind).get("instrument", word)) if issubclass(kind, RateQuote | CreditQuote) else word


class Plugins:
    """Ours, then the installed ones, then those `given`. A later class takes an earlier one's word."""

    def __init__(self, given: Iterable[Plugin] | Plugin = ()) -> None:
        self.warnings: list[Fault] = []
        self._classes: dict[tuple[type, str], type] = {}
        ours: list[Plugin] = [Bond, Call, CDS, IRS, products]
        asked: Iterable[Any] = [given] if isinstance(given, type | ModuleType | str | PathLike) else given
        for plugins in (ours, self._installed(), asked):
            self._add(kind for plugin in plugins for kind in _classes_of(plugin))

    def of(self, base: type) -> dict[str, type]:
        """The subclasses of `base`, by their words."""
        return {word: kind for (each, word), kind in self._classes.items() if each is base}

    def _installed(self) -> list[Plugin]:
        found = []
        for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
            try:
                found.append(entry.load())
            except Exception as error:  # one broken package must not stop every book
                self.warnings.append(Fault(f"the installed plugin {entry.name} is left out: {error!r}"))
        return found

    def _add(self, kinds: Iterable[type]) -> None:
        added: dict[tuple[type, str], type] = {}
        for kind in kinds:
            key = next(base for base in _BASES if issubclass(kind, base)), type_word(kind)
            if (twin := added.setdefault(key, kind)) is not kind:
                raise InputError(f"the plugins {twin.__module__} and {kind.__module__} both define {key[1]}")
            if (earlier := self._classes.get(key, kind)) is not kind:
                self.warnings.append(Fault(f"{key[1]} is that of {kind.__module__}, not of {earlier.__module__}"))
        self._classes |= added


def _extends(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, _BASES) and not inspect.isabstract(value)


def _classes_of(plugin: Plugin) -> list[type]:
    """A module gives the classes in its `__all__`, or else the public ones that it defines."""
    if isinstance(plugin, type):
        if not _extends(plugin):
            raise InputError(f"{plugin.__name__} is not a trade, event, quote, adjustment, pricer or calibrator")
        return [plugin]
    module = plugin if isinstance(plugin, ModuleType) else _imported(plugin)
    if hasattr(module, "__all__"):
        return [kind for name in module.__all__ if _extends(kind := getattr(module, name))]
    public = (kind for name, kind in vars(module).items() if name[0] != "_" and _extends(kind))
    return [kind for kind in public if f"{kind.__module__}.".startswith(f"{module.__name__}.")]


def _imported(plugin: str | PathLike[str]) -> ModuleType:
    try:
        if (path := Path(plugin)).suffix == ".py" or (path := Path(f"{plugin}.py")).is_file():
            return _from_file(path.resolve())
        return importlib.import_module(str(plugin))
    except Exception as error:  # whatever the user's own code raises
        raise InputError(f"cannot load the plugin {plugin}: {error!r}") from error


def _from_file(path: Path) -> ModuleType:
    """Once only, so that its classes stay the same ones. It takes the name of no other module."""
    name = re.sub(r"\W", "_", path.stem)
    while spec := importlib.util.find_spec(name):
        if spec.origin and Path(spec.origin).resolve() == path:
            return importlib.import_module(name)
        name += "_"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec  # it is a .py file
    assert spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
