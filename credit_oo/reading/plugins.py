"""Finds the classes that a book may name: trades, models, events, quotes, adjustments, pricers and calibrators.

A book names a class by a word, such as `irs`. Only the caller and installed packages name code: a book never does, so
opening one runs nothing.
"""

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

import attrs

from credit_oo import products
from credit_oo.adjustments import Adjustment
from credit_oo.calibration import Calibrator
from credit_oo.core import Fault, InputError, snake_case
from credit_oo.events import Event
from credit_oo.market import CreditQuote, RateQuote
from credit_oo.models import BUILT_IN_MODELS, AssetModel, IntensityModel, Model, RateModel
from credit_oo.portfolio import CDS, IRS, Bond, Call, Trade
from credit_oo.pricing import Pricer

#: The group of entry points under which an installed package offers its classes.
ENTRY_POINTS = "credit_oo.plugins"
#: A class, a module, a module's name, or the path of a Python file.
Plugin = type | ModuleType | str | PathLike[str]

#: A plugin's class derives from one of these.
_INTERFACES = (
    Trade,
    RateModel,
    AssetModel,
    IntensityModel,
    Event,
    RateQuote,
    CreditQuote,
    Adjustment,
    Pricer,
    Calibrator,
)
#: Within each of these, one word stands for one class. The three kinds of model share a table, and so their words.
_FAMILIES = (Trade, Model, Event, RateQuote, CreditQuote, Adjustment, Pricer, Calibrator)
#: Our own trade types and models, which are found as a user's are.
_BUILT_IN: tuple[Plugin, ...] = (Bond, Call, CDS, IRS, products, *BUILT_IN_MODELS)


def type_word(cls: type) -> str:
    """What a book calls a class: its name in snake case, unless a quote's `instrument` or a model's `word` says."""
    if issubclass(cls, Model):
        return cls.word()
    word = snake_case(cls.__name__)
    if issubclass(cls, RateQuote | CreditQuote):
        return str(vars(cls).get("instrument", word))
    return word


class Plugins:
    """The classes that a book may name: ours, then those of installed packages, then those of `plugins`.

    A class from a later group replaces one with the same word from an earlier group, with a warning. Two with one word
    in the same group are refused.
    """

    def __init__(self, plugins: Iterable[Plugin] | Plugin = ()) -> None:
        self.warnings: list[Fault] = []
        #: By family and word.
        self._classes: dict[tuple[type, str], type] = {}
        requested: Iterable[Any] = [plugins] if isinstance(plugins, type | ModuleType | str | PathLike) else plugins
        for group in (_BUILT_IN, self._installed(), requested):
            self._add(cls for plugin in group for cls in _classes_of(plugin))

    def of(self, family: type) -> dict[str, type]:
        """The classes of one family, such as `Trade` or `Model`, by their words."""
        return {word: cls for (base, word), cls in self._classes.items() if base is family}

    def _installed(self) -> list[Plugin]:
        """What the installed packages offer, in the order of their entry points' names."""
        plugins = []
        for entry_point in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry_point: entry_point.name):
            try:
                plugins.append(entry_point.load())
            except Exception as error:  # one broken package must not stop every book
                self.warnings.append(Fault(f"the installed plugin {entry_point.name} is left out: {error!r}"))
        return plugins

    def _add(self, classes: Iterable[type]) -> None:
        """Add one group of classes."""
        added: dict[tuple[type, str], type] = {}
        for cls in classes:
            family = next(base for base in _FAMILIES if issubclass(cls, base))
            word = type_word(cls)
            if family is Model and not attrs.has(cls):
                raise InputError(f"the model {cls.__name__} has no fields to be its parameters: declare it with @terms")
            twin = added.setdefault((family, word), cls)
            if twin is not cls:
                raise InputError(f"the plugins {twin.__module__} and {cls.__module__} both define {word}")
            earlier = self._classes.get((family, word), cls)
            if earlier is not cls:
                self.warnings.append(Fault(f"{word} is that of {cls.__module__}, not of {earlier.__module__}"))
        self._classes |= added


def _is_extension(value: Any) -> bool:
    """Whether a value is a concrete class that a book could name."""
    return isinstance(value, type) and issubclass(value, _INTERFACES) and not inspect.isabstract(value)


def _classes_of(plugin: Plugin) -> list[type]:
    """The classes that a plugin brings. A module brings those in its `__all__`, or else the public ones it defines."""
    if isinstance(plugin, type):
        name = plugin.__name__
        if not issubclass(plugin, _INTERFACES):
            raise InputError(f"{name} is not a trade, model, event, quote, adjustment, pricer or calibrator")
        if missing := sorted(getattr(plugin, "__abstractmethods__", ())):
            raise InputError(f"{name} is not complete: define its {' and '.join(missing)}")
        return [plugin]
    module = plugin if isinstance(plugin, ModuleType) else _import(plugin)
    if hasattr(module, "__all__"):
        exported = [getattr(module, name) for name in module.__all__]
        return list(filter(_is_extension, exported))
    public = [value for name, value in vars(module).items() if not name.startswith("_") and _is_extension(value)]
    # A class that the module only imports is not its own. One from a sub-module is.
    return [cls for cls in public if f"{cls.__module__}.".startswith(f"{module.__name__}.")]


def _import(plugin: str | PathLike[str]) -> ModuleType:
    """The module at a path, whose .py may be left off, or else the one of that name."""
    try:
        if Path(plugin).suffix == ".py":
            return _import_file(Path(plugin).resolve())
        if Path(f"{plugin}.py").is_file():
            return _import_file(Path(f"{plugin}.py").resolve())
        return importlib.import_module(str(plugin))
    except Exception as error:  # whatever the user's own code raises
        raise InputError(f"cannot load the plugin {plugin}: {error!r}") from error


def _import_file(path: Path) -> ModuleType:
    """Import a Python file, once only, so that its classes stay the same ones.

    It takes the name of no other module: a user's json.py is imported as `json_`.
    """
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
