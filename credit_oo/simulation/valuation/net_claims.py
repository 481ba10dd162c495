"""Net first, then simulate: the claims of many trades, added up by their days.

Two claims with the same payment day and the same growth period move in the same way on every path, so only their total
value today matters. A thousand swaps have tens of thousands of claims, and far fewer distinct days. The simulation then
values the netted claims, whose number is bounded by the calendar and not by the book.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from credit_oo.core import Floats, Ints
from credit_oo.pricing import Claims, Owners
from credit_oo.simulation.draws.time_grid import LAST_DAY
from credit_oo.simulation.valuation.survival import ConditionalSurvival
from credit_oo.simulation.valuation.valuation import Valuation

#: A claim's four days, read as the index of an array of this shape, make one integer that sorts by the payment day.
_SHAPE = (LAST_DAY + 1,) * 4


class NetClaims:
    """The claims of several trades, netted by their days, in the order of their payment.

    Parameters
    ----------
    owned : sequence of (owners, Claims)
        The claims, each with the position of its trade in the netting set.
    trades : int
        How many trades the netting set has.
    """

    def __init__(self, owned: Sequence[tuple[Owners, Claims]], trades: int) -> None:
        pv = np.concatenate([claims.pv for _, claims in owned])
        owners = np.concatenate([np.broadcast_to(owner, len(claims.pv)) for owner, claims in owned])
        days = np.concatenate([claims.days for _, claims in owned], axis=1)
        keys, self._netted_into = np.unique(np.ravel_multi_index(tuple(days), _SHAPE), return_inverse=True)
        #: The four rows of `Claims.days`, with a column for each netted claim.
        self.days: Ints = np.array(np.unravel_index(keys, _SHAPE))
        #: Each netted claim's value today.
        self.net = self.netted(pv)

        self._trades = trades
        order = np.argsort(self._netted_into, kind="stable")
        self._sorted_into = self._netted_into[order]
        self._sorted_owners = owners[order]
        self._sorted_pv = pv[order]
        self._holdings: Floats | None = None

    def netted(self, pv: Floats) -> Floats:
        """A figure for each of the claims as they were given, added up by netted claim."""
        return np.bincount(self._netted_into, pv).astype(float)

    def first_paid_after(self, day: int) -> int:
        """The position of the first netted claim that is paid after a day."""
        return int(self.days[0].searchsorted(day, "right"))

    def share_by(self, holdings: Floats) -> None:
        """Share out among the columns of `holdings`, which has a row for each netted claim, in place of the trades."""
        self._holdings = holdings

    def by_trade(self, worth: Floats, first: int) -> Floats:
        """Each trade's total, by row of `worth` and trade.

        A row of `worth` says what 1 of today's value has become, for each netted claim from the `first` on.
        """
        if self._holdings is not None:
            return worth @ self._holdings[first:]
        unpaid = slice(self._sorted_into.searchsorted(first), None)
        columns = self._sorted_into[unpaid] - first
        owners = self._sorted_owners[unpaid]
        pv = self._sorted_pv[unpaid]
        return np.array([np.bincount(owners, row.take(columns) * pv, self._trades) for row in worth])


class ClaimValuer(Protocol):
    """What values netted claims on the paths on one day: an `Expansion` or a `DirectValuer`."""

    #: The payment day of each claim that it values.
    pay_days: Ints

    def value(self, survival: ConditionalSurvival | None = None, motions: tuple[int, ...] = ()) -> Valuation:
        """The claims' value on each path, in their own currency, were their name alive.

        With `motions`, it is the derivative of that value in those Brownian motions of the rate model.
        """
