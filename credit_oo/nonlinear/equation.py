"""The equation for U, the nonlinear value less the value V before counterparty risk.

Until the first default, U drifts at the short rate less a driver, and it ends at zero. The driver is piecewise
linear in U and in Z, the part of the hedge that is for U. So once the signs of the cash account and of each party's
debt are known, it is source - decay x U + drift x Z. Both solvers guess those signs and solve the linear equation.
"""

import numpy as np
from attrs import asdict, evolve, frozen

from credit_oo.core.arrays import Real


@frozen(kw_only=True, eq=False)
class State:
    """What the driver takes from one date, on each path or node. All of it follows from V."""

    #: Beyond collateral and margin, were each party to default.
    owed_by_them: Real
    owed_by_us: Real
    #: V, less the collateral that we may use, and less any hedge that the treasury funds.
    cash: Real
    collateral: Real
    margin: Real

    def reshaped(self, rows: int) -> "State":
        return State(**{k: each.reshape(rows, -1) if np.ndim(each) else each for k, each in asdict(self).items()})


@frozen(kw_only=True, eq=False)
class Equation:
    """Spreads are over the discount rate."""

    their_loss: float
    our_loss: float
    borrow_spread: float
    lend_spread: float
    #: That of the margin that we post, which is always borrowed.
    margin_spread: float
    collateral_spread: float
    #: Whether what we lend also saves our credit spread, with nothing to offset that.
    saves_credit: bool
    replacement: bool
    #: Whether both funding rates are taken at their mean.
    averaged: bool = False

    def linearised(self) -> "Equation":
        """What NVA is measured against."""
        symmetric = self.borrow_spread == self.lend_spread and not self.saves_credit
        return evolve(self, replacement=False, averaged=not symmetric)

    def terms(self, state: State, theirs: Real, ours: Real, u: Real, z: Real) -> tuple[Real, Real, Real]:
        """The source, decay and drift, at `theirs` and `ours` hazard rates and with the signs that `u` and `z` give."""
        lend = self.lend_spread + self.saves_credit * self.our_loss * ours
        borrowing = 0.5 if self.averaged else state.cash + u - z > 0
        spread = lend + (self.borrow_spread - lend) * borrowing
        replaced = u if self.replacement else 0.0
        lost = theirs * self.their_loss * (state.owed_by_them + replaced > 0)
        gained = ours * self.our_loss * (state.owed_by_us - replaced > 0)
        carry = spread * state.cash + self.collateral_spread * state.collateral + self.margin_spread * state.margin
        source = gained * state.owed_by_us - lost * state.owed_by_them - carry
        # At a risk-free close-out U is gone. At a replacement one, only the part of it that goes unpaid is.
        return source, spread + (lost + gained if self.replacement else theirs + ours), spread
