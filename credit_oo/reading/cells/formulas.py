"""Evaluates a spreadsheet's formula if it is plain arithmetic, to tell whether a saved result of 0 is its value.

The formula is parsed as a Python expression, and its tree is walked. It is never run as code.
"""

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
#: Cell references, digits, brackets and the four operators, and nothing else.
_ARITHMETIC = re.compile(r"(?:[A-Z]{1,3}(?=[0-9])|[-+*/(). ]|[0-9](?![A-Z]))+")
#: The bracket after a function whose name looks like a cell, such as LOG10.
_FUNCTION_CALL = re.compile(r"[0-9.)] *\(")
#: A formula of more characters is not evaluated, which bounds the depth of its tree.
_LONGEST_FORMULA = 200


def arithmetic(formula: str, number_at: Callable[[str], float | None]) -> float | None:
    """The value of a formula of numbers, cells of its own sheet, and + - * /. It is `None` for any other formula.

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

    text = formula.replace("$", "").strip()  # $B$2 is B2
    text = re.sub(r"([0-9.]+)%", r"(\1/100)", text)
    if len(text) > _LONGEST_FORMULA or not _ARITHMETIC.fullmatch(text) or _FUNCTION_CALL.search(text):
        return None
    try:
        return value(ast.parse(text, mode="eval").body)
    except (SyntaxError, KeyError, ValueError, ArithmeticError):
        return None
