"""Net first, then simulate: the value of many trades' claims on every path.

Claims with the same days are added up. On a later day their total is a smooth function of the factor x,
which a dozen Chebyshev terms give to rounding error. The cost is claims plus paths, not claims times paths.

A coupon that has begun to fix also depends on where x was. Its growth is split into what it would be had x
always been where it is now, which joins the expansion, and a small remainder, which is taken as linear in x
on earlier days. Both parts keep their exact means.
"""

from collections.abc import Sequence

import numpy as np

from credit_oo.core import Floats, Ints
from credit_oo.dates import DAYS_A_YEAR
from credit_oo.pricing import Claims, Owners
from credit_oo.simulation.draws.time_grid import LAST_DAY, node_before, nodes
from credit_oo.simulation.factors.credit import ConditionalSurvival
from credit_oo.simulation.factors.paths import SimulatedState
from credit_oo.simulation.valuation.valuation import Valuation

#: Up to so many past days are simulated exactly. More than that are interpolated between lattice days.
_EXACT_FIXINGS = 8
_SHAPE = (LAST_DAY + 1,) * 4


class NetClaims:
    """Claims of several trades, netted by their days."""

    def __init__(self, owned: Sequence[tuple[Owners, Claims]], trades: int) -> None:
        """`owned` pairs claims with the place of their trade, among so many `trades`."""
        pv = np.concatenate([claims.pv for _, claims in owned])
        owners = np.concatenate([np.broadcast_to(owner, len(claims.pv)) for owner, claims in owned])
        days = np.concatenate([claims.days for _, claims in owned], axis=1)
        keys, self._places = np.unique(np.ravel_multi_index(tuple(days), _SHAPE), return_inverse=True)
        self.days: Ints = np.array(np.unravel_index(keys, _SHAPE))
        self.net = self.netted(pv)
        self._holdings: Floats | None = None
        order = np.argsort(self._places, kind="stable")
        self._trades, self._sorted = trades, (self._places[order], owners[order], pv[order])

    def netted(self, pv: Floats) -> Floats:
        """Figures for the claims as they were given, added up by their days."""
        return np.bincount(self._places, pv).astype(float)

    def share_by(self, holdings: Floats) -> None:
        """Share out among the columns of `holdings`, which has a row for each netted claim, in place of the trades."""
        self._holdings = holdings

    def by_trade(self, worth: Floats, first: int) -> Floats:
        """Each trade's sum, for each row of what a unit is `worth` of the netted claims from the `first` on."""
        if self._holdings is not None:
            return worth @ self._holdings[first:]
        places, owners, pv = self._sorted
        live = slice(places.searchsorted(first), None)
        claims, owners, pv = places[live] - first, owners[live], pv[live]
        return np.array([np.bincount(owners, row.take(claims) * pv, self._trades) for row in worth])

    def expand(self, day: SimulatedState, after: int) -> "Expansion | None":
        """The claims paid after the day `after`, as seen on `day`. `None` if there are none."""
        first = int(self.days[0].searchsorted(after, "right"))
        return Expansion(self, day, first) if first < len(self.net) else None


class Expansion:
    """Claims on one day, as functions of x. One whose day has passed is carried forward to it."""

    def __init__(self, claims: NetClaims, day: SimulatedState, first: int) -> None:
        self._claims, self._day, self._first = claims, day, first
        model = day.paths.model
        pay, start, end, fixes = claims.days[:, first:]
        self.pay_days: Ints = pay
        known = np.minimum(fixes, day.day)
        seen_start, seen_end = np.minimum(known, start), np.minimum(known, end)
        to_start, to_end = (
            model.loading((start - seen_start) / DAYS_A_YEAR),
            model.loading((end - seen_end) / DAYS_A_YEAR),
        )
        growth, to_pay = (
            (seen_end - seen_start) / DAYS_A_YEAR + to_end - to_start,
            model.loading((pay - day.day) / DAYS_A_YEAR),
        )
        loading = to_pay - growth
        #: To a move in x from now on, which changes no fixing that has been made.
        self._exposed = to_pay - (to_end - to_start) * (fixes > day.day)

        terms = day.basis.terms_for(float(np.abs(loading).max()))
        points, self._transform = day.basis.nodes(terms)
        self._at_nodes, self._basis = model.bond_factor(day.time, loading, points), day.basis.rows(terms)
        running = self._running = np.flatnonzero((seen_start < day.day) & (start < end))
        if len(running):
            seen = np.array([seen_start[running], seen_end[running]])
            self._weights, self._history = _remainder(day, seen, to_start[running], to_end[running], growth[running])

    def value(self, outlook: ConditionalSurvival | None = None, derivative: int = 0) -> Valuation:
        """The value on each path, or a derivative of it in x."""
        claims, first, running = self._claims, self._first, self._running if not derivative else self._running[:0]
        seen = outlook or ConditionalSurvival(np.ones((1, 1)))
        scale, rows = seen.coefficients / self._day.today_discount, seen.rows
        if derivative:
            scale = scale * (-self._exposed) ** derivative
        net = scale * claims.net[first:]
        values = (net @ self._at_nodes.T @ self._transform.T) @ self._basis
        if len(running):
            values += (net[:, running] @ self._weights) @ self._history

        def allocate(path_weights: Floats) -> Floats:
            spread = path_weights if rows is None else (path_weights[:, None] * rows).reshape(-1, path_weights.shape[1])
            unit = (spread @ self._basis.T @ self._transform) @ self._at_nodes
            if len(running):
                unit[:, running] += (spread @ self._history.T) @ self._weights.T
            return claims.by_trade((unit.reshape(len(path_weights), len(scale), -1) * scale).sum(axis=1), first)

        return Valuation(values[0] if rows is None else np.einsum("ij,ij->j", values, rows), allocate)


def _remainder(
    day: SimulatedState, seen: Ints, to_start: Floats, to_end: Floats, growth: Floats
) -> tuple[Floats, Floats]:
    """The running coupons' log growth beyond what x now explains: weights by coupon, on rows of history.

    With Y(s, T) = I(s) + B(s, T) x(s), the log growth is Y(seen end, end) - Y(seen start, start).
    """
    past = np.unique(seen[seen < day.day]).tolist()
    knots = (*(past if len(past) <= _EXACT_FIXINGS else nodes(node_before(past[0]), day.day)), day.day)
    position = np.interp(seen, knots, np.arange(len(knots)))
    at_start, at_end = np.maximum(1 - np.abs(position[:, :, None] - np.arange(len(knots))), 0)
    on_x = to_end[:, None] * at_end - to_start[:, None] * at_start
    on_x[:, -1] -= growth
    if (seen[0] == seen[1]).all():  # term rates only: the integrals cancel
        return on_x, day.history(knots, integrals=False)
    return np.hstack((on_x, at_end - at_start)), day.history(knots, integrals=True)
