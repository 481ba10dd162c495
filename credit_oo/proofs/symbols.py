"""Runs numpy code on sympy's symbols, so that a proof is about the production function itself."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import sympy as sp
from attrs import NOTHING, fields
from numpy.lib.mixins import NDArrayOperatorsMixin

Expression: TypeAlias = Any
Built = TypeVar("Built")

#: The sympy function that stands for each numpy or scipy ufunc, by its name.
_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": sp.Abs,
    "square": lambda x: x**2,
    "sqrt": sp.sqrt,
    "exp": sp.exp,
    "expm1": lambda x: sp.exp(x) - 1,
    "log": sp.log,
    "log1p": lambda x: sp.log(1 + x),
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "maximum": sp.Max,
    "minimum": sp.Min,
    "erf": sp.erf,
    "erfc": sp.erfc,
    "ndtri": lambda p: sp.sqrt(2) * sp.erfinv(2 * p - 1),
    "ndtr": lambda x: (1 + sp.erf(x / sp.sqrt(2))) / 2,
    # A symbol stands for a general value, so it takes no branch that is kept for one special value.
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": sp.Lt,
    "less_equal": sp.Le,
    "greater": sp.Gt,
    "greater_equal": sp.Ge,
}


class Symbolic(NDArrayOperatorsMixin):
    """A sympy expression that numpy's and scipy's functions accept."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in _UFUNCS or any(map(np.ndim, inputs)):
            raise TypeError(f"{ufunc.__name__} cannot run on symbols in this way: use a SpotCheck for this code")
        result = _UFUNCS[ufunc.__name__](*map(_unwrap, inputs))
        if result in (sp.nan, sp.zoo):
            raise ZeroDivisionError("the code divides by zero here: run it on a symbol, and take the limit")
        return Symbolic(result) if isinstance(result, sp.Expr) else bool(result)

    def __bool__(self) -> bool:
        return bool(self != 0)

    # The mixin's in-place operators would change an expression that others hold. These make `+=` rebind.
    def __iadd__(self, other: Any) -> Any:
        return self + other

    def __isub__(self, other: Any) -> Any:
        return self - other

    def __imul__(self, other: Any) -> Any:
        return self * other

    def __itruediv__(self, other: Any) -> Any:
        return self / other


def _wrap(value: Any) -> Any:
    """The value, with each sympy expression in it made a `Symbolic`."""
    if isinstance(value, list | tuple):
        return [_wrap(item) for item in value]
    return Symbolic(value) if isinstance(value, sp.Expr) else value


def _unwrap(value: Any) -> Any:
    """The value, with each `Symbolic` or number in it made a sympy expression."""
    if isinstance(value, list | tuple):
        return [_unwrap(item) for item in value]
    if isinstance(value, bool):
        value = int(value)
    # A float becomes the decimal that was typed, so that no rounding enters a proof.
    return value.expression if isinstance(value, Symbolic) else sp.Rational(str(value))


def on_symbols(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Expression:
    """The formula that a numpy function computes, found by running it on symbols.

    Parameters
    ----------
    function : callable
        It may use arithmetic, and numpy's and scipy's elementary functions.
    *arguments, **keywords
        Its arguments: sympy expressions, numbers, or lists of them.

    Returns
    -------
    expression or list of expressions

    Examples
    --------
    >>> on_symbols(lambda rate, time: np.exp(-rate * time), *sp.symbols("r t"))
    exp(-r*t)
    """
    return _unwrap(function(*map(_wrap, arguments), **{name: _wrap(value) for name, value in keywords.items()}))


def with_symbols(cls: type[Built], **values: Any) -> Built:
    """An instance of an attrs class whose fields hold symbols, which its converters would refuse.

    Parameters
    ----------
    cls : type
        The class. None of its converters or validators is run.
    **values
        The fields' values. The others take their defaults.

    Returns
    -------
    object
    """
    instance = object.__new__(cls)
    unused = dict(values)
    for field in fields(cast(type, cls)):
        value = unused.pop(field.name, field.default)
        if value is not NOTHING:
            object.__setattr__(instance, field.name, _wrap(value))
    if unused:
        raise TypeError(f"{cls.__name__} has no field {', '.join(unused)}")
    return instance
