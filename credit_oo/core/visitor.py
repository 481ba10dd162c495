"""The visitor pattern with open dispatch: anyone can add a kind of node, or a kind of visitor, from their own file.

`functools.singledispatch` would give a subclass its parent's rule, and so price a new trade as an old one without a
word. Here a rule serves one exact type, and each class of visitor has its own rules.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Generic, TypeVar

from credit_oo.core.errors import InputError

Result = TypeVar("Result", covariant=True)
Handler = TypeVar("Handler", bound=Callable[..., Any])
#: A callback that is told the fraction of a long job that has just been done.
Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """The `Progress` of a job that nobody watches."""


class Node:
    """An object that visitors can work on, such as a trade, a leg, a quote or a market."""

    __slots__ = ()

    def accept(self, visitor: "Visitor[Result]") -> Result:
        """The result of applying `visitor` to this object, which is ``visitor.visit(self)``."""
        return visitor.visit(self)

    @classmethod
    def visited_as(cls) -> type:
        """The type whose rule serves when this one has none.

        A subclass does not get its parent's rule unless this says so.
        """
        return cls


class Visitor(Generic[Result]):
    """An operation on trades, legs or quotes, which sends each to the rule registered for its exact type.

    A subclass has the rules of its parent classes, and can replace any of them without affecting those classes.

    Examples
    --------
    >>> class Fee(Node):
    ...     amount = 250.0
    >>> class Cost(Visitor):
    ...     pass
    >>> @Cost.register(Fee)
    ... def cost_of_fee(visitor, fee):
    ...     return fee.amount
    >>> Cost().visit(Fee())
    250.0
    """

    __slots__ = ()
    _handlers: ClassVar[dict[type, Callable[..., Any]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._handlers = {}

    @classmethod
    def register(cls, *node_types: type) -> Callable[[Handler], Handler]:
        """A decorator that makes a function of ``(visitor, node)`` this visitor's rule for some types.

        Parameters
        ----------
        *node_types : type
            The exact types that the rule serves. It replaces any rule that this class had for them.

        Returns
        -------
        callable
            The decorator, which gives the function back unchanged.
        """

        def add(handler: Handler) -> Handler:
            cls._handlers.update(dict.fromkeys(node_types, handler))
            _rule.cache_clear()
            return handler

        return add

    def visit(self, node: Node) -> Result:
        """The result of the rule for the type of `node`. If there is none, an `InputError` says how to register one."""
        return self.rule(node)(self, node)

    def rule_for(self, kind: type[Node]) -> Callable[..., Result] | None:
        """The rule that serves a type of node, or `None`."""
        return _rule(type(self), kind)  # type: ignore[arg-type]

    def rule(self, node: Node) -> Callable[..., Result]:
        """The rule that serves `node`, or an `InputError`."""
        if handler := self.rule_for(type(node)):
            return handler
        visitor, kind = type(self).__name__, type(node).__name__
        raise InputError(
            f"{visitor} has no rule for {kind}: register one with @{visitor}.register({kind}), "
            "or, for a trade, define legs() in its own class"
        )


@cache
def _rule(visitor: type[Visitor[Any]], node: type[Node]) -> Callable[..., Any] | None:
    """The first rule for the node's own type, or else for its `visited_as`, from the visitor up through its parents."""
    for node_type in (node, node.visited_as()):
        for visitor_class in visitor.__mro__:
            handlers: dict[type, Callable[..., Any]] = vars(visitor_class).get("_handlers", {})
            if node_type in handlers:
                return handlers[node_type]
    return None
