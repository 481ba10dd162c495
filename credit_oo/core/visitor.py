"""Open double dispatch: anyone can add a kind of node, or a kind of visitor, from their own file."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Generic, TypeVar

from credit_oo.core.errors import InputError

Result = TypeVar("Result", covariant=True)
Handler = TypeVar("Handler", bound=Callable[..., Any])
#: Hears the fraction of a long job that has just been done.
Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """The `Progress` of a job that nobody watches."""


class Node:
    """Something that visitors walk."""

    __slots__ = ()

    def accept(self, visitor: "Visitor[Result]") -> Result:
        """What `visitor` makes of this object."""
        return visitor.visit(self)

    @classmethod
    def visited_as(cls) -> type:
        """The type whose handler serves when this one has none. Inheriting is not enough, on purpose."""
        return cls


class Visitor(Generic[Result]):
    """Sends each node to the function registered for its exact type.

    A visitor has the handlers of its parent classes, and can replace any of them for itself.
    """

    __slots__ = ()
    _handlers: ClassVar[dict[type, Callable[..., Any]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._handlers = {}

    @classmethod
    def register(cls, *node_types: type) -> Callable[[Handler], Handler]:
        """Decorate a function of `(visitor, node)` to make it this visitor's handler for those types."""

        def add(handler: Handler) -> Handler:
            cls._handlers.update(dict.fromkeys(node_types, handler))
            _rule.cache_clear()
            return handler

        return add

    def visit(self, node: Node) -> Result:
        return self.rule(node)(self, node)

    def rule_for(self, kind: type[Node]) -> Callable[..., Result] | None:
        return _rule(type(self), kind)  # type: ignore[arg-type]

    def rule(self, node: Node) -> Callable[..., Result]:
        """The handler that serves `node`."""
        if handler := self.rule_for(type(node)):
            return handler
        visitor, kind = type(self).__name__, type(node).__name__
        raise InputError(
            f"{visitor} has no rule for {kind}: register one with @{visitor}.register({kind}), "
            "or, for a trade, define legs() in its own class"
        )


@cache
def _rule(visitor: type[Visitor[Any]], node: type[Node]) -> Callable[..., Any] | None:
    handlers = (
        vars(each).get("_handlers", {}).get(kind) for kind in (node, node.visited_as()) for each in visitor.__mro__
    )
    return next(filter(None, handlers), None)
