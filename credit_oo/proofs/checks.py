"""The two kinds of check: a proof for all values, and a numerical spot check at some."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import mpmath
import sympy as sp
from attrs import field, frozen

from credit_oo.proofs.symbols import Expression

DIGITS = 50
#: A limit is read this far from its point, with enough digits to outlast the cancellation there.
_BESIDE = "1e-70"
_WORKING_DIGITS = 500


@frozen
class Verdict:
    """Whether a check passed, and what was found."""

    passed: bool
    finding: str

    def __bool__(self) -> bool:
        return self.passed


@frozen(kw_only=True, eq=False)
class Check(ABC):
    """A claim about one function."""

    kind: ClassVar[str]
    title: str
    #: The production function that the claim is about.
    code: Callable[..., Any]

    @abstractmethod
    def verify(self) -> Verdict:
        """Test the claim, and that the same test rejects a perturbed formula."""

    @abstractmethod
    def statement(self) -> str:
        """The claim, in Markdown with LaTeX."""


@frozen(kw_only=True, eq=False)
class Proof(Check):
    """A claim whose residuals sympy reduces to zero."""

    kind: ClassVar[str] = "proof"
    #: In LaTeX, with `\\` between lines.
    claim: str
    #: What `on_symbols` got from the code, each under its name in the claim.
    formulas: Mapping[str, Expression]
    #: Takes the formulas in order. Gives an expression, or a list of them, that the claim says is zero.
    residuals: Callable[..., Expression]
    #: Other formulas that must be rejected, such as a misprint, each under a description.
    wrong: Mapping[str, Sequence[Expression]] = field(factory=dict)

    def verify(self) -> Verdict:
        if not self.formulas:
            return Verdict(False, "The claim is about no formula.")
        residuals = self._residuals(list(self.formulas.values()))
        if counterexample := _counterexample(residuals):
            return Verdict(False, f"The claim is false: {counterexample}.")
        if left := [residual for residual in residuals if not _reduces_to_zero(residual)]:
            return Verdict(False, f"Not proved: sympy could not reduce {left[0]} to zero.")
        for what, formulas in self._perturbed():
            if not _counterexample(self._residuals(formulas)):
                return Verdict(False, f"The claim is too weak: it does not reject {what}.")
        reduced = "1 residual reduces" if len(residuals) == 1 else f"{len(residuals)} residuals reduce"
        rejected = "; ".join([f"{'each' if len(self.formulas) > 1 else 'the'} formula raised by 1%", *self.wrong])
        return Verdict(True, f"{reduced} to zero. Rejected: {rejected}.")

    def statement(self) -> str:
        return f"$$\n\\begin{{gathered}}\n{self.claim}\n\\end{{gathered}}\n$$"

    def _residuals(self, formulas: Sequence[Expression]) -> list[Expression]:
        found = self.residuals(*formulas)
        return [sp.sympify(each) for each in (found if isinstance(found, list | tuple) else [found])]

    def _perturbed(self) -> Iterator[tuple[str, Sequence[Expression]]]:
        for name in self.formulas:
            raised = {**self.formulas, name: self.formulas[name] * sp.Rational(101, 100)}
            yield f"{name} raised by 1%", list(raised.values())
        yield from self.wrong.items()


def _counterexample(residuals: Sequence[Expression]) -> str | None:
    """A point at which a residual is not zero. That sympy fails to simplify one would show nothing."""
    for residual in residuals:
        symbols = sorted(residual.free_symbols, key=str)
        point = {symbol: _sample(symbol, place) for place, symbol in enumerate(symbols)}
        value = residual.xreplace({symbol: sp.Float(x, 2 * DIGITS) for symbol, x in point.items()}).evalf(2 * DIGITS)
        if value.is_number and value is not sp.nan and abs(value) > 10.0**-DIGITS:
            where = ", ".join(f"{symbol} = {x}" for symbol, x in point.items())
            return f"a residual is {value.evalf(3)}" + (f" at {where}" if where else "")
    return None


def _sample(symbol: Expression, place: int) -> Expression:
    """A value that the symbol may take, unlike any other symbol's."""
    size = sp.prime(place + 2) if symbol.is_integer else sp.Rational(place % 5 + 2, sp.prime(place + 5))
    return -size if symbol.is_nonpositive else size


def _reduces_to_zero(residual: Expression) -> bool:
    # Expanding the numerator is far quicker than `simplify`, and is nearly always enough.
    return bool(sp.expand(sp.numer(sp.together(residual))) == 0 or sp.simplify(residual) == 0)


@frozen(kw_only=True, eq=False)
class SpotCheck(Check):
    """Floating-point code against an exact expression, at chosen points. It is evidence, and not a proof."""

    kind: ClassVar[str] = "spot check"
    #: Evaluated to 50 digits. Where it is 0/0, its limit serves.
    exact: Expression
    symbols: Sequence[Expression]
    #: Each has a float for each of `symbols`.
    points: Sequence[Sequence[float]]
    #: Takes a point's floats, and runs the code.
    run: Callable[..., Any] = field()
    #: Relative.
    tolerance: float = 1e-13

    @run.default
    def _the_code_itself(self) -> Callable[..., Any]:
        return self.code

    def verify(self) -> Verdict:
        computed = [sp.Float(float(self.run(*point)), DIGITS) for point in self.points]
        pairs = list(zip(computed, self._exact_values(), strict=True))
        errors = [_relative_error(found, exact) for found, exact in pairs]
        for point, error in zip(self.points, errors, strict=True):
            if not error <= self.tolerance:
                return Verdict(False, f"The relative error at {tuple(point)} is {error:.1e}.")
        shift = 100 * self.tolerance
        if all(_relative_error(found, exact * (1 + shift)) <= self.tolerance for found, exact in pairs):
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
        formula, values = sp.lambdify(self.symbols, self.exact, "mpmath"), []
        with mpmath.workdps(_WORKING_DIGITS):
            for point in self.points:
                try:
                    value = formula(*map(mpmath.mpf, point))
                except ZeroDivisionError:
                    value = formula(*(x + place * mpmath.mpf(_BESIDE) for place, x in enumerate(point, 1)))
                    value = mpmath.chop(value, 10.0**-DIGITS)
                values.append(sp.Float(value, DIGITS))
        return values


def _relative_error(found: Expression, exact: Expression) -> float:
    return float(abs(found - exact) / (abs(exact) or 1))
