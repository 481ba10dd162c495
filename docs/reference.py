"""The reference pages of the API, one for each package. They list what `tests/public_face.txt` pins, and no more."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from tests.public_face import pinned

Face = dict[str, list[str]]
_INTERNAL_ARGUMENT = re.compile(r"(?:row|mapper)=(?:None|NOTHING)(?:, )?")


def _class(path: str, kind: type, face: Face) -> str:
    arguments, source = face.get(f"def {path}"), inspect.getsource(kind)
    # The signature shows the fields, so one is listed again only if it has a comment.
    shown = {word.rstrip("=") for word in arguments or ()} - set(re.findall(r"#:.*\n +(\w+):", source))
    members = [word for word in face[f"class {path}"][1:] if word[0] != "<" and word not in shown]
    text = f".. autoclass:: {kind.__name__}{'()' if arguments is None else ''}\n"
    text += "   :show-inheritance:\n" * any(word[0] == "<" for word in face[f"class {path}"])
    return text + f"   :members: {', '.join(members)}\n   :undoc-members:\n" * bool(members)


def _page(package: str, face: Face) -> Iterator[str]:
    module = import_module(package if package == "credit_oo" else f"credit_oo.{package}")
    yield f"{module.__name__}\n{'=' * len(module.__name__)}\n\n.. automodule:: {module.__name__}\n"
    others = []
    for name in face[f"module {package}"][1:]:
        if f"class {package}.{name}" in face:
            yield _class(f"{package}.{name}", getattr(module, name), face)
        elif f"def {package}.{name}" in face:
            yield f".. autofunction:: {name}\n"
        else:
            others.append(f"`{name}`")
    if others:
        yield f"It also exports {', '.join(others)}.\n"


def write_pages(folder: Path) -> None:
    face = pinned()
    folder.mkdir(exist_ok=True)
    for package in (key.split()[1] for key in face if key.startswith("module ") and key != "module cli"):
        (folder / f"{package}.rst").write_text("\n".join(_page(package, face)), encoding="utf-8")


def public_signature(*event: Any) -> tuple[str | None, str | None]:
    """For autodoc, whose event ends with the signature and the return annotation."""
    *_, name, _, _, signature, returns = event
    if signature and not name.endswith(".Fault"):
        signature = _INTERNAL_ARGUMENT.sub("", signature).replace(", *, )", ")").replace(", )", ")")
    return signature, returns
