"""The project's own contracts for import-linter, which ``pyproject.toml`` names."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import find_spec
from pathlib import Path

from importlinter import Contract, ContractCheck, fields, output


class _ListsViolations(Contract):
    """A contract that is broken by any line that its `violations` gives."""

    def violations(self, graph):
        raise NotImplementedError

    def check(self, graph, verbose):
        violations = list(self.violations(graph))
        return ContractCheck(kept=not violations, metadata={"violations": violations})

    def render_broken_contract(self, check):
        for violation in check.metadata["violations"]:
            output.print_error(violation, bold=False)
        output.new_line()


class Doors(_ListsViolations):
    """The packages in `container` import each other only through their ``__init__``, and none imports `container`.

    The built-in `protected` contract would need an entry for each package, and would miss a new one.
    """

    container = fields.StringField()

    def violations(self, graph):
        for importer in sorted(graph.modules):
            for imported in sorted(graph.find_modules_directly_imported_by(importer)):
                door = self._package_of(imported)
                if imported == self.container:
                    yield f"{importer} -> {imported}: import from the package that defines the name"
                elif self._package_of(importer) != door and not _is_through_door(graph, importer, imported, door):
                    yield f"{importer} -> {imported}: import from {door}, and export the name there"

    def _package_of(self, module):
        """The child of the container that holds a module."""
        depth = self.container.count(".") + 2
        return ".".join(module.split(".")[:depth])


def _is_through_door(graph, importer, imported, door):
    """Whether an import takes only what the ``__init__`` of the package `door` offers.

    The graph shows ``from door import name`` as an import of the module ``door.name``, if there is one. That passes if
    the ``__init__`` exports the name, whether as that module or as a function of the same name.
    """
    if imported == door:
        return True
    details = graph.get_import_details(importer=importer, imported=imported)
    if not all(detail["line_contents"].startswith(f"from {door} import") for detail in details):
        return False
    statements = ast.parse(Path(find_spec(door).origin).read_text(encoding="utf-8")).body
    exported = {alias.name for node in statements if isinstance(node, ast.ImportFrom) for alias in node.names}
    return imported.removeprefix(f"{door}.") in exported


class AcyclicModules(_ListsViolations):
    """No module imports itself, through any chain of imports.

    The built-in `acyclic_siblings` misses a cycle between a module and the ``__init__`` of a package that holds it.
    """

    def violations(self, graph):
        imports = {module: graph.find_modules_directly_imported_by(module) for module in sorted(graph.modules)}
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            yield " -> ".join(reversed(error.args[1]))
