"""The two kinds of check: a proof for all values, and a numerical spot check at some."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import mpmath
import sympy as sp
from attrs import field, frozen

from credit_oo.proofs.symbols import Expression

#: The significant digits to which exact values are compared.
DIGITS = 50
#: A limit is read this far from its point, with enough digits to outlast the cancellation there.
_BESIDE = "1e-70"
_WORKING_DIGITS = 500


@frozen
class Verdict:
    """The outcome of a check. It is true if the check passed.

    Attributes
    ----------
    passed : bool
        Whether the claim held.
    finding : str
        What was found, in a sentence or two.
    """

    passed: bool
    finding: str

    def __bool__(self) -> bool:
        return self.passed


@frozen(kw_only=True, eq=False)
class Check(ABC):
    """A claim about one function of the code, which can be verified and typeset.

    Parameters
    ----------
    title : str
        The claim, in words.
    code : callable
        The production function that the claim is about.
    """

    kind: ClassVar[str]
    title: str
    code: Callable[..., Any]

    @abstractmethod
    def verify(self) -> Verdict:
        """The `Verdict` on the claim. To pass, the same test must also reject a perturbed formula."""

    @abstractmethod
    def statement(self) -> str:
        """The claim, in Markdown with LaTeX."""


@frozen(kw_only=True, eq=False)
class Proof(Check):
    """A proof by computer algebra: a claim whose residuals sympy reduces to zero for all values of the symbols.

    Parameters
    ----------
    title : str
        The claim, in words.
    code : callable
        The production function that the claim is about.
    claim : str
        The claim in LaTeX, with a double backslash between lines.
    formulas : mapping of str to expression
        What `on_symbols` got from the code, each under its name in the claim.
    residuals : callable
        Takes the formulas in order, and gives an expression, or a list of them, that the claim says is zero.
    wrong : mapping of str to sequence of expressions, optional
        Other formulas that must be rejected, such as a misprint, each under a description.
    """

    kind: ClassVar[str] = "proof"
    claim: str
    formulas: Mapping[str, Expression]
    residuals: Callable[..., Expression]
    wrong: Mapping[str, Sequence[Expression]] = field(factory=dict)

    def verify(self) -> Verdict:
        if not self.formulas:
            return Verdict(False, "The claim is about no formula.")
        residuals = self._residuals(list(self.formulas.values()))
        if counterexample := _counterexample(residuals):
            return Verdict(False, f"The claim is false: {counterexample}.")
        if unreduced := [residual for residual in residuals if not _reduces_to_zero(residual)]:
            return Verdict(False, f"Not proved: sympy could not reduce {unreduced[0]} to zero.")
        for description, formulas in self._perturbed():
            if not _counterexample(self._residuals(formulas)):
                return Verdict(False, f"The claim is too weak: it does not reject {description}.")
        reduced = "1 residual reduces" if len(residuals) == 1 else f"{len(residuals)} residuals reduce"
        rejected = "; ".join([f"{'each' if len(self.formulas) > 1 else 'the'} formula raised by 1%", *self.wrong])
        return Verdict(True, f"{reduced} to zero. Rejected: {rejected}.")

    def statement(self) -> str:
        return f"$$\n\\begin{{gathered}}\n{self.claim}\n\\end{{gathered}}\n$$"

    def _residuals(self, formulas: Sequence[Expression]) -> list[Expression]:
        """The expressions that the claim says are zero, for these `formulas`."""
        residuals = self.residuals(*formulas)
        if not isinstance(residuals, list | tuple):
            residuals = [residuals]
        return [sp.sympify(residual) for residual in residuals]

    def _perturbed(self) -> Iterator[tuple[str, Sequence[Expression]]]:
        """The sets of formulas that the claim must reject, each with its description."""
        for name in self.formulas:
            raised = {**self.formulas, name: self.formulas[name] * sp.Rational(101, 100)}
            yield f"{name} raised by 1%", list(raised.values())
        yield from self.wrong.items()


def _counterexample(residuals: Sequence[Expression]) -> str | None:
    """A description of a point at which a residual is not zero, or `None`.

    A claim is refuted by a number, since sympy's failure to simplify a residual would show nothing.
    """
    for residual in residuals:
        symbols = sorted(residual.free_symbols, key=str)
        point = {symbol: _sample(symbol, position) for position, symbol in enumerate(symbols)}
        value = residual.xreplace({symbol: sp.Float(x, 2 * DIGITS) for symbol, x in point.items()}).evalf(2 * DIGITS)
        if value.is_number and value is not sp.nan and abs(value) > 10.0**-DIGITS:
            where = ", ".join(f"{symbol} = {x}" for symbol, x in point.items())
            return f"a residual is {value.evalf(3)}" + (f" at {where}" if where else "")
    return None


def _sample(symbol: Expression, position: int) -> Expression:
    """A value that the symbol may take, unlike any other symbol's."""
    size = sp.prime(position + 2) if symbol.is_integer else sp.Rational(position % 5 + 2, sp.prime(position + 5))
    return -size if symbol.is_nonpositive else size


def _reduces_to_zero(residual: Expression) -> bool:
    """Whether sympy can show that the residual is identically zero."""
    # Expanding the numerator is far quicker than `simplify`, and is nearly always enough.
    return bool(sp.expand(sp.numer(sp.together(residual))) == 0 or sp.simplify(residual) == 0)


@frozen(kw_only=True, eq=False)
class SpotCheck(Check):
    """A comparison of floating-point code with an exact expression, at chosen points. It is evidence, and not a proof.

    Parameters
    ----------
    title : str
        The claim, in words.
    code : callable
        The production function that the claim is about.
    exact : expression
        The true value, which is evaluated to 50 digits. Where it is 0/0, its limit serves.
    symbols : sequence of symbols
        The arguments of `exact`.
    points : sequence of sequences of float
        Each has a value for each of `symbols`.
    run : callable, optional
        Takes a point's values, and runs the code. If absent, `code` itself.
    tolerance : float
        The largest relative error that passes.
    """

    kind: ClassVar[str] = "spot check"
    exact: Expression
    symbols: Sequence[Expression]
    points: Sequence[Sequence[float]]
    run: Callable[..., Any] = field()
    tolerance: float = 1e-13

    @run.default
    def _the_code_itself(self) -> Callable[..., Any]:
        return self.code

    def verify(self) -> Verdict:
        computed = [sp.Float(float(self.run(*point)), DIGITS) for point in self.points]
        pairs = list(zip(computed, self._exact_values(), strict=True))
        errors = [_relative_error(value, exact) for value, exact in pairs]
        for point, error in zip(self.points, errors, strict=True):
            if not error <= self.tolerance:
                return Verdict(False, f"The relative error at {tuple(point)} is {error:.1e}.")
        shift = 100 * self.tolerance
        if all(_relative_error(value, exact * (1 + shift)) <= self.tolerance for value, exact in pairs):
            return Verdict(False, "The points are too weak: they do not reject a perturbed formula.")
        return Verdict(
            True,
            f"The largest relative error at {len(errors)} points is {max(errors):.0e}. "
            f"Rejected: the formula raised by {shift:.0e}.",
        )

    def statement(self) -> str:
        ranges = ", ".join(
            f"${sp.latex(symbol)}$ from {min(values):g} to {max(values):g}"
            for symbol, values in zip(self.symbols, zip(*self.points, strict=True), strict=True)
        )
        return (
            f"In floating point, the code is within {self.tolerance:g} of this, evaluated to {DIGITS} digits, "
            f"at points with {ranges}.\n\n$$\n{sp.latex(self.exact)}\n$$"
        )

    def _exact_values(self) -> list[Expression]:
        """The exact expression at each point, or its limit where it divides by zero."""
        formula = sp.lambdify(self.symbols, self.exact, "mpmath")
        values = []
        with mpmath.workdps(_WORKING_DIGITS):
            for point in self.points:
                try:
                    value = formula(*map(mpmath.mpf, point))
                except ZeroDivisionError:
                    value = formula(*(x + position * mpmath.mpf(_BESIDE) for position, x in enumerate(point, 1)))
                    value = mpmath.chop(value, 10.0**-DIGITS)
                values.append(sp.Float(value, DIGITS))
        return values


def _relative_error(value: Expression, exact: Expression) -> float:
    """The error relative to `exact`, or the absolute error where that is zero."""
    return float(abs(value - exact) / (abs(exact) or 1))
