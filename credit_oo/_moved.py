"""Keeps the import paths of modules that have moved since release 0.1.0.

A public name imports from its package, wherever its module is. But a program may have named the module itself, as in
``from credit_oo.models.hull_white import HullWhite``. `moved_modules.txt` lists each former module with those that now
hold its names, and the finder here makes a stand-in for it when it is imported.
"""

import sys
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

_ROOT = "credit_oo."
_TERMS = "credit_oo.portfolio.terms"


@cache
def moved_modules() -> dict[str, list[str]]:
    """By the name of each former module, the modules that now hold its names."""
    lines = Path(__file__).with_name("moved_modules.txt").read_text(encoding="utf-8").splitlines()
    moved = {}
    for line in lines:
        former, *present = line.split()
        moved[_ROOT + former] = [_ROOT + name for name in present]
    return moved


def _look_up(former: str, name: str) -> object:
    """What a former module called `name`."""
    # Tools probe every loaded module for names such as `__file__`, and that must not import anything.
    if not name.startswith("__"):
        for present in moved_modules()[former]:
            module = import_module(present)
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {former!r} has no attribute {name!r}")


class _MovedModules:
    """A finder and loader of the former modules. It is asked last, so only for a module that is not on disk."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(_ROOT) and name in moved_modules():
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes a plain module."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


def install() -> None:
    """Let the former modules be imported."""
    finder = _MovedModules()
    sys.meta_path.append(finder)
    # Importing a module binds its name in its package, and this one's is that of a public function.
    terms = sys.modules[_TERMS] = ModuleType(_TERMS)
    finder.exec_module(terms)
