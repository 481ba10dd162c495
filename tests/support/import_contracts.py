"""The project's own contracts for import-linter, which ``pyproject.toml`` names."""

from graphlib import CycleError, TopologicalSorter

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
                elif imported != door and self._package_of(importer) != door:
                    yield f"{importer} -> {imported}: import from {door}, and export the name there"

    def _package_of(self, module):
        """The child of the container that holds a module."""
        depth = self.container.count(".") + 2
        return ".".join(module.split(".")[:depth])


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
