"""The fast route: netted claims under a one-factor Gaussian rate model, by a Chebyshev expansion in the factor.

On day t, and on a path whose factor is x, the claims that are still to be paid are worth::

    V(t, x) = 1 / P(0, t) * the sum over claims k of pv_k exp(-L_k (x + Cov(t)) - L_k^2 Var(t) / 2).

Here pv_k is the claim's value today, and P(0, t) is today's discount factor. Var(t) is the variance of x, and Cov(t)
its covariance with its integral. The exponential is the model's `bond_factor`, whose mean under the t-forward measure
is 1, so that the mean of D(t) V is the sum of the pv_k. L_k is the claim's loading on x. For a fixed payment at T it is
B(t, T), and for the growth of an index from S to E that is paid at T it is B(t, T) - (B(t, E) - B(t, S)).

V is a smooth function of the one number x. So it is worked out at a dozen Chebyshev nodes, and interpolated to the
paths, which is right to rounding error. The cost is claims plus paths, and not claims times paths.

A coupon that has begun to fix also depends on where x was. Its growth is split into what it would be had x always been
where it is now, which joins the sum above, and a small remainder, which is taken as linear in x on earlier days. Both
parts keep their exact means.
"""

import numpy as np

from credit_oo.core import Floats, Ints
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.models import GaussianRateModel
from credit_oo.simulation.draws.time_grid import node_before, nodes
from credit_oo.simulation.factors.state import SimulatedState
from credit_oo.simulation.valuation.net_claims import NetClaims
from credit_oo.simulation.valuation.survival import CERTAIN, ConditionalSurvival
from credit_oo.simulation.valuation.valuation import Valuation

#: Up to so many past days are simulated exactly. More than that are interpolated between nodes of the time grid.
_EXACT_FIXINGS = 8
#: Up to so many rows of weights, a product with each in turn takes about half the time of one matrix product.
_FEW_ROWS = 2


def _sums_over_paths(weights: Floats, rows: Floats) -> Floats:
    """The weighted sum of each of some `rows` of figures on the paths, by row of `weights` and row of figures."""
    if len(weights) <= _FEW_ROWS:
        return np.array([rows @ weight for weight in weights])
    return weights @ rows.T


class Expansion:
    """The netted claims from the `first` on, as functions of x on one day.

    A claim whose payment day has passed, and which is being withheld, is carried forward to that day.
    """

    def __init__(self, claims: NetClaims, first: int, state: SimulatedState, model: GaussianRateModel) -> None:
        self._claims = claims
        self._first = first
        self._state = state
        self._model = model
        pay, start, end, fixing = claims.days[:, first:]
        self.pay_days: Ints = pay

        # Each end of a growth period is projected from the last day on which the path has told anything of it.
        known_until = np.minimum(fixing, state.day)
        start_seen = np.minimum(known_until, start)
        end_seen = np.minimum(known_until, end)
        to_start = model.loading((start - start_seen) / DAYS_A_YEAR)
        to_end = model.loading((end - end_seen) / DAYS_A_YEAR)
        to_pay = model.loading((pay - state.day) / DAYS_A_YEAR)
        growth_loading = (end_seen - start_seen) / DAYS_A_YEAR + to_end - to_start
        loading = to_pay - growth_loading
        #: The loading on a move in x from now on, which changes no fixing that has been made.
        self._future_loading = to_pay - (to_end - to_start) * (fixing > state.day)

        terms = state.basis.terms_for(float(np.abs(loading).max()))
        points, self._transform = state.basis.nodes(terms)
        #: The bond factor, by node and claim.
        self._at_nodes = model.bond_factor(state.time, loading, points)
        #: The Chebyshev polynomials, by term and path.
        self._polynomials = state.basis.rows(terms)

        #: The coupons that have begun to fix.
        self._running = np.flatnonzero((start_seen < state.day) & (start < end))
        if len(self._running):
            running = self._running
            seen = np.array([start_seen[running], end_seen[running]])
            self._remainder_weights, self._history = self._remainder(
                seen, to_start[running], to_end[running], growth_loading[running]
            )

    def value(self, survival: ConditionalSurvival | None = None, motions: tuple[int, ...] = ()) -> Valuation:
        """The claims' value on each path, or its derivative of the order ``len(motions)`` in the Brownian motion."""
        survival = survival or CERTAIN
        # By term of the survival's own expansion, and claim: what multiplies each claim's value today.
        scale = survival.coefficients / self._state.today_discount
        running = self._running
        if motions:
            volatility = self._model.volatility_at(self._state.time)
            scale = scale * (-self._future_loading * volatility) ** len(motions)
            running = running[:0]  # the remainder depends on the past alone
        amounts = scale * self._claims.net[self._first :]
        coefficients = amounts @ self._at_nodes.T @ self._transform.T
        values = coefficients @ self._polynomials
        if len(running):
            values += (amounts[:, running] @ self._remainder_weights) @ self._history

        def allocate(path_weights: Floats) -> Floats:
            """The same products from the other end: from weights on the paths to weights on the claims."""
            weights = survival.spread(path_weights)
            by_claim = (_sums_over_paths(weights, self._polynomials) @ self._transform) @ self._at_nodes
            if len(running):
                by_claim[:, running] += _sums_over_paths(weights, self._history) @ self._remainder_weights.T
            worth = (by_claim.reshape(len(path_weights), len(scale), -1) * scale).sum(axis=1)
            return self._claims.by_trade(worth, self._first)

        return Valuation(survival.summed(values), allocate)

    def _remainder(self, seen: Ints, to_start: Floats, to_end: Floats, growth_loading: Floats) -> tuple[Floats, Floats]:
        """The running coupons' log growth beyond what x now explains, as weights by coupon on rows of history.

        With Y(s, T) = I(s) + B(s, T) x(s), the log growth is Y(end seen, end) - Y(start seen, start). `seen` has a row
        for each of those two days.
        """
        exposure_day = self._state.day
        past = np.unique(seen[seen < exposure_day]).tolist()
        earlier = past if len(past) <= _EXACT_FIXINGS else nodes(node_before(past[0]), exposure_day)
        knots = (*earlier, exposure_day)
        # Linear interpolation, as weights by coupon and knot.
        position = np.interp(seen, knots, np.arange(len(knots)))
        at_start, at_end = np.maximum(1 - np.abs(position[:, :, None] - np.arange(len(knots))), 0)
        on_x = to_end[:, None] * at_end - to_start[:, None] * at_start
        on_x[:, -1] -= growth_loading
        if (seen[0] == seen[1]).all():  # term rates only: the integrals cancel
            return on_x, self._history_on(knots, integrals=False)
        return np.hstack((on_x, at_end - at_start)), self._history_on(knots, integrals=True)

    def _history_on(self, days: tuple[int, ...], *, integrals: bool) -> Floats:
        """Rows of x on some days, and then any of its integral, less their means under this day's forward measure."""
        state = self._state
        if (days, integrals) not in state.histories:
            mean_x, mean_integral = self._model.forward_means(np.array(days) / DAYS_A_YEAR, state.time)
            rows = np.empty((2 if integrals else 1, len(days), state.paths.count))
            for row, day in enumerate(days):
                [x], integral = state.paths.rates(day)
                np.subtract(x, mean_x[row], out=rows[0, row])
                if integrals:
                    np.subtract(integral, mean_integral[row], out=rows[1, row])
            state.histories[days, integrals] = rows.reshape(-1, state.paths.count)
        return state.histories[days, integrals]
