"""The equation for U, the nonlinear value less the value V before counterparty risk.

Until the first default, U drifts at the short rate less a driver, and it ends at zero. The driver is piecewise
linear in U and in Z, the part of the hedge that is for U. So once the signs of the cash account and of each party's
debt are known, it is source - decay x U + drift x Z. Both solvers guess those signs and solve the linear equation.
"""

import numpy as np
from attrs import asdict, evolve, frozen

from credit_oo.core import Real


@frozen(kw_only=True, eq=False)
class State:
    """What the driver takes from one date, on each path or node. All of it follows from V."""

    #: Beyond collateral and margin, were each party to default.
    owed_by_them: Real
    owed_by_us: Real
    #: V, less the collateral that we may use.
    cash: Real
    #: The money in stocks that has V's delta.
    hedge: Real
    collateral: Real
    margin: Real

    def reshaped(self, rows: int) -> "State":
        return State(**{k: each.reshape(rows, -1) if np.ndim(each) else each for k, each in asdict(self).items()})


@frozen(kw_only=True)
class Equation:
    """Spreads are over the discount rate."""

    their_loss: float
    our_loss: float
    borrow_spread: float
    lend_spread: float
    #: What variation margin earns while we hold it, and while we have posted it.
    collateral_spread: float
    posted_spread: float
    #: Whether the hedge is in the cash account. If not, it is carried at `repo_spread`.
    treasury: bool
    repo_spread: float
    #: Whether what we lend also saves our credit spread, with nothing to offset that.
    saves_credit: bool
    replacement: bool

    @property
    def stock_drift(self) -> float:
        """The most that the cost of the hedge adds to a stock's drift, or takes from it, before credit."""
        return max(abs(self.borrow_spread), abs(self.lend_spread)) if self.treasury else abs(self.repo_spread)

    def baseline(self) -> "Equation":
        """What NVA is measured against."""
        mean = (self.borrow_spread + self.lend_spread) / 2
        return evolve(self, borrow_spread=mean, lend_spread=mean, replacement=False)

    def terms(self, state: State, theirs: Real, ours: Real, u: Real, z: Real) -> tuple[Real, Real, Real]:
        """The source, decay and drift, at `theirs` and `ours` hazard rates and with the signs that `u` and `z` give."""
        lend = self.lend_spread + self.saves_credit * self.our_loss * ours
        account = state.cash + u - (state.hedge + z if self.treasury else 0.0)
        spread = lend + (self.borrow_spread - lend) * (account > 0)
        drift = spread if self.treasury else self.repo_spread
        earned = self.posted_spread + (self.collateral_spread - self.posted_spread) * (state.collateral > 0)
        replaced = u if self.replacement else 0.0
        lost = theirs * self.their_loss * (state.owed_by_them + replaced > 0)
        gained = ours * self.our_loss * (state.owed_by_us - replaced > 0)
        # The initial margin that we post is segregated, so it is always borrowed.
        carry = (
            spread * state.cash - drift * state.hedge + earned * state.collateral + self.borrow_spread * state.margin
        )
        source = gained * state.owed_by_us - lost * state.owed_by_them - carry
        # At a risk-free close-out U is gone. At a replacement one, only the part of it that goes unpaid is.
        return source, spread + (lost + gained if self.replacement else theirs + ours), drift
