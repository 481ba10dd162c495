"""An amount on each path that remembers which valuations it is made of, so that it can be shared among the trades."""

from collections.abc import Sequence

from attrs import frozen

from credit_oo.core import Floats, Real
from credit_oo.simulation.valuation.valuation import Allocate, Valuation


@frozen(eq=False)
class Amount:
    """An amount of money on each path, with its split by trade left unevaluated.

    As far as the trades explain it, the amount is a sum of valuations, each times a scale. V(t) - C(t) has two terms:
    the valuation at t with the scale 1, and that of the margin call with minus the part of it that was called. Given
    path weights k, the trades' shares of the weighted sum of `values` are::

        sum over the terms of allocate(k * scale)

    What belongs to no trade, such as an independent amount, is in `values` and has no term.
    """

    #: By path, or one number for all of them.
    values: Real
    #: For each valuation: its `allocate`, and its scale, which may differ by path.
    terms: Sequence[tuple[Allocate, Real]] = ()

    @classmethod
    def of(cls, valuation: Valuation) -> "Amount":
        """A valuation as it is."""
        return cls(valuation.values, [(valuation.allocate, 1.0)])

    @classmethod
    def in_proportion(cls, values: Floats, fractions: Floats) -> "Amount":
        """An amount of which each trade has the same fraction on every path."""

        def allocate(path_weights: Floats) -> Floats:
            shares: Floats = (path_weights @ values)[:, None] * fractions
            return shares

        return cls(values, [(allocate, 1.0)])

    def times(self, factor: Real) -> "Amount":
        """This amount multiplied by a factor, which may differ by path."""
        return Amount(self.values * factor, [(allocate, scale * factor) for allocate, scale in self.terms])

    def less(self, other: "Amount") -> "Amount":
        """This amount minus another."""
        subtracted = [(allocate, -scale) for allocate, scale in other.terms]
        return Amount(self.values - other.values, [*self.terms, *subtracted])

    def plus_fixed(self, fixed: float) -> "Amount":
        """This amount plus one that belongs to no trade."""
        return Amount(self.values + fixed, self.terms)
