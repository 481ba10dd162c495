"""Tells whether a formula's saved result of 0 is its value, where the formula is plain arithmetic."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LONGEST = 200


def arithmetic(formula: str, number_at: Callable[[str], float | None]) -> float | None:
    """The value of a formula of numbers, cells of its own sheet, and + - * /. `None` for any other formula.

    `number_at` gives the number in a cell such as B2, or `None` if it has none that can be trusted.
    """

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            return float(node.value)  # type: ignore[arg-type]
        if isinstance(node, ast.Name) and (number := number_at(node.id)) is not None:
            return number
        if isinstance(node, ast.UnaryOp):
            return float(_OPERATORS[type(node.op)](value(node.operand)))
        if isinstance(node, ast.BinOp):
            return float(_OPERATORS[type(node.op)](value(node.left), value(node.right)))
        raise ValueError(formula)

    text = re.sub(r"([0-9.]+)%", r"(\1/100)", formula.replace("$", "").strip())
    if len(text) > _LONGEST or not re.fullmatch(r"(?:[A-Z]{1,3}(?=[0-9])|[-+*/(). ]|[0-9](?![A-Z]))+", text):
        return None
    if re.search(r"[0-9.)] *\(", text):  # a function such as LOG10
        return None
    try:
        return value(ast.parse(text, mode="eval").body)
    except (SyntaxError, KeyError, ValueError, ArithmeticError):
        return None
