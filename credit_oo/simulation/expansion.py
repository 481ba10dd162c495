"""Net first, then simulate: the value of many trades' claims on every path.

Claims with the same days are added up. On a later day their total is a smooth function of the factor x,
which a dozen Chebyshev terms give to rounding error. The cost is claims plus paths, not claims times paths.

A coupon that has begun to fix also depends on where x was. Its growth is split into what it would be had x
always been where it is now, which joins the expansion, and a small remainder, which is taken as linear in x
on earlier days. Both parts keep their exact means.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from credit_oo.core.arrays import Floats, Ints
from credit_oo.dates.tenors import DAYS_A_YEAR
from credit_oo.simulation.claims import Claims
from credit_oo.simulation.lattice import LAST_DAY, node_before, nodes
from credit_oo.simulation.paths import Day

#: Up to so many past days are simulated exactly. More than that are interpolated between lattice days.
_EXACT_FIXINGS = 8
_SHAPE = (LAST_DAY + 1,) * 4

#: Takes weights, by anything and path. Gives each trade's weighted sum of values, by the same and trade.
Allocate = Callable[[Floats], Floats]


@cache
def _chebyshev(terms: int) -> tuple[Floats, Floats]:
    """Nodes in (-1, 1), and the matrix that takes a function's values there to its coefficients."""
    angles = np.pi * (np.arange(terms) + 0.5) / terms
    transform = np.cos(np.outer(np.arange(terms), angles)) * 2 / terms
    transform[0] /= 2
    return np.cos(angles), transform


class NetClaims:
    """Claims of several trades, netted by their days."""

    def __init__(self, owned: Sequence[tuple[int, Claims]], trades: int) -> None:
        """`owned` pairs claims with the place of their trade, among so many `trades`."""
        pv = np.concatenate([claims.pv for _, claims in owned])
        owners = np.repeat([owner for owner, _ in owned], [len(claims.pv) for _, claims in owned])
        days = np.concatenate([claims.days for _, claims in owned], axis=1)
        keys, place = np.unique(np.ravel_multi_index(tuple(days), _SHAPE), return_inverse=True)
        self._days: Ints = np.array(np.unravel_index(keys, _SHAPE))
        self._net = np.bincount(place, pv)
        self._by_trade = csr_array((pv, (owners, place)), shape=(trades, len(keys)))

    def value(self, day: Day) -> tuple[Floats, Allocate] | None:
        """The value on each path of the claims paid after `day`, and how to share it out. `None` if all are paid."""
        first = int(self._days[0].searchsorted(day.day, "right"))
        if first == len(self._net):
            return None
        model, net = day.paths.model, self._net[first:] / day.today_discount
        pay, start, end, fixes = self._days[:, first:]
        known = np.minimum(fixes, day.day)
        seen_start, seen_end = np.minimum(known, start), np.minimum(known, end)
        to_start, to_end = (
            model.loading((start - seen_start) / DAYS_A_YEAR),
            model.loading((end - seen_end) / DAYS_A_YEAR),
        )
        growth = (seen_end - seen_start) / DAYS_A_YEAR + to_end - to_start
        loading = model.loading((pay - day.day) / DAYS_A_YEAR) - growth

        terms = day.terms_for(float(np.abs(loading).max()))
        points, transform = _chebyshev(terms)
        at_nodes = model.bond_factor(day.time, loading, (day.centre + day.reach * points)[:, None])
        basis = day.basis(terms)
        values: Floats = (transform @ (at_nodes @ net)) @ basis

        running = np.flatnonzero(seen_start < day.day)
        if len(running):
            seen = np.array([seen_start[running], seen_end[running]])
            weights, history = _remainder(day, seen, to_start[running], to_end[running], growth[running])
            values += (net[running] @ weights) @ history

        def allocate(kernels: Floats) -> Floats:
            by_claim = np.zeros((len(self._net), len(kernels)))
            by_claim[first:] = at_nodes.T @ (transform.T @ (basis @ kernels.T))
            if len(running):
                by_claim[first + running] += weights @ (history @ kernels.T)
            shares: Floats = np.asarray(self._by_trade @ by_claim).T / day.today_discount
            return shares

        return values, allocate


def _remainder(day: Day, seen: Ints, to_start: Floats, to_end: Floats, growth: Floats) -> tuple[Floats, Floats]:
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
